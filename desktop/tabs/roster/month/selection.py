"""What is selected on the month grid: a rectangle of half days, or one session."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from core.clock import Dates
from core.steps.roster import RosterCell


class GridSpot(NamedTuple):
    """A cell by its position. Each clinician has two lanes: their mornings, and then their afternoons."""

    lane: int
    date: datetime.date

    @classmethod
    def of(cls, cell: RosterCell, names: Sequence[str]) -> "GridSpot":
        return cls(2 * names.index(cell.clinician) + (0 if cell.morning else 1), cell.date)

    def cell(self, names: Sequence[str]) -> RosterCell:
        return RosterCell(names[self.lane // 2], self.date, self.lane % 2 == 0)


@dataclass(frozen=True)
class GridSelection:
    """From the `anchor`, where it began, to the `cursor`.

    In a cell with several sessions, one can be picked.
    """

    anchor: GridSpot
    cursor: GridSpot
    session_id: str = ""

    @property
    def lanes(self) -> range:
        return range(min(self.anchor.lane, self.cursor.lane), max(self.anchor.lane, self.cursor.lane) + 1)

    @property
    def dates(self) -> Dates:
        return Dates(*sorted((self.anchor.date, self.cursor.date)))

    @property
    def corner(self) -> GridSpot:
        """Its top left cell."""
        return GridSpot(self.lanes[0], self.dates.first)

    @property
    def is_one_cell(self) -> bool:
        return self.anchor == self.cursor

    def __contains__(self, spot: GridSpot) -> bool:
        return spot.lane in self.lanes and spot.date in self.dates

    def cells(self, names: Sequence[str]) -> list[RosterCell]:
        return [GridSpot(lane, date).cell(names) for date in self.dates for lane in self.lanes]
