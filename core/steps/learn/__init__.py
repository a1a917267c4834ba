"""Learn: how does the clinic run?

`Records` learns a clinic from its visit log, and `set_up_from` puts that in the workspace. `with_lessons`
takes in only the figures. `Review` says what happened, and checks the model against it.
"""

from core.steps.learn.booking_ahead import share_filled
from core.steps.learn.causes import Cause
from core.steps.learn.check import Check, Pair
from core.steps.learn.clinic import LearnedClinic, Records, is_a_holiday
from core.steps.learn.edits import with_the_same_edits
from core.steps.learn.findings import Finding
from core.steps.learn.learning import with_every_length
from core.steps.learn.lessons import with_lessons
from core.steps.learn.measures import Happened, Measure
from core.steps.learn.review import MEASURES, BeforeAndAfter, Review
from core.steps.learn.set_up import is_clinic_of, set_up_from, unlike_the_records

__all__ = [
    "MEASURES",
    "BeforeAndAfter",
    "Cause",
    "Check",
    "Finding",
    "Happened",
    "LearnedClinic",
    "Measure",
    "Pair",
    "Records",
    "Review",
    "is_a_holiday",
    "is_clinic_of",
    "set_up_from",
    "share_filled",
    "unlike_the_records",
    "with_every_length",
    "with_lessons",
    "with_the_same_edits",
]
