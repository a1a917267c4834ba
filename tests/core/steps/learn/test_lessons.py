from dataclasses import replace

from core.files.session_file import encode
from core.history.learn import learn
from core.steps.learn import with_lessons
from core.workspace.lines import Booking
from core.workspace.sessions import DatedSession
from core.workspace.solver_inputs import own_figures, solver_patient
from core.workspace.workspace import Workspace
from tests.core.history.logs import invented


def test_own_figures_are_used_can_be_switched_off_and_stay_out_of_the_file():
    workspace = with_lessons(Workspace(), learn(invented(200)), has_status=True)
    known, stranger = (
        Booking(type="All visits", patient_id="p0"),
        Booking(type="All visits", patient_id="new"),
    )
    usual = solver_patient(workspace, stranger)
    assert solver_patient(workspace, known).no_show == usual.no_show  # off until asked for
    workspace = replace(workspace, history=replace(workspace.history, use_own_no_show=True))
    assert (
        solver_patient(workspace, known).length.mean > 1.4 * usual.length.mean
        and solver_patient(workspace, known).no_show > usual.no_show
    )
    assert solver_patient(workspace, stranger, DatedSession(clinician="Dr B")).length.mean > usual.length.mean
    off = replace(
        workspace,
        history=replace(
            workspace.history, use_own_length=False, use_own_no_show=False, use_clinician_pace=False
        ),
    )
    assert (
        solver_patient(off, known, DatedSession(clinician="Dr B")) == usual
        and own_figures(off, known) is None
    )
    assert b"P0" not in encode(workspace) and b"2026" not in encode(workspace)
