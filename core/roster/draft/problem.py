"""One week's drafting problem, and its answer. A mix is a number of places of each visit type."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass

from core.arrays import Floats

Mix = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class SessionKind:
    """Alike sessions. A load is the expected number seen, the work, its variance and the number booked.

    Each has `minutes` to work in, takes at most `most_work`, and has the load `booked`. `adds` has a row
    a type: the load of one place, or NaN if the type cannot go here. `real_cost` prices a mix by the session
    model, or gives NaN to leave it to the estimate. Kinds of one `family` share those prices.
    """

    minutes: float
    most_work: float
    opening_cost: float
    booked: Floats
    adds: Floats
    family: Hashable
    real_cost: Callable[[Mix], float]


@dataclass(frozen=True)
class Candidate:
    """A session that could be opened. `penalty` is for opening it, `bonus` for keeping `present`."""

    kind: int
    must_open: bool = False
    penalty: float = 0.0
    present: Mix | None = None
    bonus: float = 0.0
    day: int = 0


@dataclass(frozen=True)
class Limit:
    """On how many of these candidates are open. `most` always holds, and `least` if it can."""

    members: tuple[int, ...]
    least: int = 0
    most: int | None = None


@dataclass(frozen=True)
class Rising:
    """Opening one of these candidates costs `first` more, and each further one `step` more again."""

    members: tuple[int, ...]
    first: float
    step: float


@dataclass(frozen=True)
class Week:
    """If it has `evenness`, the sessions are shared out at those prices, and the types over the days."""

    candidates: tuple[Candidate, ...]
    demand: Mix
    limits: tuple[Limit, ...] = ()
    rising: tuple[Rising, ...] = ()
    evenness: tuple[Rising, ...] = ()
    settled: float = 0.0  # the cost of sessions beside these: a gap is a share of the whole


@dataclass(frozen=True)
class Drafted:
    """A closed candidate's mix is None. `gap` is how much of the `cost` might still be saved."""

    mixes: tuple[Mix | None, ...]
    unmet: Mix
    cost: float
    gap: float
