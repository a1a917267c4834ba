"""What an export of appointments shows of the time before them: who waited from when, and who came back."""

from collections import defaultdict
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Floats, Ints


class Basis(IntEnum):
    """What a row's wait is counted from."""

    NOTHING = 0
    BOOKING = 1
    REFERRAL = 2
    DUE = 3


@dataclass(frozen=True)
class WaitLogParameters:
    # Referrals are counted only in weeks from which at least this share has reached the export.
    share_booked_by_now: float = 0.97
    least_weeks_of_referrals: int = 8
    # A share is learned only from this many rows or more.
    least_cases: int = 20
    # Follow-ups that fewer than this share of visits bring are left among their type's other requests.
    least_follow_ups: float = 0.02
    # Follow-ups are grouped by their delay in weeks. These edges lie between the usual intervals.
    edges_of_delays: tuple[int, ...] = (5, 10, 15, 21, 32, 45)
    # A follow-up may be seen as early as this share of those who were seen before they were due.
    share_of_the_early: float = 0.75
    # A type waits mostly for places, and not by choice, if its usual wait is this many days or more.
    long_wait: int = 28


PARAMETERS = WaitLogParameters()


class Link(NamedTuple):
    """A visit of the type `after` brings so many `visits` of this `type`, due so many `weeks` later."""

    after: int
    type: int
    visits: float
    weeks: int


@dataclass(frozen=True, eq=False)
class WaitLog:
    """An entry for each row of an export. Days are ordinals, and NaN where they are not known.

    `types` are indices into `type_names`, and `patients` are equal for one patient, or −1. `since` is the day
    from which the row's patient waited, by its `basis`, and `made` the day on which it was booked. The export
    shows the clinic as it was on the morning of `stands_on`.
    """

    type_names: list[str]
    types: Ints
    patients: Ints
    days: Floats
    since: Floats
    made: Floats
    basis: Ints
    is_urgent: Flags
    attended: Flags
    missed: Flags
    open: Flags
    cancelled_by_clinic: Flags
    stands_on: int

    @cached_property
    def is_kept(self) -> Flags:
        """The rows that are, or were, a patient's appointment."""
        return (self.attended | self.missed | self.open) & np.isfinite(self.days)

    @cached_property
    def first_day(self) -> int:
        """The first day of its visits, leaving out any whose year was mistyped."""
        days = np.sort(self.days[(self.attended | self.missed) & np.isfinite(self.days)])
        stray = int(0.002 * len(days))
        if not days.size:
            return self.stands_on
        return int(days[days >= days[stray] - 7][0])

    @cached_property
    def is_rebooked(self) -> Flags:
        """The no-shows who have a later row for the same referral or due date, and so went on waiting."""
        rows = np.flatnonzero(self.is_kept & (self.basis >= Basis.REFERRAL) & (self.patients >= 0))
        rows = rows[np.lexsort((self.days[rows], self.since[rows], self.types[rows], self.patients[rows]))]
        has_another = np.ones(max(len(rows) - 1, 0), bool)
        for column in (self.patients, self.types, self.since):
            has_another &= np.diff(column[rows]) == 0
        found = np.zeros(len(self.days), bool)
        found[rows[:-1][has_another]] = True
        return found & self.missed

    @cached_property
    def is_a_request(self) -> Flags:
        """One row for each wait: the appointment that ended it, or that is to end it."""
        return self.is_kept & ~self.is_rebooked & (self.basis != Basis.NOTHING)

    def has_referrals(self, kind: int) -> bool:
        """Return whether most of this type's rows have a referral or a due date."""
        basis = self.basis[self.is_kept & (self.types == kind)]
        return bool(basis.size and (basis >= Basis.REFERRAL).mean() > 0.5)

    def waits_long(self, kind: int) -> bool:
        """Return whether this type's patients wait long after their referral or due date."""
        rows = self.is_a_request & (self.types == kind)
        return self.has_referrals(kind) and bool(
            np.median((self.days - self.since)[rows]) >= PARAMETERS.long_wait
        )

    def referrals_a_week(self, kind: int) -> float | None:
        """Return this type's referrals or follow-ups falling due, or None if too few have been booked yet.

        The latest referrals are still on the list, so they are missing from an export of appointments.
        """
        if not self.has_referrals(kind):
            return None
        rows = self.is_a_request & (self.types == kind)
        reached_the_book = np.where(np.isfinite(self.made), self.made, np.minimum(self.days, self.stands_on))
        lately = rows & (reached_the_book >= (self.first_day + self.stands_on) / 2)
        if not lately.any():
            return None
        delay = np.quantile((reached_the_book - self.since)[lately], PARAMETERS.share_booked_by_now)
        weeks = int(self.stands_on - max(delay, 0) - self.first_day) // 7
        if weeks < PARAMETERS.least_weeks_of_referrals:
            return None
        return float(
            (rows & (self.since >= self.first_day) & (self.since < self.first_day + 7 * weeks)).sum() / weeks
        )

    def unlisted(self, kind: int, weekly: float) -> int:
        """Return how many must be waiting without an appointment, if so many join this type's list a week.

        By Little's law, a list holds as many as join it during the average wait.
        """
        lately = (
            self.is_a_request & (self.types == kind) & (self.days >= self.stands_on - PARAMETERS.long_wait)
        )
        if not (self.waits_long(kind) and lately.any()):
            return 0
        waiting = weekly * float((self.days - self.since)[lately].mean()) / 7
        booked = (lately & self.open & (self.since < self.stands_on)).sum()
        return min(max(round(waiting - booked), 0), 1_000_000)

    def rebooks(self) -> float | None:
        """Return the share of no-shows who went on waiting, or None if the rows cannot show it."""
        can_tell = self.missed & (self.basis >= Basis.REFERRAL) & (self.patients >= 0)
        # The later no-shows may still be on the list without a new appointment.
        can_tell &= self.days < self.stands_on - (self.stands_on - self.first_day) / 4
        if can_tell.sum() < PARAMETERS.least_cases or not self.is_rebooked.any():
            return None
        return round(float(self.is_rebooked[can_tell].mean()), 2)

    def weeks_early(self, kind: int) -> int:
        """Return how many weeks before they are due this type's follow-ups can be seen."""
        rows = self.is_a_request & (self.types == kind) & (self.basis == Basis.DUE)
        early = (self.since - self.days)[rows & (self.since > self.days)]
        if len(early) < PARAMETERS.least_cases:
            return 0
        return round(float(np.quantile(early, PARAMETERS.share_of_the_early)) / 7)

    def links(self) -> list[Link]:
        """Return which visits bring the follow-ups that have a due date, and how soon.

        Follow-ups that are still on the list are missing here, so each type's links have the right
        proportions, but may all be too few.
        """
        rows = np.flatnonzero((self.attended | self.is_a_request) & (self.patients >= 0) & self.is_kept)
        rows = rows[np.lexsort((self.days[rows], self.patients[rows]))]
        visit, later = rows[:-1], rows[1:]
        follows = (self.patients[visit] == self.patients[later]) & self.attended[visit]
        follows &= (self.basis[later] == Basis.DUE) & (self.since[later] > self.days[visit])
        pairs: dict[tuple[int, int], list[tuple[float, float]]] = defaultdict(list)
        for first, second in zip(visit[follows].tolist(), later[follows].tolist(), strict=True):
            due = self.since[second]
            pairs[int(self.types[first]), int(self.types[second])].append((due - self.days[first], due))
        return [link for key in sorted(pairs) for link in self._links_between(*key, np.array(pairs[key]))]

    def _links_between(self, after: int, kind: int, delays_and_dues: Floats) -> list[Link]:
        all_dues = self.since[self.is_a_request & (self.types == kind) & (self.basis == Basis.DUE)]
        # Few of those who fall due after this have been booked, whichever visit they follow.
        horizon = min(np.quantile(all_dues, 0.9), self.stands_on)
        delays = np.sort(delays_and_dues[delays_and_dues[:, 1] <= horizon, 0])
        if len(delays) < PARAMETERS.least_cases:
            return []
        visits = np.sort(self.days[self.attended & (self.types == after)])
        # A long delay could have been seen only after the earliest visits, so each one stands for more.
        could_show = np.maximum(visits.searchsorted(horizon - delays, "right"), PARAMETERS.least_cases)
        bins = np.digitize(delays / 7, PARAMETERS.edges_of_delays)
        links = []
        for group in (bins == each for each in np.unique(bins)):
            shares = 1 / could_show[group]
            weeks = min(round(float(np.average(delays[group], weights=shares)) / 7), 156)
            links.append(Link(after, kind, float(shares.sum()), weeks))
        return [link for link in links if link.visits >= PARAMETERS.least_follow_ups]
