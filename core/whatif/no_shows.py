"""A session goes in, and the price of its no-shows comes out.

It is planned as it is, and again with fewer booked and fewer missing, so that the same number are seen.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from core.clinic import Session
from core.session.schedule import Margins, Schedule, combined_margins
from core.whatif.priorities import best_under


@dataclass(frozen=True)
class NoShowOutlook:
    booked: float
    mean_wait: float
    idle: float
    overtime: float
    cost: float
    margins: Margins | None


@dataclass(frozen=True)
class NoShowPrice:
    """The same expected work with all, half and none of the no-shows. Ω and Φ are Mendel's measures."""

    seen: float
    actual: NoShowOutlook
    halved: NoShowOutlook
    none: NoShowOutlook
    omega: float
    phi: float


def price_of_no_shows(session: Session) -> NoShowPrice:
    session = session.unconstrained()
    patients = session.patients
    seen = sum(each.show_rate for each in patients)
    schedule = best_under(session, session.costs)
    actual = NoShowOutlook(
        len(patients), schedule.mean_wait, schedule.idle, schedule.overtime, schedule.cost, schedule.margins
    )
    halved, none = (_with_fewer(session, share) if 0 < seen < len(patients) else actual for share in (0.5, 0))
    return NoShowPrice(seen, actual, halved, none, *_omega_and_phi(session, schedule))


def _with_fewer(session: Session, share: float) -> NoShowOutlook:
    """Keep `share` of the no-shows and book fewer. A fractional booking mixes the whole numbers around it."""
    patients = [replace(each, no_show=share * each.no_show) for each in session.patients]
    # Each patient is kept in proportion to how often they came before, so the mix of work is kept too.
    keep = np.array(
        [old.show_rate / new.show_rate for old, new in zip(session.patients, patients, strict=True)]
    )
    booked = float(keep.sum())
    figures, margins = np.zeros(4), []
    for count in {math.floor(booked + 1e-9), math.ceil(booked - 1e-9)} - {0}:
        chosen = keep.cumsum().searchsorted((np.arange(count) + 0.5) * booked / count)
        fewer = replace(session, patients=tuple(patients[i] for i in chosen))
        best = best_under(fewer, session.costs)
        figures += (1 - abs(booked - count)) * np.array([best.mean_wait, best.idle, best.overtime, best.cost])
    margins.append((1 - abs(booked - count), best.margins))
    mean_wait, idle, overtime, cost = figures.tolist()
    return NoShowOutlook(booked, mean_wait, idle, overtime, cost, combined_margins(margins))


def _omega_and_phi(session: Session, schedule: Schedule) -> tuple[float, float]:
    """Ω = cost / (c_s + c_w p) and Φ = Ω + γ̃ · (the work of all but the last), both without overtime."""
    costs, patients = session.costs, session.patients
    show_rate = sum(each.show_rate for each in patients) / len(patients)
    if not (scale := costs.idle + costs.wait * show_rate):
        return 0.0, 0.0
    omega = (schedule.cost - costs.overtime * schedule.overtime) / scale
    return omega, omega + costs.idle / scale * sum(
        each.show_rate * each.length.mean for each in patients[:-1]
    )
