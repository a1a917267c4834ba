"""Time in which the booking system takes no bookings, such as a meeting. It is planned like a break."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from core.clinic import LONGEST_BREAK, Break
from core.clock import DAY
from core.errors import check_number
from core.roster.absence import Hours


@dataclass(frozen=True)
class Blocked:
    """From `start` to `end` on the clock. `note` is what the export calls it.

    Time that `is_leave` comes from no export, but from leave of some hours: see `hourly_leave`.
    """

    start: float
    end: float
    note: str = ""
    is_leave: bool = False

    def __post_init__(self) -> None:
        check_number("The start of blocked time", self.start, 0, 2 * DAY)
        check_number("The end of blocked time", self.end, self.start, 2 * DAY)

    @property
    def hours(self) -> Hours:
        return Hours(self.start, self.end)


def joined(stretches: Iterable[Hours]) -> list[Hours]:
    """The stretches in order, with those that touch or overlap as one."""
    found: list[Hours] = []
    for start, end in sorted(stretches):
        if found and start <= found[-1].end:
            found[-1] = Hours(found[-1].start, max(found[-1].end, end))
        else:
            found.append(Hours(start, end))
    return found


def outside(whole: Hours, stretches: Iterable[Hours]) -> Iterator[Hours]:
    """Yields the parts of `whole` that none of the stretches covers."""
    start = whole.start
    for stretch in joined(filter(whole.overlaps, stretches)):
        if stretch.start > start:
            yield Hours(start, stretch.start)
        start = stretch.end
    if start < whole.end:
        yield Hours(start, whole.end)


def as_breaks(stretches: Iterable[Hours], within: Hours) -> Iterator[Break]:
    """Yields breaks that cover the stretches in these hours, and that do not overlap."""
    for start, end in joined(filter(within.overlaps, stretches)):
        start, end = max(start, within.start), min(end, within.end)
        while end - start >= 1:
            yield Break(start, min(end - start, LONGEST_BREAK))
            start += LONGEST_BREAK
