"""A day that is under way, as the forecast takes it."""

from dataclasses import dataclass

from core.clinic import Session
from core.live.visits import Visit


@dataclass(frozen=True)
class DayUnderWay:
    """`planned` starts at `start` on the clock and has a patient for each visit. Its pins are never moved."""

    planned: Session
    start: float
    visits: tuple[Visit, ...]

    @property
    def end(self) -> float:
        return self.start + self.planned.length
