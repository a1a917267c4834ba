"""How late sessions start."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from core.steps.learn.recorded_sessions import RecordedSession
from core.steps.learn.series import Series

_LEAST_STARTS = 5
_LEAST_EACH_SIDE, _LEAST_STEP, _CLEAR_STEP = 10, 2.0, 4.5  # sessions, minutes and standard errors
_LEAST_SPREAD = 3.0  # minutes: starts that vary less than this are as good as steady


class LateStarts:
    """The clinic's average, unless a clinician's or a session's own is clearly another.

    If it has clearly stepped up or down, on the day `since`, each side has its own figures. `sd` is how much
    a start varies from day to day, and `error` is the doubt in the average, both in minutes. The `fitted`
    late starts are by clinician, for those lists whose stamps do not show one directly.
    """

    def __init__(
        self, recorded: Sequence[RecordedSession], fitted: Mapping[int, float] | None = None
    ) -> None:
        self._fitted = fitted or {}
        known = [session for session in recorded if math.isfinite(session.late_start)]
        self.since = _day_of_a_step(known)
        self._known: dict[tuple[bool, object], list[float]] = defaultdict(list)
        for session in known:
            for key in (None, session.series.clinician, session.series):
                self._known[session.day >= self.since, key].append(session.late_start)
        self.earlier: float | None
        self.overall: float | None
        self.earlier, self.overall = (
            float(np.mean(own)) if len(own := self._known[is_recent, None]) >= _LEAST_STARTS else None
            for is_recent in (False, True)
        )
        self.sd = self.error = 0.0
        if self.overall is None:
            return
        recent = [session for session in known if session.day >= self.since]
        usual = {series: self.on(series) for series in {session.series for session in recent}}
        misses = np.concatenate([session.late_starts - usual[session.series] for session in recent])
        self.error = round(float(misses.std()) / math.sqrt(len(misses)), 2)
        self.sd = round(float(misses.std()), 1) if misses.std() >= _LEAST_SPREAD else 0.0

    def on(self, series: Series, day: float = math.inf) -> float:
        if series.clinician in self._fitted:
            return self._fitted[series.clinician]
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
