"""The extra places with which each visit type reaches a target by its date, and then holds it."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Floats
from core.waitlist.forecast.parameters import PARAMETERS, SIX_MONTHS
from core.waitlist.forecast.projection import Projection, forecast, linked_groups
from core.waitlist.forecast.queue import Queue
from core.waitlist.inputs import Aim, ListTarget

_ROUNDING = 1e-6


class ExtraPlaces(NamedTuple):
    """The extra places a week: `to_reach` from next week until the target's date, and `to_hold` after it.

    Either is None if no number of places would do.
    """

    to_reach: int | None
    to_hold: int | None


def _shortfall(target: ListTarget, projection: Projection) -> Floats:
    """Return how far each week is on the wrong side of the target, in the target's own unit."""
    if target.by is Aim.SIZE:
        return projection.waiting - target.size
    if target.by is Aim.AVERAGE_WAIT:
        return projection.days - target.days
    is_of_the_list = target.by is Aim.SHARE_OF_THE_LIST
    return target.share - (projection.within_limit if is_of_the_list else projection.seen_in_time)


def is_on_target(target: ListTarget, projection: Projection) -> Flags:
    """Return whether each week meets the target."""
    return _shortfall(target, projection) <= _ROUNDING


def _holds_from(target: ListTarget, projection: Projection, week: int, until: int | None = None) -> bool:
    shortfall = _shortfall(target, projection)[week:until]
    together = min(PARAMETERS.weeks_judged_together, len(shortfall))
    return bool((np.convolve(shortfall, np.ones(together), "valid") <= _ROUNDING).all())


def reached_in(target: ListTarget, projection: Projection) -> int | None:
    """Return the first week that meets the target and after which it holds, or None if there is none."""
    weeks = np.flatnonzero(is_on_target(target, projection)).tolist()
    return next((week for week in weeks if _holds_from(target, projection, week)), None)


def fewest_that_suffice(is_enough: Callable[[int], bool], most: int, guess: int = 0) -> int | None:
    """Return the least number from 0 to `most` that is enough, or None. A good `guess` makes it quicker."""
    too_few, enough, step = -1, min(guess, most), 1
    while not is_enough(enough):
        if enough == most:
            return None
        too_few, enough, step = enough, min(enough + step, most), 3 * step
    while too_few < 0 and enough - step >= 0:
        if is_enough(enough - step):
            enough, step = enough - step, 3 * step
        else:
            too_few = enough - step
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        too_few, enough = (too_few, middle) if is_enough(middle) else (middle, enough)
    return enough


def remedies(
    queues: Sequence[Queue], this_week: int, target: ListTarget, due: int, share_held: float
) -> dict[str, ExtraPlaces]:
    """Return each visit type's remedy, for a target that is `due` so many weeks after this one.

    A share `share_held` of the extra places survives leave. Each type's remedy allows for the follow-ups
    that the other types' extra visits bring.
    """
    found: dict[str, ExtraPlaces] = {}
    for group in linked_groups(queues):
        found |= _Search(group, this_week, target, due, share_held).run()
    return found


class _Search:
    def __init__(
        self, queues: Sequence[Queue], this_week: int, target: ListTarget, due: int, share_held: float
    ) -> None:
        self._queues, self._this_week, self._target, self._due = queues, this_week, target, due
        self._share_held = share_held
        self._found = {queue.name: ExtraPlaces(0, 0) for queue in queues}

    def run(self) -> dict[str, ExtraPlaces]:
        follow_up_types = {follow_up.type for queue in self._queues for follow_up in queue.follow_ups}
        to_try = sorted(self._queues, key=lambda queue: queue.name in follow_up_types)
        for _ in range(PARAMETERS.passes_over_follow_ups):
            unsettled: set[str] = set()
            for queue in to_try:
                unsettled.discard(queue.name)
                if (remedy := self._remedy_for(queue)) != self._found[queue.name]:
                    self._found[queue.name] = remedy
                    unsettled |= {follow_up.type for follow_up in queue.follow_ups} - {queue.name}
            to_try = [queue for queue in self._queues if queue.name in unsettled]
        return self._found

    def _remedy_for(self, queue: Queue) -> ExtraPlaces:
        now = self._projection(queue.name, self._found[queue.name], self._due)
        # With this many, the whole list is seen in a week.
        most = int(4 * (now.waiting.max() + now.requests.max() + 5) / self._share_held)
        lacking = max(int(now.requests_a_week - now.places_a_week), 0)
        earlier = self._found[queue.name]
        to_reach = fewest_that_suffice(partial(self._reaches, queue.name), most, earlier.to_reach or lacking)
        if to_reach is None:
            return ExtraPlaces(None, None)
        holds = partial(self._holds, queue.name, to_reach)
        return ExtraPlaces(to_reach, fewest_that_suffice(holds, most, earlier.to_hold or lacking))

    def _reaches(self, name: str, extra: int) -> bool:
        return bool(
            is_on_target(self._target, self._projection(name, ExtraPlaces(extra, extra), self._due))[-1]
        )

    def _holds(self, name: str, to_reach: int, extra: int) -> bool:
        projection = self._projection(name, ExtraPlaces(to_reach, extra), self._due + SIX_MONTHS)
        # The wait of a request on the target's date depends on the places after it.
        is_reached = is_on_target(self._target, projection)[self._due]
        # Holding by using up what was gained beyond the target would only put the trouble off.
        rise = projection.waiting[-1] - projection.waiting[self._due]
        is_level = not to_reach or rise <= PARAMETERS.clear_change_in_weeks * projection.requests[-1] + 1
        return bool(is_reached and is_level) and _holds_from(
            self._target, projection, self._due, self._due + self._weeks_judged
        )

    @property
    def _weeks_judged(self) -> int:
        """The weeks that must hold. A request counts only if its limit falls within the six months."""
        if self._target.by in (Aim.SHARE_OF_REQUESTS, Aim.AVERAGE_WAIT):
            return max(SIX_MONTHS - round(self._target.days / 7), 1)
        return SIX_MONTHS + 1

    def _projection(self, name: str, trial: ExtraPlaces, weeks: int) -> Projection:
        tried = self._found | {name: trial}
        queues = [self._with_remedy(queue, tried[queue.name]) for queue in self._queues]
        return forecast(queues, self._this_week, weeks, self._target.days)[name]

    def _with_remedy(self, queue: Queue, remedy: ExtraPlaces) -> Queue:
        weekly = np.zeros(queue.supply.weeks)
        weekly[self._this_week + 1 :] = remedy.to_reach or 0
        weekly[self._this_week + self._due :] = remedy.to_hold or 0
        return queue.with_extra(weekly * self._share_held)
