"""The list as it stands: how long each has waited, who is about to pass the limit, and who is overdue."""

import datetime
import math
from collections.abc import Sequence
from typing import NamedTuple

from core.clock import ONE_DAY, today
from core.steps.size.people import KnownList, Person
from core.steps.size.question import ListQuestion
from core.workspace.lines import Booking
from core.workspace.waiting import Since

WEEKS_OF_WARNING = 4


class Waiter(NamedTuple):
    """Someone who has waited so many `days`, from `since`. `patient` is None if they are only a number.

    One who `is_booked` may have an `appointment` whose date is not known. One whose session `needs_cover` has
    a date, but does not count as booked.
    """

    type: str
    patient: Booking | None
    since: datetime.date
    days: int
    is_a_follow_up: bool = False
    is_urgent: bool = False
    is_booked: bool = False
    appointment: datetime.date | None = None
    needs_cover: bool = False

    def passes(self, limit: float) -> datetime.date:
        """Return the date on which they will have waited for the limit."""
        return self.since + math.ceil(limit) * ONE_DAY


def _waiter(kind: str, person: Person, on: datetime.date) -> Waiter:
    wait, told = person.wait, person.told
    since = wait.date if wait else on
    return Waiter(
        kind,
        person.patient,
        since,
        max((on - since).days, 0),
        is_a_follow_up=bool(wait and wait.since is Since.DUE),
        is_urgent=bool(wait and wait.is_urgent),
        is_booked=bool(person.appointment or (told and not told.needs_cover)),
        appointment=told.date if told else person.appointment,
        needs_cover=bool(told and told.needs_cover),
    )


def waiters_of(question: ListQuestion, kind: str) -> tuple[Waiter, ...]:
    """Return those whom the forecast starts from, as on the list's own date, the longest wait first."""
    known, queue = question.lists[kind], next(each for each in question.queues if each.name == kind)
    waiters = [
        _waiter(kind, person, known.date) for person in known.people if known.since(person) < known.date
    ]
    typed = (queue.first_day - queue.people.since)[len(known.people) :].tolist()
    waiters += [Waiter(kind, None, known.date - days * ONE_DAY, days) for days in typed]
    return tuple(sorted(waiters, key=lambda each: -each.days))


def named_waiters_today(kind: str, known: KnownList) -> tuple[Waiter, ...]:
    """Return those who are known by name, less any whose appointment is over, as of today."""
    now = today()
    waiters = (_waiter(kind, person, now) for person in known.people if person.patient)
    return tuple(
        each for each in waiters if each.days and not (each.is_booked and (each.appointment or now) < now)
    )


def passing_the_limit(waiters: Sequence[Waiter], limit: float) -> list[Waiter]:
    """Return those who are past the limit, or will pass it unseen in the coming weeks, the soonest first."""

    def is_seen_in_time(waiter: Waiter) -> bool:
        return (
            waiter.is_booked and waiter.appointment is not None and waiter.appointment < waiter.passes(limit)
        )

    near = (each for each in waiters if each.days + 7 * WEEKS_OF_WARNING >= limit)
    return sorted((each for each in near if not is_seen_in_time(each)), key=lambda each: each.since)


def overdue_follow_ups(waiters: Sequence[Waiter]) -> list[Waiter]:
    """Return the follow-ups who are past their due date, the longest overdue first."""
    return sorted((each for each in waiters if each.is_a_follow_up), key=lambda each: each.since)
