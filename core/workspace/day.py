"""A session being run at the front desk."""

from dataclasses import dataclass, replace

from core.clinic import Session
from core.errors import InputError
from core.live.day import DayUnderWay
from core.live.visits import Rest, Visit
from core.workspace.lines import Line
from core.workspace.sessions import DatedSession


@dataclass(frozen=True)
class Day:
    """A session being run: a copy of it as planned, a visit for each line and a rest for each break."""

    session: DatedSession
    visits: tuple[Visit, ...]
    rests: tuple[Rest, ...] = ()

    def __post_init__(self) -> None:
        lines = self.session.lines
        if not lines or len(self.visits) != len(lines) or any(line.time is None for line in lines):
            raise InputError("A day needs a booked time and a record for each of its patients.")
        unmarked = len(self.session.breaks) - len(self.rests)
        if unmarked < 0:
            raise InputError("A day has records of more breaks than its session has.")
        object.__setattr__(self, "rests", self.rests + (Rest(),) * unmarked)

    @property
    def over(self) -> bool:
        return all(visit.missed or visit.finished is not None for visit in self.visits)

    def is_free(self, line: Line) -> bool:
        """On a day that names nobody, every line stands for a patient."""
        return line.has_made_up_name and not all(each.has_made_up_name for each in self.session.lines)

    def under_way(self, planned: Session, now: float = 0.0) -> DayUnderWay:
        """The Live model's question. Those who keep their `planned` time are never rung.

        A free place whose time is before `now` has stayed empty.
        """
        visits = tuple(
            replace(visit, missed=True)
            if not visit.status and visit.asked < now and self.is_free(line)
            else visit
            for visit, line in zip(self.visits, self.session.lines, strict=True)
        )
        patients = tuple(
            patient if line.pinned or self.is_free(line) else replace(patient, time=None)
            for patient, line in zip(planned.patients, self.session.lines, strict=True)
        )
        return DayUnderWay(replace(planned, patients=patients), self.session.start, visits, self.rests)
