"""One clinician's day in a diary that is kept as a grid, read from top to bottom."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import zip_longest

from core.files.imports.grid_cells import BookedCell, booking_in
from core.files.imports.grid_dates import DayLabel
from core.files.imports.grid_times import Cells, GridSlot
from core.files.imports.vocabulary import (
    BLOCKED,
    LEAVE,
    instead_of_a_patient,
    is_a_ditto,
    is_a_full_name,
    is_nobody,
)
from core.roster.absence import MIDDAY

_PAUSE = "Break"
_HALF_DAY = re.compile(r"(?i)( \(| [-–] | )((?P<morning>am|mornings?)|pm|afternoons?) only\)?$")


@dataclass(frozen=True)
class Lane:
    """`columns` are by what each holds: the "name", and any "type", "id" or "status"."""

    clinician: str  # as it is headed
    day: DayLabel
    columns: dict[str, int]

    @property
    def name(self) -> str:
        return _HALF_DAY.sub("", self.clinician)

    def bookings(
        self, cells: Cells, slots: list[GridSlot], extras: list[GridSlot]
    ) -> list[tuple[GridSlot, BookedCell]]:
        """What is in each slot, and in the `extras` that hold anything. “am only” has no free afternoon."""
        found = _joined(_carried_on(list(self._slot_by_slot(cells, slots))))
        for slot in extras:
            booking = booking_in(self._texts(cells, slot), slot.start, slot.minutes)
            found += [(slot, booking)] if booking.name and not is_a_ditto(booking.name) else []
        half = _HALF_DAY.search(self.clinician)
        return sorted(
            (slot, booking)
            for slot, booking in found
            if booking.name or not half or (slot.start < MIDDAY) == bool(half["morning"])
        )

    def _texts(self, cells: Cells, slot: GridSlot) -> dict[str, str]:
        return {detail: cells[slot.row][k] for detail, k in self.columns.items()}

    def _slot_by_slot(self, cells: Cells, slots: list[GridSlot]) -> Iterator[tuple[GridSlot, BookedCell]]:
        """Time that has no row, as lunch may not, is blocked."""
        booking, above = BookedCell(), dict[str, str]()
        for slot, following in zip_longest(slots, slots[1:]):
            texts = self._texts(cells, slot)
            if not (is_a_ditto(texts["name"]) or texts == above):
                booking, above = booking_in(texts, slot.start, slot.minutes), texts
            yield slot, booking
            if following and following.start > (end := slot.start + slot.minutes):
                yield GridSlot(slot.row, end, following.start - end), BookedCell(_PAUSE)


def _carried_on(cells: list[tuple[GridSlot, BookedCell]]) -> Iterator[tuple[GridSlot, BookedCell]]:
    """“Off” holds for the empty cells under it, as “Course” does if it is all that the day has.

    So does a visit that says how long it is, for that long.
    """
    last, until = BookedCell(), 0.0
    is_all_there_is = not any(booking.name for slot, booking in cells[1:] if booking.name != _PAUSE)
    for slot, booking in cells:
        if booking.name and booking.name != _PAUSE:
            why = instead_of_a_patient(booking.name)
            if is_all_there_is and not why and cells[3:] and _is_a_sentence(booking.name):
                booking, why = booking._replace(status=BLOCKED), BLOCKED
            goes_on = not booking.minutes and (why == LEAVE or (why and is_all_there_is))
            last, until = booking, math.inf if goes_on else slot.start + booking.minutes
        yield slot, last if slot.start < until and booking.name in ("", _PAUSE) else booking


def _is_a_sentence(text: str) -> bool:
    """As “At branch surgery” is, and no name."""
    first, second, *_ = *text.split(), ""
    return first.istitle() and second.islower() and not is_a_full_name(text) and not is_nobody(text)


def _joined(cells: Iterable[tuple[GridSlot, BookedCell]]) -> list[tuple[GridSlot, BookedCell]]:
    """The same name in slots that follow each other is one long visit."""
    joined: list[tuple[GridSlot, BookedCell]] = []
    for slot, booking in cells:
        if joined and joined[-1][1] == booking and not is_nobody(booking.name):
            first = joined.pop()[0]
            slot = first._replace(minutes=slot.start + slot.minutes - first.start)
        joined.append((slot, booking))
    return joined
