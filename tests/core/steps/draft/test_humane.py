"""Even, steady and humane, whether the draft is of exact places from scratch, or for a target."""

import itertools
from collections import Counter
from dataclasses import replace

import pytest

from core.errors import InputError
from core.people import Clinician, VisitType
from core.roster.absence import Leave
from core.roster.availability import Availability
from core.steps.draft import draft_roster
from core.steps.fill import Wish, find_offers, offer_at
from core.workspace.edits.demand import with_demand
from core.workspace.lines import Booking
from tests.core.steps.draft.drafts import TYPES, to_draft
from tests.support import MONDAY, on

pytestmark = pytest.mark.parametrize("by", ["scratch", "target"])
ASH, BIRCH = Clinician("Dr Ash"), Clinician("Dr Birch")
CALL = VisitType("Telephone", 7, 2, 0.05)


def every_morning(clinicians, end=600):
    return [Availability(each.name, day, 480, end) for each in clinicians for day in range(5)]


def counts(sessions, name):
    return Counter(getattr(session, name) for session in sessions)


@pytest.mark.parametrize("limits", [{}, {"least": 1, "most": 3}])
def test_identical_doctors_share_the_sessions_over_the_week(by, limits):
    doctors = [Clinician(f"Dr {k}", **limits) for k in range(7)]
    sessions = draft_roster(to_draft(every_morning(doctors), doctors, (62, 16, 0), by=by)).sessions
    for name, size in (("clinician", 7), ("day", 5)):
        shares = counts(sessions, name).values()
        assert len(shares) == size and max(shares) - min(shares) <= 1


def test_sessions_are_shared_by_contract(by):
    doctors = [replace(ASH, most=8), replace(BIRCH, most=4)]
    offered = [
        *every_morning(doctors),
        *(replace(each, start=840, end=960) for each in every_morning(doctors)),
    ]
    shares = counts(draft_roster(to_draft(offered, doctors, (55, 0, 0), by=by)).sessions, "clinician")
    assert shares["Dr Ash"] == pytest.approx(2 * shares.total() / 3, abs=0.7)


def test_each_type_is_on_most_days_and_none_fills_a_session(by):
    types, doctors = (*TYPES, CALL), [ASH, BIRCH]
    sessions = draft_roster(
        to_draft(every_morning(doctors, 660), doctors, (45, 12, 4, 40), types, by=by)
    ).sessions
    assert all(len({each.day for each in sessions if each.mix[kind.name]}) >= 3 for kind in types)
    assert all(len(each.mix) > 1 and each.mix["Telephone"] < 15 for each in sessions)


def test_dated_weeks_are_one_pattern_but_for_leave(by):
    doctors = [Clinician(f"Dr {k}") for k in range(4)]
    leave = [Leave("Dr 0", on(14), on(18))]
    draft = draft_roster(to_draft(every_morning(doctors), doctors, (50, 14, 4), leave=leave, weeks=5, by=by))
    weeks = [set() for _ in range(5)]
    for each in draft.sessions:
        weeks[(each.date - MONDAY).days // 7].add((each.clinician, each.day, frozenset(each.mix.items())))
    assert weeks[0] == weeks[1] == weeks[3] == weeks[4] != weeks[2]
    assert {each[:2] for each in weeks[0] if each[0] != "Dr 0"} <= {each[:2] for each in weeks[2]}


def test_turns_at_an_unwanted_session_keep_everyone_to_their_contract(by):
    doctors = [replace(each, least=1, most=1) for each in (ASH, BIRCH)]
    offered = [Availability(each.name, 0, 480, 600) for each in doctors]
    offered += [Availability(each.name, 5, 480, 600, "unwanted") for each in doctors]
    draft = draft_roster(to_draft(offered, doctors, (14, 0, 0), rooms=1, weeks=6, by=by))
    assert draft.unwanted == {"Dr Ash": 3, "Dr Birch": 3}
    assert counts(draft.sessions, "clinician") == {"Dr Ash": 6, "Dr Birch": 6}


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ((0, 1140, 1380), (1, 360, 600)),
        ((6, 1140, 1380), (0, 360, 600)),
        ((2, 480, 720, "", (), "North"), (2, 730, 970, "", (), "South")),
    ],
)
def test_nobody_works_without_rest_or_time_to_travel(by, first, second):
    offered = [Availability("Dr Ash", *first), Availability("Dr Ash", *second)]
    alone = draft_roster(to_draft(offered, [ASH], (34, 0, 0), by=by))
    assert len(alone.sessions) == 1 and ("travel" if first[5:] else "rests 11 hours") in alone.problems[0]
    both = draft_roster(
        to_draft([*offered, Availability("Dr Birch", *second)], [ASH, BIRCH], (34, 0, 0), by=by)
    )
    assert counts(both.sessions, "clinician") == {"Dr Ash": 1, "Dr Birch": 1}
    assert len(draft_roster(to_draft(offered, [ASH], (34, 0, 0), rest=0, travel=0, by=by)).sessions) == 2


def test_a_shortage_is_shared_in_proportion_or_by_priority(by):
    types = VisitType("Short", 10, 3), VisitType("Long", 45, 10)
    workspace = to_draft(every_morning([ASH], 780), [ASH], (150, 14), types, by=by)
    placed = sum((each.mix for each in draft_roster(workspace).sessions), Counter())
    assert placed["Long"] / 14 == pytest.approx(placed["Short"] / 150, abs=0.15) and placed["Short"] > 90
    assert draft_roster(with_demand(workspace, "Long", priority=1)).unmet.keys() == {"Short"}


def test_only_a_remedy_that_helps_is_offered(by):
    doctors = [replace(ASH, most=1), replace(BIRCH, does_not_see=("Procedure",))]
    offered = [Availability(each.name, day, 480, 600) for each, day in itertools.product(doctors, range(2))]
    workspace = to_draft(offered, doctors, (6, 0, 7), rooms=1, by=by)
    (problem,) = (each for each in draft_roster(workspace).problems if "Procedure place" in each)
    assert "at most 1 session" in problem and "dd a room," not in problem and "dd a room." not in problem
    assert "et Dr Birch see Procedure" in problem or "Dr Ash 2 sessions a week" in problem


def test_a_session_for_some_types_stays_so(by):
    offered = [Availability("Dr Ash", 0, 480, 720, only=("Follow-up",)), Availability("Dr Ash", 2, 480, 720)]
    drafted = draft_roster(to_draft(offered, [ASH], (22, 0, 2), by=by)).workspace
    procedure = Booking(name="Ada", type="Procedure")
    assert {each.session.day for each in find_offers(drafted, Wish(procedure, MONDAY, on(20)))} == {2}
    with pytest.raises(InputError, match="not for “Procedure”"):
        offer_at(drafted, procedure, MONDAY, "Dr Ash", 600)
