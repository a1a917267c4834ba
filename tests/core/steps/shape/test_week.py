from dataclasses import replace

from core.people import Clinician
from core.session import memo
from core.steps.draft import spread_demand
from core.steps.shape import clashes, solve_week
from core.workspace.extras import Extras
from core.workspace.lines import Booking
from core.workspace.sessions import DatedSession
from core.workspace.showing import sessions_of_the_week, with_session
from tests.core.steps.weeks import TYPES, cost, week
from tests.support import clinic, on


def test_only_changed_sessions_are_solved_again(monkeypatch):
    workspace = spread_demand(week([120, 60, 90], 12, 3))
    cost(workspace)
    solved, plan_session = [], memo.plan_session
    monkeypatch.setattr(
        memo, "plan_session", lambda problem, **how: solved.append(problem) or plan_session(problem, **how)
    )
    changed = with_session(
        with_session(workspace, replace(sessions_of_the_week(workspace)[2], end=583)),
        sessions_of_the_week(workspace)[0].moved(on(5), 600),
    )
    assert [len(each) for each in solve_week(changed, sessions_of_the_week(changed))] == [2, 3]
    assert [each.length for each in solved] == [103]


def test_a_session_without_a_plan_does_not_stop_the_week():
    workspace = spread_demand(week([120, 60], 9, 0))
    broken = replace(sessions_of_the_week(workspace)[0], extras=Extras(last_booking=480, most_sharing=1))
    *_, solved = solve_week(workspace, [broken, sessions_of_the_week(workspace)[1]])
    assert "No time is left" in solved["0"].problem and solved["1"].plan


def test_alike_sessions_are_solved_once_whoever_is_in_them(monkeypatch):
    sessions = [
        DatedSession(
            str(k),
            "Doctor",
            on(k),
            480,
            591,
            lines=(Booking(name=f"A{k}", type="Short"), Booking(name=f"B{k}", type="Long")),
        )
        for k in range(5)
    ]
    solved, plan_session = [], memo.plan_session
    monkeypatch.setattr(
        memo, "plan_session", lambda problem, **how: solved.append(1) or plan_session(problem, **how)
    )
    assert cost(clinic(*sessions, visit_types=TYPES)) > 0 and len(solved) == 1


def test_a_clinician_a_room_or_a_patient_in_two_places_is_flagged():
    def ada(time, patient_id=""):
        return (Booking(name="Ada", type="Visit", time=time, patient_id=patient_id),)

    sessions = [
        DatedSession("a", "X", on(0), 480, 600, room="Blue", lines=ada(500)),
        DatedSession("b", "X", on(0), 600, 1500),
        DatedSession("c", "X", on(1), 30, 90),
        DatedSession("d", "Y", on(0), 480, 600, lines=ada(510)),
        DatedSession("e", "Z", on(0), 590, 700, room="blue"),
        DatedSession("f", "Y", on(7), 480, 600, room="Blue", lines=ada(500, "1")),
        DatedSession("g", "Z", on(7), 480, 600, lines=ada(500, "2") + ada(515, "1")),
    ]
    found = clashes(clinic(*sessions, clinicians=tuple(map(Clinician, "XYZ"))), sessions, {})
    assert {key: sorted(text.split()[0] for text in texts) for key, texts in found.items()} == {
        "a": ["Ada", "Room"],
        "b": ["X"],
        "c": ["X"],
        "d": ["Ada"],
        "e": ["Room"],
    }
