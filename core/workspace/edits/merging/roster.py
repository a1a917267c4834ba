"""Merging the pattern, leave and the sessions' hours and places: all of a diary but who is booked where."""

from collections import Counter
from dataclasses import fields, replace
from typing import NamedTuple

from core.errors import InputError
from core.workspace.diary import Diary
from core.workspace.edits.merging.conflicts import Conflict, changed_by_both
from core.workspace.edits.merging.values import ValueMerger, as_sets
from core.workspace.extras import CurrentBooking
from core.workspace.sessions import DatedSession, Mode

_OF_THE_LIST = "mode", "lines", "set_aside", "morning_lines"  # these come from one side, together


class MergedSession(NamedTuple):
    """`session` still has one side's list. `mix` is what it should end with, if both changed it."""

    session: DatedSession
    mix: Counter[str] | None = None


def merged_frame(base: Diary, mine: Diary, theirs: Diary, conflicts: list[Conflict]) -> Diary:
    """A diary with the merged pattern and leave, and no dated sessions."""
    merged = {}
    for name, what in (("pattern", "a repeating session"), ("absences", "the public holidays")):
        merger = ValueMerger()
        merged[name] = merger.field(base, mine, theirs, name)
        conflicts += [changed_by_both(what)] if merger.clashed else []
    old = {pattern.id for pattern in base.pattern}
    their_ids, my_ids = ({pattern.id for pattern in side.pattern} for side in (theirs, mine))
    their_new = [pattern for pattern in theirs.pattern if pattern.id not in old | my_ids]
    kept = []
    for pattern in merged["pattern"]:
        if pattern.id not in old | their_ids and any(pattern.ever_meets(other) for other in their_new):
            cause = f"Another desk has also set up a repeating session like {pattern.session.label}."
            conflicts.append(Conflict(cause, "Theirs stands."))
        else:
            kept.append(pattern)
    archived = max(filter(None, (mine.archived_before, theirs.archived_before)), default=None)
    return Diary(tuple(kept), absences=merged["absences"], archived_before=archived)


def merged_session(
    session_id: str, versions: tuple[Diary, Diary, Diary], frame: Diary, conflicts: list[Conflict]
) -> MergedSession | None:
    """The session with both sides' changes, or None if either deleted it."""
    base, mine, theirs = (diary.with_id(session_id) for diary in versions)
    if mine and theirs:
        return _with_both(base or _without_people(theirs), mine, theirs, conflicts)
    session = mine or theirs
    if session and base and _settings(session) != _settings(base):
        cause = f"{session.label} was changed at one desk, and deleted or replaced at the other."
        conflicts.append(Conflict(cause, "That change is gone.", overrules=session is theirs))
    if not session or base:
        return None
    if session is mine and _is_doubled(session, versions, frame, conflicts):
        return None
    return MergedSession(session)


def _without_people(session: DatedSession) -> DatedSession:
    emptied = session.emptied()
    return replace(session, lines=emptied.lines, set_aside=emptied.set_aside)


def _with_both(
    base: DatedSession, mine: DatedSession, theirs: DatedSession, conflicts: list[Conflict]
) -> MergedSession:
    merger = ValueMerger()
    names = [field.name for field in fields(base) if field.name not in _OF_THE_LIST]
    settings = {name: merger.field(base, mine, theirs, name) for name in names}
    is_my_list_new, is_their_list_new = (_list_of(side) != _list_of(base) for side in (mine, theirs))
    have_i_reshaped, have_they_reshaped = _is_reshaped(base, mine), _is_reshaped(base, theirs)
    leading = theirs if not is_my_list_new or (have_they_reshaped and not have_i_reshaped) else mine
    if mine.mode is base.mode and theirs.mode is not base.mode:
        leading = theirs
    try:
        session = replace(leading, **settings)
    except InputError:  # such as my later start with their earlier end
        session, merger.clashed = mine, True
    mix = None
    if is_my_list_new and is_their_list_new and session.mode is not Mode.TEMPLATE:
        mix = mine.full_mix + theirs.full_mix - base.full_mix
    elif base.mode is mine.mode is theirs.mode is Mode.TEMPLATE:
        session = _with_both_templates(session, (base, mine, theirs), merger)
    if merger.clashed or (base.mode not in (mine.mode, theirs.mode) and mine.mode is not theirs.mode):
        conflicts.append(changed_by_both(f"the session of {session.label}"))
    return MergedSession(session, mix)


def _with_both_templates(
    session: DatedSession, versions: tuple[DatedSession, DatedSession, DatedSession], merger: ValueMerger
) -> DatedSession:
    """Return the session with the places that either side added or removed. If both moved any, mine win."""
    was, my, their = (Counter(version.all_places) for version in versions)
    if was not in (my, their) and my != their and all(side - was and was - side for side in (my, their)):
        merger.clashed, places = True, versions[1].all_places
    else:
        places = as_sets(*(version.all_places for version in versions))
    if Counter(places) == Counter(session.all_places):
        return session
    return replace(session, lines=session.bookings, set_aside=places)


def _list_of(session: DatedSession) -> tuple:
    return session.mode, session.lines, session.set_aside


def _is_reshaped(base: DatedSession, side: DatedSession) -> bool:
    """Whether its places were given other times, and not merely taken or freed."""
    times = {place.time for place in side.places if side.mode is not Mode.OPEN_BOOK or place.pinned}
    has_new_times = not times <= {None, *(line.time for line in (*base.lines, *base.set_aside))}
    return has_new_times or side.mode is not base.mode or (side.start, side.end) != (base.start, base.end)


def _settings(session: DatedSession) -> DatedSession:
    """The session without what bookings change."""
    extras = replace(session.extras, held=())
    return replace(
        session,
        lines=(),
        extras=extras,
        morning_lines=None,
        current=CurrentBooking(),
        set_aside=(),
        imported=False,
    )


def _is_doubled(
    session: DatedSession, versions: tuple[Diary, Diary, Diary], frame: Diary, conflicts: list[Conflict]
) -> bool:
    """Whether my new session gives way to one that they have added for the same clinician and hours."""
    _, mine, theirs = versions
    if mine.pattern_of(session) and not frame.pattern_of(session):
        return True
    for other in theirs.drawn_on(session.date):
        if session.clashes_with(other) and not any(diary.with_id(other.id) for diary in versions[:2]):
            if (session.start, session.end) != (other.start, other.end):
                conflicts.append(Conflict(f"Another desk has also added {other.label}.", "Theirs stands."))
            return True
    return False
