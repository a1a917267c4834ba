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

ByOption = list[DatedSession | None]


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
    """In order of time, each gets its present room if that is free, or else its clinician's last, or any."""
    if not (count := workspace.draft.rooms):
        return opened
    used = Counter(each.room for each in workspace.diary.templates_and_sessions if each.room)
    rooms = list(
        dict.fromkeys(
            [*(room for room, _ in used.most_common()), *(f"Room {k + 1}" for k in range(2 * count))]
        )
    )[:count]
    usual: dict[str, str] = {}
    given = {}
    for week, sessions in zip(weeks, opened, strict=True):
        taken, drafted = (
            list(week.staying),
            sorted(filter(None, sessions), key=lambda each: (each.date, each.start, not each.room)),
        )
        for session in drafted:
            busy = {each.room for each in taken if overlap(each, session)}
            claimed = {each.room for each in drafted if each is not session and overlap(each, session)}
            free = [each for each in rooms if each not in busy]
            ranks = {
                each: (each != session.room, each in claimed, each != usual.get(session.clinician))
                for each in free
            }
            usual[session.clinician] = room = min(ranks, key=ranks.__getitem__, default="")
            taken.append(replace(session, room=room))
            given[session.id] = taken[-1]
    return [[each and given[each.id] for each in sessions] for sessions in opened]


def alterations(week: DraftWeek, opened: ByOption) -> list[Alteration]:
    after = {each.id: each for each in opened if each}
    found = [Alteration(each, after.pop(each.id, None)) for each in week.replaced]
    found += [Alteration(None, each) for each in after.values()]
    return sorted(
        (each for each in found if each.before != each.after),
        key=lambda each: minutes_of(each.session),
    )


def applied(workspace: Workspace, weeks: list[DraftWeek], opened: list[ByOption]) -> Workspace:
    """From then on, drafting again keeps close to it."""
    altered = [each for pair in zip(weeks, opened, strict=True) for each in alterations(*pair)]
    if workspace.draft.weeks:
        diary = delete_dates(workspace.diary, [before for before, after in altered if before and not after])
        diary = diary.with_sessions(after for _, after in altered if after)
    else:
        diary = _as_pattern(workspace, altered, weeks[0].dates.first)
    inputs = replace(workspace.draft, availability=availability_of(workspace), keep_close=True)
    return replace(workspace, diary=diary, draft=inputs, open_date=weeks[0].dates.first, open_id="")


def _as_pattern(workspace: Workspace, altered: list[Alteration], since: datetime.date) -> Diary:
    """A date that has patients, or is locked, stays. The new pattern gives way to it."""
    diary = workspace.diary
    for pattern in workspace.diary.pattern:
        if any(before and before.id == pattern.id for before, _ in altered):
            diary = stop_repeating(diary, pattern, since).diary
    new = [PatternSession(after.emptied(), Repeat(first=since)) for _, after in altered if after]
    diary = diary.with_pattern(new)
    for date in sorted({each.date for each in diary.sessions if each.date >= since}):
        for pattern in new:
            if pattern.falls_on(date):
                session = pattern.on(date)
                others = [
                    each for each in diary.drawn_on(date) if each.id != session.id and overlap(each, session)
                ]
                if any(
                    each.clinician == session.clinician or (each.room and each.room == session.room)
                    for each in others
                ):
                    diary = delete_dates(diary, [session])
    return diary
