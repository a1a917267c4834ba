"""Merging one session's hours, settings and places. Who is booked in it is decided elsewhere."""

from collections import Counter
from dataclasses import fields, replace
from typing import NamedTuple

from core.errors import InputError
from core.workspace.edits.merging.conflicts import Conflict, changed_and_deleted, changed_by_both
from core.workspace.edits.merging.values import ValueMerger, as_sets
from core.workspace.extras import CurrentBooking
from core.workspace.sessions import DatedSession, Mode

_OF_THE_LIST = "mode", "lines", "set_aside", "morning_lines"  # these come from one side, together


class MergedSession(NamedTuple):
    """`session` still has one side's list. `mix` is what it should end with, if that lacks a change."""

    session: DatedSession
    mix: Counter[str] | None = None


def merged_session(
    base: DatedSession | None,
    mine: DatedSession | None,
    theirs: DatedSession | None,
    conflicts: list[Conflict],
) -> MergedSession | None:
    """Return the session with both sides' changes, or None if either side deleted it."""
    if mine and theirs:
        merger = ValueMerger()
        merged = with_both_changes(base or _without_people(theirs), mine, theirs, merger)
        if merger.clashed:
            conflicts.append(changed_by_both(f"the session of {merged.session.label}"))
        return merged
    session = mine or theirs
    if session and base and _settings(session) != _settings(base):
        conflicts.append(changed_and_deleted(session.label, by_them=session is theirs))
    return MergedSession(session) if session and not base else None


def _without_people(session: DatedSession) -> DatedSession:
    emptied = session.emptied()
    return replace(session, lines=emptied.lines, set_aside=emptied.set_aside)


def with_both_changes(
    base: DatedSession, mine: DatedSession, theirs: DatedSession, merger: ValueMerger
) -> MergedSession:
    """Return the session with both sides' changes. The `merger` notes whether any of them clashed."""
    names = [field.name for field in fields(base) if field.name not in (*_OF_THE_LIST, "blocked")]
    settings = {name: merger.field(base, mine, theirs, name) for name in names}
    settings["blocked"] = merger.field(base, mine, theirs, "blocked_in_system")  # leave blocks its time anew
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
    needs_both_lists = is_my_list_new and (is_their_list_new or leading is theirs)
    if needs_both_lists and session.mode is not Mode.TEMPLATE:
        mix = mine.full_mix + theirs.full_mix - base.full_mix
    elif base.mode is mine.mode is theirs.mode is Mode.TEMPLATE:
        session = _with_both_templates(session, (base, mine, theirs), merger)
    if base.mode not in (mine.mode, theirs.mode) and mine.mode is not theirs.mode:
        merger.clashed = True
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
        blocked=session.blocked_in_system,
    )
