"""A cycle and who comes go in, and the list's figures come out, overall and for each session.

Each session's waiting and overtime are averaged over the number of its places that get filled.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from core.arrays import Floats
from core.distribution import Distribution
from core.waitlist.cycle import Cycle, solve_cycle
from core.waitlist.in_session import OVERTIME_STEP, Intake, in_session_figures
from core.waitlist.inputs import CycleSession


@dataclass(frozen=True)
class SessionFigures:
    """`listed` is the mean size of the list just before the session. Times are minutes."""

    session: CycleSession
    listed: float
    places_used: float
    room_wait: float
    overtime_probability: float
    overtime: float
    beyond: Floats = field(compare=False, repr=False)


@dataclass(frozen=True)
class ListFigures:
    """`list_wait` is minutes from a request to its session. Overtime is averaged equally over sessions."""

    list_wait: float
    mean_list: float
    load: float
    room_wait: float
    overtime_probability: float
    overtime: float
    sessions: tuple[SessionFigures, ...]
    cycle: Cycle = field(compare=False, repr=False)


def list_figures(
    sessions: Sequence[CycleSession],
    per_week: float,
    intake: Intake,
    weeks: int = 1,
    phases: int | None = None,
) -> ListFigures:
    cycle = solve_cycle(sessions, weeks, per_week, phases)
    each = tuple(_session_figures(cycle, index, intake) for index in range(len(sessions)))
    used = sum(one.places_used for one in each)
    return ListFigures(
        list_wait=cycle.mean_wait,
        mean_list=cycle.mean_list,
        load=per_week * weeks / sum(one.places for one in sessions),
        room_wait=sum(one.room_wait * one.places_used for one in each) / used,
        overtime_probability=float(np.mean([one.overtime_probability for one in each])),
        overtime=float(np.mean([one.overtime for one in each])),
        sessions=each,
        cycle=cycle,
    )


def _session_figures(cycle: Cycle, index: int, intake: Intake) -> SessionFigures:
    session, served = cycle.sessions[index], cycle.served(index)
    inside = in_session_figures(intake, session.places, session.length)
    used, beyond = float(served @ np.arange(len(served))), served @ inside.beyond
    room_wait = float(served @ inside.waiting) / used if used > 1e-12 else 0.0
    return SessionFigures(
        session,
        cycle.listed[index].mean,
        used,
        room_wait,
        float(beyond[0]),
        float(served @ inside.overtime),
        beyond,
    )


def overtime_distribution(sessions: Sequence[SessionFigures]) -> Distribution:
    """Minutes of overtime on the days that have any, over these sessions equally."""
    beyond = np.mean([each.beyond for each in sessions], axis=0)
    return Distribution(
        -OVERTIME_STEP / 2, OVERTIME_STEP, np.append(-np.diff(beyond, prepend=1.0), beyond[-1])
    )
