"""What a column's heading speaks of and what its values look like, judged on a sample of the rows."""

import math
import re
from collections.abc import Callable
from functools import cached_property

import numpy as np

from core.arrays import Flags, Floats
from core.clock import DAY, FIRST_DATE
from core.files.imports.statuses import is_marked, says_nothing
from core.files.imports.vocabulary import concepts_of
from core.files.tables.dates import Moments, read_moments
from core.files.tables.numbers import is_blank, read_number
from core.files.tables.table import Table, TableColumn

EDGES = frozenset({"start", "end", "arrival", "departure", "earliest", "latest"})
OF_THE_BOOKING = "appointment", "visit", "booked"
_BLOCKS, _BLOCK_ROWS = 4, 500  # runs of rows, so that neighbours can be compared
_BARE = re.compile(r"-?[\d.,]+([eE][-+]?\d+)?")


def sample_of(table: Table) -> Flags:
    rows = np.zeros(len(table), bool)
    for start in np.linspace(0, max(len(table) - _BLOCK_ROWS, 0), _BLOCKS).astype(int):
        rows[start : start + _BLOCK_ROWS] = True
    return rows


def share(flags: Flags) -> float:
    return float(flags.mean()) if flags.size else 0.0


def round_share(minutes: Floats) -> float:
    """Of the known values, those on a 5-minute grid."""
    known = minutes[np.isfinite(minutes)]
    return share(np.abs(known - 5 * np.rint(known / 5)) < 1e-3)


class Profile:
    def __init__(self, column: TableColumn, rows: Flags, date_order: str) -> None:
        self.column, self.sample, self._date_order = column, column.only(rows), date_order
        self.heading, self.concepts = column.heading, concepts_of(column.heading)
        self.filled = ~self.sample.where(is_blank)
        self.values = [text for text in self.sample.texts if not is_blank(text)]

    def says(self, *concepts: str) -> bool:
        """Any of them."""
        return not self.concepts.isdisjoint(concepts)

    def says_only(self, *concepts: str) -> bool:
        return bool(self.concepts) and self.concepts <= set(concepts)

    def share_of(self, test: Callable[[str], object]) -> float:
        """Of the filled cells."""
        return share(self.sample.where(test)[self.filled])

    @cached_property
    def words(self) -> list[str]:
        """All that the whole column says, symbols too. Empty if that is over 60 things."""
        said = [text for text in self.column.texts[:200] if not says_nothing(text)]
        return list(dict.fromkeys(said)) if len(said) <= 60 else []

    @cached_property
    def marked(self) -> Flags:
        return self.sample.where(is_marked)

    @cached_property
    def numbers(self) -> Floats:
        return self.sample.spread([read_number(text) for text in self.sample.texts])

    @cached_property
    def has_digits(self) -> bool:
        return self.share_of(re.compile(r"\d").search) >= 0.5

    @cached_property
    def is_bare(self) -> bool:
        """Plain numbers, which could be anything."""
        return self.share_of(lambda text: _BARE.fullmatch(text) and math.isfinite(read_number(text))) >= 0.7

    @cached_property
    def moments(self) -> Moments:
        if not self.has_digits:
            nothing = np.full(len(self.filled), math.nan)
            return Moments(nothing, nothing)
        return read_moments(self.sample, self._date_order)

    @property
    def clocks(self) -> Floats:
        return self.moments.clocks

    @cached_property
    def is_dated(self) -> bool:
        """Excel puts a time without a date on a day around 1900."""
        if self.is_bare and not self.says("date", "time", "booked", "created", *EDGES):
            return False
        days = self.moments.days if self.moments.other_days is None else self.moments.other_days
        known = np.fmax(days, self.moments.days)[self.filled] > FIRST_DATE.toordinal() + 366
        return share(known) >= 0.6

    @cached_property
    def sounds_like_a_length(self) -> bool:
        if self.says("length", "wait", "spread"):
            return True
        return self.says("unit") and not self.says(*EDGES)

    @cached_property
    def is_clock(self) -> bool:
        """A time of day. A text like 12:30 may be a length instead."""
        clocks = self.clocks[self.filled]
        readable = share(np.isfinite(clocks))
        if readable < 0.6 or not np.nanmax(clocks) or self.sounds_like_a_length:
            return False
        if self.says(*EDGES, "entry", "room"):
            return not self.is_bare or (readable > 0.98 and np.nanmax(clocks) <= DAY)
        of_the_visit = self.says("visit", "service", "clinician")
        if self.is_bare and not self.is_dated:
            named = self.says("time", "booked", "appointment") and not of_the_visit
            return named and readable > 0.98 and 300 <= np.nanmin(clocks) <= np.nanmax(clocks) <= DAY
        if self.is_dated or (self.says("time", "booked", "appointment", "date") and not of_the_visit):
            return True
        daytime = share((clocks >= 300) & (clocks < DAY)) >= 0.9
        spelled_as_a_clock = self.share_of(re.compile(r"(?i)[ap]\.?m|\dh\d|:\d\d:").search) > 0.5
        rising = len(clocks) > 2 and share(np.diff(clocks) >= 0) >= 0.7
        return daytime and (not of_the_visit or spelled_as_a_clock or rising or round_share(clocks) > 0.9)

    @property
    def on_grid(self) -> bool:
        return round_share(self.clocks) >= 0.9

    @property
    def always_filled(self) -> bool:
        return share(self.filled) >= 0.9
