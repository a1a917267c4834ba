"""Giving a draft's sessions their rooms, listing what it alters, and putting it in the roster."""

import datetime
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from core.roster.repeat import Repeat
from core.steps.draft.availability import availability_of
from core.steps.draft.week import DraftWeek, minutes_of, overlap
from core.workspace.diary import Diary
from core.workspace.edits.dated import delete_dates
from core.workspace.edits.repeating import stop_repeating
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace

ByOption = list[DatedSession | None]  # for each of a week's options, the session if it was opened


class Alteration(NamedTuple):
    before: DatedSession | None
    after: DatedSession | None

    @property
    def kind(self) -> str:
        if not (self.before and self.after):
            return "Opened" if self.after else "Closed"
        return "Other room" if self.before.mix == self.after.mix else "Other places"

    @property
    def session(self) -> DatedSession:
        return next(filter(None, self))


def with_rooms(workspace: Workspace, weeks: list[DraftWeek], opened: list[ByOption]) -> list[ByOption]:
    """Gives each opened session a room: its present one if that is free, or its clinician's last, or any."""
    if not workspace.draft.rooms:
        return opened
    rooms = _room_names(workspace, workspace.draft.rooms)
    usual: dict[str, str] = {}
    given = {}
    for week, sessions in zip(weeks, opened, strict=True):
        taken = list(week.staying)
        drafted = sorted(filter(None, sessions), key=lambda new: (new.date, new.start, not new.room))
        for session in drafted:
            busy = {other.room for other in taken if overlap(other, session)}
            claimed = {other.room for other in drafted if other is not session and overlap(other, session)}
            ranks = {
                name: (name != session.room, name in claimed, name != usual.get(session.clinician))
                for name in rooms
                if name not in busy
            }
            usual[session.clinician] = room = min(ranks, key=ranks.__getitem__, default="")
            taken.append(replace(session, room=room))
            given[session.id] = taken[-1]
    return [[session and given[session.id] for session in sessions] for sessions in opened]


def _room_names(workspace: Workspace, count: int) -> list[str]:
    """The roster's most used rooms, and numbered ones to make up the count."""
    used = Counter(session.room for session in workspace.diary.templates_and_sessions if session.room)
    numbered = (f"Room {k + 1}" for k in range(2 * count))
    return list(dict.fromkeys([*(room for room, _ in used.most_common()), *numbered]))[:count]


def alterations(week: DraftWeek, opened: ByOption) -> list[Alteration]:
    """What the draft opens, closes or changes in this week, in order of time."""
    after = {session.id: session for session in opened if session}
    found = [Alteration(before, after.pop(before.id, None)) for before in week.replaced]
    found += [Alteration(None, session) for session in after.values()]
    return sorted(
        (alteration for alteration in found if alteration.before != alteration.after),
        key=lambda alteration: minutes_of(alteration.session),
    )


def applied(workspace: Workspace, weeks: list[DraftWeek], opened: list[ByOption]) -> Workspace:
    """The workspace with the draft in its roster. From then on, drafting again keeps close to it."""
    altered = [alteration for pair in zip(weeks, opened, strict=True) for alteration in alterations(*pair)]
    if workspace.draft.weeks:
        diary = delete_dates(workspace.diary, [before for before, after in altered if before and not after])
        diary = diary.with_sessions(after for _, after in altered if after)
    else:
        diary = _as_pattern(workspace, altered, weeks[0].dates.first)
    inputs = replace(workspace.draft, availability=availability_of(workspace), keep_close=True)
    return replace(workspace, diary=diary, draft=inputs, open_date=weeks[0].dates.first, open_id="")


def _as_pattern(workspace: Workspace, altered: list[Alteration], since: datetime.date) -> Diary:
    """The diary with the altered sessions as its pattern from this date.

    A date that has patients, or is locked, stays. The new pattern gives way to it.
    """
    diary = workspace.diary
    for pattern in workspace.diary.pattern:
        if any(before and before.id == pattern.id for before, _ in altered):
            diary = stop_repeating(diary, pattern, since).diary
    new = [PatternSession(after.emptied(), Repeat(first=since)) for _, after in altered if after]
    diary = diary.with_pattern(new)
    for date in sorted({session.date for session in diary.sessions if session.date >= since}):
        for pattern in new:
            if pattern.falls_on(date):
                session = pattern.on(date)
                others = [
                    other
                    for other in diary.drawn_on(date)
                    if other.id != session.id and overlap(other, session)
                ]
                if any(
                    other.clinician == session.clinician or (other.room and other.room == session.room)
                    for other in others
                ):
                    diary = delete_dates(diary, [session])
    return diary
