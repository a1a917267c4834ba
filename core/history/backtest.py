"""A log goes in, and what Slotwise's times and the rules would have cost on its later sessions comes out.

The earlier half is learned from. Each later session is booked knowing only what came before it, and replayed
with its real visit lengths. Every way of booking has the same patients, hours and breaks.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

import numpy as np
import scipy
from numpy.typing import ArrayLike

from core.arrays import Floats, Ints
from core.clinic import MOST_PATIENTS, Conditions, Costs, Patient, Session, check_slot
from core.durations import Duration
from core.errors import InputError
from core.history.callers import by_half_of_the_day, first_come, in_calling_order, told_times
from core.history.expectation import Expectation
from core.history.factors import HistoryInputs
from core.history.hours import ClinicHours, PastSession, as_listed
from core.history.log import VisitLog
from core.history.replay import Measures, Replayer
from core.history.sessions import is_overfull, sessions_of, usual_minutes
from core.history.tuned_rule import TunedRule, tune
from core.progress import aside, checkpoint
from core.session.engines.lineup import booking_order
from core.session.plan import solve
from core.session.rules import Rule

RULES = {
    "mean_spaced": Rule("mean_spaced"),
    "bailey_welch": Rule("bailey_welch"),
    "every_10": Rule("interval", 10),
    "every_15": Rule("interval", 15),
}
MEASURES = Measures._fields
MOST_REPLAYED = 250
_MOST_TUNED_ON = 200
_EFFORT = 0.2  # of the order search, which is run for every session
WORKFLOWS = "template", "one_at_a_time", "choosy_callers", "tuned_rule_in_order"  # in which nobody is moved

Item = TypeVar("Item")


class Estimate(NamedTuple):
    value: float
    margin: float | None  # at 95%; None from one session


class Plan(NamedTuple):
    """Rows of the log in booking order, and their times."""

    rows: tuple[int, ...]
    times: tuple[float, ...]


@dataclass(frozen=True)
class Replay:
    """One session: each way's plan, and the `MEASURES` that it led to."""

    plans: dict[str, Plan]
    results: dict[str, tuple[float, ...]]


@dataclass(frozen=True)
class Backtest:
    """`overfull` counts the sessions whose booked times hold too much work for one clinician."""

    tuned: TunedRule
    type_names: list[str]
    overfull: int
    learned_on: int
    later: int
    planned: int
    replays: tuple[Replay, ...] = field(repr=False)

    @property
    def ways(self) -> list[str]:
        """Slotwise's, the rules, and the real booked times if every replayed session has them."""
        return [way for way in self.replays[0].results if all(way in each.results for each in self.replays)]

    @property
    def best_rule(self) -> str:
        """The tuned rule, unless a fixed one happened to do better."""
        return min(("tuned_rule", *RULES), key=lambda way: self.mean(way, "cost").value)

    @property
    def tuned_in_words(self) -> str:
        rule = self.tuned
        kinds = sorted(range(len(self.type_names)), key=rule.ranks.__getitem__)
        parts = [f"“{self.type_names[kind]}” {rule.slots[kind]:g} min" for kind in kinds[:4]]
        if len(kinds) > 4:
            parts.append("and so on")
        if any(rule.ranks):
            parts.append("in that order")
        if rule.head_start:
            parts.append(f"with a head start of {rule.head_start:g} min")
        return ", ".join(parts)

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

    def mean(self, way: str, measure: str) -> Estimate:
        """The mean a session, and its 95% margin."""
        samples = self.samples(way, measure)
        return Estimate(float(samples.mean()), _margin(samples))

    def saving(self, way: str, by: str = "slotwise") -> Estimate:
        """The share of one way's cost that another saves, and its margin from paired sessions."""
        ours, theirs = self.samples(by, "cost"), self.samples(way, "cost")
        if not (base := float(theirs.mean())):
            return Estimate(-float(ours.any()), None)
        ratio = float(ours.mean()) / base
        return Estimate(1 - ratio, _margin((ours - ratio * theirs) / base))


def backtest(
    log: VisitLog,
    costs: Costs,
    slot: float,
    uses: HistoryInputs,
    reorder: bool = True,
    most: int = MOST_REPLAYED,
) -> Iterator[Backtest]:
    """Ever more sessions. Of over `most`, an evenly spaced sample is replayed."""
    check_slot(slot)
    if np.isnan(log.minutes).all():
        raise InputError("Replaying needs the lengths that visits really took, and this log has none.")
    log = as_listed(log)
    sessions = sessions_of(log)
    half = len(sessions) // 2
    later = [k for k in range(half, len(sessions)) if len(sessions[k]) <= MOST_PATIENTS]
    earlier = np.concatenate([np.empty(0, int), *sessions[:half]])
    if not later or (log.minutes[earlier] > 0).sum() < 2:
        raise InputError(
            "Replaying needs at least 2 sessions, to learn from one and replay another of up to "
            f"{MOST_PATIENTS} patients. This log has {len(sessions)}."
        )
    hours, chosen = ClinicHours(log, sessions[:half], slot), evenly_spaced(later, most)
    tuned_on = [hours.of(rows[:MOST_PATIENTS]) for rows in evenly_spaced(sessions[:half], _MOST_TUNED_ON)]
    tuned = tune(log, tuned_on, costs, slot, reorder)
    called = [replace(each, rows=in_calling_order(log, each.rows)) for each in tuned_on]
    in_order = tune(log, called, costs, slot, reorder=False)
    average, usual = Patient(Duration(float(np.nanmean(log.minutes[earlier])))), usual_minutes(log)
    overfull = sum(is_overfull(log, sessions[index], usual) for index in chosen)
    result = Backtest(tuned, log.types.names, overfull, half, len(sessions) - half, len(chosen), ())
    for index in chosen:
        checkpoint(len(result.replays) / len(chosen))
        past = hours.of(rows := sessions[index])
        # Sessions of one day may run side by side, so they are not known to each other.
        before = [
            each
            for k, each in enumerate(sessions[:index])
            if k < half or log.days[each[0]] != log.days[rows[0]]
        ]
        plain = Session((average,) * len(rows), past.length, slot, costs, Conditions(breaks=past.breaks))
        with aside():
            expected = Expectation(log, before, rows, uses)
            known = tuple(expected.of(row, None if reorder else k) for k, row in enumerate(rows.tolist()))
            ours = _slotwise(replace(plain, patients=known), rows, reorder)
            as_they_call = _as_they_call(log, past, plain, expected, in_order)
        plans = {"slotwise": ours, "tuned_rule": _by_tuned_rule(tuned, log, past, plain)}
        plans |= {name: _plan(rows, rule.times(plain)) for name, rule in RULES.items()}
        if past.booked is not None:
            plans["booked"] = _plan(rows, past.booked)
        plans |= as_they_call
        replay = Replay(plans, {way: _play(log, past, plan, costs) for way, plan in plans.items()})
        result = replace(result, replays=(*result.replays, replay))
        yield result


def _plan(rows: Ints, times: ArrayLike) -> Plan:
    return Plan(tuple(rows.tolist()), tuple(np.asarray(times, float).tolist()))


def _slotwise(session: Session, rows: Ints, reorder: bool) -> Plan:
    lineup, times = solve(session, reorder=reorder, effort=_EFFORT)
    return _plan(rows[list(booking_order(lineup))], times[lineup.patient_positions])


def _as_they_call(
    log: VisitLog, past: PastSession, plain: Session, expected: Expectation, rule: TunedRule
) -> dict[str, Plan]:
    callers = in_calling_order(log, past.rows)
    blank = replace(plain, patients=tuple(map(expected.typical, range(len(callers)))))
    plans = {"template": _slotwise(blank, callers, reorder=False)}
    for way, choose in (("one_at_a_time", first_come), ("choosy_callers", by_half_of_the_day)):
        places = choose(callers)
        if places != sorted(places):  # a replayed length goes with its patient, not with their new place
            blank = replace(plain, patients=(expected.typical(None),) * len(callers))
        plans[way] = _plan(callers[np.argsort(places)], told_times(blank, expected, callers, places))
    return plans | {"tuned_rule_in_order": _by_tuned_rule(rule, log, replace(past, rows=callers), plain)}


def _by_tuned_rule(rule: TunedRule, log: VisitLog, past: PastSession, session: Session) -> Plan:
    ordered = rule.ordered(log, past)
    return _plan(ordered.rows, rule.times(log, Replayer(log, [ordered], session.costs), session.slot)[0])


def _play(log: VisitLog, past: PastSession, plan: Plan, costs: Costs) -> tuple[float, ...]:
    replayer = Replayer(log, [replace(past, rows=np.array(plan.rows))], costs)
    return tuple(each.item() for each in replayer.play(np.array([plan.times])))


def _margin(samples: Floats) -> float | None:
    if len(samples) < 2:
        return None
    return float(
        scipy.special.stdtrit(len(samples) - 1, 0.975) * samples.std(ddof=1) / math.sqrt(len(samples))
    )


def evenly_spaced(items: Sequence[Item], most: int) -> list[Item]:
    return [
        items[k] for k in np.unique(np.linspace(0, len(items) - 1, min(len(items), most)).round().astype(int))
    ]
