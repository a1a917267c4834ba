import itertools
from collections import Counter
from dataclasses import replace

import pytest

from core import Break
from core.people import Clinician, VisitType
from core.roster.week import totals
from core.session import memo
from core.steps.draft import spread_demand, spread_list
from core.steps.shape import clashes, solve_week
from core.steps.size import cycle_of, from_capacity_plan
from core.waitlist.inputs import CycleSession
from core.workspace.bookings import Booking
from core.workspace.diary import Diary
from core.workspace.edits import dated
from core.workspace.inputs import Demand, RosterInputs
from core.workspace.listed import Listed
from core.workspace.sessions import ClinicSession, Extras
from tests.support import MONDAY, clinic, on

TYPES = VisitType("Short", 10, 3, 0.1), VisitType("Long", 30, 14)


def week(lengths, short=0, long=0):
    """The second session is the nurse's, who takes no long visits."""
    sessions = (
        ClinicSession(str(k), "Nurse" if k == 1 else "Doctor", on(k), 480, 480 + length)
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
    *_, solved = solve_week(workspace, workspace.sessions_of_the_week)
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
                replace(each, bookings=listed)
                for each, listed in zip(workspace.sessions_of_the_week, lists, strict=True)
            )
            costs.append(cost(replace(workspace, diary=Diary(sessions=sessions))))
    spread = spread_demand(workspace)
    assert not spread.diary.unplaced and not counts(spread.sessions_of_the_week[1])["Long"]
    assert cost(spread) <= 1.02 * min(costs)


def test_what_does_not_fit_is_listed_and_placed_once_there_is_room():
    listed = [Listed(Booking(f"P{k}", "long")) for k in range(5)]
    tight = spread_list(week([70, 200]), listed)
    assert (
        len(tight.sessions_of_the_week[0].bookings),
        len(tight.sessions_of_the_week[1].bookings),
        len(tight.diary.unplaced),
    ) == (
        2,
        0,
        3,
    )
    roomy = spread_list(tight.with_session(ClinicSession("new", "Doctor", on(3))), listed)
    assert sorted(each.name for session in roomy.sessions_of_the_week for each in session.bookings) == [
        f"P{k}" for k in range(5)
    ]
    assert (
        roomy.sessions_of_the_week[0].bookings == tight.sessions_of_the_week[0].bookings
        and not roomy.diary.unplaced
    )


def test_breaks_take_room_and_patients_limits_are_kept():
    workspace = week([60, 60, 400])
    workspace = workspace.with_session(
        replace(workspace.sessions_of_the_week[0], extras=Extras(breaks=(Break(500, 35),)))
    )
    spread = spread_list(
        workspace,
        [Listed(Booking("Late", "Short", not_before=700)), Listed(Booking("Early", "Long", not_after=500))],
    )
    assert [each.name for each in spread.sessions_of_the_week[2].bookings] == ["Early", "Late"]


def test_only_changed_sessions_are_solved_again(monkeypatch):
    workspace = spread_demand(week([120, 60, 90], 12, 3))
    cost(workspace)
    solved, plan_session = [], memo.plan_session
    monkeypatch.setattr(
        memo, "plan_session", lambda problem, **how: solved.append(problem) or plan_session(problem, **how)
    )
    changed = workspace.with_session(replace(workspace.sessions_of_the_week[2], end=583)).with_session(
        workspace.sessions_of_the_week[0].moved(on(5), 600)
    )
    assert [len(each) for each in solve_week(changed, changed.sessions_of_the_week)] == [2, 3]
    assert [each.length for each in solved] == [103]


def test_a_session_without_a_plan_does_not_stop_the_week():
    workspace = spread_demand(week([120, 60], 9, 0))
    broken = replace(workspace.sessions_of_the_week[0], extras=Extras(last_booking=480, most_sharing=1))
    *_, solved = solve_week(workspace, [broken, workspace.sessions_of_the_week[1]])
    assert "No time is left" in solved["0"].problem and solved["1"].plan


def test_alike_sessions_are_solved_once_whoever_is_in_them(monkeypatch):
    sessions = [
        ClinicSession(
            str(k), "Doctor", on(k), 480, 591, bookings=(Booking(f"A{k}", "Short"), Booking(f"B{k}", "Long"))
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
        return (Booking("Ada", "Visit", time=time, patient_id=patient_id),)

    sessions = [
        ClinicSession("a", "X", on(0), 480, 600, room="Blue", bookings=ada(500)),
        ClinicSession("b", "X", on(0), 600, 1500),
        ClinicSession("c", "X", on(1), 30, 90),
        ClinicSession("d", "Y", on(0), 480, 600, bookings=ada(510)),
        ClinicSession("e", "Z", on(0), 590, 700, room="blue"),
        ClinicSession("f", "Y", on(7), 480, 600, room="Blue", bookings=ada(500, "1")),
        ClinicSession("g", "Z", on(7), 480, 600, bookings=ada(500, "2") + ada(515, "1")),
    ]
    found = clashes(clinic(*sessions, clinicians=tuple(map(Clinician, "XYZ"))), sessions, {})
    assert {key: sorted(text.split()[0] for text in texts) for key, texts in found.items()} == {
        "a": ["Ada", "Room"],
        "b": ["X"],
        "c": ["X"],
        "d": ["Ada"],
        "e": ["Room"],
    }


def test_deleting_keeps_named_patients_and_copying_does_not_double_them():
    workspace = spread_list(week([60, 5]), [Listed(Booking("Ada", "Short"))])
    assert workspace.session.emptied().bookings == (Booking(type="Short"),)
    rest = dated.delete_dates(workspace.diary, [workspace.session])
    assert [(each.booking.name, each.date) for each in rest.needing_a_time] == [("Ada", MONDAY)]


def test_a_capacity_plan_becomes_a_pattern_and_back():
    plan = (CycleSession(2, 540, 660, 9), CycleSession(4, 540, 600, 4))
    roster = from_capacity_plan(week([60, 60]), plan, "Doctor")
    assert cycle_of(replace(roster, open_date=on(70))).sessions == plan
