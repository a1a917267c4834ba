"""Past sessions go in, and the simple rule that would have served them best comes out.

It gives each visit type a slot length, and brings all times after the first forward by a head start. These
are found by replaying the sessions, changing one or two of them at a time for as long as the score falls.
The backtest scores a rule by its cost, and the evidence for advice by its waits within the present overtime.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import combinations, permutations

import numpy as np

from core.arrays import Floats, Ints
from core.clinic import Costs
from core.history.hours import PastSession
from core.history.log import VisitLog
from core.history.replay import Replayer
from core.progress import checkpoint
from core.session.engines.lineup import EPSILON

_MOST_TUNED_TYPES = 12  # the commonest; the rest keep their mean length
_EXPONENTS = 0.0, -0.1, -0.2, -0.3, -0.4, -0.5
_STRIDES = (-4, -2, -1, 1, 2, 4)

# Takes the types' ranks and rows of settings, each of slots and then a
# head start. Returns a score for each row.
Score = Callable[[tuple[int, ...], Floats], Floats]


@dataclass(frozen=True)
class TunedRule:
    """`slots` and `ranks` go by the type's code.

    Types are booked in order of rank; equal ranks keep theirs. In a session of n patients, each slot is
    (n / `usual`) ** `exponent` times as long.
    """

    slots: tuple[float, ...]
    head_start: float
    ranks: tuple[int, ...]
    usual: float = 1.0
    exponent: float = 0.0

    def ordered(self, log: VisitLog, session: PastSession) -> PastSession:
        ranks = np.array(self.ranks)[log.types.codes[session.rows]]
        return replace(session, rows=session.rows[ranks.argsort(kind="stable")])

    def times(self, log: VisitLog, replayer: Replayer, slot: float) -> Floats:
        settings = np.array([[*self.slots, self.head_start]], float)
        return _times(settings, log, replayer, slot, self.scales(replayer))[0]

    def scales(self, replayer: Replayer) -> Floats:
        """A row for each session."""
        return (replayer.listed.sum(axis=1, keepdims=True) / self.usual) ** self.exponent


def best_rule(
    log: VisitLog,
    rows: Ints,
    score: Score,
    reorder: bool,
    step: float | None = None,
    slots: Floats | None = None,
) -> TunedRule:
    """Return the rule with the lowest score for the sessions that have these rows.

    With `reorder`, it may sort each list by type. Its lengths change in whole `step`s, starting from the
    `slots` of each type, or else from their mean lengths.
    """
    types = len(log.types.names)
    lengths = [log.minutes[rows][log.types.codes[rows] == kind] for kind in range(types)]
    lengths = [
        known if (known := each[np.isfinite(each)]).size else np.nanmean(log.minutes[rows])
        for each in lengths
    ]
    means, sds = np.array([(np.mean(each), np.std(each)) for each in lengths]).T
    tuned = _commonest_types(log, rows)
    unit = step or _unit(means[tuned])
    start = np.append(np.maximum(np.round(means / unit), 1) * unit if slots is None else slots, 0.0)
    moves, found = unit * _moves(tuned, types, (-1, 1) if step else _STRIDES), []
    for ranks in _orders(means, sds) if reorder else [(0,) * types]:
        settings, least = _descend(start, moves, partial(score, ranks))
        found.append((least, TunedRule(tuple(settings[:-1].tolist()), float(settings[-1]), ranks)))
    return min(found, key=lambda each: each[0])[1]


def tune(
    log: VisitLog, sessions: Sequence[PastSession], costs: Costs, slot: float, reorder: bool
) -> TunedRule:
    """Return the rule that would have cost least in these sessions."""

    @cache
    def replayer_for(ranks: tuple[int, ...]) -> Replayer:
        return Replayer(log, [TunedRule((), 0.0, ranks).ordered(log, each) for each in sessions], costs)

    def mean_costs(ranks: tuple[int, ...], settings: Floats) -> Floats:
        return _mean_costs(log, replayer_for(ranks), slot, 1.0, settings)

    return best_rule(log, np.concatenate([each.rows for each in sessions]), mean_costs, reorder)


def _mean_costs(
    log: VisitLog, replayer: Replayer, slot: float, scales: Floats | float, settings: Floats
) -> Floats:
    return replayer.play(_times(settings, log, replayer, slot, scales)).measures.cost.mean(axis=1)


def with_size(
    rule: TunedRule, log: VisitLog, sessions: Sequence[PastSession], costs: Costs, slot: float
) -> TunedRule:
    """The rule for someone who knows each session's final size, tuned again with an exponent."""
    replayer = Replayer(log, [rule.ordered(log, each) for each in sessions], costs)
    sizes, tuned = replayer.listed.sum(axis=1), _commonest_types(log, replayer.rows[replayer.listed])
    if not np.ptp(sizes):
        return rule
    moves = _unit(np.array(rule.slots)[tuned]) * _moves(tuned, len(rule.slots), _STRIDES)
    best, least = rule, math.inf
    for exponent in _EXPONENTS:
        trial = replace(best, usual=float(sizes.mean()), exponent=exponent)
        start = np.array([*trial.slots, trial.head_start])
        settings, cost = _descend(
            start, moves, partial(_mean_costs, log, replayer, slot, trial.scales(replayer))
        )
        if cost < least:
            best = replace(trial, slots=tuple(settings[:-1].tolist()), head_start=float(settings[-1]))
            least = cost
    return best


def _commonest_types(log: VisitLog, rows: Ints) -> list[int]:
    counts = np.bincount(log.types.codes[rows], minlength=len(log.types.names))
    return [kind for kind in np.argsort(-counts)[:_MOST_TUNED_TYPES].tolist() if counts[kind]]


def _unit(lengths: Floats) -> float:
    return 1.0 if np.median(lengths) >= 6 else 0.25


def _orders(means: Floats, sds: Floats) -> list[tuple[int, ...]]:
    """As listed; and every order of a few types, or by spread and by length for many."""
    if len(means) <= 3:
        sorted_ways = list(permutations(range(len(means))))
    else:
        sorted_ways = [tuple(key.argsort().argsort().tolist()) for key in (sds, means, -means)]
    return list(dict.fromkeys([(0,) * len(means), *sorted_ways]))


def _moves(tuned: list[int], types: int, strides: Sequence[int]) -> Floats:
    """Changes to the slots and, last, the head start: singly, in pairs, and all slots at once."""
    each = np.eye(types + 1)
    singles, all_slots = [each[k] for k in (*tuned, types)], each[tuned].sum(axis=0)
    moves = [stride * one for one in (*singles, all_slots) for stride in strides]
    for one, other in combinations([*singles[:-1][:4], all_slots, each[types]], 2):
        moves += [sign * one + stride * other for sign in (-1, 1) for stride in strides]
    return np.unique([np.zeros(types + 1), *moves], axis=0)


def _descend(settings: Floats, moves: Floats, score: Callable[[Floats], Floats]) -> tuple[Floats, float]:
    least = math.inf
    while True:
        checkpoint()
        options = np.maximum(settings + moves, 0)
        costs = score(options)
        if costs.min() >= least - 1e-9:
            return settings, least
        # Of equally good rules, the one nearest to the last is kept.
        best = np.lexsort((np.abs(moves).sum(axis=1), costs.round(9)))[0]
        settings, least = options[best], float(costs[best])


def _times(
    settings: Floats, log: VisitLog, replayer: Replayer, slot: float, scales: Floats | float
) -> Floats:
    """For each row of settings, each session's times. The pattern stops for a break and then goes on."""
    slots = settings[:, log.types.codes[replayer.rows]] * scales
    times = np.maximum(slots.cumsum(axis=-1) - slots - settings[:, -1, None, None], 0)
    breaks = list(zip(replayer.break_starts[..., None], replayer.break_minutes[..., None], strict=True))
    for start, minutes in breaks:
        times += minutes * (times >= start)
    if slot:
        times = np.floor(times / slot + 0.5 + EPSILON) * slot
        for start, minutes in breaks:
            inside = (start <= times) & (times < start + minutes)
            times = np.where(inside, np.ceil((start + minutes) / slot - EPSILON) * slot, times)
    return times


def rule_in_words(slots: Sequence[tuple[str, float]], order: str, head_start: float) -> str:
    """`slots` are each type's name and minutes."""
    parts = [f"“{name}” {minutes:g} min" for name, minutes in slots[:12]]
    if slots[12:]:
        parts.append("and so on")
    if order:
        parts.append(order)
    if head_start:
        parts.append(f"with all times after the first {head_start:g} min earlier")
    return ", ".join(parts)
