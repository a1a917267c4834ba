"""A session being run at the front desk."""

from dataclasses import dataclass, replace

from core.clinic import Session
from core.errors import InputError
from core.live.day import DayUnderWay
from core.live.visits import Rest, Visit
from core.workspace.lines import Place
from core.workspace.sessions import DatedSession


@dataclass(frozen=True)
class LiveDay:
    """A session being run: a copy of it as planned, a visit for each line and a rest for each break.

    If it was started as if it were full, `stand_ins` are the ids of the patients made up for its free places.
    """

    session: DatedSession
    visits: tuple[Visit, ...]
    rests: tuple[Rest, ...] = ()
    stand_ins: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        lines = self.session.lines
        if not lines or len(self.visits) != len(lines) or not self.session.has_every_time:
            raise InputError("A day needs a booked time and a record for each of its patients.")
        unmarked = len(self.session.breaks) - len(self.rests)
        if unmarked < 0:
            raise InputError("A day has records of more breaks than its session has.")
        object.__setattr__(self, "rests", self.rests + (Rest(),) * unmarked)

    @property
    def over(self) -> bool:
        return all(visit.missed or visit.finished is not None for visit in self.visits)

    def under_way(self, planned: Session, now: float = 0.0) -> DayUnderWay:
        """The Live model's question. Those who keep their `planned` time are never rung.

        A free place whose time is before `now` has stayed empty.
        """
        visits = tuple(
            replace(visit, missed=True)
            if not visit.status and visit.asked < now and isinstance(line, Place)
            else visit
            for visit, line in zip(self.visits, self.session.lines, strict=True)
        )
        patients = tuple(
            patient if line.pinned or isinstance(line, Place) else replace(patient, time=None)
            for patient, line in zip(planned.patients, self.session.lines, strict=True)
        )
        return DayUnderWay(replace(planned, patients=patients), self.session.start, visits, self.rests)
