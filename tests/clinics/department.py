"""Invented hospital departments with long lists: their two exports, and how each would really go on.

A department is an entry of departments.json: a clinic as in world.py, with these keys as well.

    types       `weekly` referrals, their `urgent` share, and what follows: `then` is [type, share, weeks]
    book_opens  weeks ahead that places are given out. Until then, people wait without an appointment.
    out_of_turn weeks (sd) by which a routine patient's turn differs from their referral date
    removed     the share of the list that is taken off unseen each week
    rebooks     the share of no-shows who go back on the list, keeping their referral date
    left        clinician: weeks before today that they stopped
    exported    the weeks of past appointments that its export has, if not 39
    backlog     weeks of referrals that were waiting when the simulation began

Someone is *waiting* from their referral until they are seen, booked or not. A follow-up waits once due.
"""

import bisect
import copy
import csv
import datetime
import json
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tests.clinics.world import clock, play

DEPARTMENTS = json.loads((Path(__file__).parent / "departments.json").read_text())
PAST_WEEKS, EXPORTED_WEEKS = 78, 39
TODAY = 7 * PAST_WEEKS  # days count from a Monday


@dataclass(eq=False)
class Request:
    patient: int
    kind: str
    since: int  # the referral, or a follow-up's due date
    is_new: bool
    is_urgent: bool
    turn: float


class Department:
    def __init__(self, facts, seed):
        self.facts, self.random, self.day, self.patients = facts, np.random.default_rng(seed), 0, 400_000
        self.listed, self.removed, self.rows = [], [], []
        self.free, self.booked, self.away = defaultdict(list), defaultdict(list), {}
        self.extra = defaultdict(list)
        for day in range(-7 * facts["backlog"], 0):
            self._refer(day)

    def run_until(self, last):
        while self.day < last:
            self._open_the_book(self.day + 7 * self.facts["book_opens"])
            self._refer(self.day)
            self._remove()
            self._book()
            self._hold_sessions()
            self.day += 1
        return self

    def waiting(self, kind):
        """The days that each has waited so far."""
        everyone = [*self.listed, *(booking[0] for bookings in self.booked.values() for booking in bookings)]
        return np.array(
            [self.day - each.since for each in everyone if each.kind == kind and each.since < self.day]
        )

    def open_the_extras(self, day):
        for number, place, kind in self.extra.pop(day, ()):
            bisect.insort(self.free[kind], (day, number, place))

    def _open_the_book(self, day):
        self.open_the_extras(day)
        for number, session in enumerate(self.facts["sessions"]):
            who = session["clinician"]
            if (who, day // 7) not in self.away:
                self.away[who, day // 7] = self.random.random() < self.facts["weeks_away"] / 52
            has_left = who in self.facts["left"] and day >= TODAY - 7 * self.facts["left"][who]
            if session["day"] == day % 7 and not self.away[who, day // 7] and not has_left:
                for place, (_, kind) in enumerate(session["places"]):
                    self.free[kind].append((day, number, place))

    def _refer(self, day):
        for kind, facts in self.facts["types"].items():
            for _ in range(self.random.poisson(self._weekly(facts, day) / 5) if day % 7 < 5 else 0):
                self.patients += 1
                turn = day + 7 * self.random.normal(0, self.facts["out_of_turn"])
                self.listed.append(
                    Request(
                        self.patients, kind, day, True, self.random.random() < facts.get("urgent", 0), turn
                    )
                )

    def _weekly(self, facts, day):
        """Referrals rise by a share `growth` in a year, and swing by a share `seasons` over it."""
        years = (day - TODAY) / 365.25
        swing = facts.get("seasons", 0) * np.cos(2 * np.pi * (years - facts.get("peak", 0)))
        return facts.get("weekly", 0) * (1 + facts.get("growth", 0) * years + swing)

    def _remove(self):
        goes = self.random.random(len(self.listed)) < self.facts["removed"] / 7
        self.removed += [(each, self.day) for each, is_gone in zip(self.listed, goes, strict=True) if is_gone]
        self.listed = [each for each, is_gone in zip(self.listed, goes, strict=True) if not is_gone]

    def _book(self):
        """Urgent first, then in turn. A follow-up is not booked for more than a week before it is due."""
        for places in self.free.values():
            places[:] = [place for place in places if place[0] > self.day]
        left = []
        for each in sorted(self.listed, key=lambda each: (not each.is_urgent, each.turn)):
            if place := next((place for place in self.free[each.kind] if place[0] >= each.since - 7), None):
                self.free[each.kind].remove(place)
                self.booked[place[:2]].append((each, place[2], self.day))
            else:
                left.append(each)
        self.listed = left

    def _hold_sessions(self):
        for number in range(len(self.facts["sessions"])):
            for each, place, made in self.booked.pop((self.day, number), ()):
                facts = self.facts["types"][each.kind]
                came = self.random.random() >= facts["no_show"]
                self.rows.append((self.day, number, place, each, made, came))
                if not came and self.random.random() < self.facts["rebooks"]:
                    self.listed.append(each)
                elif came and "then" in facts and self.random.random() < facts["then"][1]:
                    due = self.day + 7 * facts["then"][2]
                    self.listed.append(Request(each.patient, facts["then"][0], due, False, False, due))


def with_extra_sessions(facts, sessions, seed=1, runs=4):
    """Yield futures of the department that have these further sessions: each a day from today, and its types.

    Their places are given out as the book opens, and leave takes its usual share of them.
    """
    past = Department(facts, seed).run_until(TODAY)
    past.rows, past.removed, first = [], [], len(facts["sessions"])
    past.facts = facts | {
        "sessions": [*facts["sessions"], *[{"clinician": "Extra", "day": -1}] * len(sessions)]
    }
    for run in range(runs):
        future = copy.deepcopy(past)
        future.random = np.random.default_rng([seed, run])
        for number, (day, kinds) in enumerate(sessions, first):
            if future.random.random() >= facts["weeks_away"] / 52:
                future.extra[TODAY + day] += [(number, place, kind) for place, kind in enumerate(kinds)]
        for day in range(TODAY, TODAY + 7 * facts["book_opens"]):
            future.open_the_extras(day)
        yield future


def futures(facts, weeks=26, limit=126, seed=1, runs=20):
    """By type, a row a run: the number waiting after `weeks`, and their share under `limit` days."""
    past, found = Department(facts, seed).run_until(TODAY), defaultdict(list)
    past.rows, past.removed = [], []
    for run in range(runs):
        future = copy.deepcopy(past)
        future.random = np.random.default_rng([seed, run])
        future.run_until(TODAY + 7 * weeks)
        for kind in facts["types"]:
            days = future.waiting(kind)
            found[kind].append((len(days), np.mean(days < limit) if len(days) else 1))
    return {kind: np.array(rows) for kind, rows in found.items()}


def write_exports(facts, appointments, waiting_list, seed=1, today=None):
    """The list has those without an appointment, and those who were removed."""
    past, today = Department(facts, seed).run_until(TODAY), today or datetime.date.today()
    first, monday, random = (
        TODAY - 7 * facts.get("exported", EXPORTED_WEEKS),
        today - datetime.timedelta(today.weekday()),
        np.random.default_rng(seed),
    )
    all_come = facts | {"types": {kind: own | {"no_show": 0} for kind, own in facts["types"].items()}}

    def date(day):
        return (monday + datetime.timedelta(day - TODAY)).strftime("%d/%m/%Y")

    def person(each):
        return [
            f"H{each.patient}",
            f"Patient {each.patient}",
            each.kind,
            "Urgent" if each.is_urgent else "Routine",
            *([date(each.since), ""] if each.is_new else ["", date(each.since)]),
        ]

    sessions = defaultdict(
        list,
        {key: [(place, each, made, None) for each, place, made in own] for key, own in past.booked.items()},
    )
    for day, number, *booking in past.rows:
        if day >= first:
            sessions[day, number].append(tuple(booking))
    rows = []
    for (day, number), bookings in sorted(sessions.items()):
        session = facts["sessions"][number]
        came = np.isin(
            range(len(session["places"])), [place for place, _, _, did_come in bookings if did_come]
        )
        ran = {key: values[0] for key, values in play(all_come, session, came[None], random).items()}
        for place, each, made, did_come in sorted(bookings, key=lambda booking: booking[0]):
            stamps = [
                ran["arrived"][place],
                ran["started"][place],
                ran["started"][place] + ran["lengths"][place],
            ]
            rows.append(
                [
                    date(day),
                    session["places"][place][0],
                    facts["types"][each.kind]["slot"],
                    session["clinician"],
                    *person(each),
                    date(made),
                    {True: "Attended", False: "DNA", None: "Booked"}[did_come],
                    *(clock(stamp + 0.5) if did_come else "" for stamp in stamps),
                ]
            )
    people = ["Hospital No", "Patient", "Appt Type", "Priority", "Referral Date", "Due Date"]
    listed = [[*person(each), ""] for each in past.listed] + [
        [*person(each), date(day)] for each, day in past.removed if day >= first
    ]
    for path, table in (
        (
            appointments,
            [
                [
                    "Appt Date",
                    "Appt Time",
                    "Slot Length",
                    "Consultant",
                    *people,
                    "Date Booked",
                    "Status",
                    "Arrived",
                    "Called In",
                    "Departed",
                ],
                *rows,
            ],
        ),
        (waiting_list, [[*people, "Removed On"], *listed]),
    ):
        with open(path, "w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(table)
    return {
        kind: {
            "waiting": len(days := past.waiting(kind)),
            "within_126_days": float(np.mean(days < 126)) if len(days) else 1.0,
        }
        for kind in facts["types"]
    }
