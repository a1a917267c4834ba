"""How far each figure that was learned from a clinic's records may be from the truth.

Every number is a standard error: the spread that the figure would have if it were learned again and again
from as many sessions. A figure that the user typed has none.
"""

from dataclasses import astuple, dataclass

from core.errors import check_number


def _check(figures: tuple[float, ...]) -> None:
    for figure in figures:
        check_number("The doubt in a learned figure", figure, -2000, 2000)


@dataclass(frozen=True)
class TypeDoubt:
    """The doubt in one visit type's figures.

    `mean` and `spread` are shares of its average length and of its standard deviation. `no_show` is in
    log-odds. Its no-shows were counted around `booked_at` minutes after a session's start.
    """

    mean: float = 0.0
    spread: float = 0.0
    no_show: float = 0.0
    booked_at: float = 0.0

    def __post_init__(self) -> None:
        _check(astuple(self))


@dataclass(frozen=True)
class ClinicDoubt:
    """The doubt in the figures of the whole clinic.

    `late_start` is in minutes, and `hurry` is on `Hurry.for_each`. The `turnaround`, the number of `extras`
    and the `work_up` are shares of themselves.

    The model takes no-shows to be as common at any time of a session, but a log seldom proves that. Its best
    guess is that their log-odds change by `no_shows_by_hour` each hour, give or take
    `no_shows_by_hour_error`.
    """

    late_start: float = 0.0
    turnaround: float = 0.0
    hurry: float = 0.0
    extras: float = 0.0
    work_up: float = 0.0
    no_shows_by_hour: float = 0.0
    no_shows_by_hour_error: float = 0.0

    def __post_init__(self) -> None:
        _check(astuple(self))
