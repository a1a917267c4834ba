"""One day at a time, event by event, from the description in docs/models.md. It shares no product code."""

import math
from dataclasses import dataclass

import numpy as np

from tests.support import draw


@dataclass(eq=False)
class Person:
    priority: tuple
    arrives: float
    takes: float
    waits_from: float
    came: bool = True
    booked: bool = False


def people_of(session, times, random):
    conditions, people = session.conditions, []
    held = [(slot.time, -1, slot) for slot in conditions.held if slot.time < session.length]
    for time, place, patient in [*held, *zip(times, range(len(times)), session.patients, strict=True)]:
        if random.random() < patient.no_show:  # the clinician finds that out at the booked time
            people.append(Person((1, time, place), time, 0, time, came=False))
        else:
            arrives = time + random.normal(conditions.arrival_offset, conditions.arrival_sd)
            takes = draw(patient.length, random, 1)[0] + conditions.turnaround
            people.append(Person((1, time, place), arrives, takes, max(arrives, time), booked=place >= 0))
    for stream in conditions.walk_ins:
        time = random.exponential(60 / stream.per_hour)
        while time < session.length:
            takes = draw(stream.length, random, 1)[0] + conditions.turnaround
            people.append(Person((0 if stream.priority else 2, time, 0), time, takes, time))
            time += random.exponential(60 / stream.per_hour)
    return people


def breaks_of(session, times):
    last = max([*times, *(slot.time for slot in session.conditions.held if slot.time < session.length)])
    breaks = []
    for each in sorted(session.conditions.breaks, key=lambda each: each.start):
        if each.start < session.length:
            minutes = each.minutes if each.start <= last else min(each.minutes, session.length - each.start)
            breaks.append(Person((1, each.start, -2), each.start, minutes, math.inf))
    return breaks


def one_day(session, times, random):
    """The booked patients' waiting, how many of them came, the idle time, the overtime and the cost."""
    conditions = session.conditions
    people, team = people_of(session, times, random), range(conditions.clinicians)
    breaks = [breaks_of(session, times) for _ in team]
    busy = [[(0, conditions.late_start)] for _ in team]
    # When each clinician could go home, if they left out the turnaround after their last visit.
    could_leave = [conditions.late_start for _ in team]
    now = waiting = booked_waiting = seen = patients_done = 0
    while people or any(breaks):
        for k in sorted(team, key=lambda k: busy[k][-1][1]):
            present = [each for each in people + breaks[k][:1] if each.arrives <= now]
            if busy[k][-1][1] <= now and present:
                chosen = min(present, key=lambda each: each.priority)
                busy[k].append((now, now + chosen.takes))
                if chosen in breaks[k]:
                    breaks[k].remove(chosen)
                    could_leave[k] = max(could_leave[k], chosen.arrives) + chosen.takes
                    break
                people.remove(chosen)
                patients_done = max(patients_done, now + chosen.takes)
                visit_ends = now + chosen.takes - conditions.turnaround
                could_leave[k] = visit_ends if chosen.came else max(could_leave[k], chosen.arrives)
                wait = max(now - chosen.waits_from, 0) * chosen.came
                waiting, booked_waiting = waiting + wait, booked_waiting + wait * chosen.booked
                seen += chosen.booked
                break
        else:
            events = [each.arrives for each in people + sum(breaks, [])] + [own[-1][1] for own in busy]  # noqa: RUF017
            now = min(time for time in events if time > now)
    overtime = max(max(could_leave) - session.length, 0)
    all_done = max(own[-1][1] for own in busy)
    leaves = max(session.length, all_done) if conditions.stays_to_end else patients_done
    idle = sum(leaves - sum(max(min(end, leaves) - start, 0) for start, end in own) for own in busy)
    costs = session.costs
    return (
        booked_waiting,
        seen,
        idle,
        overtime,
        costs.wait * waiting + costs.idle * idle + costs.overtime * overtime,
    )


def many_days(session, times, days, seed=0):
    random = np.random.default_rng(seed)
    return np.array([one_day(session, times, random) for _ in range(days)]).T
