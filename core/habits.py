"""The ways in which a real clinic departs from one clinician seeing one queue in booked order.

Only the simulator plays these. `core/steps/learn` finds them in a clinic's records.
"""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats
from core.errors import InputError, check_count, check_number

MOST_NURSES, MOST_ROOMS = 20, 40


@dataclass(frozen=True)
class Hurry:
    """Visits get shorter by the share `for_each` with every patient who is waiting, up to the `most` of them.

    With the `usual` number waiting, a visit takes its type's average.
    """

    for_each: float = 0.0
    usual: float = 1.5
    most: int = 4

    def __post_init__(self) -> None:
        check_number("The speeding up for each patient waiting, in percent,", 100 * self.for_each, 0, 40)
        check_count("The most patients waiting who make a difference", self.most, 1, 100)
        check_number("The usual number of patients waiting", self.usual, 0, 100)

    def factor(self, waiting: Floats, for_each: Floats | None = None) -> Floats:
        """Return the factor on a visit's length with so many waiting. `for_each` replaces this one's own."""
        rate = np.log1p(-(self.for_each if for_each is None else for_each))
        return np.exp(rate * (np.minimum(waiting, self.most) - self.usual))


@dataclass(frozen=True)
class WorkUpStaff:
    """The `nurses` who see patients before the clinician does, and the `rooms` that patients stay in.

    A patient keeps a room from the work-up until the clinician has done, and the clinician goes from room to
    room in the order in which they were filled. If neither is limited, a work-up only delays its own patient.
    Nurses who `start_early` take patients as they come, even before the session starts.
    """

    nurses: int | None = None
    rooms: int | None = None
    start_early: bool = False

    def __post_init__(self) -> None:
        check_count("The number of nurses", 1 if self.nurses is None else self.nurses, 1, MOST_NURSES)
        check_count("The number of rooms", 1 if self.rooms is None else self.rooms, 1, MOST_ROOMS)

    @property
    def is_limited(self) -> bool:
        return self.nurses is not None or self.rooms is not None


@dataclass(frozen=True)
class Habits:
    """How the clinicians of a session work. Each default leaves its habit out.

    `paces` are the factors on a visit's length for each member of a team, or empty if they are alike. The two
    standard deviations are in minutes. `work_up` is None unless some patient has one.
    """

    paces: tuple[float, ...] = ()
    late_start_sd: float = 0.0
    turnaround_sd: float = 0.0
    hurry: Hurry | None = None
    in_arrival_order: bool = False
    work_up: WorkUpStaff | None = None

    def __post_init__(self) -> None:
        check_number("The spread of late starts", self.late_start_sd, 0, 240, "minutes")
        check_number("The spread of the time between patients", self.turnaround_sd, 0, 120, "minutes")
        if any(pace <= 0 for pace in self.paces):
            raise InputError("A clinician's pace must be above 0.")


NO_HABITS = Habits()
