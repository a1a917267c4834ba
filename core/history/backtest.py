"""Replay the later half of a log under Slotwise's plan and under the rules."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import scipy

from core.arrays import Flags, Floats, Ints
from core.clinic import MOST_PATIENTS, Costs, Patient, Session, check_slot
from core.durations import Duration
from core.errors import InputError
from core.history.factors import Crowding, HistoryInputs, expected_patient
from core.history.fit import Fit, fit_visits
from core.history.learn import fit_types, visit_type_of
from core.history.log import VisitLog
from core.history.people import crowded_by, crowding, paces, returning
from core.history.sessions import sessions_of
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
MEASURES = ("waiting", "idle", "overtime", "cost")
MOST_REPLAYED = 250
_EFFORT = 0.2  # of the order search, which is run for every session
_LEAST_VISITS = 5  # a type seen less often is planned like the average visit


@dataclass(frozen=True)
class Replay:
    """One session: each way's rows in booking order and their times, and the `MEASURES` that they led to."""

    plans: dict[str, tuple[tuple[int, ...], tuple[float, ...]]]
    results: dict[str, tuple[float, ...]]


@dataclass(frozen=True)
class Backtest:
    learned_on: int
    later: int
    planned: int
    replays: tuple[Replay, ...] = field(repr=False)

    @property
    def ways(self) -> list[str]:
        """Slotwise, the rules, and the real booked times if every replayed session has them."""
        return [way for way in self.replays[0].results if all(way in each.results for each in self.replays)]

    @property
    def best_rule(self) -> str:
        return min(RULES, key=lambda way: self.mean(way, "cost")[0])

    def samples(self, way: str, measure: str) -> Floats:
        return np.array([each.results[way][MEASURES.index(measure)] for each in self.replays])

    def mean(self, way: str, measure: str) -> tuple[float, float | None]:
        """The mean a session, and its 95% margin."""
        samples = self.samples(way, measure)
        return float(samples.mean()), _margin(samples)

    def saving(self, way: str) -> tuple[float, float | None]:
        """The share of another way's cost that Slotwise saves, and its margin from paired sessions."""
        ours, theirs = self.samples("slotwise", "cost"), self.samples(way, "cost")
        if not (base := float(theirs.mean())):
            return -float(ours.any()), None
        ratio = float(ours.mean()) / base
        return 1 - ratio, _margin((ours - ratio * theirs) / base)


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
    sessions = sessions_of(log)
    half = len(sessions) // 2
    later = [k for k in range(half, len(sessions)) if len(sessions[k]) <= MOST_PATIENTS]
    earlier = np.concatenate([np.empty(0, int), *sessions[:half]])
    if not later or np.isfinite(log.minutes[earlier]).sum() < 2:
        raise InputError(
            "Replaying needs at least 2 sessions, to learn from one and replay another of up to "
            f"{MOST_PATIENTS} "
            f"patients. This log has {len(sessions)}."
        )
    mean = float(np.nanmean(log.minutes[earlier]))
    chosen = [
        later[k] for k in np.unique(np.linspace(0, len(later) - 1, min(len(later), most)).round().astype(int))
    ]
    result = Backtest(half, len(sessions) - half, len(chosen), ())
    for index in chosen:
        checkpoint(len(result.replays) / len(chosen))
        rows = sessions[index]
        # Sessions of one day may run side by side, so they are not known to each other.
        before = [
            each
            for k, each in enumerate(sessions[:index])
            if k < half or log.days[each[0]] != log.days[rows[0]]
        ]
        length = len(rows) * mean
        plain = Session(
            (Patient(Duration(mean)),) * len(rows),
            math.ceil(length / slot - 1e-9) * slot if slot else length,
            slot,
            costs,
        )
        with aside():
            lineup, times = solve(
                replace(plain, patients=_expected(log, before, rows, uses)), reorder=reorder, effort=_EFFORT
            )
        plans = {"slotwise": (rows[list(booking_order(lineup))], times)}
        plans |= {name: (rows, np.array(rule.times(plain))) for name, rule in RULES.items()}
        if np.isfinite(log.booked[rows]).all():
            plans["booked"] = rows, log.booked[rows] - log.booked[rows[0]]
        replay = Replay(
            {way: (tuple(order.tolist()), tuple(at.tolist())) for way, (order, at) in plans.items()},
            {
                way: _play(np.nan_to_num(log.minutes[order]), log.attended[order], at, plain)
                for way, (order, at) in plans.items()
            },
        )
        yield (result := replace(result, replays=(*result.replays, replay)))


def _expected(log: VisitLog, before: list[Ints], rows: Ints, uses: HistoryInputs) -> tuple[Patient, ...]:
    """The session's patients as the Session tab would see them after learning the sessions `before`."""
    known = np.zeros(len(log.minutes), bool)
    known[np.concatenate(before)] = True
    minutes = log.minutes[known]
    overall = fit_visits(
        "", minutes[np.isfinite(minutes)], int(log.attended[known].sum()), int(log.missed[known].sum())
    )

    def usable(fit: Fit) -> Fit:
        return fit if fit.visits >= _LEAST_VISITS else replace(overall, name=fit.name)

    types = tuple(filter(None, (visit_type_of(usable(fit)) for fit in fit_types(log, known))))
    pace = paces(log, known)
    own_pace, patients = pace[log.clinicians.codes[rows[0]]], log.patients.codes[rows]
    effect = crowding(log, before, pace) if uses.use_session_size else Crowding()
    own = returning(log, known, pace, crowded_by(effect, before, len(known)))
    history = replace(uses, patients=own.figures(patients), crowding=effect)
    return tuple(
        expected_patient(
            types[kind],
            history.own_figures(log.patients.names[who] if who >= 0 else ""),
            history.session_pace(float(own_pace[kind]), len(rows)),
        )
        for kind, who in zip(log.types.codes[rows], patients, strict=True)
    )


def _play(minutes: Floats, came: Flags, times: Floats, session: Session) -> tuple[float, ...]:
    free = waiting = 0.0
    for length, there, time in zip(minutes.tolist(), came.tolist(), times.tolist(), strict=True):
        waiting += max(free - time, 0) * there
        free = max(free, time) + length
    figures = waiting, max(free - float(minutes.sum()), 0), max(free - session.length, 0)
    return *figures, session.costs.of(*figures)


def _margin(samples: Floats) -> float | None:
    if len(samples) < 2:
        return None
    return float(
        scipy.special.stdtrit(len(samples) - 1, 0.975) * samples.std(ddof=1) / math.sqrt(len(samples))
    )
