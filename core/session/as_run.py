"""A session together with the way that the clinic books it now, which advice must leave no worse."""

from dataclasses import dataclass, field
from enum import StrEnum, auto
from typing import NamedTuple

from core.clinic import Session
from core.doubt import ClinicDoubt, TypeDoubt


class Overlaps(StrEnum):
    """Whether a template's slots may overlap."""

    AS_NOW = auto()
    NEVER = auto()
    ALLOWED = auto()


class VisitAsRun(NamedTuple):
    """A patient's visit type, and the `time` and `slot` that the clinic gives them now.

    `allowed` are the only lengths that the slot may have, if the user has listed any.
    """

    type: str
    time: float
    slot: float
    allowed: tuple[float, ...] = ()
    doubt: TypeDoubt = TypeDoubt()


@dataclass(frozen=True)
class SessionAsRun(Session):
    """`places` go with the patients. New slots are multiples of `step`.

    With `spread`, a new order must space each type through the session. If the model `is_at_odds` with the
    clinic's records, the current times stand.
    """

    places: tuple[VisitAsRun, ...] = ()
    step: float = 5.0
    overlap: str = Overlaps.AS_NOW
    spread: bool = False
    doubt: ClinicDoubt = field(default_factory=ClinicDoubt)
    is_at_odds: bool = False

    @property
    def current_times(self) -> tuple[float, ...]:
        return tuple(place.time for place in self.places)

    @property
    def is_in_doubt(self) -> bool:
        """Whether any of its figures were learned from records, and so may be a little out."""
        return self.doubt != ClinicDoubt() or any(place.doubt != TypeDoubt() for place in self.places)

    @property
    def can_be_compared(self) -> bool:
        """Whether some time is still open, and the current times keep every pin and limit."""
        if len(self.places) != len(self.patients) or all(each.time is not None for each in self.patients):
            return False
        return self.allows(self.current_times)

    def allows(self, times: tuple[float, ...]) -> bool:
        return all(
            (each.not_before or 0) <= time <= (time if each.not_after is None else each.not_after)
            if each.time is None
            else abs(each.time - time) < 1e-6
            for each, time in zip(self.patients, times, strict=True)
        )
