"""Visit types and clinicians."""

from dataclasses import dataclass
from functools import cached_property

from core.durations import Duration
from core.errors import InputError, check_number, check_rate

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

    def lasting(self, mean: float, spread: float = 1.0) -> Duration:
        """This type's length stretched to another mean, and with `spread` times its relative sd."""
        if (mean, spread) == (self.mean, 1):
            return self.length
        if self.length.samples:
            return self.length.scaled(mean / self.length.mean)
        return Duration(mean, min(self.length.sd / self.mean * spread, 10) * mean, self.shape)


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
