"""Giving a draft's sessions their rooms, listing what it alters, and putting it in the roster."""

import datetime
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from core.roster.availability import DraftAim
from core.roster.repeat import Repeat
from core.steps.draft.availability import availability_of, running_pattern
from core.steps.draft.proposal import ProposedWeek
from core.steps.draft.week import minutes_of, overlap
from core.steps.shape import start_of_template, with_mode
from core.workspace.diary import Diary
from core.workspace.edits.dated import delete_dates
from core.workspace.edits.repeating import from_date_on, stop_repeating
from core.workspace.modes import as_floating
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession, Mode
from core.workspace.workspace import View, Workspace


class Alteration(NamedTuple):
    before: DatedSession | None
    after: DatedSession | None

    @property
    def kind(self) -> str:
        if not (self.before and self.after):
            return "Opened" if self.after else "Closed"
        if self.before.clinician != self.after.clinician:
            return f"Goes to {self.after.clinician}"
        if self.before.mix != self.after.mix:
            return "Other places"
        return "Other types" if self.before.does_not_see != self.after.does_not_see else "Other room"

    @property
    def session(self) -> DatedSession:
        return next(filter(None, self))


def with_rooms(workspace: Workspace, weeks: list[ProposedWeek]) -> list[ProposedWeek]:
    """Gives each opened session a room: its present one if that is free, or its clinician's last, or any."""
    if not workspace.draft.rooms:
        return weeks
    rooms = _room_names(workspace, workspace.draft.rooms)
    usual: dict[str, str] = {}
    given: dict[str, DatedSession] = {}
    for week in weeks:
        unchanged = (
            []
            if workspace.draft.by == DraftAim.PLACES
            else [each for each in week.drafted if each in week.replaced]
        )
        given |= {session.id: session for session in unchanged}
        taken = [*week.staying, *unchanged]
        drafted = sorted(
            (each for each in week.drafted if each not in unchanged),
            key=lambda new: (new.date, new.start, not new.room),
        )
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
    return [replace(week, drafted=[given[session.id] for session in week.drafted]) for week in weeks]


def _room_names(workspace: Workspace, count: int) -> list[str]:
    """The roster's most used rooms, and numbered ones to make up the count."""
    used = Counter(session.room for session in workspace.diary.templates_and_sessions if session.room)
    numbered = (f"Room {k + 1}" for k in range(2 * count))
    return list(dict.fromkeys([*(room for room, _ in used.most_common()), *numbered]))[:count]


def alterations(week: ProposedWeek) -> list[Alteration]:
    """What the draft opens, closes or changes in this week, in order of time."""
    after = {session.id: session for session in week.drafted}
    found = [Alteration(before, after.pop(before.id, None)) for before in week.replaced]
    found += [Alteration(None, session) for session in after.values()]
    return sorted(
        (alteration for alteration in found if alteration.before != alteration.after),
        key=lambda alteration: minutes_of(alteration.session),
    )


def applied(
    workspace: Workspace, altered: list[Alteration], since: datetime.date, is_dated: bool
) -> Workspace:
    """The workspace with the draft in its roster. From then on, drafting again keeps close to it."""
    altered = [_in_the_clinics_mode(workspace, alteration) for alteration in altered]
    if is_dated:
        diary = delete_dates(workspace.diary, [before for before, after in altered if before and not after])
        diary = diary.with_sessions(after for _, after in altered if after)
    else:
        diary = _as_pattern(workspace, altered, since)
    inputs = replace(workspace.draft, availability=availability_of(workspace), keep_close=True)
    return replace(workspace, view=View(since), diary=diary, draft=inputs)


def _in_the_clinics_mode(workspace: Workspace, alteration: Alteration) -> Alteration:
    """Return the alteration with the mode of the session that it replaces, or else that of new sessions.

    A draft that has planned the times gives a template, unless the user has chosen another mode.
    """
    before, after = alteration
    if after is None:
        return alteration
    mode, is_chosen = (
        (before.mode, before.mode_is_chosen) if before else workspace.diary.mode_for_new_sessions
    )
    if is_chosen or after.mode is Mode.FLOATING:
        after = as_floating(after) if mode is Mode.FLOATING else with_mode(workspace, after, mode)
    return Alteration(before, replace(after, mode_is_chosen=is_chosen))


def template_starts(
    workspace: Workspace, altered: list[Alteration], since: datetime.date
) -> dict[str, datetime.date]:
    """For each series that only gets another template, by id: its first date after its bookings, if any."""
    changed = {
        after.id for before, after in altered if before and after and workspace.draft.by != DraftAim.PLACES
    }
    dates = {
        series.id: start_of_template(workspace.diary, series, since)
        for series in workspace.diary.pattern
        if series.id in changed
    }
    return {key: date for key, date in dates.items() if date}


def _as_pattern(workspace: Workspace, altered: list[Alteration], since: datetime.date) -> Diary:
    """The diary with the altered sessions as its pattern from this date.

    A date that has patients, or is locked, stays, and the new pattern gives way to it. A series that gets
    another template keeps its rhythm, and changes once its bookings are over.
    """
    diary, new, starts = workspace.diary, [], template_starts(workspace, altered, since)
    standing = {series.id: series for series in running_pattern(workspace, since)}
    for before, after in altered:
        if before and after and workspace.draft.by != DraftAim.PLACES:
            if after.id in starts:
                diary = from_date_on(diary, standing[after.id], after, starts[after.id]).diary
            continue
        for series in workspace.diary.pattern:
            is_beside = before and series.session.day == before.day and series.session.clashes_with(before)
            if before and (series.id == before.id or (is_beside and series.id not in standing)):
                diary = stop_repeating(diary, series, since).diary
        new += [PatternSession(after.emptied(), Repeat(first=since))] if after else []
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
