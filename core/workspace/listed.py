"""A patient as a list or an export gives them, before they have a place in the workspace."""

import datetime
from dataclasses import dataclass

from core.workspace.lines import Line


@dataclass(frozen=True)
class Listed:
    """One row of a list. `slot` is the length that was booked, and `row` its number in a spreadsheet."""

    line: Line
    date: datetime.date | None = None
    clinician: str = ""
    room: str = ""
    slot: float | None = None
    row: int = 0


@dataclass(frozen=True)
class Listing:
    """The rows of a list or an export, by kind.

    Empty slots and cancelled rows show which dates the file covers. `hidden` patients were filtered out in
    the spreadsheet, so they are left as they are.
    """

    patients: tuple[Listed, ...]
    empty_slots: tuple[Listed, ...] = ()
    cancelled: tuple[Listed, ...] = ()
    hidden: tuple[Listed, ...] = ()
    has_types: bool = True
    is_from_slotwise: bool = False

    @property
    def lines(self) -> tuple[Line, ...]:
        return tuple(row.line for row in self.patients)

    @property
    def sessions(self) -> list[tuple[datetime.date | None, str]]:
        """Each different date and clinician."""
        return list(dict.fromkeys((row.date, row.clinician) for row in self.patients))

    @property
    def is_dated(self) -> bool:
        return any(row.date for row in (*self.patients, *self.cancelled))
