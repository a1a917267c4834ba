"""A session's template: its typed places at their best times, as a booking system takes them."""

import datetime
import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from core.booking.slot_lengths import best_slots
from core.clock import Dates
from core.errors import InputError
from core.people import likely_slot
from core.session import memo
from core.session.as_run import SessionAsRun
from core.session.plan import evaluate_times
from core.session.rules import AS_BOOKED, Rule
from core.session.schedule import Schedule
from core.workspace.diary import Diary
from core.workspace.edits.places import spread_evenly
from core.workspace.edits.repeating import (
    Changed,
    change_from_now_on,
    differs_from_pattern,
    first_clear_date,
    from_date_on,
)
from core.workspace.edits.session_list import keep_times
from core.workspace.lines import Line
from core.workspace.pattern import PatternSession, standing
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace


class TemplateRow(NamedTuple):
    """A place, a break or a held slot, on the clock."""

    start: float
    end: float
    what: str


@dataclass(frozen=True)
class Template:
    """A session's places at their best times.

    `session` has the places in order, with their times stored. `current` is how they run as the clinic books
    them now, and `is_new` whether that is any different. `current_types` go with its waits.
    """

    session: DatedSession
    rows: tuple[TemplateRow, ...]
    schedule: Schedule
    current: Schedule
    is_new: bool
    current_types: tuple[str, ...] = ()

    @property
    def waits_by_type(self) -> dict[str, tuple[float, float]]:
        """Now, and with the template."""

        def mean(kind: str, kinds: Sequence[str], schedule: Schedule) -> float:
            return statistics.fmean(
                wait for each, wait in zip(kinds, schedule.waits, strict=True) if each == kind
            )

        kinds = [line.type for line in self.session.lines]
        return {
            kind: (mean(kind, self.current_types, self.current), mean(kind, kinds, self.schedule))
            for kind in dict.fromkeys(filter(None, self.current_types))
        }


def places_of(workspace: Workspace, session: DatedSession) -> DatedSession:
    """The session with only places: its pattern's, unless this date has been changed.

    Stored times stay only if nobody is booked.
    """
    pattern = workspace.diary.pattern_of(session)
    if pattern and session.pattern_date and not differs_from_pattern(workspace.diary, session):
        return replace(pattern.on(session.pattern_date), id=session.id)
    whole = workspace.diary.whole(session)
    return replace(whole, lines=whole.emptied().lines)


def sessions_for_templates(workspace: Workspace, dates: Dates) -> list[DatedSession]:
    """Each session of the pattern that has not ended by these dates, once; or else the sessions on them."""
    running = standing(workspace.diary.pattern, dates.first)
    sessions = [
        replace(pattern.session, pattern_id=pattern.id, pattern_date=pattern.session.date)
        for pattern in running
    ]
    sessions = sessions or [places_of(workspace, session) for session in workspace.diary.between(dates)]
    if not any(session.lines for session in sessions):
        raise InputError("There are no places, so there is no template to export.")
    return sorted(
        (session for session in sessions if session.lines),
        key=lambda session: (session.day, session.start, session.clinician),
    )


def as_it_runs(workspace: Workspace, session: DatedSession) -> DatedSession:
    """The session with each line at the time that it has now: its stored one, or the current booking's."""
    if session.is_open_book:
        problem = workspace.problem(session)
        if any(line.is_fixed for line in session.lines):
            session = keep_times(session, memo.planned(problem, session.reorder))
        else:
            session = session.timed(memo.by_rule(problem.unpinned(), workspace.current_rule(session)).times)
    in_order = tuple(sorted(session.lines, key=lambda line: line.time or 0))
    return replace(session, lines=in_order, current=replace(session.current, kind=AS_BOOKED))


def when_full(workspace: Workspace, session: DatedSession) -> Schedule:
    """The figures of a session whose lines all have times, in order, with every place taken."""
    times = tuple(max((line.time or 0) - session.start, 0) for line in session.lines)
    problem = workspace.problem(replace(session, reorder=False))
    return memo.by_rule(problem.unpinned(), Rule(AS_BOOKED, slots=times))


def template_of(workspace: Workspace, session: DatedSession) -> Template:
    """The best times for a session of free places, such as `places_of` gives, under the user's options."""
    if workspace.own_priorities:
        return _with_least_cost(workspace, session)
    now = as_it_runs(workspace, session)
    current, problem = when_full(workspace, now), workspace.problem(replace(now, reorder=True))
    patients = tuple(
        patient if line.pinned or workspace.is_class(line) else replace(patient, time=None)
        for line, patient in zip(now.lines, problem.patients, strict=True)
    )
    problem = replace(problem, patients=patients)
    assert isinstance(problem, SessionAsRun)
    if not (problem.can_be_compared and (times := memo.new_times(problem, reorder=True))):
        return Template(now, rows_of(workspace, now), current, current, is_new=False)
    order = sorted(range(len(now.lines)), key=times.__getitem__)
    lines = tuple(replace(now.lines[k], time=round(now.start + times[k], 6)) for k in order)
    new = replace(now, lines=lines)
    types = tuple(line.type for line in now.lines)
    return Template(
        new, rows_of(workspace, new), when_full(workspace, new), current, is_new=True, current_types=types
    )


def _with_least_cost(workspace: Workspace, session: DatedSession) -> Template:
    options, problem = workspace.template, workspace.problem(session)
    current = memo.by_rule(problem.unpinned(), workspace.current_rule(session))
    free = memo.planned(problem, session.reorder)
    places = tuple(session.lines[k] for k in free.order)
    if options.spread and all(place.type for place in places):
        places = spread_evenly(session.mix)
    if options.spread or options.allowed_only:
        places = tuple(place.untimed() for place in places)
    session = replace(session, lines=places, reorder=False)
    problem = workspace.problem(session)
    schedule = (
        memo.planned(problem)
        if options.spread or options.allowed_only
        else replace(free, order=tuple(range(len(places))))
    )
    lengths = None
    if options.allowed_only:
        times, lengths = best_slots(problem, list(map(workspace.allowed_slots, places)), schedule.times)
        schedule = evaluate_times(problem, times)
    session = keep_times(session, schedule)
    return Template(session, _rows(workspace, session, lengths), schedule, current, is_new=True)


def _usual_slot(workspace: Workspace, place: Line) -> float:
    return likely_slot(place.minutes) if place.minutes else workspace.visit_type(place.type).booked_for or 5.0


def rows_of(workspace: Workspace, session: DatedSession) -> tuple[TemplateRow, ...]:
    """The rows of a session whose lines all have times.

    A slot runs to the next place. Before a break or the end it is like others of its type, if it has room.
    """
    times, options = [line.time or 0.0 for line in session.lines], workspace.template
    stops = [*(pause.start for pause in session.breaks), *session.held, session.end]
    is_one_list = session.extras.clinicians == 1
    nexts = [
        min((each for each in (*(times * is_one_list), *stops) if each > time), default=math.inf)
        for time in times
    ]
    inner = {
        k: nexts[k] - times[k]
        for k, line in enumerate(session.lines)
        if nexts[k] in times
        and nexts[k] not in stops
        and nexts[k] - times[k]
        <= 2 * max(_usual_slot(workspace, line), workspace.patient(line, session).length.mean)
    }

    def outer(k: int, line: Line) -> float:
        alike = [length for j, length in inner.items() if session.lines[j].type == line.type]
        length = min(statistics.mode(alike or [_usual_slot(workspace, line)]), nexts[k] - times[k])
        if options.allowed_only:
            allowed = workspace.allowed_slots(line)
            return max((each for each in allowed if each <= length), default=min(allowed))
        step = options.step or 5
        return length if step == 5 else length // step * step or length

    return _rows(workspace, session, [inner.get(k) or outer(k, line) for k, line in enumerate(session.lines)])


def _rows(
    workspace: Workspace, session: DatedSession, lengths: Sequence[float] | None
) -> tuple[TemplateRow, ...]:
    """The template's places, breaks and held slots, in order of time.

    Without `lengths`, a slot runs to whatever comes next, and the last has its type's usual length.
    """
    lines = [
        (place.time or 0.0, place.type or "Visit", _usual_slot(workspace, place)) for place in session.lines
    ]
    held = likely_slot(workspace.visit_type(session.extras.held_type).mean)
    lines += [(time, "Held for a same-day request", held) for time in session.held]
    starts = sorted({*(time for time, _, _ in lines), *(pause.start for pause in session.breaks)})
    rows = [TemplateRow(pause.start, pause.start + pause.minutes, "Break") for pause in session.breaks]
    for k, (time, what, usual) in enumerate(lines):
        following = next((start for start in starts if start > time), time + usual)
        length = lengths[k] if lengths and k < len(lengths) else 0
        rows.append(TemplateRow(time, time + length if length else following, what))
    return tuple(sorted(rows, key=lambda row: row.start))


def start_of_template(diary: Diary, pattern: PatternSession, since: datetime.date) -> datetime.date | None:
    """The series' first date, from this one on, on which it can take a new template."""
    return pattern.next_date(first_clear_date(diary, [pattern], since))


def with_template(workspace: Workspace, template: Template) -> Changed:
    """Stores the template's times from the first date on which that moves nobody."""
    diary, session = workspace.diary, template.session
    pattern = diary.pattern_of(session)
    if pattern is None:
        if workspace.session.bookings:
            raise InputError("Patients are booked in this session, and its template would move them.")
        return Changed(diary.with_sessions([session]), session)
    since = first_clear_date(diary, [pattern], session.pattern_date or session.date)
    if since > (session.pattern_date or session.date):
        return from_date_on(diary, pattern, session, since)
    return change_from_now_on(diary.with_sessions([session]), session)
