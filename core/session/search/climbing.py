"""The search among a session's layouts for short waits within a limit on overtime.

It climbs from the best of many starting points. In each round, random changes to the leader are screened on a
few simulated days, and the most promising are played on many. A minute of overtime beyond the limit has a
price, which rises while the leader is beyond it and falls while it is not. That keeps the search near the
limit, and lets it cross layouts on either side.

A search fits itself to its own days. So a layout that becomes a leader has its overtime confirmed, on many
more days and over the doubt in the learned figures. Until then it borrows the correction that its parent got.
"""

import random
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from core.likely import WORTH_RETYPING, Likely
from core.session.as_run import SessionAsRun
from core.session.engines.simulator import CHOICE_SEED, SEARCH_SEED, queue_size
from core.session.search.layouts import Layouts, SlotLayout
from core.session.search.prospects import around, room_in_overtime
from core.session.search.trial import Trial

Times = tuple[float, ...]


@dataclass(frozen=True)
class ClimbParameters:
    # The days on which a change is screened, judged and confirmed. Sessions of more than
    # `usual_size` jobs get fewer of each, and fewer rounds, since a
    # day's work grows as the square of its size.
    screening_days: int = 64
    judging_days: int = 800
    confirming_days: int = 4000
    usual_size: int = 20
    # So many samples of days take turns at screening, so that the search cannot fit itself to one.
    samples: int = 3
    # The changes that are screened in a round, and those of them that are judged.
    screened: int = 36
    judged: int = 3
    # The most starting points of each plainness that are screened, and those of them that are judged.
    starts_screened: int = 160
    starts_judged: int = 8
    # The layouts that are judged when one has turned out to have a little too much overtime.
    retreats: int = 16
    # A leader that stays beyond the limit retreats up to so many times, at this price of overtime.
    steps_back: int = 8
    price_of_a_retreat: float = 200.0
    # Slots of any length need most of the rounds. These are for each plainness in turn.
    rounds: tuple[int, int, int] = (6, 6, 80)
    # The share of the rounds in which the leaders with the best few orders take turns.
    share_for_exploring: float = 0.3
    orders_explored: int = 3
    # After so many rounds from one leader, the search goes on from the runners-up.
    steps_from_one: int = 2
    # After so many rounds, the search gives up unless it has this share of a gain that is worth retyping.
    patience: int = 10
    share_worth_pursuing: float = 0.6
    # A change is followed by another with this chance, since one alone often breaks the limit.
    chance_of_another_change: float = 0.4
    # The first price of overtime, in minutes of everyone's wait, its bounds, and its factor after a round.
    first_price: float = 1.0
    least_price: float = 0.2
    most_price: float = 60.0
    price_step: float = 1.3


PARAMETERS = ClimbParameters()


class Tried(NamedTuple):
    """A layout, its times in list order, and its average wait and overtime on the days that judge it.

    The `correction` is what must be added to that overtime before it is set against the limit.
    """

    layout: SlotLayout
    times: Times
    plainness: int
    wait: float
    overtime: float
    correction: float = 0.0
    is_confirmed: bool = False

    @property
    def corrected_overtime(self) -> float:
        return self.overtime + self.correction


class Climb:
    """`tried` holds every layout that has been judged. `limit` is on overtime, and may be moved meanwhile."""

    def __init__(self, session: SessionAsRun, layouts: Layouts) -> None:
        self._session, self._layouts, self._chance = session, layouts, random.Random(SEARCH_SEED)
        self._effort = min(PARAMETERS.usual_size / queue_size(session), 1)
        self._screens = [
            Trial(session, max(int(PARAMETERS.screening_days * self._effort), 24), SEARCH_SEED + 10 * (k + 1))
            for k in range(PARAMETERS.samples)
        ]
        self._judge = Trial(session, max(int(PARAMETERS.judging_days * self._effort), 100), SEARCH_SEED)
        waits, overtimes = self._judge.play([session.current_times])
        self.present = Tried(layouts.present, session.current_times, 0, float(waits[0]), float(overtimes[0]))
        self.tried: dict[Times, Tried] = {}
        self._steps_from = Counter[Times]()
        self.limit, self._price, self._round = self.present.overtime, PARAMETERS.first_price, 0
        self._fresh = Trial(session, max(int(PARAMETERS.confirming_days * self._effort**2), 200), CHOICE_SEED)
        self._present_overtime = self._overtime_on_fresh_days(session.current_times)
        self.present = self._confirmed(self.present)

    def _overtime_on_fresh_days(self, times: Times) -> Likely:
        return around(self._session, times, 0.0, float(self._fresh.play([times]).overtimes[0])).overtime

    def _confirmed(self, tried: Tried) -> Tried:
        room = room_in_overtime(
            self._session, self._present_overtime, self._overtime_on_fresh_days(tried.times)
        )
        return tried._replace(correction=self.present.overtime - room - tried.overtime, is_confirmed=True)

    def score(self, tried: Tried, price: float | None = None) -> float:
        return tried.wait + (price or self._price) * max(tried.corrected_overtime - self.limit, 0)

    def leaders(self, plainness: int, count: int = 1, price: float | None = None) -> list[Tried]:
        """Return the best layouts that are no less plain than this, each with another order, best first."""
        while True:
            by_order: dict[tuple[int, ...], Tried] = {}
            for each in sorted(self.tried.values(), key=lambda tried: self.score(tried, price)):
                if each.plainness <= plainness and len(by_order) < count:
                    by_order.setdefault(each.layout.order, each)
            unsure = [each for each in by_order.values() if not each.is_confirmed]
            if not unsure:
                return list(by_order.values()) or [self.present]
            for each in unsure:
                self.tried[each.times] = self._confirmed(each)

    def explore(self, plainness: int) -> None:
        """Try the starting points of this plainness, and climb a little from the best few."""
        self._price = PARAMETERS.first_price
        starts = self._new(self._starting_points(plainness), int(PARAMETERS.starts_screened * self._effort))
        self._try(starts, self.present, PARAMETERS.starts_judged)
        for number in range(self._rounds(plainness, PARAMETERS.share_for_exploring)):
            leaders = self.leaders(plainness, PARAMETERS.orders_explored)
            self._step_from(leaders[number % len(leaders)], plainness)

    def refine(self, plainness: int, share: float = 1 - PARAMETERS.share_for_exploring) -> None:
        """Climb from the leader, for this share of the rounds."""
        hopeless = self.present.wait - PARAMETERS.share_worth_pursuing * WORTH_RETYPING
        for number in range(self._rounds(plainness, share)):
            if number >= PARAMETERS.patience and self.score(self.leaders(plainness)[0]) > hopeless:
                return
            self._step_from(self._least_explored(plainness), plainness)

    def _least_explored(self, plainness: int) -> Tried:
        """Return the leader, or once its changes have often been tried in vain, a runner-up."""
        leader = self.leaders(plainness)[0]
        if self._steps_from[leader.times] < PARAMETERS.steps_from_one:
            return leader
        ranked = sorted((each for each in self.tried.values() if each.plainness <= plainness), key=self.score)
        return next((each for each in ranked if not self._steps_from[each.times]), leader)

    def retreat_from(self, tried: Tried) -> None:
        """Try this layout with its later places brought forward, which is the sure way to less overtime.

        Screening would miss these, since a few days seldom have the idle time that makes the difference.
        """
        nearer = self._layouts.brought_forward(tried.layout, self._chance)
        self._try(self._new(nearer, PARAMETERS.retreats), tried, PARAMETERS.retreats)

    def retreat_within_the_limit(self, plainness: int) -> None:
        """Bring the leader's places forward again and again, if nothing within the limit comes near it.

        From blocks, which leave no idle time, every good layout can be a hair beyond the limit.
        """
        leader = self.leaders(plainness)[0]
        within = (each.wait for each in self.tried.values() if each.corrected_overtime <= self.limit)
        if min(within, default=self.present.wait) < leader.wait + WORTH_RETYPING:
            return
        for _ in range(PARAMETERS.steps_back):
            known = len(self.tried)
            self.retreat_from(leader)
            if leader.corrected_overtime <= self.limit or not (new := list(self.tried.values())[known:]):
                return
            leader = self._confirmed(
                min(new, key=lambda each: self.score(each, PARAMETERS.price_of_a_retreat))
            )
            self.tried[leader.times] = leader

    def _rounds(self, plainness: int, share: float) -> int:
        return max(round(PARAMETERS.rounds[plainness] * share * self._effort), 1)

    def _starting_points(self, plainness: int) -> Iterable[SlotLayout]:
        layouts, present = self._layouts, self._layouts.present
        level = (0.0,) * len(present.order)
        if plainness == 0:
            gathered = [present._replace(order=order) for order in layouts.gathered_orders()]
            return chain(layouts.starting_points(), self._shuffled(gathered))
        leaders = self.leaders(plainness, PARAMETERS.orders_explored)
        orders = list(dict.fromkeys([*(each.layout.order for each in leaders), *layouts.obvious_orders()]))[
            :10
        ]
        if plainness == 1:  # These are the simple rules: an order, and a slot length for each type.
            return self._shuffled([*chain(*map(layouts.with_lengths_by_type, orders))])
        return chain(
            *map(layouts.evenly_paced, orders),
            (layouts.squeezed(SlotLayout(order, present.lengths, level)) for order in orders),
            *(layouts.stretched(each.layout) for each in (*leaders, self.present)),
        )

    def _shuffled(self, layouts: list[SlotLayout]) -> list[SlotLayout]:
        return self._chance.sample(layouts, len(layouts))

    def _step_from(self, leader: Tried, plainness: int) -> None:
        def changed() -> SlotLayout:
            layout = self._layouts.changed(leader.layout, plainness, self._chance)
            while self._chance.random() < PARAMETERS.chance_of_another_change:
                layout = self._layouts.changed(layout, plainness, self._chance)
            return layout

        self._steps_from[leader.times] += 1
        near = self._new((changed() for _ in range(3 * PARAMETERS.screened)), PARAMETERS.screened)
        self._try(near, leader, PARAMETERS.judged)
        step = PARAMETERS.price_step if leader.corrected_overtime > self.limit else 1 / PARAMETERS.price_step
        self._price = min(max(self._price * step, PARAMETERS.least_price), PARAMETERS.most_price)

    def _new(self, layouts: Iterable[SlotLayout], most: int) -> dict[Times, SlotLayout]:
        """Return up to `most` of these that keep the rules and have not been judged, by their times."""
        new: dict[Times, SlotLayout] = {}
        for layout in layouts:
            if len(new) >= max(most, 4):
                break
            times = self._layouts.times(layout) or self._layouts.times(
                layout := self._layouts.made_to_fit(layout)
            )
            if times and times not in self.tried:
                new.setdefault(times, layout)
        return new

    def _try(self, new: dict[Times, SlotLayout], known: Tried, most: int) -> None:
        """Judge the `most` promising.

        A few days show how they differ from a `known` one better than their level.
        """
        sets = list(new)
        if len(sets) > most:
            self._round += 1
            waits, overtimes = self._screens[self._round % len(self._screens)].play([known.times, *sets])
            beyond = overtimes[1:] - overtimes[0] + known.corrected_overtime - self.limit
            scores = waits[1:] + self._price * np.maximum(beyond, 0)
            sets = [sets[k] for k in scores.argsort(kind="stable")[:most]]
        for times, wait, overtime in zip(sets, *self._judge.play(sets), strict=True):
            plainness = self._layouts.plainness(new[times])
            self.tried[times] = Tried(
                new[times], times, plainness, float(wait), float(overtime), known.correction
            )
