"""What each way of booking came to over the replayed sessions."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import scipy

from core.arrays import Floats
from core.history.replay import Measures
from core.history.tuned_rule import TunedRule, rule_in_words
from core.session.rules import Rule, RuleKind

RULES = {
    "mean_spaced": Rule(RuleKind.MEAN_SPACED),
    "bailey_welch": Rule(RuleKind.BAILEY_WELCH),
    "every_10": Rule(RuleKind.INTERVAL, 10),
    "every_15": Rule(RuleKind.INTERVAL, 15),
}
MEASURES = Measures._fields
WORKFLOWS = "template", "one_at_a_time", "choosy_callers"  # Slotwise's ways in which nobody is moved
RULES_IN_ORDER = "tuned_rule_in_order", "sized_rule_in_order"


class MeanWithMargin(NamedTuple):
    value: float
    margin: float | None  # at 95%; None from one session


class Plan(NamedTuple):
    """Rows of the log in booking order, and their times."""

    rows: tuple[int, ...]
    times: tuple[float, ...]


@dataclass(frozen=True)
class TestedSession:
    """One session: each way's plan, the `MEASURES` that it led to, and how many patients came."""

    plans: dict[str, Plan]
    results: dict[str, tuple[float, ...]]
    seen: int


@dataclass(frozen=True)
class Backtest:
    """`overfull` counts the sessions whose booked times hold too much work for one clinician."""

    tuned: TunedRule
    sized: TunedRule
    type_names: list[str]
    overfull: int
    learned_on: int
    later: int
    planned: int
    replays: tuple[TestedSession, ...] = field(repr=False)

    @property
    def ways(self) -> list[str]:
        """Slotwise's, the rules, and the real booked times if every replayed session has them."""
        return [way for way in self.replays[0].results if all(way in each.results for each in self.replays)]

    @property
    def best_rule(self) -> str:
        """Of all the rules, the one that cost least on the replayed sessions."""
        rules = (way for way in ("sized_rule", "tuned_rule", *RULES_IN_ORDER, *RULES) if way in self.ways)
        return min(rules, key=lambda way: self.mean(way, "cost").value)

    def in_words(self, rule: TunedRule) -> str:
        kinds = sorted(range(len(self.type_names)), key=rule.ranks.__getitem__)
        slots = [(self.type_names[kind], rule.slots[kind]) for kind in kinds]
        words = rule_in_words(slots, "in that order" if any(rule.ranks) else "", rule.head_start)
        return f"{words}, shorter in fuller sessions" if rule.exponent else words

    @property
    def warning(self) -> str:
        if 2 * self.overfull <= self.planned:
            return ""
        return (
            "Most sessions hold far more work than one clinician could do in their booked hours. If several "
            "work side by side, choose a clinician or room column."
        )

    def samples(self, way: str, measure: str) -> Floats:
        return np.array([each.results[way][MEASURES.index(measure)] for each in self.replays])

    def mean(self, way: str, measure: str) -> MeanWithMargin:
        """The mean a session, and its 95% margin."""
        samples = self.samples(way, measure)
        return MeanWithMargin(float(samples.mean()), _margin(samples))

    def saving(self, way: str, by: str = "slotwise") -> MeanWithMargin:
        """The share of one way's cost that another saves, and its margin from paired sessions."""
        ours, theirs = self.samples(by, "cost"), self.samples(way, "cost")
        if not (base := float(theirs.mean())):
            return MeanWithMargin(-float(ours.any()), None)
        ratio = float(ours.mean()) / base
        return MeanWithMargin(1 - ratio, _margin((ours - ratio * theirs) / base))


def _margin(samples: Floats) -> float | None:
    if len(samples) < 2:
        return None
    return float(
        scipy.special.stdtrit(len(samples) - 1, 0.975) * samples.std(ddof=1) / math.sqrt(len(samples))
    )
