"""A session as it is booked now goes in, and slots with shorter waits and no more overtime come out.

Layouts are tried on the same simulated days: first orders of the present slots, then a new length for each
type, then one for each place. The best of each are played on fresh days, and the plainest of those that are
about as good is taken. The present times stay unless it saves enough to be worth retyping.
"""

import random
from collections.abc import Iterable
from itertools import chain

import numpy as np

from core.errors import InputError
from core.session.as_run import SessionAsRun
from core.session.engines.simulator import CHOICE_SEED, SEARCH_SEED, queue_size
from core.session.search.layouts import TOO_LONG, Layouts, SlotLayout
from core.session.search.trial import Trial

WORTH_RETYPING = 1.0  # minutes of waiting a patient
_AS_GOOD_MINUTES, _AS_GOOD_SHARE = 0.75, 0.08
SAME_MINUTES = 0.25  # of overtime: a smaller rise counts as none
SAME_SHARE = 0.02  # of the overtime: by about this much, even a new order of the same slots moves it
_LARGE_GAIN = 6.0  # minutes of everyone's wait, for a minute of overtime
_LENIENT, _STRICT = 1.5, 15.0  # minutes of everyone's wait, for a minute over the limit
_SEARCH_WORK, _CHOICE_WORK = 6e7, 3e7  # jobs squared, times days, times layouts
_TRIED_AT_ONCE, _FINALISTS, _ORDERS = 40, 3, 8


def nothing_worse(session: SessionAsRun, reorder: bool) -> tuple[float, ...] | None:
    """None if the current times are best kept. If they break a rule of the user's, they never are."""
    layouts, size = Layouts(session, reorder), queue_size(session) + 2
    search = _LayoutSearch(session, layouts, size)
    if layouts.present_breaks_a_rule:
        for layout in sorted(search.finalists(), key=search.score)[:1]:
            return layouts.times(layout)
        raise InputError(TOO_LONG)
    if search.current_wait < WORTH_RETYPING:
        return None
    finalists = search.finalists()
    times = [each for layout in finalists if (each := layouts.times(layout))]
    days = int(np.clip(_CHOICE_WORK / (size**2 * (len(times) + 1)), 300, 5000))
    waits, overtimes = Trial(session, days, CHOICE_SEED).play([session.current_times, *times])
    fair = [
        k
        for k, layout in enumerate(finalists)
        if overtimes[k + 1]
        <= _most_overtime(overtimes[0], layouts.plainness(layout), waits[0] - waits[k + 1])
    ]
    if not fair:
        return None
    least = min(waits[k + 1] for k in fair)
    as_good = [k for k in fair if waits[k + 1] <= least + max(_AS_GOOD_MINUTES, _AS_GOOD_SHARE * least)]
    best = min(as_good, key=lambda k: (layouts.plainness(finalists[k]), finalists[k].runs, waits[k + 1]))
    return times[best] if waits[0] - waits[best + 1] >= WORTH_RETYPING else None


def spread_out(session: SessionAsRun, most_overtime: float) -> tuple[float, ...]:
    """The current times, with as much of the spare time among them as shortens waits within this overtime."""
    layouts = Layouts(session, reorder=False)
    stretched = filter(None, map(layouts.times, layouts.stretched(layouts.present)))
    sets = [session.current_times, *stretched]
    if not sets[1:]:
        return sets[0]
    days = int(np.clip(4e5 / queue_size(session) ** 2, 100, 1000))
    waits, overtimes = Trial(session, days, SEARCH_SEED).play(sets)
    return sets[int(np.lexsort((waits, np.maximum(overtimes - most_overtime, 0)))[0])]


def _most_overtime(current: float, plainness: int, wait_saved: float = 0.0) -> float:
    """What a new order does to overtime is hard to learn, and must not veto a large gain."""
    for_an_order = np.clip(wait_saved / _LARGE_GAIN, SAME_SHARE * current, 2 * SAME_SHARE * current)
    return current + max(SAME_MINUTES, 0 if plainness else float(for_an_order))


class _LayoutSearch:
    def __init__(self, session: SessionAsRun, layouts: Layouts, size: float) -> None:
        days = int(np.clip(1.2e5 / size**2, 60, 400))
        self._layouts, self._trial = layouts, Trial(session, days, SEARCH_SEED)
        self._budget = max(int(_SEARCH_WORK / (size**2 * days) / 3), 6)
        waits, overtimes = self._trial.play([session.current_times])
        self.current_wait, self._overtime = float(waits[0]), float(overtimes[0])
        self._tried: dict[SlotLayout, tuple[float, float]] = {}  # the wait, and the overtime beyond the limit
        self._random = random.Random(SEARCH_SEED)

    def finalists(self) -> list[SlotLayout]:
        """The best few of each plainness, and of the obvious orders.

        Fresh days will judge their overtime a little differently, so some are well inside the limit.
        """
        obvious = list(dict.fromkeys(self._layouts.starting_points()))
        self._try(obvious, self._budget)
        chosen = self._best(obvious, _FINALISTS, _LENIENT)
        orders = list(dict.fromkeys([*(each.order for each in chosen), *self._layouts.obvious_orders()]))[
            :_ORDERS
        ]
        for plainness in range(3):
            if plainness == 1:
                by_type = [*chain(*map(self._layouts.with_lengths_by_type, orders))]
                self._random.shuffle(by_type)
                self._try(by_type, self._budget)
            if plainness == 2:
                level = (0.0,) * len(self._layouts.present.order)
                plain = (SlotLayout(order, self._layouts.present.lengths, level) for order in orders)
                self._try(map(self._layouts.squeezed, plain), self._budget)
                for start in self._best(self._up_to(1), 1) + self._best(obvious, 1):
                    self._try(self._layouts.stretched(start), self._budget)
            for price in (_LENIENT, _STRICT):  # the first can cross layouts that are just over the limit
                self._descend(plainness, price)
            tier = [layout for layout in self._tried if self._layouts.plainness(layout) == plainness]
            chosen += self._best(tier, _FINALISTS) + self._best(tier, 1, _LENIENT)
            for margin in (1, 2):
                chosen += self._best(tier, 2, margin=margin * SAME_MINUTES)
        return list(dict.fromkeys(chosen))

    def _up_to(self, plainness: int) -> list[SlotLayout]:
        return [layout for layout in self._tried if self._layouts.plainness(layout) <= plainness]

    def score(self, layout: SlotLayout, price: float = _STRICT, margin: float = 0.0) -> float:
        wait, excess = self._tried[layout]
        return wait + price * max(excess + margin, 0)

    def _best(
        self, layouts: Iterable[SlotLayout], count: int, price: float = _STRICT, margin: float = 0.0
    ) -> list[SlotLayout]:
        tried = filter(self._tried.__contains__, layouts)
        return sorted(tried, key=lambda layout: self.score(layout, price, margin))[:count]

    def _descend(self, plainness: int, price: float) -> None:
        left = self._budget // 2 + 1
        while left > 0:
            start = (self._best(self._up_to(plainness), 1, price) or [self._layouts.present])[0]
            near = list(self._layouts.neighbours(start, plainness))
            self._random.shuffle(near)
            near.sort(key=lambda layout: layout.lengths == start.lengths)  # these are few, and matter most
            if not (tried := self._try(near, min(left, _TRIED_AT_ONCE))):
                return
            left -= tried

    def _try(self, layouts: Iterable[SlotLayout], most: int) -> int:
        """Scores up to `most` of these that are new and keep the rules. Returns how many."""
        new: dict[SlotLayout, tuple[float, ...]] = {}
        for layout in map(self._layouts.made_to_fit, layouts):
            if len(new) >= most:
                break
            if layout not in self._tried and (times := self._layouts.times(layout)):
                new[layout] = times
        waits, overtimes = self._trial.play(list(new.values()))
        limits = [_most_overtime(self._overtime, self._layouts.plainness(layout)) for layout in new]
        figures = zip(waits.tolist(), (overtimes - limits).tolist(), strict=True)
        self._tried.update(zip(new, figures, strict=True))
        return len(new)
