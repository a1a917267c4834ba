from core.steps.size import cycle_of
from core.waitlist.inputs import CycleSession
from core.workspace.lines import Place
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession
from tests.support import clinic, on


def test_the_pattern_is_the_long_runs_cycle():
    cycle = (CycleSession(2, 540, 660, 9), CycleSession(4, 540, 600, 4))
    sessions = (
        DatedSession(
            str(each.day),
            "Doctor",
            on(each.day),
            each.start,
            each.end,
            lines=(Place(type="Visit"),) * each.places,
        )
        for each in cycle
    )
    assert cycle_of(clinic(pattern=map(PatternSession, sessions))).sessions == cycle
