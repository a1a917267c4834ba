"""Noticing that two bookings, one from each desk, are the same visit at two times."""

from collections.abc import Collection, Iterator

from core.workspace.edits.merging.conflicts import Conflict
from core.workspace.edits.merging.spots import Spot, promise
from core.workspace.identity import is_same_person, name_key
from core.workspace.lines import Booking


class NewBookings:
    """The bookings that one side has, and that neither the base nor the other side has."""

    def __init__(self, side: dict[str, Spot], others: Collection[str]) -> None:
        self.spots = [spot for key, spot in side.items() if key not in others]
        self._index: dict[str, list[Spot]] = {}
        for spot in self.spots:
            for key in _keys(spot.booking):
                self._index.setdefault(key, []).append(spot)

    def of_the_patient(self, booking: Booking) -> list[Spot]:
        """Return those that are for the same person as this booking."""
        found = {spot.booking.id: spot for key in _keys(booking) for spot in self._index.get(key, ())}
        return [spot for spot in found.values() if is_same_person(spot.booking, booking)]


def booked_anew(
    mine: NewBookings, theirs: NewBookings, cancelled: Collection[str], conflicts: list[Conflict]
) -> Iterator[str]:
    """Yield the ids of `cancelled` visits that an undo of mine brings back, but that have a new booking."""
    for spot in mine.spots:
        if spot.booking.id not in cancelled:
            continue
        others = theirs.of_the_patient(spot.booking)
        if other := next((each for each in others if each.booking.type == spot.booking.type), None):
            cause = f"{spot.who} has since been booked again, for {other.when}."
            conflicts.append(Conflict(cause, "That booking stands, and the earlier one is not brought back."))
            yield spot.booking.id


def imported_twice(mine: NewBookings, theirs: NewBookings) -> Iterator[str]:
    """Yield the id of the earlier booking, for each visit that both sides have imported, at different times.

    Imports are saved at once, so this takes two copies of the file, as a syncing folder makes.
    """
    paired: set[str] = set()
    for spot in mine.spots:
        others = theirs.of_the_patient(spot.booking)
        if not spot.booking.system.exported or any(_is_in_one_place(spot, other) for other in others):
            continue
        own = mine.of_the_patient(spot.booking)
        for other in others:
            is_free = other.booking.id not in paired and not any(
                _is_in_one_place(other, each) for each in own
            )
            if is_free and other.booking.system.exported and _may_be_one_visit(spot.booking, other.booking):
                paired.add(other.booking.id)
                # A booking's revision is the moment at which it was made or last moved.
                yield (other if spot.booking.revision > other.booking.revision else spot).booking.id
                break


def _is_in_one_place(first: Spot, second: Spot) -> bool:
    return bool(promise(first)) and promise(first) == promise(second)


def _may_be_one_visit(first: Booking, second: Booking) -> bool:
    if first.system.reference and first.system.reference == second.system.reference:
        return True
    return first.type == second.type


def _keys(booking: Booking) -> list[str]:
    return [key for key in (name_key(booking.name), booking.patient_id.casefold()) if key]
