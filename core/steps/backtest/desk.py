"""A past session, booked again at the desk: from a template, by Find a time, or with the whole list known.

The session has a place of the right type for each patient that it had. Nothing else of them is known until
they call. Where the order may change, the steadiest visits go first, and Find a time keeps to the template's
times. A thorough desk searches for a better order, and times the free places afresh after each caller.
"""

import random
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from core.arrays import Ints
from core.clinic import Costs
from core.clock import DAY, ONE_WEEK, coming_monday
from core.history.factors import HistoryInputs
from core.history.hours import PastSession
from core.history.learn import fit_rows, learn
from core.history.log import VisitLog
from core.session import memo
from core.session.engines.lineup import Job
from core.steps.backtest.result import Plan
from core.steps.fill import Offer, Wish, book, find_offers
from core.steps.learn import with_lessons
from core.steps.shape import template_of
from core.workspace.diary import Diary
from core.workspace.extras import Extras
from core.workspace.lines import Booking, Line, Place
from core.workspace.modes import as_template
from core.workspace.ordering import spread_evenly
from core.workspace.sessions import DatedSession
from core.workspace.solver_inputs import solver_patient, solver_session
from core.workspace.workspace import Workspace

_CHOOSY = 0.25  # the share of callers who accept only the first half of the session, and likewise the second
_LEAST_VISITS = 5  # a type seen less often is planned like the average visit


def in_calling_order(log: VisitLog, rows: Ints) -> Ints:
    """By booking date, or else as the log lists them."""
    return rows[np.lexsort((rows, np.nan_to_num(log.requested[rows], nan=np.inf)))]


def clinic_known_from(log: VisitLog, rows: Ints, costs: Costs, uses: HistoryInputs) -> Workspace:
    """The workspace of someone who has taught Slotwise just these rows."""
    known = np.zeros(len(log.minutes), bool)
    known[rows] = True
    hidden: dict = {
        name: np.where(known, getattr(log, name), np.nan) for name in ("minutes", "days", "booked", "slots")
    }
    past = replace(
        log, attended=log.attended & known, missed=log.missed & known, date_question=None, **hidden
    )
    lessons = learn(past)
    if any(fit.visits < _LEAST_VISITS for fit in lessons.types):
        overall = fit_rows(past, "", known)
        fits = (
            fit if fit.visits >= _LEAST_VISITS else replace(overall, name=fit.name) for fit in lessons.types
        )
        lessons = replace(lessons, types=tuple(fits))
    return with_lessons(Workspace(costs=costs, history=uses), lessons, log.has_status, with_punctuality=False)


class Manner(NamedTuple):
    slot: float
    reorder: bool
    is_thorough: bool = False


class SimulatedDesk:
    def __init__(self, clinic: Workspace, log: VisitLog, past: PastSession, manner: Manner) -> None:
        self._log, self._rows, self._clinic, self._manner = log, past.rows, clinic, manner
        # A replayed length goes with its patient, so the effect of place holds only if none changes places.
        self._placeless = replace(clinic, history=replace(clinic.history, use_place=False))
        self._types = {kind.name.casefold(): kind.name for kind in clinic.visit_types}
        self._callers = in_calling_order(log, past.rows).tolist()
        code = log.clinicians.codes[past.rows[0]]
        self._blank = DatedSession(
            id="replayed",
            clinician=clinic.clinician(log.clinicians.names[code] if code >= 0 else "").name,
            date=coming_monday() + ONE_WEEK,
            start=0.0,
            end=float(np.clip(past.length, 1, DAY)),
            slot=manner.slot,
            reorder=manner.reorder and manner.is_thorough,
            extras=Extras(breaks=past.breaks),
        )

    def booked(self, way: str) -> Plan:
        if way == "slotwise":
            return self._as_a_whole_list()
        if way == "template":
            return self._in_the_template()
        return self._one_at_a_time(are_choosy=way == "choosy_callers")

    def _booking(self, row: int) -> Booking:
        log, who = self._log, self._log.patients.codes[row]
        kind = self._types[log.types.names[log.types.codes[row]].casefold()]
        return Booking(name=str(row), type=kind, patient_id=log.patients.names[who] if who >= 0 else "")

    def _ordered(self, lines: Iterable[Line]) -> DatedSession:
        def variance(line: Line) -> float:
            patient = solver_patient(self._clinic, line, self._blank, crowded=False)
            return Job(patient.length, patient.show_rate).variance

        return replace(
            self._blank, lines=tuple(sorted(lines, key=variance) if self._manner.reorder else lines)
        )

    def _as_a_whole_list(self) -> Plan:
        session = self._ordered(map(self._booking, self._rows.tolist()))
        workspace = self._placeless if self._manner.reorder else self._clinic
        plan = memo.planned(solver_session(workspace, session), session.reorder)
        return Plan(tuple(int(session.bookings[k].name) for k in plan.order), plan.times)

    @cached_property
    def _workspace(self) -> Workspace:
        return self._clinic if len(set(self._log.types.codes[self._rows])) == 1 else self._placeless

    @cached_property
    def _template(self) -> DatedSession:
        places = spread_evenly(Counter(sorted(self._booking(row).type for row in self._callers)))
        return as_template(template_of(self._workspace, self._ordered(places)).session)

    def _in_the_template(self) -> Plan:
        free, told = list(self._template.timed_lines), list[tuple[int, int, int, float]]()
        for row in self._callers:
            place = free.pop([place.type for place in free].index(self._booking(row).type))
            told.append((self._template.lines.index(place), len(told), row, place.time))
        return Plan(*zip(*(entry[2:] for entry in sorted(told)), strict=True))

    def _one_at_a_time(self, are_choosy: bool) -> Plan:
        """Each caller takes the first time that Find a time lists."""
        session = self._template
        if self._manner.is_thorough:
            session = session.floating(place.untimed() for place in session.lines)
        workspace = replace(self._workspace, diary=Diary(sessions=(session,)))
        for row in self._callers:
            wish = Wish(self._booking(row), session.date, session.date)
            offer = self._in_their_half(workspace, wish, row) if are_choosy else None
            offer = offer or next(iter(find_offers(workspace, wish, 1)), None)
            if offer:
                workspace = book(workspace, wish.booking, offer)
        booked = workspace.diary.sessions[0].timed_bookings
        told = {int(line.name): line.time for line in booked}
        last = max(told.values(), default=0.0)  # for anyone to whom nothing could be offered
        told |= {row: last for row in self._callers if row not in told}
        return Plan(*zip(*sorted(told.items(), key=lambda pair: pair[1]), strict=True))

    def _in_their_half(self, workspace: Workspace, wish: Wish, row: int) -> Offer | None:
        """None if they are not choosy, or if their half has no place for them."""
        chance, middle = random.Random(row).random(), self._blank.end / 2
        if chance >= 2 * _CHOOSY:
            return None
        wish = replace(wish, not_before=middle) if chance < _CHOOSY else replace(wish, not_after=middle)
        free = (
            line
            for line in workspace.diary.sessions[0].lines
            if isinstance(line, Place) and line.type == wish.booking.type
        )
        if not any(line.time is None or wish.not_before <= line.time <= wish.not_after for line in free):
            return None
        return next((each for each in find_offers(workspace, wish, 1) if not each.is_a_squeeze_in), None)
