"""Where each patient has got to, and the marks with which the front desk records it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum, auto

from core.clock import LATEST_CLOCK
from core.errors import InputError, check_number


class Mark(StrEnum):
    """How far a visit or a break has got. Only `NONE` is false."""

    ARRIVED = auto()
    STARTED = auto()
    FINISHED = auto()
    NO_SHOW = auto()
    NONE = ""

    @property
    def is_final(self) -> bool:
        """Whether nothing more is going to happen."""
        return self in (Mark.FINISHED, Mark.NO_SHOW)


@dataclass(frozen=True)
class Visit:
    """One patient's day, on the clock. `asked` is the time that they were last told to come."""

    asked: float
    arrived: float | None = None
    started: float | None = None
    finished: float | None = None
    missed: bool = False
    rung: bool = False

    def __post_init__(self) -> None:
        for clock in (self.asked, self.arrived, self.started, self.finished):
            check_number("A time, in minutes after midnight,", clock or 0, 0, LATEST_CLOCK)
        if self.finished is not None and (self.started is None or self.finished < self.started):
            raise InputError("A visit cannot finish before it starts. Check the time.")
        if self.started is not None and (self.arrived is None or self.started < self.arrived):
            raise InputError("A visit cannot start before the patient arrives. Check the time.")
        if self.missed and self.arrived is not None:
            raise InputError("A patient who has arrived cannot be a no-show. Clear their marks first.")

    @property
    def status(self) -> Mark:
        """The last mark that was made."""
        if self.missed:
            return Mark.NO_SHOW
        stages = ((self.finished, Mark.FINISHED), (self.started, Mark.STARTED), (self.arrived, Mark.ARRIVED))
        return next((name for time, name in stages if time is not None), Mark.NONE)


@dataclass(frozen=True)
class Rest:
    """When a break really started and ended, as far as that was marked."""

    started: float | None = None
    finished: float | None = None

    def __post_init__(self) -> None:
        for clock in (self.started, self.finished):
            check_number("A time, in minutes after midnight,", clock or 0, 0, LATEST_CLOCK)
        if self.finished is not None and (self.started is None or self.finished < self.started):
            raise InputError("A break cannot finish before it starts. Check the time.")

    @property
    def status(self) -> Mark:
        if self.started is None:
            return Mark.NONE
        return Mark.STARTED if self.finished is None else Mark.FINISHED


def marked(
    visits: Sequence[Visit], index: int, status: Mark, now: float, name: str, clinicians: int
) -> tuple[Visit, ...]:
    """Record a status at `now` for the patient of this `name`; `Mark.NONE` clears their marks.

    Starting a visit implies the arrival, and ends the visit before it if no clinician is free.
    """
    after, visit = list(visits), visits[index]
    if status == visit.status:
        pass
    elif not status:
        after[index] = replace(visit, arrived=None, started=None, finished=None, missed=False)
    elif status == Mark.NO_SHOW:
        after[index] = replace(visit, missed=True)
    elif status == Mark.FINISHED:
        if visit.started is None:
            raise InputError(f"{name} has not been started yet. Mark Started first.")
        after[index] = replace(visit, finished=now)
    elif visit.started is not None:
        raise InputError(f"{name} has already been started. Clear the marks, or type the right time.")
    elif status == Mark.ARRIVED:
        after[index] = replace(visit, arrived=now, missed=False)
    else:
        after = with_a_clinician_free(visits, now, clinicians)
        arrived = now if visit.arrived is None else visit.arrived
        after[index] = replace(visit, arrived=arrived, started=now, missed=False)
    return tuple(after)


def with_a_clinician_free(visits: Sequence[Visit], now: float, clinicians: int) -> list[Visit]:
    after = list(visits)
    busy = [k for k, each in enumerate(visits) if each.status == Mark.STARTED]
    if len(busy) >= clinicians:
        if len(busy) > 1:
            raise InputError("Every clinician is with a patient. Mark one of them Finished first.")
        after[busy[0]] = replace(visits[busy[0]], finished=now)
    return after
