import json
from dataclasses import replace

import pytest

from core import Break, InputError, plan_session
from core.files.session_file import encode, load_workspace
from core.people import VisitType
from core.workspace.edits import session_list
from core.workspace.edits.clinicians import set_clinicians
from core.workspace.edits.day_list import with_day_list
from core.workspace.edits.visit_types import set_visit_types
from core.workspace.extras import Extras
from core.workspace.lines import Booking, Overrides
from core.workspace.list_rows import ListRow
from core.workspace.sessions import DatedSession
from core.workspace.showing import shown_session
from core.workspace.solver_inputs import solver_session
from core.workspace.workspace import Workspace
from tests.support import FIXTURES, clinic

SESSION = DatedSession(
    clinician="Doctor",
    lines=tuple(Booking(name=name, type="Visit") for name in "ABCD"),
    extras=Extras(breaks=(Break(600, 15),)),
)
WORKSPACE = clinic(SESSION)
PLAN = plan_session(solver_session(WORKSPACE, SESSION))


def test_moving_past_a_neighbour_changes_the_order_and_nothing_else():
    moved = session_list.move_to(Workspace(), session_list.keep_times(SESSION, PLAN), 1, 590)
    assert [(each.name, each.pinned) for each in moved.lines] == [
        ("A", False),
        ("C", False),
        ("D", False),
        ("B", True),
    ]
    assert plan_session(solver_session(WORKSPACE, moved)).times == (PLAN.times[0], *PLAN.times[2:], 110)
    assert [each.time for each in session_list.release(moved).lines] == [None, None, None, 590]


@pytest.mark.parametrize(("clock", "cause"), [(605, "in a break"), (470, "starts at 08:00")])
def test_closed_times_are_refused(clock, cause):
    with pytest.raises(InputError, match=cause):
        session_list.move_to(Workspace(), session_list.keep_times(SESSION, PLAN), 1, clock)


def test_counts_take_unnamed_patients_away_first():
    more = session_list.set_count(Workspace(), SESSION, "Visit", 6)
    assert more.names == [*"ABCD", "Visit 5", "Visit 6"]
    with pytest.raises(InputError, match="booked in 4"):
        session_list.set_count(Workspace(), more, "Visit", 3)
    assert session_list.set_count(Workspace(), replace(more, lines=more.lines[::-1]), "Visit", 4).names == [
        *"DCBA"
    ]


def test_renaming_a_type_reaches_every_tab():
    workspace = load_workspace(FIXTURES / "version_1.slotwise")
    renamed = set_visit_types(
        workspace, [replace(workspace.visit_types[0], name="Check"), *workspace.visit_types[1:]]
    )
    assert encode(renamed) == encode(workspace).replace(b'"Review"', b'"Check"')


def test_a_type_in_use_cannot_be_removed_or_doubled():
    two = replace(WORKSPACE, visit_types=(VisitType("Visit"), VisitType("Spare")))
    assert set_visit_types(two, two.visit_types[:1]) == WORKSPACE
    for types, cause in (
        (two.visit_types[1:], "booked as"),
        ((VisitType("Visit"), VisitType("VISIT")), "already"),
    ):
        with pytest.raises(InputError, match=cause):
            set_visit_types(two, types)


def test_a_list_follows_known_types_and_adds_new_ones():
    listed = [
        Booking(name="A", type="visit", overrides=Overrides(minutes=15, sd=6)),
        Booking(name="B", type="Scan", overrides=Overrides(minutes=30)),
        Booking(name="C", type="SCAN", overrides=Overrides(minutes=40)),
    ]
    workspace = with_day_list(WORKSPACE, list(map(ListRow, listed)))
    assert [each.name for each in workspace.visit_types] == ["Visit", "Scan"]
    assert [(each.type, each.overrides.minutes) for each in shown_session(workspace).lines] == [
        ("Visit", None),
        ("Scan", None),
        ("Scan", 40),
    ]


def test_nudging_steps_over_a_break_and_back_onto_the_grid():
    steps = [(595, 1), (615, -1), (487, 1), (487, -1), (480, -1)]
    assert [session_list.next_open_time(SESSION, *each) for each in steps] == [615, 595, 490, 485, 480]


def test_a_told_time_outlasts_everything_but_a_move():
    told = session_list.set_told(SESSION, PLAN, [1], True)
    time, person = told.lines[1].time, told.lines[1].id
    assert time == 480 + PLAN.times[1]
    assert session_list.release(told, pins_too=True).lines[1].time == time
    assert told.moved(told.date, 450).lines[1].time == time
    with pytest.raises(InputError, match="B has been told"):
        session_list.starting_at(told, time + 5)
    with pytest.raises(InputError, match="B has been told"):
        session_list.keep_times(told, replace(PLAN, times=tuple(each + 5 for each in PLAN.times)))
    moved = session_list.move_to(Workspace(), session_list.keep_times(told, PLAN), 1, 700).lines[-1]
    assert (moved.id, moved.told) == (person, False)


def test_renaming_a_clinician_takes_their_pattern_and_leave_along():
    workspace = load_workspace(FIXTURES / "version_2.slotwise")
    first, *others = workspace.clinicians
    renamed = set_clinicians(workspace, [replace(first, name="Dr Quince"), *others])
    expected = encode(workspace).replace(f'"{first.name}"'.encode(), b'"Dr Quince"')
    assert json.loads(encode(renamed))["workspace"]["diary"] == json.loads(expected)["workspace"]["diary"]
