"""A clinic as one page describes it, and the edit that makes the roster follow that page."""

import datetime
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from core.clock import ONE_DAY, Dates, today
from core.errors import InputError
from core.people import TYPICAL_SPREAD, Clinician, VisitType
from core.roster.absence import fills_both_halves
from core.roster.repeat import Repeat
from core.steps.roster.usual import (
    USUAL_AFTERNOON,
    USUAL_MORNING,
    HalfDay,
    fresh_session,
    is_all_day,
    minutes_to_book,
    models_on,
    places_for,
    types_seen_by,
    usual_half_day,
    usual_session,
    usual_week,
    with_added_hours_filled,
)
from core.workspace.diary import Diary
from core.workspace.edits.clinicians import set_clinicians
from core.workspace.edits.holidays import with_holidays_around_patients
from core.workspace.edits.repeating import from_date_on, stop_repeating
from core.workspace.edits.visit_types import set_visit_types
from core.workspace.pattern import PatternSession, standing
from core.workspace.sessions import DatedSession, Mode
from core.workspace.workspace import View, Workspace


class WeeklyTurn(NamedTuple):
    """One half day of the week. Monday is day 0."""

    day: int
    morning: bool


@dataclass(frozen=True)
class ClinicianRow:
    """One clinician's row. `was` is the name that they have in the file, or blank for someone new.

    `does_not_see` has the visit types' new names.
    """

    name: str
    turns: frozenset[WeeklyTurn] = frozenset()
    room: str = ""
    contract_hours: float | None = None
    does_not_see: frozenset[str] = frozenset()
    was: str = ""


@dataclass(frozen=True)
class VisitRow:
    """One visit type's row. `was` is the name that it has in the file, or blank for a new one."""

    name: str
    minutes: float
    was: str = ""


@dataclass(frozen=True)
class ClinicOutline:
    """Who works which half days, what they see, the usual hours, and whose holidays close the clinic."""

    clinicians: tuple[ClinicianRow, ...] = ()
    visit_types: tuple[VisitRow, ...] = ()
    morning: HalfDay = USUAL_MORNING
    afternoon: HalfDay = USUAL_AFTERNOON
    holidays: str = ""

    def half_day(self, morning: bool) -> HalfDay:
        return self.morning if morning else self.afternoon


class ClinicChange(NamedTuple):
    """The changed workspace, with the numbers of weekly sessions that were added, ended and changed.

    `own_templates` were not laid out again, since someone has refined them. `booked_dates` stay as they
    were, for their patients' sake.
    """

    workspace: Workspace
    added: int = 0
    ended: int = 0
    changed: int = 0
    own_templates: int = 0
    booked_dates: int = 0
    still_listed: tuple[str, ...] = ()  # rows that were removed, but are in sessions past or to come


def outline_of(workspace: Workspace) -> ClinicOutline:
    """Return the clinic with its usual week, as that will be once any changes to come have begun."""
    pattern = usual_week(workspace, today())
    models = [series.session for series in pattern] or models_on(workspace, today())

    def row_of(clinician: Clinician) -> ClinicianRow:
        sessions = [series.session for series in pattern if series.session.clinician == clinician.name]
        rooms = Counter(session.room for session in sessions).most_common(1)
        return ClinicianRow(
            name=clinician.name,
            turns=frozenset(turn for session in sessions for turn in _turns_of(session)),
            room=rooms[0][0] if rooms else "",
            contract_hours=clinician.contract_hours,
            does_not_see=frozenset(clinician.does_not_see),
            was=clinician.name,
        )

    return ClinicOutline(
        clinicians=tuple(map(row_of, workspace.clinicians)),
        visit_types=tuple(VisitRow(kind.name, kind.mean, was=kind.name) for kind in workspace.visit_types),
        morning=usual_half_day(models, morning=True),
        afternoon=usual_half_day(models, morning=False),
        holidays=workspace.diary.absences.holidays,
    )


def clinic_from(outline: ClinicOutline, since: datetime.date) -> ClinicChange:
    """Return a new clinic, whose sessions repeat weekly from this date."""
    _check(outline)
    types = tuple(_new_type(row) for row in outline.visit_types)
    workspace = Workspace(types, clinicians=tuple(Clinician(row.name) for row in outline.clinicians))
    known = replace(
        outline,
        clinicians=tuple(replace(row, was=row.name) for row in outline.clinicians),
        visit_types=tuple(replace(row, was=row.name) for row in outline.visit_types),
    )
    change = with_outline(replace(workspace, own_priorities=False), known, since)
    first = change.workspace.diary.nearest_to(since)
    view = View(first[0].date, first[0].id) if first else View(since)
    return change._replace(workspace=replace(change.workspace, view=view))


def with_outline(workspace: Workspace, outline: ClinicOutline, since: datetime.date) -> ClinicChange:
    """Make the clinic as the outline has it, from this date on. No patient is moved by it."""
    _check(outline)
    before = _renamed(workspace, outline)
    change = _PatternChange(before, _with_people_and_types(before, outline), outline, since)
    after = with_holidays_around_patients(change.result(), outline.holidays)
    after, counts = _without_those_removed(after, outline), change.counts
    people, types = {row.name for row in outline.clinicians}, {row.name for row in outline.visit_types}
    return ClinicChange(
        after,
        added=counts["added"],
        ended=counts["ended"],
        changed=counts["changed"],
        own_templates=counts["own_templates"],
        booked_dates=counts["booked_dates"],
        still_listed=(
            *(each.name for each in after.clinicians if each.name not in people),
            *(each.name for each in after.visit_types if each.name not in types),
        ),
    )


def _check(outline: ClinicOutline) -> None:
    if not outline.clinicians:
        raise InputError("Type the name of at least one clinician.")
    if not outline.visit_types:
        raise InputError("Type the name of at least one visit type.")
    if outline.morning.hours.overlaps(outline.afternoon.hours) and not _has_all_day_hours(outline):
        raise InputError("The morning must end by the time that the afternoon starts.")
    for row in outline.clinicians:
        if row.turns and all(visit.name in row.does_not_see for visit in outline.visit_types):
            raise InputError(f"{row.name} sees no visit type, so their sessions would have no places.")


def _has_all_day_hours(outline: ClinicOutline) -> bool:
    return any(fills_both_halves(half.hours) for half in (outline.morning, outline.afternoon))


def _turns_of(session: DatedSession) -> list[WeeklyTurn]:
    halves = (True, False) if is_all_day(session) else (session.is_in_the_morning,)
    return [WeeklyTurn(session.day, morning) for morning in halves]


def _new_type(row: VisitRow) -> VisitType:
    return _lasting(VisitType(row.name, sd=TYPICAL_SPREAD * VisitType.mean), row.minutes)


def _lasting(kind: VisitType, minutes: float) -> VisitType:
    """Return the visit type with another average length. Its spread and its slot follow."""
    changed = replace(kind, mean=minutes, sd=round(kind.sd * minutes / kind.mean, 2), slot=None)
    slot = minutes_to_book(changed)
    return changed if slot == changed.booked_for else replace(changed, slot=slot)


def _renamed(workspace: Workspace, outline: ClinicOutline) -> Workspace:
    types = {row.was: row.name for row in outline.visit_types}
    people = {row.was: row.name for row in outline.clinicians}
    workspace = set_visit_types(
        workspace, [replace(kind, name=types.get(kind.name, kind.name)) for kind in workspace.visit_types]
    )
    return set_clinicians(
        workspace, [replace(each, name=people.get(each.name, each.name)) for each in workspace.clinicians]
    )


def _with_people_and_types(workspace: Workspace, outline: ClinicOutline) -> Workspace:
    """Return the workspace with the outline's rows added or changed. Those that it lacks go later."""
    lengths = {row.name: row.minutes for row in outline.visit_types if row.was}
    types = [
        kind if lengths.get(kind.name, kind.mean) == kind.mean else _lasting(kind, lengths[kind.name])
        for kind in workspace.visit_types
    ]
    types += [_new_type(row) for row in outline.visit_types if not row.was]
    rows = {row.name: row for row in outline.clinicians}

    def as_listed(clinician: Clinician) -> Clinician:
        if (row := rows.get(clinician.name)) is None:
            return clinician
        unseen = clinician.does_not_see
        if row.does_not_see != set(unseen):
            unseen = tuple(kind.name for kind in types if kind.name in row.does_not_see)
        return replace(clinician, contract_hours=row.contract_hours, does_not_see=unseen)

    people = [*workspace.clinicians, *(Clinician(row.name) for row in outline.clinicians if not row.was)]
    return replace(workspace, visit_types=tuple(types), clinicians=tuple(map(as_listed, people)))


def _without_those_removed(workspace: Workspace, outline: ClinicOutline) -> Workspace:
    """Return the workspace without the rows that the outline lacks.

    Someone who has sessions stays listed. So does a visit type that any session has, but nobody sees it.
    """
    people = {row.name for row in outline.clinicians} | workspace.diary.clinicians_in_use
    workspace = set_clinicians(workspace, [each for each in workspace.clinicians if each.name in people])
    types = {row.name for row in outline.visit_types}
    if still_used := sorted(workspace.types_in_use - types - {""}):
        unseen = (
            replace(each, does_not_see=tuple(dict.fromkeys((*each.does_not_see, *still_used))))
            for each in workspace.clinicians
        )
        workspace, types = replace(workspace, clinicians=tuple(unseen)), types | set(still_used)
    return set_visit_types(workspace, [kind for kind in workspace.visit_types if kind.name in types])


class _PatternChange:
    """Brings the pattern into line with an outline. `before` and `after` differ only in people and types."""

    def __init__(
        self, before: Workspace, after: Workspace, outline: ClinicOutline, since: datetime.date
    ) -> None:
        self._before, self._after, self._new, self._since = before, after, outline, since
        self._old = outline_of(before)
        self._diary = after.diary
        self.counts: Counter[str] = Counter()

    def result(self) -> Workspace:
        """Return the changed workspace, and fill in `counts`."""
        new_rows = {row.name: row for row in self._new.clinicians}
        old_rows = {row.name: row for row in self._old.clinicians}
        for series in self._after.diary.pattern:
            if series.next_date(self._since):
                name = series.session.clinician
                self._follow(series, old_rows[name], new_rows.get(name, ClinicianRow(name)))
        for row in self._new.clinicians:
            had = old_rows[row.name].turns if row.name in old_rows else frozenset()
            for turn in sorted(row.turns - had):
                self._add(row, turn)
        return replace(self._after, diary=self._diary)

    def _follow(self, series: PatternSession, old: ClinicianRow, new: ClinicianRow) -> None:
        turns = _turns_of(series.session)
        kept = [turn for turn in turns if turn in new.turns or turn not in old.turns]
        if not kept:
            changed = stop_repeating(self._diary, series, self._since)
            self.counts["ended"] += 1
        else:
            template = self._following(series.session, old, new, kept if kept != turns else [])
            if template == series.session:
                return
            changed = from_date_on(self._diary, series, template, self._since)
            changed = changed._replace(diary=self._with_long_dates_filled(changed.diary, changed.session))
            self.counts["changed"] += 1
        self._diary = changed.diary
        self.counts["booked_dates"] += changed.left_alone

    def _with_long_dates_filled(self, diary: Diary, first: DatedSession) -> Diary:
        """A date that was made longer has just been given the new template, which ends too early for it."""
        series = diary.pattern_of(first)
        dates = [
            each for each in diary.sessions if series and each.pattern_id == series.id and not each.bookings
        ]
        filled = [with_added_hours_filled(self._after, series.session, each) for each in dates if series]
        return diary.with_whole_sessions(filled) if filled != dates else diary

    def _following(
        self, session: DatedSession, old: ClinicianRow, new: ClinicianRow, only: list[WeeklyTurn]
    ) -> DatedSession:
        """Return the session with what has changed. If it lasted all day, it may keep `only` one half."""
        morning = only[0].morning if only else session.is_in_the_morning
        was, half, changed = self._old.half_day(morning), self._new.half_day(morning), session
        if new.room != old.room:
            changed = replace(changed, room=new.room)
        if only or session.hours == was.hours:
            changed = replace(changed, start=half.hours.start, end=half.hours.end)
            if only or session.extras.breaks == was.breaks:
                changed = replace(changed, extras=replace(session.extras, breaks=half.breaks))
        wanted = {row.name for row in self._new.visit_types}
        types = [kind for kind in types_seen_by(self._after, session.clinician) if kind.name in wanted]
        laid_before = places_for(
            types_seen_by(self._before, session.clinician), session.hours, session.extras.breaks
        )
        laid_now = places_for(types, changed.hours, changed.extras.breaks)
        if laid_now == laid_before:
            return changed
        is_unrefined = session.mode is Mode.TEMPLATE and session.template == laid_before
        is_reshaped = (changed.hours, changed.extras.breaks) != (session.hours, session.extras.breaks)
        has_a_type_too_many = not set(session.full_mix) <= {"", *(kind.name for kind in types)}
        if is_unrefined or has_a_type_too_many or (is_reshaped and session.mode is Mode.TEMPLATE):
            return changed.with_template(laid_now)
        self.counts["own_templates"] += 1
        return changed

    def _add(self, row: ClinicianRow, turn: WeeklyTurn) -> None:
        ending = [
            series
            for series in standing(self._diary.pattern, self._since)
            if series.session.clinician == row.name and turn in _turns_of(series.session)
        ]
        since = max([self._since, *(each.repeat.last + ONE_DAY for each in ending if each.repeat.last)])
        date = Dates(since, since + 6 * ONE_DAY).date_of(turn.day)
        present = replace(self._after, diary=self._diary)
        half = self._new.half_day(turn.morning)
        session = usual_session(present, row.name, date, turn.morning)
        if session.hours != half.hours or is_all_day(session) or not self._before.diary.pattern:
            wanted = {visit.name for visit in self._new.visit_types}
            types = [kind for kind in types_seen_by(present, row.name) if kind.name in wanted]
            session = fresh_session(present, row.name, date, half)
            session = session.with_template(places_for(types, half.hours, half.breaks))
        if not session.lines:
            raise InputError(f"No visit type that {row.name} sees is short enough for these hours.")
        series = PatternSession(replace(session, room=row.room), Repeat(first=since))
        self._diary = self._diary.with_pattern([replace(series, skipped=tuple(self._taken(series)))])
        self.counts["added"] += 1

    def _taken(self, series: PatternSession) -> Iterator[datetime.date]:
        """Yield the series' dates on which its clinician has a session of their own already."""
        for session in self._diary.sessions:
            if session.clashes_with(series.session) and series.falls_on(session.date):
                yield session.date
