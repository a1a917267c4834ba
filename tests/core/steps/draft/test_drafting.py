import itertools
import random
from collections import Counter
from dataclasses import replace

import pytest

from core import Break
from core.people import Clinician, VisitType
from core.roster.absence import Leave
from core.roster.availability import Availability
from core.steps.draft import draft_roster, spread_demand
from core.steps.draft.kinds import real_cost, with_newcomers
from core.steps.shape import solve_week
from core.workspace.edits.clinicians import set_clinicians
from core.workspace.edits.dated import empty_session
from core.workspace.extras import Extras
from core.workspace.inputs import Demand, RosterInputs
from core.workspace.lines import Booking, Place
from core.workspace.sessions import DatedSession
from core.workspace.showing import sessions_of_the_week
from tests.core.steps.draft.drafts import ROSTER_VALUES, TYPES, reference_week, to_draft
from tests.support import clinic, on, trials

TWO = TYPES[:2]
ASH, BIRCH = Clinician("Dr Ash"), Clinician("Dr Birch")


def mornings(clinician, days, **more):
    return [Availability(clinician.name, day, 480, 570, **more) for day in days]


def placed(sessions):
    return sum((each.mix for each in sessions), Counter())


def least_cost(workspace, sessions, demand, opening=None):
    """By enumeration. With no `opening` cost an hour, every session is open."""

    def price(session, mix):
        places = [Place(type=kind.name) for kind, count in zip(TWO, mix, strict=True) for _ in range(count)]
        minutes = session.end - session.start
        work = sum(count * kind.mean * (1 - kind.no_show) for kind, count in zip(TWO, mix, strict=True))
        if work > minutes * workspace.roster.most_load:
            return float("inf")
        return (
            real_cost(workspace, with_newcomers(workspace, session, places))
            + bool(places) * (opening or 0) * minutes / 60
        )

    mixes, best = list(itertools.product(*(range(each + 1) for each in demand))), {(0, 0): 0.0}
    for session in sessions:
        prices, before, best = {mix: price(session, mix) for mix in mixes}, best, {}
        for (a, b), (c, d) in itertools.product(before, mixes):
            best[a + c, b + d] = min(best.get((a + c, b + d), float("inf")), before[a, b] + prices[c, d])
    return best[demand]


def test_the_reference_week_is_reached_and_its_cost_is_that_of_its_plans():
    reference, draft = ROSTER_VALUES["draft"], draft_roster(reference_week())
    assert draft.cost == pytest.approx(reference["cost"], rel=0.005) and draft.bound <= reference["cost"]
    assert placed(draft.sessions) == reference["demand"] and not draft.problems
    *_, solved = solve_week(draft.workspace, sessions_of_the_week(draft.workspace))
    hours = sum(each.end - each.start for each in draft.sessions) / 60
    assert sum(each.plan.cost for each in solved.values()) + 180 * hours == pytest.approx(
        draft.cost, rel=0.002
    )


@pytest.mark.parametrize("seed", range(trials(6)))
def test_a_small_draft_and_a_small_spread_match_enumeration(seed, monkeypatch):
    """Before it is balanced, which has a price."""
    monkeypatch.setattr("core.roster.draft.search.balanced_week", lambda week, prices, mixes: mixes)
    draw = random.Random(seed)
    offered = [Availability("Dr Ash", day, 480, 480 + draw.choice([60, 75, 90, 120])) for day in range(4)]
    demand, hour_cost = (draw.randint(3, 8), draw.randint(1, 4)), draw.choice([20, 180])
    workspace = to_draft(offered, [ASH], demand, TWO, hour_cost=hour_cost)
    sessions = [empty_session(workspace, "Dr Ash", on(each.day), each.start, each.end) for each in offered]
    draft, best = draft_roster(workspace), least_cost(workspace, sessions, demand, hour_cost)
    assert draft.cost == pytest.approx(best, rel=0.005) and draft.bound <= best + 1e-6
    spread = spread_demand(replace(workspace, diary=workspace.diary.with_sessions(sessions[:3])))
    cost = sum(real_cost(spread, each) for each in sessions_of_the_week(spread))
    assert cost == pytest.approx(least_cost(workspace, sessions[:3], demand), rel=0.01)


def test_nobody_is_left_out_when_only_one_packing_holds_them_all():
    types = VisitType("A", 30, 3), VisitType("B", 20, 2)
    sessions = (
        DatedSession(str(k), "Doctor", on(k), 480, 480 + length) for k, length in enumerate((60, 70, 40))
    )
    roster = RosterInputs((Demand("A", 3), Demand("B", 4)), most_load=1.0)
    spread = spread_demand(clinic(*sessions, visit_types=types, roster=roster))
    assert placed(sessions_of_the_week(spread)) == {"A": 3, "B": 4} and not spread.diary.unplaced


def test_a_shortfall_says_why_and_what_would_fix_it():
    clinicians = replace(ASH, most=2), replace(BIRCH, does_not_see=("Procedure",))
    offered = mornings(ASH, range(4)) + mornings(BIRCH, [4])
    draft = draft_roster(to_draft(offered, clinicians, (3, 0, 12)))
    assert draft.unmet == {"Procedure": 6}
    assert draft.problems == (
        "6 Procedure places a week short: only Dr Ash does them; Dr Ash works at most 2 sessions a week. "
        "Allow Dr Ash 3 sessions a week (3 more places a week), "
        "or let Dr Birch see Procedure (2 more places a week).",
    )
    crowded = draft_roster(
        to_draft(mornings(ASH, [0]) + mornings(BIRCH, [0]), [ASH, BIRCH], (12, 0), TWO, rooms=1)
    )
    assert "has 1 room" in crowded.problems[0] and "add a room" in crowded.problems[0].lower()


def test_leave_is_made_up_for_nearby_and_drafting_again_alters_little():
    workspace = to_draft(mornings(ASH, range(5)), [ASH], (18, 0), TWO, weeks=4)
    drafted = draft_roster(workspace).workspace
    assert not draft_roster(drafted).altered
    absences = replace(drafted.diary.absences, leave=(Leave("Dr Ash", on(0), on(3)),))
    again = draft_roster(replace(drafted, diary=replace(drafted.diary, absences=absences)))
    assert placed(again.sessions) == {"Follow-up": 72} and not again.unmet
    assert "made up in that of" in again.notes[0]
    assert again.altered and all(each.session.date < on(14) for each in again.altered)


@pytest.mark.parametrize("weeks", [None, 1])
def test_locked_sessions_and_told_patients_stay(weeks):
    told = Booking(name="Ada", type="New", time=490.0, told=True)
    staying = (
        DatedSession(
            "told", "Dr Ash", on(0), 480, 570, lines=(told,), extras=Extras(breaks=(Break(520, 10),))
        ),
        DatedSession("locked", "Dr Ash", on(5), 600, 660, locked=True),
    )
    workspace = to_draft(mornings(ASH, range(3)), [ASH], (14, 2), TWO, weeks=weeks)
    workspace = replace(workspace, diary=workspace.diary.with_sessions(staying))
    after = draft_roster(workspace).workspace.diary
    assert after.on(on(0)) == workspace.diary.on(on(0)) and after.on(on(5)) == workspace.diary.on(on(5))
    assert after.on(on(1)) and not after.needing_a_time


def test_unwanted_sessions_are_shared_evenly_and_preferred_ones_taken():
    offered = [*mornings(ASH, [4], wish="unwanted"), *mornings(BIRCH, [4], wish="unwanted")]
    assert draft_roster(to_draft(offered, [ASH, BIRCH], (5, 0), TWO, weeks=6)).unwanted == {
        "Dr Ash": 3,
        "Dr Birch": 3,
    }
    offered = [*mornings(ASH, range(4)), *mornings(ASH, [4], wish="preferred")]
    assert [each.day for each in draft_roster(to_draft(offered, [ASH], (5, 0), TWO)).sessions] == [4]


def test_a_shortfall_of_several_weeks_is_said_once():
    draft = draft_roster(to_draft(mornings(ASH, [0]), [ASH], (0, 0, 5), weeks=3))
    assert [each.partition(":")[0] for each in draft.problems] == ["6 Procedure places short over 3 weeks"]


def test_a_table_of_availability_follows_a_renamed_clinician():
    workspace = set_clinicians(to_draft(mornings(ASH, [0]), [ASH], (4, 0), TWO), (Clinician("Dr Elm"),))
    assert [each.clinician for each in draft_roster(workspace).sessions] == ["Dr Elm"]


def test_drafting_again_before_a_new_week_has_begun_leaves_no_series_without_dates():
    first = draft_roster(to_draft([Availability("Dr Ash", 1, 540, 660)], [Clinician("Dr Ash")], (4, 0, 0)))
    again = draft_roster(replace(first.workspace, roster=RosterInputs((Demand("Follow-up", 6),))))
    assert [len(series.session.lines) for series in again.workspace.diary.pattern] == [6]
