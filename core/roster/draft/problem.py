"""A drafting problem, and its answer. A mix is a number of places of each visit type."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass

from core.arrays import Floats
from core.clinic import MOST_PATIENTS
from core.roster.draft.limit import Limit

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
    most_places: int = MOST_PATIENTS


@dataclass(frozen=True)
class Candidate:
    """A session that could be opened. `penalty` is for opening it, `bonus` for keeping `present`.

    Candidates of one kind are all in one `period`.
    """

    kind: int
    must_open: bool = False
    penalty: float = 0.0
    present: Mix | None = None
    bonus: float = 0.0
    day: int = 0
    period: int = 0


@dataclass(frozen=True)
class Need:
    """At least so many `places` of a visit type by the end of a `period`.

    Each place that is short costs `weight` times the programme's price for that.
    """

    type: int
    places: float
    weight: float = 1.0
    period: int = 0


@dataclass(frozen=True)
class Rising:
    """Opening one of these candidates costs `first` more, and each further one `step` more again."""

    members: tuple[int, ...]
    first: float
    step: float


@dataclass(frozen=True)
class Problem:
    """The sessions that could be opened, what they are to hold, and the rules.

    They are to hold exactly the `demand`, or at least the `needs`. If there is `evenness`, the sessions for
    an exact demand are afterwards shared out at those prices, and the types over the days.
    """

    candidates: tuple[Candidate, ...]
    demand: Mix = ()
    limits: tuple[Limit, ...] = ()
    rising: tuple[Rising, ...] = ()
    evenness: tuple[Rising, ...] = ()
    settled: float = 0.0  # the cost of sessions beside these: a gap is a share of the whole
    needs: tuple[Need, ...] = ()


@dataclass(frozen=True)
class Drafted:
    """A closed candidate's mix is None. `gap` is how much of the `cost` might still be saved."""

    mixes: tuple[Mix | None, ...]
    unmet: Mix
    cost: float
    gap: float
