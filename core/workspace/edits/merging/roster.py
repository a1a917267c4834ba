"""Merging the pattern, leave and the dated sessions: all of a diary but who is booked where."""

import datetime
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from core.clock import ONE_DAY, Dates, date_text, monday_of, today
from core.workspace.diary import Diary
from core.workspace.edits.merging.conflicts import Conflict, changed_by_both
from core.workspace.edits.merging.following import (
    Versions,
    as_the_pattern_decided,
    newly_booked_and_disturbed,
)
from core.workspace.edits.merging.giving_way import GivingWay
from core.workspace.edits.merging.histories import Histories, Turn, usual_session
from core.workspace.edits.merging.one_session import MergedSession, merged_session
from core.workspace.edits.merging.pattern import Pattern, PatternMerge
from core.workspace.edits.merging.spots import differing_sessions
from core.workspace.edits.merging.values import ValueMerger
from core.workspace.lines import new_id
from core.workspace.sessions import DatedSession, Status


class RosterMerge:
    """Merges the sessions of three diaries as it is built, and adds to `conflicts`.

    Afterwards `versions` are the base, mine and theirs, in which one session has one id. `ids` are those of
    the sessions that differ between them, and `sessions` are the merged ones that remain. `diary` has these
    and all other sessions, with the merged pattern and leave.
    """

    def __init__(self, base: Diary, mine: Diary, theirs: Diary, conflicts: list[Conflict]) -> None:
        self.versions, self._conflicts = (base, mine, theirs), conflicts
        self._histories = Histories(diary.pattern for diary in self.versions)
        self._frame = self._merged_frame()
        self._in_the_pattern: dict[str, DatedSession | None] = {}  # by id, for sessions given a common one
        self._usuals: dict[str, Versions] = {}  # what each version's own pattern gives for those
        self._give_common_ids()
        base, mine, theirs = self.versions
        differing = [*differing_sessions(base, theirs), *differing_sessions(base, mine)]
        self.ids = dict.fromkeys([*differing, *self._in_the_pattern])
        self.sessions: dict[str, MergedSession] = {}
        for key in self.ids:
            if merged := self._merged_date(key):
                self.sessions[key] = merged
        self.diary = self._assembled()
        self._give_way()

    def _merged_date(self, key: str) -> MergedSession | None:
        """Return the session with this id, with both sides' changes, or None if either has deleted it."""
        sessions = [self._attached(diary.with_id(key)) for diary in self.versions]
        usuals = self._usuals.get(key, (None, None, None))
        was, my, their = as_the_pattern_decided(sessions, usuals, self._in_the_pattern.get(key))
        conflicts: list[Conflict] = []
        merged = merged_session(was, my, their, conflicts)
        disturbed = newly_booked_and_disturbed(sessions, usuals, merged.session) if merged else []
        if disturbed and (theirs := sessions[2]):
            names = ", ".join(booking.shown_name for booking in disturbed)
            cause = f"Another desk has booked {names} on {date_text(theirs.date)} with {theirs.clinician}."
            self._conflicts.append(
                Conflict(cause, "Your change leaves out that date, so that nobody loses their time.")
            )
            return MergedSession(theirs)
        self._conflicts += conflicts
        return merged

    def _merged_frame(self) -> Diary:
        """Return a diary with the merged pattern and leave, and no dated sessions."""
        _, mine, theirs = self.versions
        merger = ValueMerger()
        absences = merger.field(*self.versions, "absences")
        if merger.clashed:
            self._conflicts.append(changed_by_both("the public holidays"))
        archived = max(filter(None, (mine.archived_before, theirs.archived_before)), default=None)
        return Diary(
            self._merged_pattern(), absences=absences, archived_before=archived, erasures=theirs.erasures
        )

    def _merged_pattern(self) -> Pattern:
        base, mine, theirs = patterns = [diary.pattern for diary in self.versions]
        if mine in (base, theirs):
            return theirs
        return mine if theirs == base else PatternMerge(patterns, self._histories, self._conflicts).pattern()

    def _give_common_ids(self) -> None:
        """Give each week of a changed history one id, and store its session in every version that has it."""
        if all(diary.pattern == self._frame.pattern for diary in self.versions):
            return
        merged = self._histories.grouped(self._frame.pattern)
        grouped = [self._histories.grouped(diary.pattern) for diary in self.versions]
        changed = {
            name
            for name in set(merged).union(*grouped)
            if any(version.get(name) != merged.get(name) for version in grouped)
        }
        stand_ins = [self._stand_ins(diary, changed) for diary in self.versions]
        stored = [dict(diary.stored) for diary in self.versions]
        for turn in stand_ins[2] | stand_ins[1] | stand_ins[0]:
            found = [version.get(turn, []) for version in stand_ins]
            if any(len(sessions) > 1 for sessions in found):
                continue
            usual = usual_session(merged.get(turn.history, ()), turn.week)
            common_id = _id_for(usual, [*found[2], *found[1]])
            self._in_the_pattern[common_id] = usual
            usuals = [usual_session(version.get(turn.history, ()), turn.week) for version in grouped]
            self._usuals[common_id] = usuals
            for sessions, own, own_usual in zip(stored, found, usuals, strict=True):
                session = own[0] if own else own_usual
                if session and (not own or session.id != common_id):
                    sessions.pop(session.id, None)
                    sessions[common_id] = replace(session, id=common_id)
        base, mine, theirs = (
            replace(diary, sessions=tuple(sessions.values()))
            for diary, sessions in zip(self.versions, stored, strict=True)
        )
        self.versions = base, mine, theirs

    def _stand_ins(self, diary: Diary, histories: set[str]) -> dict[Turn, list[DatedSession]]:
        found = defaultdict(list)
        for session in diary.sessions:
            if (turn := self._histories.turn_of(diary, session)) and turn.history in histories:
                found[turn].append(session)
        return found

    def _attached(self, session: DatedSession | None) -> DatedSession | None:
        """Return the session as a date of the merged pattern, or as a one-off if that has no such date."""
        if session is None or session.id not in self._in_the_pattern:
            return session
        return _standing_for(self._in_the_pattern[session.id], session)

    def _assembled(self) -> Diary:
        untouched = (session for session in self.versions[2].sessions if session.id not in self.ids)
        return replace(self._frame, sessions=(*untouched, *(each.session for each in self.sessions.values())))

    def _give_way(self) -> None:
        """Take back those of my changes that would double a session, or lose one that both sides had."""
        mondays = set(map(monday_of, self._dates_to_check()))
        dates = [date for monday in sorted(mondays) for date in Dates(monday, monday + 6 * ONE_DAY)]
        mine, theirs, merged = (self._by_key(diary, dates) for diary in (*self.versions[1:], self.diary))
        rules = GivingWay(mine, theirs, _overlap, lambda session: (session.clinician, session.date))
        taken_back = rules.keys_in(merged)
        for key in taken_back:
            self._take_back(merged.get(key), theirs.get(key))
            changed = mine.get(key) or theirs[key]
            if key in theirs or not any(_hours(each) == _hours(changed) for each in theirs.values()):
                cause = f"Your change to {changed.label} does not fit with another desk's change to that day."
                self._conflicts.append(Conflict(cause, "Theirs stands."))
        if taken_back:
            self.diary = self._assembled()

    def _dates_to_check(self) -> Iterator[datetime.date]:
        """Yield the dates on which the versions may differ in more than merging the pattern has seen."""
        for key in self.ids:
            sessions = [diary.with_id(key) for diary in (*self.versions, self.diary)]
            if len({session and _hours(session) for session in sessions}) > 1:
                yield from (session.date for session in sessions if session)
        patterns = [diary.pattern for diary in (*self.versions[1:], self.diary)]
        if patterns[0] == patterns[1] == patterns[2]:
            return
        changed = set().union(*patterns) - set(patterns[0]).intersection(*patterns)
        days = {(series.session.clinician, series.session.day) for series in changed}
        stored = (session.date for session in self.diary.sessions if (session.clinician, session.day) in days)
        skipped = (date for series in changed for date in series.skipped)
        yield from (date for date in (*stored, *skipped) if date >= today())

    def _by_key(self, diary: Diary, dates: list[datetime.date]) -> dict[str | Turn, DatedSession]:
        """Return the sessions of these dates, by a key that is the same in every version."""
        found: dict[str | Turn, DatedSession] = {}
        for session in (each for date in dates for each in diary.drawn_on(date)):
            is_stored = session.id in self.ids or session.id in diary.stored
            turn = None if is_stored else self._histories.turn_of(diary, session)
            found[turn or session.id] = session
        return found

    def _take_back(self, merged: DatedSession | None, theirs: DatedSession | None) -> None:
        """Put their session in the merged one's place. Either may be missing."""
        if merged:
            self.ids[merged.id] = None
            self.sessions.pop(merged.id, None)
        if theirs:
            is_a_one_off = not theirs.pattern_id and theirs.id not in self._in_the_pattern
            session_id = merged.id if merged else theirs.id if is_a_one_off else new_id()
            self.ids[session_id] = None
            self.sessions[session_id] = MergedSession(_standing_for(merged, replace(theirs, id=session_id)))
        elif merged and merged.pattern_date and (series := self._frame.pattern_of(merged)):
            skipping = replace(series, skipped=(*series.skipped, merged.pattern_date))
            self._frame = self._frame.with_pattern([skipping])


def _id_for(usual: DatedSession | None, stored: list[DatedSession]) -> str:
    """Return the id for a week whose session the merged pattern gives as `usual`."""
    if usual is None:  # an id that the pattern gave would come again if a series were later extended
        return new_id()
    wanted = usual.pattern_id, usual.pattern_date
    return next((each.id for each in stored if (each.pattern_id, each.pattern_date) == wanted), usual.id)


def _standing_for(other: DatedSession | None, session: DatedSession) -> DatedSession:
    """Return the session in the other's place in the pattern, or as a one-off if there is no other."""
    pattern_id, date = (other.pattern_id, other.pattern_date) if other else ("", None)
    if (session.pattern_id, session.pattern_date) == (pattern_id, date):
        return session
    return replace(session, pattern_id=pattern_id, pattern_date=date)


def _hours(session: DatedSession) -> tuple:
    """Return all that decides whether a session overlaps another."""
    return session.date, session.clinician, session.hours, session.status is Status.CANCELLED


def _overlap(first: DatedSession, second: DatedSession) -> bool:
    are_running = Status.CANCELLED not in (first.status, second.status)
    return are_running and first.date == second.date and first.clashes_with(second)
