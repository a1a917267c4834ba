"""A day that is under way, as the forecast takes it: how its breaks stand, and the calls made on it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from core.clinic import Session
from core.live.visits import Mark, Rest, Visit


@dataclass(frozen=True)
class DayUnderWay:
    """`planned` starts at `start` on the clock. Its pins are never moved.

    There is a visit for each of its patients, and a rest for each of its breaks.
    """

    planned: Session
    start: float
    visits: tuple[Visit, ...]
    rests: tuple[Rest, ...] = ()

    @property
    def end(self) -> float:
        return self.start + self.planned.length

    @property
    def begun(self) -> bool:
        return any(each.started is not None for each in self.visits) or any(
            each.status for each in self.rests
        )

    def with_status(self, status: Mark) -> list[int]:
        """Those patients, by the time that they were asked to come."""
        return sorted(
            (k for k, each in enumerate(self.visits) if each.status == status),
            key=lambda k: self.visits[k].asked,
        )


def rests_at(day: DayUnderWay, now: float) -> list[Rest]:
    """Each break as marked or, if it is not, as the visits show it.

    An unmarked break begins once it is due and nobody is being seen. If a visit starts before half of it
    has passed, that was no break, and it is still to come.
    """
    rests: list[Rest] = []
    for pause, rest in zip(day.planned.conditions.breaks, day.rests, strict=True):
        if rest.started is None:
            due = max([day.start + pause.start, *(each.finished or math.inf for each in rests)])
            rest = _as_the_visits_show(day, due, pause.minutes, now)
        rests.append(rest)
    return rests


def _as_the_visits_show(day: DayUnderWay, due: float, minutes: float, now: float) -> Rest:
    free_from = due
    for started, finished in sorted(
        (each.started, each.finished or math.inf) for each in day.visits if each.started is not None
    ):
        if started - free_from >= minutes / 2:
            return Rest(free_from, min(started, free_from + minutes))
        free_from = max(free_from, finished)
    if free_from > now:
        return Rest()
    return Rest(free_from, free_from + minutes if free_from + minutes <= now else None)


@dataclass(frozen=True)
class CallRules:
    """`price` is the minutes of one patient's waiting that a call has to save."""

    notice: float = 30.0
    price: float = 2.0
    ring_twice: bool = False


class Call(NamedTuple):
    patient: int
    time: float  # on the clock


def with_calls(visits: Sequence[Visit], calls: Iterable[Call]) -> tuple[Visit, ...]:
    after = list(visits)
    for patient, time in calls:
        after[patient] = replace(visits[patient], asked=time, rung=True)
    return tuple(after)
