"""A workspace's pattern: in the simulator's form, and as Slotwise expects it to run."""

from core.clock import clock_text, coming_monday
from core.steps.advise import advise
from core.steps.learn import Records, set_up_from
from core.steps.shape import as_it_runs
from core.workspace.edits.blank_clinic import without_unused_defaults
from core.workspace.pattern import standing
from core.workspace.workspace import Workspace
from tests.clinics.exports import log_of


def learned(rows):
    return without_unused_defaults(set_up_from(Workspace(), Records(log_of(rows)).clinic))


def current_week(workspace):
    return next(advise(workspace)).current


def to_play(workspace, pattern=None):
    """The pattern that is to stand, unless another is given."""
    sessions = (
        as_it_runs(workspace, each.session)
        for each in pattern or standing(workspace.diary.pattern, coming_monday())
    )
    return [
        {
            "clinician": each.clinician,
            "day": each.day,
            "start": clock_text(each.start),
            "end": clock_text(each.end),
            "breaks": [[clock_text(pause.start), pause.minutes] for pause in each.breaks],
            "places": [[clock_text(line.time), line.type] for line in each.lines],
        }
        for each in sessions
    ]


def as_printed(sessions):
    """Return plain sessions with the keys that the command line adds to them."""
    return [session | {"clinicians": 1, "extras": 0} for session in sessions]
