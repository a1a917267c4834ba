"""Slotwise's first offer against the first free slot, for the same callers, played in the true clinic."""

import time
from dataclasses import replace
from unittest import mock

import numpy as np

from core import clock
from core.steps.fill import find_offers
from tests.benchmarks.measure import report
from tests.clinics import world
from tests.clinics.callers import FirstFree, callers, figures
from tests.clinics.desk import FirstOffer
from tests.clinics.exports import CLINICS

WEEKS, WARM_UP, SEEDS = 26, 4, range(601, 605)
MEASURES = "Wait (min)", "Overtime a session (min)", "Days to an appointment"


class TimedOffer(FirstOffer):
    """Every so often it also asks for what the window shows: all the offers, and a series."""

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.seconds = {1: [], 6: []}

    def ring(self, caller):
        for visits, taken in self.seconds.items() if caller.number % 50 == 0 else ():
            started = time.perf_counter()
            find_offers(self.workspace, replace(self.wish(caller), visits=visits))
            taken.append(time.perf_counter() - started)
        return super().ring(caller)


def first_offer_against_first_free():
    for is_open in (False, True):
        for name, clinic in CLINICS.items():
            with mock.patch.object(clock, "now"):  # which puts the real clock back
                _compare(f"{name}{', as an open book' if is_open else ''}", clinic, is_open)


def _compare(name, clinic, is_open):
    def set_clock(moment):
        clock.now = lambda: moment

    totals, seconds = [], {1: [], 6: []}
    for seed in SEEDS:
        is_away, rung = world.leave(clinic, seed), callers(clinic, WEEKS, seed)
        desks = FirstFree(clinic, is_open, is_away), TimedOffer(clinic, is_open, is_away, set_clock)
        totals.append([figures(desk, rung, WEEKS, WARM_UP).sum(axis=0) for desk in desks])
        seconds = {visits: taken + desks[1].seconds[visits] for visits, taken in seconds.items()}
    totals = np.array(totals)
    each_seed, overall = (sums[..., ::2] / sums[..., 1::2] for sums in (totals, totals.sum(axis=0)))
    changes = 100 * (each_seed[:, 1] / each_seed[:, 0] - 1)
    for measure, before, after, own in zip(MEASURES, *overall, changes.T, strict=True):
        spread = f"{own.min():+.1f} to {own.max():+.1f}"
        report(f"{name}: {measure} {before:.2f} ({spread})", 100 * (after / before - 1), "%", 0)
    report(f"{name}: offers, the slowest of {len(seconds[1])}", max(seconds[1]), "s", 0.3)
    report(f"{name}: a series of six, the slowest", max(seconds[6]), "s", 1)
