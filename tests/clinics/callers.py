"""Weeks of callers, booked by a desk and played in the true clinic, without Slotwise's model."""

import datetime
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from tests.clinics import world
from tests.support import MONDAY

WANT_MORNINGS, DAYS_PLAYED = 0.25, 300


class Caller(NamedTuple):
    """Days count from MONDAY. One who `cancels` does so that share of the way to their visit."""

    number: int
    type: str
    day: int
    first: int
    weekdays: frozenset
    latest: int
    cancels: float | None


class Visit(NamedTuple):
    """`session` is a position in the clinic's list."""

    day: int
    time: int
    session: int


def date_of(day):
    return MONDAY + datetime.timedelta(day)


def callers(clinic, weeks, seed):
    random, found = np.random.default_rng(seed), []
    for day in (day for day in range(7 * weeks) if day % 7 < 5):
        kinds = [
            kind
            for kind, facts in clinic["types"].items()
            for _ in range(random.poisson(facts["weekly"] / 5))
        ]
        for kind in random.permutation(kinds).tolist():
            first = day + 1 + int(random.integers(clinic["types"][kind].get("due", 0) + 1))
            weekdays = frozenset(np.flatnonzero(random.random(7) >= world.REFUSES_A_DAY).tolist())
            latest = 719 if random.random() < WANT_MORNINGS else 1440
            cancels = random.random() if random.random() < clinic["cancels"] else None
            if not any(_has_a_place(each, kind, weekdays, latest) for each in clinic["sessions"]):
                weekdays, latest = frozenset(range(7)), 1440
            found.append(Caller(len(found), kind, day, first, weekdays, latest, cancels))
    return found


def _has_a_place(session, kind, weekdays, latest):
    times = [world.minutes(time) for time, each in session["places"] if each == kind]
    return session["day"] in weekdays and any(time <= latest for time in times)


class FirstFree:
    """The desk that takes the earliest free slot. It also says what the booking system would accept."""

    def __init__(self, clinic, is_open, is_away):
        self.clinic, self.is_open, self.is_away = clinic, is_open, is_away
        self.booked = defaultdict(dict)

    def free(self, day, k, kind):
        session, booked = self.clinic["sessions"][k], self.booked[day, k]
        if session["day"] != day % 7 or self.is_away(session["clinician"], day):
            return []
        if not self.is_open:
            return [
                time
                for text, each in session["places"]
                if each == kind and (time := world.minutes(text)) not in booked
            ]
        slot, types = self.clinic["types"][kind]["slot"], self.clinic["types"]
        taken = [(time, types[caller.type]["slot"]) for time, caller in booked.items()]
        taken += [(world.minutes(start), minutes) for start, minutes in session["breaks"]]
        times = range(world.minutes(session["start"]), world.minutes(session["end"]) - slot + 1, 5)
        return [
            time
            for time in times
            if all(time + slot <= start or start + minutes <= time for start, minutes in taken)
        ]

    def ring(self, caller):
        for day in range(caller.first, caller.first + 365):
            sessions = range(len(self.clinic["sessions"])) if day % 7 in caller.weekdays else ()
            free = [Visit(day, time, k) for k in sessions for time in self.free(day, k, caller.type)]
            if suiting := [visit for visit in free if visit.time <= caller.latest]:
                return min(suiting)
        raise AssertionError("The book is full for a year.")

    def take(self, caller):
        visit = self.ring(caller)
        assert visit.time in self.free(visit.day, visit.session, caller.type), (
            f"{visit} could not be entered for {caller}."
        )
        self.booked[visit.day, visit.session][visit.time] = caller
        return visit

    def cancel(self, caller, visit):
        del self.booked[visit.day, visit.session][visit.time]

    def begin(self, day):
        """A new day."""


def figures(desk, rung, weeks, warm_up):
    """Each week's waiting, patients seen, overtime, sessions, days to an appointment and callers."""
    cancelling, by_day, totals = defaultdict(list), defaultdict(list), np.zeros((weeks, 6))
    for caller in rung:
        by_day[caller.day].append(caller)
    for day in range(7 * weeks):
        desk.begin(day)
        for caller, visit in cancelling.pop(day, ()):
            desk.cancel(caller, visit)
        for caller in by_day[day]:
            visit = desk.take(caller)
            totals[day // 7, 4:] += visit.day - day, 1
            if caller.cancels is not None:
                cancelling[day + 1 + int(caller.cancels * (visit.day - day))].append((caller, visit))
    for (day, k), booked in desk.booked.items():
        if booked and day < 7 * weeks:
            places = [[world.clock(time), booked[time].type] for time in sorted(booked)]
            session, full = (
                desk.clinic["sessions"][k] | {"places": places},
                np.ones((DAYS_PLAYED, len(places)), bool),
            )
            ran = world.play(desk.clinic, session, full, np.random.default_rng([day, k]))
            totals[day // 7, :4] += (
                *(ran[key].sum() / DAYS_PLAYED for key in ("waits", "came", "overtime")),
                1,
            )
    return totals[warm_up:]
