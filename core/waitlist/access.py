"""One visit type's requests and repeating places go in, and the days to an appointment come out.

Requests come at random on weekdays, and take the first free place from the next day on. Clinicians are away
for whole weeks, which is what makes a list that is nearly full so slow. So many years are simulated, each
after half a year of warming up. The draws are the same for every roster, so that two can be compared.
"""

import zlib
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from core.arrays import Floats

_YEARS, _WARM_UP, _WEEKS, _SEED = 150, 26, 78, 7


class Supply(NamedTuple):
    """A session's places of the type. It is held in one week of `every`, the one numbered `week`."""

    clinician: str
    day: int
    places: float
    every: int = 1
    week: int = 0


class Access(NamedTuple):
    """`load` is the requests for each place that is really held. From 1 up, `days` rise year after year."""

    days: float
    load: float

    @property
    def grows(self) -> bool:
        return self.load >= 1


def access(requests: float, supplies: Iterable[Supply], weeks_away: float = 0.0) -> Access:
    """`requests` are a week's, and `weeks_away` is a share."""
    return _access(requests, tuple(supplies), weeks_away)


@lru_cache(maxsize=2048)
def _access(requests: float, supplies: tuple[Supply, ...], weeks_away: float) -> Access:
    places, weekly = np.zeros((_YEARS, _WEEKS, 7)), 0.0
    for supply in supplies:
        running = np.s_[:, supply.week % supply.every :: supply.every]
        places[(*running, supply.day)] += supply.places * (
            _leave_draws(supply.clinician)[running] >= weeks_away
        )
        weekly += supply.places * (1 - weeks_away) / supply.every
    if not weekly:
        return Access(np.inf, np.inf)
    asked = _requests(max(requests, 0.1))
    balance = (np.roll(asked, 1, axis=1) - places.reshape(_YEARS, -1)).cumsum(axis=1)
    listed = balance - np.minimum(np.minimum.accumulate(balance, axis=1), 0)
    # By Little's law, from the number still listed each evening. Everyone waits at least until tomorrow.
    return Access(1 + float(listed[:, 7 * _WARM_UP :].mean() / asked.mean()), requests / weekly)


@lru_cache(maxsize=64)
def _requests(weekly: float) -> Floats:
    rates = np.tile([weekly / 5] * 5 + [0.0] * 2, _WEEKS)
    return np.random.default_rng(_SEED).poisson(rates, (_YEARS, len(rates))).astype(float)


@lru_cache(maxsize=256)
def _leave_draws(clinician: str) -> Floats:
    """Evenly spaced and then shuffled, so that every clinician is away for just the share asked for."""
    random = np.random.default_rng([_SEED, zlib.crc32(clinician.encode(errors="replace"))])
    count = _YEARS * _WEEKS
    return random.permutation((np.arange(count) + 0.5) / count).reshape(_YEARS, _WEEKS)
