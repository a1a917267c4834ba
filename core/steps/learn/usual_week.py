"""What the sessions held show beyond their places: who sees what, weeks away, and the grid of times."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from core.history.bookings import BookingState, LoggedBooking
from core.history.templates import types_never_had
from core.steps.learn.series import Weeks

_WOULD_HAVE_HAD = 5  # visits: by chance, fewer than 1 in 100 would then have had none
_GRIDS = 60, 45, 30, 20, 15, 12, 10, 6, 5


def never_had(own: Iterable[LoggedBooking], others: Counter[int]) -> list[int]:
    """The types that these bookings lack, though by their share of the `others` there would be several."""
    return types_never_had(types_in(own), others, _WOULD_HAVE_HAD)


def types_in(bookings: Iterable[LoggedBooking]) -> Counter[int]:
    return Counter(booking.type for booking in bookings if booking.state != BookingState.EMPTY)


def weeks_away(weeks: Weeks) -> float | None:
    """The share of repeating sessions' dates on which nobody was booked."""
    due = missed = 0
    for series in weeks.series:
        first, last = min(series.by_date), weeks.last_recorded if series.goes_on else max(series.by_date)
        first = weeks.first_recorded if first - weeks.first_recorded <= 28 and not series.took_over else first
        dates = set(series.due(first, min(last, weeks.last_recorded))) - weeks.gaps
        due += len(dates)
        missed += sum(not any(each.took_its_time for each in series.by_date.get(day, ())) for day in dates)
    return round(missed / due, 3) if due and weeks.last_recorded - weeks.first_recorded >= 28 else None


def grid(weeks: Weeks) -> float:
    """The longest step on which nearly every booking and break lies, from its session's start."""
    offsets = np.array(
        [
            time - series.shape.start
            for series in weeks.series
            if series.goes_on
            for time in (*(booking.time for booking in series.bookings), series.shape.end)
        ]
    )
    fits = (step for step in _GRIDS if offsets.size and np.mean(offsets % step == 0) >= 0.97)
    return float(next(fits, 1 if offsets.size else 5))
