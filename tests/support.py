"""Reference values, builders and an independent simulation that many tests share."""

import datetime
import json
import math
import os
from pathlib import Path

import numpy as np

from core import Costs, Duration, Patient, Session
from core.roster.absence import Absences
from core.workspace.diary import Diary
from core.workspace.lines import Booking
from core.workspace.showing import showing
from core.workspace.workspace import View, Workspace

ROOT = Path(__file__).parent.parent
FIXTURES = ROOT / "tests" / "fixtures"
REFERENCE = json.loads((FIXTURES / "reference_values.json").read_text(encoding="utf-8"))


MONDAY = datetime.date(2027, 3, 1)


def on(days):
    return MONDAY + datetime.timedelta(days)


def clinic(*sessions, pattern=(), leave=(), holidays="", **fields):
    """A workspace that shows the first of these sessions, or else the week of `MONDAY`."""
    diary = Diary(tuple(pattern), sessions, Absences(tuple(leave), holidays))
    workspace = Workspace(view=View(MONDAY), diary=diary, **fields)
    return showing(workspace, sessions[0]) if sessions else workspace


def name_of(line):
    """A booking's name, or a blank for a free place."""
    return line.name if isinstance(line, Booking) else ""


def alike(count, mean=15, sd=7, no_show=0.0, shape="lognormal"):
    return (Patient(Duration(mean, sd, shape), no_show),) * count


def random_patients(random, count, shapes=("lognormal", "gamma")):
    means = random.uniform(6, 30, count).round()
    return tuple(
        Patient(
            Duration(mean, mean * random.uniform(0.15, 0.8), random.choice(shapes)),
            random.choice([0, 0.1, 0.3]),
        )
        for mean in means
    )


def random_session(seed, count, slot=5, **settings):
    random = np.random.default_rng(seed)
    patients = random_patients(random, count)
    length = round(sum(each.length.mean for each in patients) * random.uniform(0.7, 1.2))
    costs = Costs(1, random.choice([0.5, 1, 3, 10]), random.choice([0, 1.5, 9]))
    return Session(patients, length, slot, costs, **settings)


def draw(length, random, size):
    """Visit lengths, drawn without any of the package's own code."""
    if length.samples:
        return random.choice(length.samples, size)
    if length.sd == 0:
        return np.full(size, float(length.mean))
    if length.shape == "lognormal":
        sigma = math.sqrt(math.log(1 + (length.sd / length.mean) ** 2))
        return random.lognormal(math.log(length.mean) - sigma**2 / 2, sigma, size)
    return random.gamma((length.mean / length.sd) ** 2, length.sd**2 / length.mean, size)


def simulate(session, times, days=200_000):
    """Each patient's wait, the idle time and the finish on each day, straight from the definition."""
    random = np.random.default_rng(7)
    free, work, waits = np.zeros(days), np.zeros(days), []
    for patient, time in zip(session.patients, times, strict=True):
        waits.append(np.maximum(free - time, 0))
        visit = draw(patient.length, random, days) * (random.random(days) >= patient.no_show)
        free, work = np.maximum(free, time) + visit, work + visit
    return np.array(waits), free - work, free


def assert_mean_of(samples, expected, slack=0.0):
    """`expected` is within four standard errors of the samples' mean."""
    error = 4 * np.std(samples) / math.sqrt(len(samples))
    assert abs(np.mean(samples) - expected) <= error + slack + 1e-9, (np.mean(samples), expected, error)


def trials(count):
    """How many of a slow test's random cases to run: a third, or all with SLOTWISE_ALL_TRIALS=1."""
    return count if os.environ.get("SLOTWISE_ALL_TRIALS") else math.ceil(count / 3)
