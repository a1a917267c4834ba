from core.people import Clinician, VisitType
from core.roster.week import totals
from core.steps.shape import solve_week
from core.workspace.inputs import Demand, RosterInputs
from core.workspace.sessions import DatedSession
from core.workspace.showing import sessions_of_the_week
from tests.support import clinic, on

TYPES = VisitType("Short", 10, 3, 0.1), VisitType("Long", 30, 14)


def week(lengths, short=0, long=0):
    """The second session is the nurse's, who takes no long visits."""
    sessions = (
        DatedSession(str(k), "Nurse" if k == 1 else "Doctor", on(k), 480, 480 + length)
        for k, length in enumerate(lengths)
    )
    clinicians = Clinician("Doctor"), Clinician("Nurse", ("Long",))
    return clinic(
        *sessions,
        visit_types=TYPES,
        clinicians=clinicians,
        roster=RosterInputs(demand=(Demand("Short", short), Demand("Long", long))),
    )


def cost(workspace):
    *_, solved = solve_week(workspace, sessions_of_the_week(workspace))
    return totals(solved.values()).cost
