"""A log goes in, and what Slotwise's times and the rules would have cost on its later sessions comes out.

The earlier half is learned from. Each later session is booked knowing only what came before it, and replayed
with its real visit lengths. Every way of booking has the same patients, hours and breaks.
"""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import TypeVar

import numpy as np

from core.arrays import Ints
from core.clinic import MOST_PATIENTS, Conditions, Costs, Patient, Session, check_slot
from core.durations import Duration
from core.errors import InputError
from core.history.factors import HistoryInputs
from core.history.hours import ClinicHours, PastSession, as_listed
from core.history.log import VisitLog
from core.history.replay import Replayer
from core.history.sessions import is_overfull, sessions_of, usual_minutes
from core.history.tuned_rule import TunedRule, tune, with_size
from core.progress import aside, checkpoint
from core.steps.backtest.desk import Manner, SimulatedDesk, clinic_known_from, in_calling_order
from core.steps.backtest.result import RULES, RULES_IN_ORDER, WORKFLOWS, Backtest, Plan, TestedSession
from core.workspace.workspace import Workspace

MOST_REPLAYED = 250
_MOST_TUNED_ON = 200
_MOST_LESSONS = 14  # times that the clinic is learned again, as it would be from an export every few weeks

Item = TypeVar("Item")


def backtest(
    log: VisitLog,
    costs: Costs,
    slot: float,
    uses: HistoryInputs,
    reorder: bool = True,
    most: int = MOST_REPLAYED,
    *,
    ways: Collection[str] = ("slotwise", *WORKFLOWS),
    is_thorough: bool = False,
    each: Callable[..., Iterable[list[TestedSession]]] = map,
) -> Iterator[Backtest]:
    """Ever more sessions. Of over `most`, an evenly spaced sample is replayed.

    `ways` are Slotwise's. `each` is `map`, or one that shares the work among processes.
    """
    check_slot(slot)
    if np.isnan(log.minutes).all():
        raise InputError("Replaying needs the lengths that visits really took, and this log has none.")
    only_the_rows = {part.name: getattr(log, part.name) for part in fields(VisitLog)}  # quicker to hand on
    log, manner = as_listed(VisitLog(**only_the_rows)), Manner(slot, reorder, is_thorough)
    sessions = sessions_of(log)
    log, half = replace(log, date_question=None), len(sessions) // 2
    later = [k for k in range(half, len(sessions)) if len(sessions[k]) <= MOST_PATIENTS]
    earlier = np.concatenate([np.empty(0, int), *sessions[:half]])
    if not later or (log.minutes[earlier] > 0).sum() < 2:
        raise InputError(
            "Replaying needs at least 2 sessions, to learn from one and replay another of up to "
            f"{MOST_PATIENTS} patients. This log has {len(sessions)}."
        )
    hours, chosen = ClinicHours(log, sessions[:half], slot), evenly_spaced(later, most)
    tuned_on = [hours.of(rows[:MOST_PATIENTS]) for rows in evenly_spaced(sessions[:half], _MOST_TUNED_ON)]
    rules = _tuned_rules(log, tuned_on, costs, slot, reorder)
    average, usual = Patient(Duration(float(np.nanmean(log.minutes[earlier])))), usual_minutes(log)
    overfull = sum(is_overfull(log, sessions[index], usual) for index in chosen)
    tuned, sized = rules["tuned_rule"], rules["sized_rule"]
    result = Backtest(tuned, sized, log.types.names, overfull, half, len(sessions) - half, len(chosen), ())
    rebooking = _Rebooking(log, sessions, hours, costs, uses, manner, tuple(ways), rules, average)
    size = math.ceil(len(chosen) / _MOST_LESSONS)
    for replays in each(rebooking.replays, [chosen[k : k + size] for k in range(0, len(chosen), size)]):
        result = replace(result, replays=(*result.replays, *replays))
        checkpoint(len(result.replays) / len(chosen))
        yield result


@dataclass(frozen=True)
class _Rebooking:
    log: VisitLog
    sessions: list[Ints]
    hours: ClinicHours
    costs: Costs
    uses: HistoryInputs
    manner: Manner
    ways: tuple[str, ...]
    rules: dict[str, TunedRule]
    average: Patient

    def replays(self, indexes: list[int]) -> list[TestedSession]:
        """Of these sessions, with what was learned before the first."""
        with aside():
            clinic = clinic_known_from(self.log, self._known_before(indexes[0]), self.costs, self.uses)
            return [self._replay(clinic, self.hours.of(self.sessions[index])) for index in indexes]

    def _known_before(self, index: int) -> Ints:
        """Sessions of one day may run side by side, so they are not known to each other."""
        days, half = self.log.days, len(self.sessions) // 2
        day, before = days[self.sessions[index][0]], enumerate(self.sessions[:index])
        return np.concatenate([rows for k, rows in before if k < half or days[rows[0]] != day])

    def _replay(self, clinic: Workspace, past: PastSession) -> TestedSession:
        log, costs, slot, rows = self.log, self.costs, self.manner.slot, tuple(past.rows.tolist())
        desk = SimulatedDesk(clinic, log, past, self.manner)
        plans = {way: desk.booked(way) for way in self.ways}
        called = replace(past, rows=in_calling_order(log, past.rows))
        for name, rule in self.rules.items():
            plans[name] = _by_tuned_rule(rule, log, called if name in RULES_IN_ORDER else past, costs, slot)
        plain = Session((self.average,) * len(rows), past.length, slot, costs, Conditions(breaks=past.breaks))
        plans |= {name: Plan(rows, rule.times(plain)) for name, rule in RULES.items()}
        if past.booked is not None:
            plans["booked"] = Plan(rows, tuple(past.booked.tolist()))
        results = {way: _play(log, past, plan, costs) for way, plan in plans.items()}
        return TestedSession(plans, results, int(log.attended[past.rows].sum()))


def _tuned_rules(
    log: VisitLog, sessions: list[PastSession], costs: Costs, slot: float, reorder: bool
) -> dict[str, TunedRule]:
    called = [replace(each, rows=in_calling_order(log, each.rows)) for each in sessions]
    tuned, in_order = tune(log, sessions, costs, slot, reorder), tune(log, called, costs, slot, reorder=False)
    return {
        "tuned_rule": tuned,
        "sized_rule": with_size(tuned, log, sessions, costs, slot),
        "tuned_rule_in_order": in_order,
        "sized_rule_in_order": with_size(in_order, log, called, costs, slot),
    }


def _by_tuned_rule(rule: TunedRule, log: VisitLog, past: PastSession, costs: Costs, slot: float) -> Plan:
    ordered = rule.ordered(log, past)
    times = rule.times(log, Replayer(log, [ordered], costs), slot)[0]
    return Plan(tuple(ordered.rows.tolist()), tuple(times.tolist()))


def _play(log: VisitLog, past: PastSession, plan: Plan, costs: Costs) -> tuple[float, ...]:
    replayer = Replayer(log, [replace(past, rows=np.array(plan.rows))], costs)
    return tuple(each.item() for each in replayer.play(np.array([plan.times])).measures)


def evenly_spaced(items: Sequence[Item], most: int) -> list[Item]:
    return [
        items[k] for k in np.unique(np.linspace(0, len(items) - 1, min(len(items), most)).round().astype(int))
    ]
