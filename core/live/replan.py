"""A day under way goes in, and a forecast comes out, with whom to ask to come later or sooner.

The rest of the day is posed as a session that starts with the work now present, and given to the engines.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from core.live.calls import calls_worth_making
from core.live.day import Call, CallRules, DayUnderWay, rests_at, with_calls
from core.live.remainder import Remainder, remainder_of
from core.live.visits import Mark, Rest
from core.session.engines.estimates import reporting_days, simulated_schedule
from core.session.engines.exact import exact_schedule
from core.session.schedule import Margins, Schedule

_HARDLY_EVER = 0.05


@dataclass(frozen=True)
class Forecast:
    """Clock minutes, keyed by the patient's place in the day. `moves` are the new times to ask for.

    `behind` is how long after their time the next patient should start. `wait` is the average still to
    come for those not yet here, and `wait_if_moved` the same after the moves. `rests` is how each break
    stands.
    """

    now: float
    starts: dict[int, float]
    behind: float
    finish: float
    finish_90: float
    overtime_probability: float
    rests: tuple[Rest, ...]
    wait: float = 0.0
    wait_if_moved: float = 0.0
    moves: tuple[Call, ...] = ()
    margins: Margins | None = None


def forecast(day: DayUnderWay, now: float, rules: CallRules) -> Forecast:
    rests = tuple(rests_at(day, now))
    upcoming = day.with_status(Mark.ARRIVED) + day.with_status(Mark.NONE)
    if not upcoming and not day.with_status(Mark.STARTED):
        finish = max((each.finished for each in day.visits if each.finished is not None), default=day.start)
        return Forecast(now, {}, 0.0, finish, finish, float(finish > day.end), rests)
    left = remainder_of(day, now)
    expected = _expected(day, left)
    moves = calls_worth_making(day, left, now, rules)
    moved = replace(day, visits=with_calls(day.visits, moves))
    after = _expected(moved, remainder_of(moved, now)) if moves else expected
    schedule = expected.schedule
    given_up = _given_up_on(left)
    upcoming = [k for k in upcoming if k not in given_up] or upcoming
    return Forecast(
        now=now,
        starts={k: expected.starts[k] for k in upcoming},
        behind=_behind(day, upcoming[0], expected.starts[upcoming[0]]) if upcoming else 0.0,
        finish=left.origin + schedule.mean_finish,
        finish_90=left.origin + schedule.finish.quantile(0.9),
        overtime_probability=1.0 if left.origin > day.end else schedule.overtime_probability,
        rests=rests,
        wait=expected.wait,
        wait_if_moved=after.wait,
        moves=moves,
        margins=schedule.margins,
    )


def _behind(day: DayUnderWay, patient: int, start: float) -> float:
    """Return the minutes by which the day runs late, if this patient is seen next and starts then."""
    conditions = day.planned.conditions
    # With unpunctual patients, running late is judged against when they usually come.
    late = start - day.visits[patient].asked - max(conditions.arrival_offset, 0)
    work_up = day.planned.patients[patient].work_up if conditions.habits.work_up else 0.0
    return max(late - work_up, min(late, 0))  # Time with the nurse is no delay.


def _given_up_on(left: Remainder) -> set[int | None]:
    """Those who are so overdue that too few simulated days have them for a start to be told."""
    overdue = (job for job in left.timed.lineup.jobs if (job.least_lateness or 0) > 0)
    return {job.patient for job in overdue if job.show_rate < _HARDLY_EVER}


class _Expected(NamedTuple):
    schedule: Schedule
    starts: dict[int, float]
    wait: float  # of those who are not here yet


def _expected(day: DayUnderWay, left: Remainder) -> _Expected:
    lineup, times = left.timed
    late = np.zeros(lineup.size)  # a wait counts from a latecomer's arrival
    attendance = lineup.attendance.copy()
    if lineup.session.conditions.need_simulation:
        jobs = sorted((job for job in lineup.jobs if job.waits), key=lambda job: job.patient is None)
        days = reporting_days(lineup.session, jobs)
        schedule = simulated_schedule(lineup, times, days)
        for position in lineup.patient_positions:
            job = lineup.jobs[position]
            late[position], attendance[position] = days.mean_lateness(job), days.share_coming(job)
        if lineup.session.conditions.habits.work_up:  # A work-up is no wait, but the visit starts after it.
            played = days.play(lineup, times)
            in_work_ups = ((played.until_seen - played.waits) * played.came).sum(axis=1)
            late += in_work_ups / np.maximum(played.came.sum(axis=1), 1)
    else:
        schedule = exact_schedule(lineup, times)
    positions = lineup.patient_positions
    starts = left.origin + (times + late)[positions] + schedule.waits
    coming = attendance[positions] * [not day.visits[k].status for k in schedule.order]
    wait = float(coming @ schedule.waits / coming.sum()) if coming.any() else 0.0
    return _Expected(schedule, dict(zip(schedule.order, starts.tolist(), strict=True)), wait)
