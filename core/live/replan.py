"""A day under way goes in, and a forecast comes out, with whom to ask to come later or sooner.

The rest of the day is posed as a session that starts with the work now present, and solved like any other.
"""

import math
from dataclasses import dataclass, replace

from core.clinic import Break, Patient, Session
from core.durations import Duration
from core.errors import InputError
from core.live.day import DayUnderWay
from core.session.comparison import NEAR_BEST
from core.session.engines.lineup import EPSILON
from core.session.plan import evaluate_times, figures, solve


@dataclass(frozen=True)
class Forecast:
    """Clock minutes, keyed by the patient's place in the day. `moves` are the new times to ask for.

    `behind` is how long after their time the next patient should start. `wait` is the average still to
    come for those not yet here, and `wait_if_moved` the same after the moves.
    """

    now: float
    starts: dict[int, float]
    behind: float
    finish: float
    finish_90: float
    overtime_probability: float
    wait: float = 0.0
    wait_if_moved: float = 0.0
    moves: tuple[tuple[int, float], ...] = ()
    simulated: bool = False


def forecast(day: DayUnderWay, now: float, notice: float) -> Forecast:
    planned, start, visits = day.planned, day.start, day.visits
    running = [k for k, visit in enumerate(visits) if visit.status == "Started"]
    present, away = (
        sorted((k for k, visit in enumerate(visits) if visit.status == status), key=lambda k: visits[k].asked)
        for status in ("Arrived", "")
    )
    if not (running or present or away):
        finish = max((visit.finished for visit in visits if visit.finished is not None), default=start)
        return Forecast(now, {}, 0.0, finish, finish, float(finish > day.end))

    begun = any(visit.started is not None for visit in visits)
    begin = now if begun else max(now, start)
    # Counting from the last slot before now keeps new times on the session's own grid.
    origin = start + math.floor((begin - start) / planned.tick + EPSILON) * planned.tick
    here = begin - origin
    work = [
        Patient(planned.patients[k].length.remaining_after(now - (visits[k].started or 0)), time=here)
        for k in running
    ]
    work += _pause(day, planned, begin, here, begun)
    queue = [Patient(planned.patients[k].length, time=here) for k in present]
    queue += [
        Patient(
            planned.patients[k].length, planned.patients[k].no_show, time=max(visits[k].asked - origin, here)
        )
        for k in away
    ]
    rest = _rest_of(planned, (*work, *queue), origin - start, here)
    expected = evaluate_times(rest, [each.time or 0.0 for each in rest.patients])
    upcoming = present + away
    starts = {k: origin + expected.times[i] + expected.waits[i] for i, k in enumerate(upcoming, len(work))}
    first_away = len(work) + len(present)
    result = Forecast(
        now=now,
        starts=starts,
        behind=starts[upcoming[0]] - visits[upcoming[0]].asked if upcoming else 0.0,
        finish=origin + expected.mean_finish,
        finish_90=origin + expected.finish.quantile(0.9),
        overtime_probability=expected.finish.chance_over(day.end - origin),
        wait=_mean(expected.waits[first_away:]),
        wait_if_moved=_mean(expected.waits[first_away:]),
        simulated=expected.margins is not None,
    )

    reachable = {i: k for i, k in enumerate(away, first_away) if visits[k].asked > now + notice + EPSILON}
    if not reachable:
        return result
    patients = list(rest.patients)
    for i, k in reachable.items():
        patient = planned.patients[k]
        if patient.time is None:
            earliest = max(now + notice, begin, min(start + (patient.not_before or 0), visits[k].asked))
            latest = (
                None
                if patient.not_after is None
                else max(start + patient.not_after, visits[k].asked) - origin
            )
            patients[i] = replace(patients[i], time=None, not_before=earliest - origin, not_after=latest)
    try:
        better = figures(*solve(replace(rest, patients=tuple(patients)), effort=0.25))
    except InputError:  # the limits leave no freedom, or the costs give no best times
        return result
    if better.cost > (1 - NEAR_BEST) * expected.cost:  # not worth the phone calls
        return result
    times = {
        k: origin + (better.times[i] if planned.slot else math.ceil(better.times[i] - 1e-6))
        for i, k in reachable.items()
    }
    moves = tuple((k, time) for k, time in times.items() if abs(time - visits[k].asked) >= 1)
    return replace(result, moves=moves, wait_if_moved=_mean(better.waits[first_away:]))


def _pause(day: DayUnderWay, planned: Session, begin: float, here: float, begun: bool) -> list[Patient]:
    """What is left of a break that is on now, or of the usual late start."""
    breaks = planned.conditions.breaks
    ends = [day.start + each.start + each.minutes for each in breaks if day.start + each.start <= begin]
    if not begun:
        ends.append(day.start + planned.conditions.late_start)
    left = max(ends, default=0) - begin - planned.conditions.turnaround  # which every job gets back
    return [Patient(Duration(left), time=here)] * planned.conditions.clinicians if left > 0.1 else []


def _rest_of(planned: Session, patients: tuple[Patient, ...], passed: float, here: float) -> Session:
    """The session from `passed` minutes on. Its limits on booking stay; what is already over goes."""
    conditions = planned.conditions
    ahead = replace(
        conditions,
        breaks=tuple(
            Break(each.start - passed, each.minutes)
            for each in conditions.breaks
            if each.start - passed > here
        ),
        held=tuple(
            replace(each, time=time) for each in conditions.held if (time := (each.time or 0) - passed) > here
        ),
        last_booking=None if conditions.last_booking is None else max(conditions.last_booking - passed, 0),
        late_start=0.0,
        arrival_offset=0.0,
        arrival_sd=0.0,
    )
    return replace(planned, patients=patients, length=max(planned.length - passed, 0), conditions=ahead)


def _mean(waits: tuple[float, ...]) -> float:
    return sum(waits) / len(waits) if waits else 0.0
