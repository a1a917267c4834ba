"""Making the pattern follow a changed outline of the clinic, from one date on."""

import datetime
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from core.clock import ONE_DAY, Dates
from core.errors import InputError
from core.roster.repeat import Repeat
from core.steps.roster.outline import ClinicianRow, ClinicOutline, WeeklyTurn, outline_of, turns_of
from core.steps.roster.usual import (
    fresh_session,
    is_all_day,
    places_for,
    types_seen_by,
    usual_session,
    with_added_hours_filled,
    within_their_most,
)
from core.workspace.diary import Diary
from core.workspace.edits.dated import delete_dates, with_status
from core.workspace.edits.repeating import from_date_on, stop_repeating
from core.workspace.half_days import AWAY_HALF
from core.workspace.pattern import PatternSession, standing
from core.workspace.sessions import DatedSession, Mode, Status
from core.workspace.workspace import Workspace


class PatternChange:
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
                # Someone who is working their notice is on neither page, and keeps their last sessions.
                old = old_rows.get(name, ClinicianRow(name))
                self._follow(series, old, new_rows.get(name) if name in old_rows else new_rows.get(name, old))
        for old in old_rows.values():
            self._release(old, new_rows.get(old.name))
        for row in self._new.clinicians:
            had = old_rows[row.name].turns if row.name in old_rows else frozenset()
            for turn in sorted(row.turns - had):
                self._add(row, turn)
        return replace(self._after, diary=self._diary)

    def _release(self, old: ClinicianRow, new: ClinicianRow | None) -> None:
        """Mark the dated sessions that someone no longer works as needing cover, and drop leftovers."""
        dropped = old.turns - new.turns if new else None
        for session in self._diary.sessions:
            is_theirs = (
                session.clinician == old.name
                and session.status is Status.OPEN
                and session.date >= self._since
            )
            if not is_theirs or (dropped is not None and not dropped.issuperset(turns_of(session))):
                continue
            series = self._diary.pattern_of(session)
            is_anothers = session.covering_for or (series and series.session.clinician != old.name)
            if session.bookings or is_anothers:
                if new is None or not is_anothers:
                    self._diary = with_status(self._diary, session, Status.NEEDS_COVER)
                    self.counts["uncovered"] += 1
            elif new is None or session.id.endswith(AWAY_HALF):
                self._diary = delete_dates(self._diary, [session])
                self.counts["deleted"] += 1

    def _follow(self, series: PatternSession, old: ClinicianRow, new: ClinicianRow | None) -> None:
        """`new` is None for someone who is leaving."""
        turns = turns_of(series.session)
        kept = [turn for turn in turns if new and (turn in new.turns or turn not in old.turns)]
        if not (new and kept):
            changed = stop_repeating(self._diary, series, self._since)._replace(left_alone=0)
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
        if session.room == old.room:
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
            if series.session.clinician == row.name and turn in turns_of(series.session)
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
        if not (session.lines or session.is_assisting):
            raise InputError(f"No visit type that {row.name} sees is short enough for these hours.")
        series = PatternSession(
            within_their_most(present, replace(session, room=row.room)), Repeat(first=since)
        )
        self._diary = self._diary.with_pattern([replace(series, skipped=tuple(self._taken(series)))])
        self.counts["added"] += 1

    def _taken(self, series: PatternSession) -> Iterator[datetime.date]:
        """Yield the series' dates on which its clinician has a session of their own already."""
        for session in self._diary.sessions:
            if session.clashes_with(series.session) and series.falls_on(session.date):
                yield session.date
