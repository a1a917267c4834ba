"""A workspace's pattern: in the simulator's form, and as Slotwise expects it to run."""

from core.clock import clock_text
from core.steps.learn import Records, set_up_from
from core.steps.shape import as_it_runs, running
from core.workspace.access import AccessModel
from core.workspace.edits.blank_clinic import without_unused_defaults
from core.workspace.workspace import Workspace
from tests.clinics.exports import log_of


def learned(rows):
    return without_unused_defaults(set_up_from(Workspace(), Records(log_of(rows)).clinic))


def current_week(workspace):
    model = AccessModel(workspace)
    return running(workspace, model.present, model)


def to_play(workspace, pattern=None):
    """The pattern that is to stand, unless another is given."""
    sessions = (as_it_runs(workspace, each.session) for each in pattern or AccessModel(workspace).present)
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
