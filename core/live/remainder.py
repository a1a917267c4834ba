"""A day under way goes in, and what is left of it comes out, as a session that starts now."""

import math
from dataclasses import dataclass, replace

import numpy as np
import scipy

from core.clinic import Conditions, ExtraPatients
from core.live.day import DayUnderWay, rests_at
from core.live.visits import Mark
from core.session.engines.lineup import Job, Lineup, Timed, break_job, patient_jobs, reserved_jobs


@dataclass(frozen=True)
class Remainder:
    """Times count from `origin` on the clock. A job's `patient` is their place in the day's visits."""

    timed: Timed
    origin: float


def remainder_of(day: DayUnderWay, now: float) -> Remainder:
    """Those being seen come first, then those who are here, then the rest by their times."""
    origin = now if day.begun else max(now, day.start)
    passed, conditions = origin - day.start, day.planned.conditions
    late_start = 0.0 if day.begun else max(conditions.late_start - passed, 0)
    # Whoever was booked on top of others is on the day's list by now.
    to_come = tuple(
        each for each in conditions.walk_ins if not (isinstance(each, ExtraPatients) and each.are_overbooked)
    )
    rest_of_the_day = replace(conditions, late_start=late_start, walk_ins=to_come)
    session = replace(day.planned, length=max(day.end - origin, 0), conditions=rest_of_the_day)
    jobs, rests = patient_jobs(day.planned), rests_at(day, now)
    order = [_being_seen(jobs[k], now - (day.visits[k].started or 0)) for k in day.with_status(Mark.STARTED)]
    # Each job is sorted by its time, then by the time first meant for it; a break wins a tie.
    queue: list[tuple[float, float, Job]] = []
    overdue = []
    for pause, rest in zip(conditions.breaks, rests, strict=True):
        due, owed = day.start + pause.start, min(pause.minutes, day.planned.length - pause.start)
        if rest.started is None:
            queue.append((max(due, origin), due, break_job(max(due - origin, 0), pause.minutes, owed)))
            overdue += [due] if due <= origin else []
        elif rest.finished is None and (left := rest.started + pause.minutes - now) > 0.1:
            order.append(break_job(0, left, min(left, owed)))
    for job in reserved_jobs(day.planned):
        if not job.is_break and job.earliest >= passed:
            queue.append(
                (day.start + job.earliest, day.start + job.earliest, _at(job, job.earliest - passed))
            )
    arrived = day.with_status(Mark.ARRIVED)
    if conditions.habits.in_arrival_order:
        arrived.sort(key=lambda k: day.visits[k].arrived or 0)
    staff = conditions.habits.work_up
    nurses_start = -math.inf if staff and staff.start_early else day.start
    for k in arrived:
        # Nobody marks a work-up, so it is taken to have begun on arrival, or when the nurses started.
        work_up = jobs[k].work_up - max(now - max(day.visits[k].arrived or 0, nurses_start), 0)
        here = replace(_at(jobs[k], 0), show_rate=1.0, least_lateness=None, work_up=max(work_up, 0))
        # Ahead of those who are not here, but not ahead of a break that they were booked after.
        queue.append(
            (origin, max([-math.inf, *(due for due in overdue if due <= day.visits[k].asked)]), here)
        )
    for k in day.with_status(Mark.NONE):
        asked = day.visits[k].asked
        job = _at(jobs[k], max(asked - origin, 0))
        if day.begun or now > day.start:
            job = _not_here_yet(job, now - asked, conditions)
        queue.append((max(asked, origin), asked, job))
    order += [job for *_, job in sorted(queue, key=lambda each: each[:2])]
    lineup = Lineup(session, order)
    return Remainder(Timed(lineup, np.array([job.earliest for job in lineup.jobs], float)), origin)


def _at(job: Job, time: float) -> Job:
    return replace(job, earliest=time, latest=time)


def _being_seen(job: Job, elapsed: float) -> Job:
    left = job.length.remaining_after(elapsed)
    return replace(_at(job, 0), length=left, show_rate=1.0, least_lateness=None, weight=0.0, work_up=0.0)


def _not_here_yet(job: Job, overdue: float, conditions: Conditions) -> Job:
    """The later it gets, the likelier a no-show. With no spread of arrivals, they are expected any moment."""
    show_rate = job.show_rate
    if conditions.arrival_sd and show_rate < 1:
        still_coming = show_rate * float(
            scipy.special.ndtr((conditions.arrival_offset - overdue) / conditions.arrival_sd)
        )
        show_rate = still_coming / (still_coming + 1 - show_rate)
    return replace(job, show_rate=show_rate, least_lateness=overdue)
