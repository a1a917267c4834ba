"""A session's places go in, and its waiting and overtime come out for each number of them that is filled.

Gamma visits all booked at the start have closed forms. All else is read off one pass of the lattice.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from core.arrays import Floats
from core.clinic import Costs, Patient, Session
from core.clock import DAY
from core.distribution import Distribution
from core.durations import Duration
from core.session.engines.lattice import Lattice, overrun
from core.session.engines.lineup import lineup_at
from core.session.plan import solve
from core.session.rules import Rule, RuleKind, classic_rules

OVERTIME_STEP = 1.0
_OVERTIME_POINTS = 721


@dataclass(frozen=True)
class Intake:
    """Who comes and how they are booked: `rule` is a rule's kind, or "optimal" under `costs`."""

    length: Duration
    no_show: float = 0.0
    rule: str = RuleKind.ALL_AT_START
    costs: Costs = Costs()  # noqa: RUF009 - it is frozen
    slot: float = 5.0


@dataclass(frozen=True)
class InSessionFigures:
    """Entry n is for a session in which the first n times are taken.

    `waiting` is the total of the booked patients' expected waits. `beyond[n, m]` is the chance of more than
    m minutes of overtime.
    """

    waiting: Floats
    overtime: Floats
    beyond: Floats


class _Played(NamedTuple):
    """Each patient's expected wait, and the distribution and mean of the time at which they are done."""

    waits: Floats
    finishes: list[Distribution]
    mean_finishes: Floats


@lru_cache(maxsize=2048)
def in_session_figures(
    intake: Intake, places: int, length: float, points: int = _OVERTIME_POINTS
) -> InSessionFigures:
    limits = length + OVERTIME_STEP * np.arange(points)
    if not places:
        return InSessionFigures(np.zeros(1), np.zeros(1), np.zeros((1, points)))
    visit = intake.length
    if (
        intake.rule == RuleKind.ALL_AT_START
        and visit.shape in ("gamma", "exponential")
        and not (intake.no_show or visit.is_fixed)
    ):
        return _gamma_figures(visit, places, limits)
    waits, finishes, means = _played(
        intake, places, length if intake.rule in ("optimal", RuleKind.INTERVAL) else 0.0
    )
    # E max(F − L, 0) = E F − L + E max(L − F, 0), and the last needs no far tail.
    early = np.array([each.mass @ np.maximum(length - each.values, 0) for each in finishes])
    overtime = np.maximum(means - length + early, 0)
    beyond = np.array([np.zeros(points), *(each.chances_over(limits) for each in finishes)])
    return InSessionFigures(np.append(0, np.maximum(waits, 0).cumsum()), np.append(0, overtime), beyond)


@lru_cache(maxsize=16)
def _played(intake: Intake, places: int, length: float) -> _Played:
    session = Session((Patient(intake.length, intake.no_show),) * places, length, intake.slot, intake.costs)
    if intake.rule == "optimal":
        lineup, times = solve(session)
    else:
        rule = classic_rules(session)[0] if intake.rule == RuleKind.INTERVAL else Rule(RuleKind(intake.rule))
        lineup, times = lineup_at(session, rule.times(session))
    lattice = Lattice.precise(lineup, times)
    sweep = lattice.forward(times, beyond=overrun(lineup) + DAY)
    waits = lineup.waits(times, sweep.idles)
    finishes = [
        Distribution(float(time), lattice.step, end) for time, end in zip(times, sweep.ends, strict=True)
    ]
    return _Played(waits, finishes, times + waits + lineup.work)


def _gamma_figures(visit: Duration, places: int, limits: Floats) -> InSessionFigures:
    """Everyone at the start: n gamma visits take a gamma time of n times the shape."""
    (alpha, theta), n = visit.gamma_parameters, np.arange(1, places + 1)
    beyond = scipy.special.gammaincc(alpha * n[:, None], limits / theta)
    overtime = (
        n * visit.mean * scipy.special.gammaincc(alpha * n + 1, limits[0] / theta) - limits[0] * beyond[:, 0]
    )
    return InSessionFigures(
        np.append(0, n * (n - 1) / 2 * visit.mean), np.append(0, overtime), np.vstack([0 * limits, beyond])
    )
