"""A time for a caller, with what it does to the session: the figures afterwards, less those before."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from core.clinic import Session
from core.session.engines.estimates import simulated_schedule
from core.session.engines.lineup import lineup_at, patient_jobs, reserved_jobs
from core.session.engines.simulator import CHOICE_SEED, Days
from core.session.search.grid import search_lattice
from core.session.search.placement import place_and_time
from core.session.search.simulated import StandIn

CALLER = -1  # in an order of the session's list
_SIMULATED_DAYS = 400


class OfferKind(StrEnum):
    """What a caller takes by being given a time."""

    OWN_PLACE = "place"
    GAP = "gap"
    HELD = "held"
    OTHER_PLACE = "other"
    SQUEEZE = "squeeze"
    SEAT = "seat"


@dataclass(frozen=True)
class Option:
    """`order` is the session's list afterwards. `waiting` and `overtime` are the minutes that it adds.

    The caller's own `wait` is None if the model does not match the clinic's records.
    """

    time: float
    kind: OfferKind
    order: tuple[int, ...]
    wait: float | None
    price: float
    waiting: float
    overtime: float

    def without_predictions(self) -> "Option":
        return replace(self, wait=None, waiting=0.0, overtime=0.0)

    @property
    def effect(self) -> str:
        """In plain words."""
        start = {
            OfferKind.OWN_PLACE: "Takes a free place",
            OfferKind.GAP: "Fills a gap",
            OfferKind.HELD: "Takes a held slot",
            OfferKind.OTHER_PLACE: "Takes another type's place",
            OfferKind.SQUEEZE: "SQUEEZE-IN",
            OfferKind.SEAT: "Takes a seat in a class",
        }[self.kind]
        harms = ((self.waiting, "waiting for the others"), (self.overtime, "overtime"))
        added = " and ".join(f"{minutes:.0f} min of {what}" for minutes, what in harms if minutes >= 1.5)
        return f"{start}: adds {added}" if added else start


class Figures(NamedTuple):
    times: tuple[float, ...]
    waits: tuple[float, ...]
    overtime: float
    cost: float


NOBODY = Figures((), (), 0.0, 0.0)


def option_between(before: Figures, after: Figures, order: Sequence[int | None], kind: OfferKind) -> Option:
    """`order` has each line's position in `before`, or None for a free place that is new."""
    place = order.index(CALLER)
    pairs = zip(order, after.waits, strict=True)
    return Option(
        time=after.times[place],
        kind=kind,
        order=tuple(k for k in order if k is not None),
        wait=after.waits[place],
        price=after.cost - before.cost,
        waiting=sum(wait - before.waits[k] for k, wait in pairs if k is not None and k != CALLER),
        overtime=after.overtime - before.overtime,
    )


def figures_of(session: Session) -> Figures:
    """Quicker and rougher than a plan: a session that needs simulation gets its stand-in's times."""
    return _figures(replace(session, patients=tuple(replace(each, name="") for each in session.patients)))


@lru_cache(maxsize=256)
def _figures(session: Session) -> Figures:
    jobs = patient_jobs(session)
    if session.conditions.need_simulation:
        lineup, times = StandIn(session).best(jobs)
        plan = simulated_schedule(lineup, times, Days(session, _SIMULATED_DAYS, CHOICE_SEED))
        return Figures(plan.times, plan.waits, plan.overtime, plan.cost)
    pins = [job.earliest for job in jobs if job.pinned]
    is_settled = len(pins) == len(jobs) and pins == sorted(pins) and not reserved_jobs(session)
    lineup, times = lineup_at(session, pins) if is_settled else place_and_time(session, jobs)
    sweep = search_lattice(lineup, session.slot, points_per_spread=12).forward(times)
    waits, places = np.maximum(lineup.waits(times, sweep.idles), 0), lineup.patient_positions
    return Figures(
        tuple(times[places].tolist()),
        tuple(waits[places].tolist()),
        max(lineup.overtime(times, sweep.idles, sweep.late_turnaround), 0.0),
        float(lineup.cost(times, sweep.idles, sweep.late_turnaround)),
    )
