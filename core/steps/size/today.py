"""The list as it stands: how long each has waited, who is about to pass the limit, and who is overdue."""

import datetime
from collections.abc import Sequence
from typing import NamedTuple

from core.clock import ONE_DAY
from core.steps.size.question import ListQuestion
from core.workspace.lines import Booking
from core.workspace.waiting import Since

WEEKS_OF_WARNING = 4


class Waiter(NamedTuple):
    """Someone who has waited so many `days`, from `since`. `patient` is None if they are only a number."""

    type: str
    patient: Booking | None
    since: datetime.date
    days: int
    is_a_follow_up: bool
    is_urgent: bool
    appointment: datetime.date | None

    def passes(self, limit: float) -> datetime.date:
        """Return the date on which they will have waited for the limit."""
        return self.since + datetime.timedelta(-(-limit // 1))


def waiters_of(question: ListQuestion, kind: str) -> tuple[Waiter, ...]:
    """Return those whom the forecast starts from, the longest wait first."""
    known, queue = question.lists[kind], next(each for each in question.queues if each.name == kind)
    days_waited = (queue.first_day - queue.people.since).tolist()
    waiters = []
    for person, days in zip(known.people, days_waited, strict=False):
        if days > 0:
            wait = person.wait
            since = wait.date if wait else known.date
            is_due, is_urgent = bool(wait and wait.since is Since.DUE), bool(wait and wait.is_urgent)
            days = max((known.date - since).days, 0)
            waiters.append(Waiter(kind, person.patient, since, days, is_due, is_urgent, person.appointment))
    typed = days_waited[len(known.people) :]
    waiters += [Waiter(kind, None, known.date - days * ONE_DAY, days, False, False, None) for days in typed]
    return tuple(sorted(waiters, key=lambda each: -each.days))


def passing_the_limit(waiters: Sequence[Waiter], limit: float) -> list[Waiter]:
    """Return those who are past the limit, or will pass it unseen in the coming weeks, the soonest first."""
    near = (each for each in waiters if each.days + 7 * WEEKS_OF_WARNING >= limit)
    late = (each for each in near if not each.appointment or each.appointment >= each.passes(limit))
    return sorted(late, key=lambda each: each.since)


def overdue_follow_ups(waiters: Sequence[Waiter]) -> list[Waiter]:
    """Return the follow-ups who are past their due date, the longest overdue first."""
    return sorted((each for each in waiters if each.is_a_follow_up), key=lambda each: each.since)
