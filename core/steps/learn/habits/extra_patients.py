"""How many patients each session gets beyond its places: those who come on the day, and the overbooked."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from core.steps.learn.recorded_sessions import RecordedSession
from core.steps.learn.series import Series

_LEAST_A_SESSION = 0.25  # fewer make no difference that would show
_CLEAR = 3.0  # standard errors by which a series must differ from the clinic to get a rate of its own
_SHARE_BEFORE_THEY_STOP = 0.97  # the few that come later than this share of them are exceptions
_LEAST_TO_TELL_WHEN = 30


class ExtraRates:
    """One sort of extra patients. `rows_of` gives those of a session.

    `a_session` is the clinic's average, and `error` its doubt as a share. They stop coming `stops` minutes
    before a session's end.
    """

    def __init__(
        self, recorded: Sequence[RecordedSession], rows_of: Callable[[RecordedSession], Sequence[int]]
    ) -> None:
        self._counts: dict[Series, list[int]] = defaultdict(list)
        self._types: dict[Series, Counter[int]] = defaultdict(Counter)
        before_the_end, hours = [], 0.0
        for session in (each for each in recorded if each.series.goes_on):
            rows, shape = list(rows_of(session)), session.series.shape
            self._counts[session.series].append(len(rows))
            self._types[session.series].update(session.log.types.codes[rows].tolist())
            before_the_end += (shape.end - session.log.booked[rows]).tolist()
            hours += _hours_of(session.series)
        total, sessions = len(before_the_end), sum(map(len, self._counts.values()))
        self.a_session, self._an_hour = total / max(sessions, 1), total / max(hours, 1e-9)
        self.error, self.stops = 1 / math.sqrt(total) if total else 0.0, 0.0
        if total >= _LEAST_TO_TELL_WHEN:
            last = float(np.quantile(before_the_end, 1 - _SHARE_BEFORE_THEY_STOP))
            self.stops = max(
                5.0 * math.floor((last - (1 - _SHARE_BEFORE_THEY_STOP) * 60 * hours / sessions) / 5), 0
            )

    @property
    def are_many(self) -> bool:
        """Whether any session has enough of them to matter."""
        return any(map(self.in_a_session, self._counts))

    def on_some_lists(self) -> tuple[list[int], float] | None:
        """Return the clinicians whose lists get them, and their number a session. None if that is all."""
        having = {series.clinician for series in self._counts if self.in_a_session(series)}
        counts = [
            count for series, own in self._counts.items() if series.clinician in having for count in own
        ]
        is_everyone = having == {series.clinician for series in self._counts}
        return None if is_everyone or not having else (sorted(having), float(np.mean(counts)))

    def in_a_session(self, series: Series) -> float:
        """Return the number that this series gets.

        That is the clinic's rate, unless its list's or its own is clearly another.
        """
        hours = _hours_of(series)
        usual = self._an_hour * hours
        of_the_list = [each for each in self._counts if each.clinician == series.clinician]
        for alike in (of_the_list, [series] if series in self._counts else []):
            # The number of sessions like this one that their hours add up to.
            sessions = sum(len(self._counts[each]) * _hours_of(each) for each in alike) / hours
            own = sum(sum(self._counts[each]) for each in alike) / sessions if sessions else usual
            if sessions and abs(own - usual) > _CLEAR * math.sqrt(max(own, usual) / sessions):
                usual = own
        return usual if usual >= _LEAST_A_SESSION else 0.0

    def type_in(self, series: Series) -> int:
        """Return the log's code of their commonest visit type in this series, or else in the clinic."""
        counts = self._types.get(series) or sum(self._types.values(), Counter())
        return max(counts, key=counts.__getitem__, default=0)


def _hours_of(series: Series) -> float:
    return (series.shape.end - series.shape.start) / 60
