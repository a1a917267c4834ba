"""The habits that Slotwise looks for in a log, and what the user has said about them instead."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum, auto
from typing import TypeAlias

from core.clinic import MOST_CLINICIANS
from core.errors import check_count


class Habit(StrEnum):
    """A way in which a clinic or its records may depart from one clinician seeing patients in turn."""

    TEAM = auto()
    EXTRAS = auto()
    BLOCKS = auto()
    HURRY = auto()
    WORK_UP = auto()
    ARRIVAL_ORDER = auto()
    INTERRUPTIONS = auto()
    BATCHES = auto()
    LEAD_TIME = auto()


# For a team, the number of clinicians on each list. For the others, 1 if the clinic has it and 0 if not.
# A habit that is left out is learned from the records.
Corrections: TypeAlias = Mapping[Habit, int]


@dataclass(frozen=True)
class Correction:
    """One of the `Corrections`, as a session file keeps it for the next export."""

    habit: Habit
    value: int

    def __post_init__(self) -> None:
        least, most = (1, MOST_CLINICIANS) if self.habit is Habit.TEAM else (0, 1)
        check_count("The correction of a habit", self.value, least, most)


def is_counted(habit: Habit, corrections: Corrections, is_shown: bool) -> bool:
    """Return whether the model is to have this habit: as the user says, or else as the records show."""
    return bool(corrections.get(habit, is_shown))
