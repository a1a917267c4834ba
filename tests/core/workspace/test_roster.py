import itertools
from collections import Counter
from dataclasses import replace

import pytest

from core import Break, InputError
from core.people import Clinician, VisitType
from core.roster.week import totals
from core.session import memo
from core.waitlist.inputs import CycleSession
from core.workspace import roster_edits
from core.workspace.inputs import Demand, RosterInputs
from core.workspace.sessions import Booking, ClinicSession, Extras
from core.workspace.spreading import spread_demand, spread_list
from core.workspace.week import solve_week
from core.workspace.workspace import Workspace

TYPES = VisitType("Short", 10, 3, 0.1), VisitType("Long", 30, 14)


def week(lengths, short=0, long=0):
    """The second session is the nurse's, who takes no long visits."""
    sessions = (
        ClinicSession(str(k), "Nurse" if k == 1 else "Doctor", k, 480, 480 + length)
        for k, length in enumerate(lengths)
    )
    clinicians = Clinician("Doctor"), Clinician("Nurse", ("Long",))
    return Workspace(
        TYPES,
        clinicians=clinicians,
        sessions=tuple(sessions),
        roster=RosterInputs(demand=(Demand("Short", short), Demand("Long", long))),
    )


def cost(workspace):
    *_, solved = solve_week(workspace)
    return totals(solved.values()).cost


def counts(session):
    return Counter(each.type for each in session.bookings)


@pytest.mark.parametrize(
    ("lengths", "short", "long"), [((120, 60, 90), 12, 3), ((90, 90, 180), 9, 4), ((60, 45, 60), 8, 2)]
)
def test_spreading_matches_enumeration(lengths, short, long):
    workspace, costs = week(lengths, short, long), []
    for first, second, longs in itertools.product(range(short + 1), range(short + 1), range(long + 1)):
        mixes = (first, longs), (second, 0), (short - first - second, long - longs)
        if first + second <= short and all(
            9 * s + 30 * n <= length for (s, n), length in zip(mixes, lengths, strict=True)
        ):
            lists = ((Booking(type="Short"),) * s + (Booking(type="Long"),) * n for s, n in mixes)
            sessions = tuple(
                replace(each, bookings=listed) for each, listed in zip(workspace.sessions, lists, strict=True)
            )
            costs.append(cost(replace(workspace, sessions=sessions)))
    spread = spread_demand(workspace)
    assert not spread.roster.unplaced and not counts(spread.sessions[1])["Long"]
    assert cost(spread) <= 1.02 * min(costs)


def test_what_does_not_fit_is_listed_and_placed_once_there_is_room():
    listed = [Booking(f"P{k}", "long") for k in range(5)]
    tight = spread_list(week([70, 200]), listed)
    assert (len(tight.sessions[0].bookings), len(tight.sessions[1].bookings), len(tight.roster.unplaced)) == (
        2,
        0,
        3,
    )
    roomy = spread_list(roster_edits.add_session(tight, ClinicSession("new", "Doctor", 3)), listed)
    assert sorted(each.name for session in roomy.sessions for each in session.bookings) == [
        f"P{k}" for k in range(5)
    ]
    assert roomy.sessions[0].bookings == tight.sessions[0].bookings and not roomy.roster.unplaced


def test_breaks_take_room_and_patients_limits_are_kept():
    workspace = week([60, 60, 400])
    workspace = workspace.with_session(
        replace(workspace.sessions[0], extras=Extras(breaks=(Break(500, 35),)))
    )
    spread = spread_list(
        workspace, [Booking("Late", "Short", not_before=700), Booking("Early", "Long", not_after=500)]
    )
    assert [each.name for each in spread.sessions[2].bookings] == ["Early", "Late"]


def test_only_changed_sessions_are_solved_again(monkeypatch):
    workspace = spread_demand(week([120, 60, 90], 12, 3))
    cost(workspace)
    solved, plan_session = [], memo.plan_session
    monkeypatch.setattr(
        memo, "plan_session", lambda problem, **how: solved.append(problem) or plan_session(problem, **how)
    )
    changed = workspace.with_session(replace(workspace.sessions[2], end=583)).with_session(
        workspace.sessions[0].moved(5, 600)
    )
    assert [len(each) for each in solve_week(changed)] == [2, 3]
    assert [each.length for each in solved] == [103]


def test_a_session_without_a_plan_does_not_stop_the_week():
    workspace = spread_demand(week([120, 60], 9, 0))
    broken = replace(workspace.sessions[0], extras=Extras(last_booking=480, most_sharing=1))
    *_, solved = solve_week(workspace.with_session(broken))
    assert "No time is left" in solved["0"].problem and solved["1"].plan


def test_overlaps_are_per_clinician_and_reach_past_midnight():
    sessions = [
        ("a", "X", 0, 480, 600),
        ("b", "X", 0, 600, 1500),
        ("c", "X", 1, 30, 90),
        ("d", "Y", 0, 480, 600),
    ]
    assert roster_edits.overlapping([ClinicSession(*each) for each in sessions]) == {"b", "c"}


def test_deleting_keeps_named_patients_and_copying_does_not_double_them():
    workspace = spread_list(week([60, 5]), [Booking("Ada", "Short")])
    assert roster_edits.copy_of(workspace.sessions[0]).bookings == (Booking(type="Short"),)
    rest = roster_edits.replace_sessions(workspace, workspace.sessions[:1])
    assert [each.name for each in rest.roster.unplaced] == ["Ada"]
    with pytest.raises(InputError, match="at least one session"):
        roster_edits.replace_sessions(rest, rest.sessions)


def test_a_capacity_plan_becomes_a_roster_and_back():
    plan = (CycleSession(2, 540, 660, 9), CycleSession(4, 540, 600, 4))
    roster = roster_edits.from_capacity_plan(week([60, 60]), plan, "Doctor")
    assert roster_edits.as_waiting_list(roster).waiting_list.sessions == plan
