"""The habits that Slotwise looks for in a log, and what the user has said about them instead."""

from collections.abc import Mapping
from enum import StrEnum, auto
from typing import TypeAlias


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


def is_counted(habit: Habit, corrections: Corrections, is_shown: bool) -> bool:
    """Return whether the model is to have this habit: as the user says, or else as the records show."""
    return bool(corrections.get(habit, is_shown))
