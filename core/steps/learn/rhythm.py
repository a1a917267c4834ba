"""On which dates a session repeats, going by those on which it had bookings. Dates are ordinals."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass

from core.roster.repeat import Repeat, places_in_month

_AWAY = 0.15  # how little a missed date tells against a rhythm, if the clinician was away all that week
_CLEARLY_BETTER = 2.5  # misfits, which several weeks of the month must save over a plainer rhythm
_LEAST_LATELY, _WELL_OUT = 5, 4  # dates
_MISSED_TO_END, _WEEKS_TO_LEAVE = 3, 7

_Option = tuple[tuple[Repeat, ...], int]  # and the anchor


def week_of(day: int) -> int:
    return (day - 1) // 7


def due(repeat: Repeat, anchor: int, first: int, last: int) -> list[int]:
    date = datetime.date.fromordinal
    return [
        day
        for day in range(first + (anchor - first) % 7, last + 1, 7)
        if repeat.falls_on(date(day), date(anchor))
    ]


@dataclass(frozen=True)
class Attendance:
    """The `weeks` in which one clinician had any booking. Colleagues are well booked until `booked_until`."""

    weeks: set[int]
    gaps: set[int]
    first_recorded: int
    last_recorded: int
    booked_until: int

    def repeats(self, days: Sequence[int]) -> tuple[Repeat, ...]:
        """What best explains the dates, if anything does. Only weeks of the month come several together."""
        span = week_of(self.last_recorded) - week_of(self.first_recorded) + 1
        if len(days) < (3 if span >= 8 else 2 if span > 2 else 1):
            return ()
        options: list[_Option] = [
            ((Repeat(weeks),), anchor) for weeks in range(1, 5) for anchor in days[-min(weeks, 2) :]
        ]
        nths = places_in_month(datetime.date.fromordinal(days[-1]))
        options += [((Repeat(nth=nth),), days[-1]) for nth in nths]
        best = min(options, key=lambda option: self._misfit(option, days))
        several = self._weeks_of_the_month(days), days[-1]
        if self._misfit(several, days) + _CLEARLY_BETTER <= self._misfit(best, days):
            best = several
        if newer := self._lately(options, best, days):
            return newer
        return best[0] if self._misfit(best, days) < 0.6 * len(days) else ()

    def _lately(self, options: Sequence[_Option], usual: _Option, days: Sequence[int]) -> tuple[Repeat, ...]:
        """Another rhythm that the latest dates keep, where the usual one would be well out."""

        def errors(option: _Option, dates: Sequence[int]) -> int:
            own = {day for repeat in option[0] for day in due(repeat, option[1], dates[0], dates[-1])}
            return len((own ^ set(dates)) - self.gaps)

        days = [day for day in days if day <= self.booked_until]  # later ones may only be unbooked so far
        for count in range(_LEAST_LATELY, min(len(days), 4 * _LEAST_LATELY) + 1):
            latest = days[-count:]
            if (out := errors(usual, latest)) >= _WELL_OUT:
                best = min(options, key=lambda option: errors(option, latest))
                if out - 2 * errors(best, latest) >= _WELL_OUT:
                    return best[0]
        return ()

    def _weeks_of_the_month(self, days: Sequence[int]) -> tuple[Repeat, ...]:
        """Such as the first and third Thursday, or all but the second."""
        last, worked = self._last_judged(days), set(days)
        repeats: list[Repeat] = []
        for repeat in (Repeat(nth=nth) for nth in range(1, 6)):
            dates = [day for day in due(repeat, days[-1], days[0], days[-1]) if day <= last or day in worked]
            is_untried = not dates and len(repeats) > 2  # a short log may have no fifth week
            support = sum(1 if day in worked else -self._weight(day) for day in dates)
            if is_untried or support > 0.25 * len(dates):
                repeats.append(repeat)
        return tuple(repeats)

    def _misfit(self, option: _Option, days: Sequence[int]) -> float:
        (repeats, anchor), last, worked = option, self._last_judged(days), set(days)
        dates = {day for repeat in repeats for day in due(repeat, anchor, days[0], days[-1])}
        missed = [day for day in dates - worked - self.gaps if day <= last]
        if 2 * len(missed) > sum(day <= last for day in dates):
            return math.inf
        return len(worked - dates) + sum(map(self._weight, missed))

    def _last_judged(self, days: Sequence[int]) -> int:
        """A date to come may only be unbooked so far."""
        return min(days[-1], max(self.last_recorded, days[0]))

    def _weight(self, missed: int) -> float:
        return 1 if week_of(missed) in self.weeks else _AWAY

    def has_stopped(self, repeats: Sequence[Repeat], last: int) -> bool:
        """`last` is its last date with a booking."""
        missed = [day for repeat in repeats for day in due(repeat, last, last + 1, self.last_recorded)]
        is_gone = week_of(last) + 1 >= max(self.weeks) and len(missed) >= _MISSED_TO_END
        silent_until = self.booked_until if is_gone else self.last_recorded
        has_left = len(missed) > 1 and silent_until - last >= 7 * _WEEKS_TO_LEAVE
        return has_left or sum(week_of(day) in self.weeks for day in missed) >= _MISSED_TO_END
