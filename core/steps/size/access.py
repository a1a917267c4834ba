"""The days to an appointment in six months, as Draft, What to change and the report give them."""

import datetime
import math
from collections.abc import Sequence

import numpy as np

from core.arrays import Floats
from core.steps.size.question import ListQuestion
from core.waitlist.forecast import PARAMETERS, Access, fewest_that_suffice, linked_groups
from core.workspace.demand import demand_of, requests_of, returning
from core.workspace.edits.repeating import first_clear_date
from core.workspace.pattern import PatternSession
from core.workspace.workspace import Workspace

_NO_SLOWER = 0.1  # days: a smaller rise would not show
_FULLEST = 0.98  # requests for each place: with none to spare, a list wanders off over the years
_LATER_WEEKS = 17  # the last of the six months
_AMPLE = 4  # places for each request: more than this shorten no wait


def access_of(workspace: Workspace) -> dict[str, Access]:
    """Return the figures of each visit type that has requests, or anyone waiting."""
    question = ListQuestion(workspace)
    projections = question.forecast()
    return {kind: Access.of(projections[kind]) for kind in question.types_with_a_list}


class OtherPatterns:
    """Forecasts of the clinic with another pattern from a date on, for a search that tries many."""

    def __init__(self, workspace: Workspace, present: Sequence[PatternSession], since: datetime.date) -> None:
        self._workspace, self._present, self._since = workspace, list(present), since
        self._question = ListQuestion(workspace)
        self.types = [kind for kind in self._question.types_with_a_list if requests_of(workspace, kind)]
        groups = ([queue.name for queue in group] for group in linked_groups(self._question.queues))
        self._group_of = {kind: group for group in groups for kind in group}
        self._as_it_is = self._question.forecast()
        self._places: dict[tuple[object, ...], Floats] = {}
        self._tried: dict[tuple[object, ...], tuple[Access, float]] = {}
        self._last_lacking: dict[str, int] = {}

    def target(self, kind: str) -> float | None:
        """Return the days to an appointment that the user has asked of this type, if any."""
        return demand_of(self._workspace, kind).target

    def bookings(self, kind: str) -> float:
        """Return the requests a week, with the no-shows who book again."""
        return requests_of(self._workspace, kind) / (1 - returning(self._workspace, kind))

    def of(self, kind: str, pattern: Sequence[PatternSession], extra: int = 0) -> Access:
        """Return this type's figures, with so many `extra` places a week on the weekdays."""
        return self._forecast(kind, pattern, extra)[0]

    def _has_some_to_spare(self, kind: str, pattern: Sequence[PatternSession], extra: int) -> bool:
        access, later_load = self._forecast(kind, pattern, extra)
        return not access.grows and later_load <= _FULLEST

    def _forecast(self, kind: str, pattern: Sequence[PatternSession], extra: int) -> tuple[Access, float]:
        """Return this type's figures, and its requests for each place once the pattern is well under way."""
        differences = {each: self._difference(each, pattern) for each in self._group_of[kind]}
        key = kind, extra, *(each.tobytes() for each in differences.values())
        if key not in self._tried:
            question = self._question
            weekly = np.zeros(question.places.weeks)
            weekly[question.this_week + max((self._since - question.monday).days // 7, 0) :] = extra
            held = 1 - self._workspace.history.weeks_away
            queues = [
                queue.with_extra(weekly * held) if queue.name == kind else queue
                for queue in question.with_other_places(differences)
            ]
            projection = question.forecast(queues=queues)[kind]
            taken_off = projection.places[-_LATER_WEEKS:].mean() + projection.leaving_a_week
            later_load = projection.requests[-_LATER_WEEKS:].mean() / taken_off if taken_off else math.inf
            self._tried[key] = Access.of(projection), later_load
        return self._tried[key]

    def fewest_days(self, kind: str) -> float:
        """Return the days to an appointment with ample places on every weekday."""
        return self.of(kind, self._present, self._ample(kind)).days

    def lacking(self, kind: str, pattern: Sequence[PatternSession], may_be_slower: bool = False) -> int:
        """Return the further places a week with which this type meets its target, and its list does not grow.

        If no places could meet the target, it is those that come within a day of the best. Without a target,
        a list that grows now is to stay at its present length, and so is one that `may_be_slower`. Any
        other is to be no slower than now.
        """
        target, present = self.target(kind), self.of(kind, self._present)
        if target and target < (fewest := self.fewest_days(kind)):
            target = fewest + 1

        def is_enough(extra: int) -> bool:
            access = self.of(kind, pattern, extra)
            if target:
                return access.days <= target and not access.grows
            if present.grows or may_be_slower:
                return access.waiting <= self._length_to_hold(kind) and self._has_some_to_spare(
                    kind, pattern, extra
                )
            return access.days <= present.days + _NO_SLOWER and not access.grows

        if is_enough(0):
            return 0
        found = fewest_that_suffice(is_enough, self._ample(kind), self._last_lacking.get(kind, 1))
        self._last_lacking[kind] = self._ample(kind) if found is None else found
        return self._last_lacking[kind]

    def _length_to_hold(self, kind: str) -> float:
        """Return today's list, or the shortest that any places could give, and what is no clear change."""
        shortest = self.of(kind, self._present, self._ample(kind))
        now = float(self._as_it_is[kind].waiting[0])
        return max(now, shortest.waiting) + max(PARAMETERS.clear_change_in_weeks * shortest.requests, 1)

    def _ample(self, kind: str) -> int:
        known = self._question.lists[kind]
        weekly = _AMPLE * self.bookings(kind) + (len(known.people) + known.unnamed) / 10 + 5
        return math.ceil(weekly / max(1 - self._workspace.history.weeks_away, 0.05))

    def _difference(self, kind: str, pattern: Sequence[PatternSession]) -> Floats:
        """Return the places that this pattern has beyond the present one's, by clinician and day."""
        present, proposed = ({series.id: series for series in side} for side in (self._present, pattern))
        total = np.zeros_like(self._question.places.supply(kind).places)
        for key in present | proposed:
            old, new = present.get(key), proposed.get(key)
            if old and new and old.session.mix[kind] == new.session.mix[kind]:
                continue
            # A session that stays gets its other template only once its bookings are over.
            since = (
                first_clear_date(self._workspace.diary, [old], self._since) if old and new else self._since
            )
            for sign, series in ((-1, old), (1, new)):
                if series:
                    total += sign * self._of_a_series(series, kind, since)
        return total

    def _of_a_series(self, series: PatternSession, kind: str, since: datetime.date) -> Floats:
        session = series.session
        key = kind, since, series.repeat, series.skipped, session.clinician, session.date, session.mix[kind]
        if key not in self._places:
            self._places[key] = self._question.places.of_a_series(series, kind, since)
        return self._places[key]
