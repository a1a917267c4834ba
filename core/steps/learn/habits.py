"""What the sessions held show beyond their places: late starts, turnaround, who sees what, and weeks away."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from core.history.bookings import BookingState, LoggedBooking
from core.history.templates import types_never_had
from core.steps.learn.recorded_sessions import RecordedSession
from core.steps.learn.series import Series, Weeks

_LEAST_STARTS, _LEAST_GAPS = 5, 10
_LEAST_EACH_SIDE, _LEAST_STEP, _CLEAR_STEP = 10, 2.0, 4.5  # sessions, minutes and standard errors
_WOULD_HAVE_HAD = 5  # visits: by chance, fewer than 1 in 100 would then have had none
_GRIDS = 60, 45, 30, 20, 15, 12, 10, 6, 5


class LateStarts:
    """The clinic's average, unless a clinician's or a session's own is clearly another.

    If it has clearly stepped up or down, on the day `since`, each side has its own figures.
    """

    def __init__(self, recorded: Sequence[RecordedSession]) -> None:
        known = [session for session in recorded if math.isfinite(session.late_start)]
        self.since = _day_of_a_step(known)
        self._known: dict[tuple[bool, object], list[float]] = defaultdict(list)
        for session in known:
            for key in (None, session.series.clinician, session.series):
                self._known[session.day >= self.since, key].append(session.late_start)
        self.earlier, self.overall = (
            float(np.mean(own)) if len(own := self._known[is_recent, None]) >= _LEAST_STARTS else None
            for is_recent in (False, True)
        )

    def on(self, series: Series, day: float = math.inf) -> float:
        is_recent = day >= self.since
        late = (self.overall if is_recent else self.earlier) or 0.0
        for own in (self._known[is_recent, series.clinician], self._known[is_recent, series]):
            if len(own) >= _LEAST_STARTS and abs(np.mean(own) - late) > 3 * _standard_error(own):
                late = float(np.mean(own))
        return round(late, 1)


def _standard_error(values: Sequence[float]) -> float:
    return float(np.std(values, ddof=1)) / math.sqrt(len(values))


def _day_of_a_step(known: Sequence[RecordedSession]) -> int:
    """The Monday from which late starts are most clearly another size, or 0."""
    days, lates = np.array([each.day for each in known], int), np.array([each.late_start for each in known])
    steps = {0: _CLEAR_STEP}
    for monday in np.unique(days - (days - 1) % 7).tolist():
        before, since = lates[days < monday], lates[days >= monday]
        if min(len(before), len(since)) >= _LEAST_EACH_SIDE:
            step = abs(before.mean() - since.mean())
            spread = math.sqrt((len(before) * before.var() + len(since) * since.var()) / len(lates))
            error = max(spread, 0.1) * math.sqrt(1 / len(before) + 1 / len(since))
            steps[monday] = step / error if step >= _LEAST_STEP else 0
    return max(steps, key=steps.__getitem__)


def turnaround(recorded: Iterable[RecordedSession]) -> float | None:
    gaps = np.concatenate([np.empty(0), *(session.turnarounds for session in recorded)])
    return round(max(float(gaps.mean()), 0.0), 1) if len(gaps) >= _LEAST_GAPS else None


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
