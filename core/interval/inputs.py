"""The question about a fixed interval. A blank `type` means the first visit type."""

from dataclasses import dataclass
from enum import StrEnum, auto

from core.clinic import MOST_CLINICIANS, MOST_PATIENTS
from core.clock import DAY
from core.errors import check_choice, check_count, check_number
from core.interval.clinic import MOST_BATCH


class IntervalGoal(StrEnum):
    """How the interval is chosen: the shortest on target, the most profitable, or one that is given."""

    TARGET = auto()
    PROFIT = auto()
    GIVEN = auto()


@dataclass(frozen=True)
class IntervalInputs:
    type: str = ""
    goal: IntervalGoal = IntervalGoal.TARGET
    revenue: float = 60.0
    hourly_cost: float = 20.0
    target_share: float = 0.9
    target_wait: float = 20.0
    every: float = 15.0
    doctors: int = 1
    batch: int = 1
    real_lengths: bool = True
    session_patients: int | None = None  # as many as the open session has

    def __post_init__(self) -> None:
        check_choice("The goal", self.goal, tuple(IntervalGoal))
        check_number("The revenue of a visit", self.revenue, 0, 1e7)
        check_number("The cost of a patient's hour", self.hourly_cost, 0, 1e7)
        check_number("The share of patients, in percent,", 100 * self.target_share, 1, 99.9)
        check_number("The target wait", self.target_wait, 0, DAY, "minutes")
        check_number("The interval", self.every, 0.1, DAY, "minutes")
        check_count("The number of doctors", self.doctors, 1, MOST_CLINICIANS)
        check_count("The number of patients a slot", self.batch, 1, MOST_BATCH)
        if self.session_patients is not None:
            check_count("The number of patients in a session", self.session_patients, 1, MOST_PATIENTS)
