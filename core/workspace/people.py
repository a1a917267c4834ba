"""Visit types, clinicians and what is known about returning patients."""

from dataclasses import dataclass
from functools import cached_property

from core.durations import Duration
from core.errors import InputError, check_count, check_number, check_rate

TYPICAL_SPREAD = 0.4  # sd / mean, assumed where only a mean is given


@dataclass(frozen=True)
class VisitType:
    """`recorded` summarises real lengths; the empirical shape uses them, scaled to `mean`."""

    name: str
    mean: float = 15.0
    sd: float = 6.0
    no_show: float = 0.0
    shape: str = "lognormal"
    recorded: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise InputError("A visit type needs a name.")
        check_rate("The no-show rate", self.no_show)
        _ = self.length

    @cached_property
    def length(self) -> Duration:
        check_number("The mean visit length", self.mean, 0.1, 720, "minutes")
        length = Duration(self.mean, self.sd, self.shape, self.recorded)
        return length.scaled(self.mean / length.mean) if length.samples else length


@dataclass(frozen=True)
class Pace:
    """A clinician's visits of this type take `factor` times the usual."""

    type: str
    factor: float

    def __post_init__(self) -> None:
        check_number("A clinician's pace", self.factor, 0.1, 10)


@dataclass(frozen=True)
class Clinician:
    name: str
    does_not_see: tuple[str, ...] = ()
    paces: tuple[Pace, ...] = ()

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise InputError("A clinician needs a name.")

    def pace(self, visit_type: str) -> float:
        return next((pace.factor for pace in self.paces if pace.type == visit_type), 1.0)


@dataclass(frozen=True)
class OwnFigures:
    """A returning patient against others of the same visit type: factors on length, spread and no-shows."""

    patient_id: str
    visits: int
    length: float = 1.0
    spread: float = 1.0
    no_show: float = 1.0

    def __post_init__(self) -> None:
        check_count("A patient's number of visits", self.visits, 0, 10_000_000)
        check_number("A patient's own length", self.length, 0.1, 10)
        check_number("A patient's own spread", self.spread, 0.01, 10)
        check_number("A patient's own no-show rate", self.no_show, 0, 1000)


@dataclass(frozen=True)
class Crowding:
    """Visits take (patients booked / `usual`) ** `exponent` times their length. Full sessions run faster."""

    usual: float = 1.0
    exponent: float = 0.0

    def __post_init__(self) -> None:
        check_number("The usual size of a session", self.usual, 1, 1_000_000)
        check_number("The effect of a session's size", self.exponent, -1, 1)

    def factor(self, booked: int) -> float:
        """Beyond half and one and a half times the usual size, the records say too little to go on."""
        return min(max(booked / self.usual, 0.5), 1.5) ** self.exponent
