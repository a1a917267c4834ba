"""A session and several times for one caller go in, and what each would add to its cost comes out.

It only ranks times, so a few hundred simulated days are enough. They are the same for every time.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from core.clinic import Patient, Session
from core.session.engines.lineup import lineup_at
from core.session.engines.queue import NEVER
from core.session.engines.simulator import SEARCH_SEED, Days, Newcomer

DAYS = 400


class Insertion(NamedTuple):
    """The caller at this time, instead of the session's patients at these positions."""

    time: float
    instead_of: tuple[int, ...] = ()


def added_costs(
    frame: Session, others: Sequence[Patient], caller: Patient, trials: Sequence[Insertion], days: int = DAYS
) -> list[float]:
    """Return what each trial adds to the cost of the `frame` with the `others` in it, who all have times.

    The caller shares the luck of the place that they take, so a typical one adds exactly nothing.
    """
    session = replace(frame, patients=(*others, caller))
    lineup, as_it_is = lineup_at(session, [*(each.time or 0.0 for each in others), NEVER])
    row_of = {job.patient: row for row, job in enumerate(lineup.jobs)}
    own_row = row_of[len(others)]
    sets, luck = np.tile(as_it_is, (len(trials) + 1, 1)), [own_row]
    for times, trial in zip(sets[1:], trials, strict=True):
        taken = [row_of[position] for position in trial.instead_of]
        times[taken], times[own_row] = NEVER, trial.time
        luck.append(taken[0] if taken else own_row)
    newcomers = [Newcomer(lineup.jobs[own_row], row) for row in luck]
    costs = Days(session, days, SEARCH_SEED).mean_costs(lineup, sets, newcomers)
    return (costs[1:] - costs[0]).tolist()
