"""An example clinic, brought to the present."""

import datetime
from dataclasses import replace

from core.clock import coming_monday
from core.workspace.diary import Diary
from core.workspace.lines import Booking, new_id
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession
from core.workspace.showing import shown_week
from core.workspace.workspace import View, Workspace


def as_of_today(example: Workspace) -> Workspace:
    """The example moved so that its week on show is the coming one, with a fresh id for everything."""
    shift, diary = coming_monday() - shown_week(example).first, example.diary
    ids = {session.id: new_id() for session in diary.templates_and_sessions}

    def later(date: datetime.date | None) -> datetime.date | None:
        return date and date + shift

    def renewed(session: DatedSession) -> DatedSession:
        return replace(
            session,
            id=ids[session.id],
            date=session.date + shift,
            lines=tuple(
                replace(line, id="") if isinstance(line, Booking) else line for line in session.lines
            ),
            pattern_id=ids.get(session.pattern_id, ""),
            pattern_date=later(session.pattern_date),
        )

    pattern = tuple(
        PatternSession(
            renewed(repeating.session),
            replace(repeating.repeat, first=later(repeating.repeat.first), last=later(repeating.repeat.last)),
            tuple(date + shift for date in repeating.skipped),
        )
        for repeating in diary.pattern
    )
    leave = tuple(
        replace(spell, first=spell.first + shift, last=spell.last + shift) for spell in diary.absences.leave
    )
    diary = Diary(pattern, tuple(map(renewed, diary.sessions)), replace(diary.absences, leave=leave))
    target = replace(example.waiting_list.target, date=later(example.waiting_list.target.date))
    return replace(
        example,
        view=View(example.view.date + shift, ids.get(example.view.session_id, "")),
        diary=diary,
        draft=replace(example.draft, first=later(example.draft.first)),
        waiting_list=replace(example.waiting_list, target=target),
    )
