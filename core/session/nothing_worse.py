"""A session as it is booked now goes in, and slots with shorter waits and no more overtime come out.

`climbing.py` tries other orders of the present slots, then a new length for each type, then one for each
place. Its best layouts are judged on fresh days and over the doubt in the learned figures, and the plainest
that gains about as much as any is taken. The present times stay unless that is worth retyping.
"""

import math

import numpy as np

from core.errors import InputError
from core.likely import OVERTIME_WORTH_RETYPING, UNNOTICED, WORTH_RETYPING
from core.session.as_run import SessionAsRun
from core.session.engines.simulator import SEARCH_SEED, queue_size
from core.session.plan import evaluate_in_any_order
from core.session.search.climbing import Climb, Times, Tried
from core.session.search.layouts import TOO_LONG, Layouts
from core.session.search.prospects import Prospects, prospects_of, room_in_overtime
from core.session.search.trial import Trial

# A plainer layout is preferred if it gives up no more than these minutes, or this share of the gain.
_AS_GOOD_MINUTES, _AS_GOOD_SHARE = 0.15, 0.05
_PLAINNESSES = range(3)
# The days that are reported judge overtime a little differently. So many times, the search then tries again
# with a limit that is these minutes further inside the one that they showed, for this share of its rounds.
_TRIES, _TO_SPARE, _SHARE_FOR_ANOTHER_TRY = 8, 0.015, 0.1
_STRICT = 1000.0  # a price of overtime that no gain in waiting can pay
_PRICE_IF_IT_MUST_CHANGE = 15.0  # minutes of everyone's wait, for a minute of added overtime


def nothing_worse(session: SessionAsRun, reorder: bool) -> Times | None:
    """Return better times, or None if the current ones are best kept.

    If those break a rule of the user's, they never are.
    """
    layouts = Layouts(session, reorder)
    must_change = layouts.present_breaks_a_rule
    if session.is_at_odds and not must_change:
        return None
    climb = Climb(session, layouts)
    if climb.present.wait < WORTH_RETYPING and not must_change:
        return None
    for plainness in _PLAINNESSES:
        climb.explore(plainness)
        climb.refine(plainness)
    if must_change:
        if not climb.tried:
            raise InputError(TOO_LONG)
        return climb.leaders(_PLAINNESSES[-1], price=_PRICE_IF_IT_MUST_CHANGE)[0].times
    climb.retreat_within_the_limit(_PLAINNESSES[-1])
    judge = _Judge(session, climb)
    best = judge.best_that_holds(_PLAINNESSES[-1])
    most_wait = climb.present.wait - WORTH_RETYPING / 2
    if best:
        most_wait = best.wait + max(_AS_GOOD_MINUTES, _AS_GOOD_SHARE * (climb.present.wait - best.wait))
    for plainness in range(best.plainness if best else _PLAINNESSES[-1]):
        if plainer := judge.best_that_holds(plainness, most_wait):
            return plainer.times
    return best.times if best else None


class _Judge:
    """Says which of a search's layouts are sure to improve on the present one."""

    def __init__(self, session: SessionAsRun, climb: Climb) -> None:
        self._session, self._climb, self._limit = session, climb, climb.limit
        self._known: dict[Times, Prospects] = {}

    def best_that_holds(self, plainness: int, most_wait: float = math.inf) -> Tried | None:
        """Return the layout of this plainness that surely gains most, if its wait is no more than this."""
        climb, best = self._climb, None
        climb.limit, most_wait = self._limit, min(most_wait, climb.present.wait - WORTH_RETYPING / 2)
        for attempt in range(_TRIES):
            leader = climb.leaders(plainness, price=_STRICT)[0]
            if leader.wait >= (best.wait if best else most_wait):
                break
            before, after = self._in_full(climb.present), self._in_full(leader)
            room = room_in_overtime(self._session, before.overtime, after.overtime)
            climb.limit = leader.corrected_overtime + room - _TO_SPARE * (1 + attempt)
            if room >= 0 and after.wait.is_surely_below(before.wait):
                best = leader
                if room < UNNOTICED / 4:
                    break
                climb.refine(plainness, _SHARE_FOR_ANOTHER_TRY)
            elif room >= 0:  # Its gain is too small or too unsure, and the others gain less.
                break
            elif plainness == _PLAINNESSES[-1]:
                climb.retreat_from(leader)
        return best

    def _in_full(self, tried: Tried) -> Prospects:
        """Return the layout's prospects with the very figures that would be reported for it."""
        if tried.times not in self._known:
            schedule = evaluate_in_any_order(self._session.unconstrained(), tried.times)
            self._known[tried.times] = prospects_of(self._session, tried.times, schedule)
        return self._known[tried.times]


def spread_out(session: SessionAsRun, most_overtime: float) -> Times:
    """Return the current times, with the spare time where it does most good within this overtime."""
    layouts = Layouts(session, reorder=False)
    stretched = filter(None, map(layouts.times, layouts.stretched(layouts.present)))
    sets = [session.current_times, *stretched]
    if not sets[1:]:
        return sets[0]
    days = int(np.clip(4e5 / queue_size(session) ** 2, 100, 1000))
    waits, overtimes = Trial(session, days, SEARCH_SEED).play(sets)
    burdens = waits / WORTH_RETYPING + overtimes / OVERTIME_WORTH_RETYPING
    return sets[int(np.lexsort((burdens, np.maximum(overtimes - most_overtime, 0)))[0])]
