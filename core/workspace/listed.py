"""A patient as a list or an export gives them, before they have a place in the workspace."""

import datetime
from dataclasses import dataclass

from core.workspace.lines import Line


@dataclass(frozen=True)
class Listed:
    """`slot` is the length that was booked. `row` is as a spreadsheet numbers the file."""

    line: Line
    date: datetime.date | None = None
    clinician: str = ""
    room: str = ""
    slot: float | None = None
    row: int = 0


@dataclass(frozen=True)
class Listing:
    """Empty slots and cancelled rows show what the file covers. Of `hidden` patients it says nothing."""

    patients: tuple[Listed, ...]
    empty_slots: tuple[Listed, ...] = ()
    cancelled: tuple[Listed, ...] = ()
    hidden: tuple[Listed, ...] = ()
    has_types: bool = True
    is_from_slotwise: bool = False

    @property
    def lines(self) -> tuple[Line, ...]:
        return tuple(each.line for each in self.patients)

    @property
    def sessions(self) -> list[tuple[datetime.date | None, str]]:
        """Each different date and clinician."""
        return list(dict.fromkeys((each.date, each.clinician) for each in self.patients))

    @property
    def is_dated(self) -> bool:
        return any(each.date for each in (*self.patients, *self.cancelled))
