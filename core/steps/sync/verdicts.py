"""What a merge has decided about those already in the roster, and the diary that follows from it."""

import datetime
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace

from core.steps.shape import Entry
from core.workspace.diary import Diary
from core.workspace.edits.dated import without_people
from core.workspace.lines import NOT_IN_THE_EXPORT, Line
from core.workspace.sessions import DatedSession

Days = Collection[tuple[datetime.date | None, str]]  # each with its clinician


@dataclass
class Verdicts:
    """`noted` stay as they are here, with what the export says. `settled` are cancelled in the system too.

    Both are by the line's id.
    """

    staying: dict[Entry, Line] = field(default_factory=dict)
    leaving: list[Entry] = field(default_factory=list)
    noted: dict[str, Line] = field(default_factory=dict)
    settled: set[str] = field(default_factory=set)

    def applied_to(self, diary: Diary, is_own: bool, filling: Days) -> Diary:
        """`is_own` says that the export is Slotwise's. `filling` has the days that gain someone."""
        diary = diary.with_sessions(self._changed_sessions(diary, is_own, filling))
        diary = without_people(diary, {entry.line.id for entry in self.leaving if not entry.session})
        if not self.noted and not self.settled:
            return diary

        diary = diary.with_each_booking(self._as_noted)
        removed = (
            replace(lost, reason=NOT_IN_THE_EXPORT) if lost.line.id in self.settled else lost
            for lost in diary.removed
        )
        return replace(diary, removed=tuple(removed))

    def _as_noted(self, line: Line) -> Line:
        if line.id in self.settled:
            return replace(line, on_record=None, passed_on=None)
        known = self.noted.get(line.id, line)
        if (known.on_record, known.passed_on, known.slot) == (line.on_record, line.passed_on, line.slot):
            return line
        return replace(line, on_record=known.on_record, passed_on=known.passed_on, slot=known.slot)

    def _changed_sessions(self, diary: Diary, is_own: bool, filling: Days) -> Iterator[DatedSession]:
        """Slotwise's own export tells nothing new of the times in a session that is otherwise unchanged."""
        disturbed = {entry.session.id for entry in self.leaving if entry.session}
        lists: dict[str, dict[int, Line | None]] = {}
        for entry, line in self.staying.items():
            assert entry.session
            if is_own:
                is_timed = entry.session.id in disturbed or (entry.date, entry.clinician) in filling
                line = replace(line, on_record=entry.line.on_record, passed_on=entry.line.passed_on)
                line = line if is_timed else replace(entry.line, kept=line.kept)
            lists.setdefault(entry.session.id, {})[entry.position] = line
        for entry in self.leaving:
            if session := entry.session:
                left = diary.place_left_by(entry.line, session) if session.pattern_id else None
                lists.setdefault(session.id, {})[entry.position] = left
        sessions = {
            entry.session.id: entry.session for entry in (*self.staying, *self.leaving) if entry.session
        }
        for key, lines in lists.items():
            kept = [new for k, old in enumerate(sessions[key].lines) if (new := lines.get(k, old))]
            if all(line.time is not None for line in kept):
                kept.sort(key=lambda line: line.time or 0)
            if tuple(kept) != sessions[key].lines:
                yield replace(sessions[key], lines=tuple(kept))
