"""Deciding, booking by booking, which desk's version stands."""

from dataclasses import replace
from typing import NamedTuple

from core.workspace.edits.merging.conflicts import Conflict, changed_by_both
from core.workspace.edits.merging.spots import Spot, promise
from core.workspace.edits.merging.values import ValueMerger
from core.workspace.identity import is_same_person
from core.workspace.sessions import Mode
from core.workspace.workspace import Workspace

_CLEAR_AFTER = 0.75  # of a visit's length: another that starts sooner is on top of it


class Decided(NamedTuple):
    """The version of a booking that stands. It `is_new` if it was booked or moved since the base."""

    spot: Spot
    is_mine: bool
    is_new: bool


def decided(
    base: Spot | None, mine: Spot | None, theirs: Spot | None, conflicts: list[Conflict]
) -> Decided | None:
    """The version that stands, or None if the booking is cancelled.

    If both desks moved or cancelled it, theirs stands. To need a new time gives way to either, but
    not to a cancellation that knew nothing of the time that was lost.
    """
    was, my, their = promise(base), promise(mine), promise(theirs)
    if my == their:
        is_mine = bool(base and mine and mine.session and base.session and mine.session.id != base.session.id)
    elif was in (my, their):
        is_mine = their == was
    elif base and theirs and not mine and not theirs.session and _last_given(theirs) != _last_given(base):
        is_mine = False
        cause = f"Another desk had moved {theirs.who} to {theirs.when}, which they have lost since."
        conflicts.append(Conflict(cause, f"{theirs.who} stays listed under Need a new time."))
    else:
        is_mine = their == ()
        if () not in (my, their):
            conflicts.append(_moved_by_both(mine, theirs))
    if not (spot := mine if is_mine else theirs):
        return None
    if base and mine and theirs and not mine.booking == base.booking == theirs.booking:
        spot = _with_both_sides_details(spot, base, mine, theirs, conflicts)
    return Decided(spot, is_mine, promise(spot) != was and my != their)


def _last_given(spot: Spot) -> tuple:
    return spot.within.date, spot.booking.time if spot.booking.is_fixed else None


def _moved_by_both(mine: Spot | None, theirs: Spot | None) -> Conflict:
    if theirs:
        cause = f"Another desk has just moved {theirs.who} to {theirs.when}."
        return Conflict(cause, f"That time stands, in place of {mine.when}." if mine else "They stay booked.")
    assert mine
    cause = f"Another desk has just cancelled {mine.who}."
    return Conflict(cause, "The cancellation stands.")


def _with_both_sides_details(
    spot: Spot, base: Spot, mine: Spot, theirs: Spot, conflicts: list[Conflict]
) -> Spot:
    """The winning spot, with a name, type or the like that either side has corrected.

    Where the booking system has the patient is left blank, for `RecordMerge` to fill in.
    """
    merger = ValueMerger()
    was, my, their = (
        replace(version.booking.untimed(), revision=0).with_system(earlier=(), exported=None, passed_on=None)
        for version in (base, mine, theirs)
    )
    details = merger.merged(was, my, their)
    timing = spot.booking
    if promise(base) == promise(mine) == promise(theirs):
        timing = (
            theirs.booking
            if mine.booking == base.booking
            else ValueMerger().merged(base.booking, mine.booking, theirs.booking)
        )
    if merger.clashed:
        conflicts.append(changed_by_both(f"the details of {spot.who}"))
    revision = max(mine.booking.revision, theirs.booking.revision)
    details = details.with_system(
        earlier=tuple(dict.fromkeys((*theirs.booking.system.earlier, *mine.booking.system.earlier)))
    )
    return spot._replace(
        booking=replace(details, time=timing.time, pinned=timing.pinned, told=timing.told, revision=revision)
    )


def rival_of(spot: Spot, others: list[Spot], workspace: Workspace) -> Spot | None:
    """The first of `others`, new bookings of the same clinician and date, that has this one's time."""
    for other in others:
        if is_same_person(spot.booking, other.booking) and spot.fixed_time == other.fixed_time:
            return other
        if spot.booking.time is None or other.booking.time is None:
            continue
        first = spot.booking if spot.booking.time <= other.booking.time else other.booking
        minutes = first.overrides.minutes or workspace.visit_type(first.type).mean
        has_a_slot = first.slot or (spot.session and spot.session.mode is Mode.OPEN_BOOK)
        clear_after = workspace.slot_of(first) if has_a_slot else _CLEAR_AFTER * minutes
        if abs(spot.booking.time - other.booking.time) < clear_after:
            return other
    return None
