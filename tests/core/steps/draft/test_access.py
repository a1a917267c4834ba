"""The default draft, learned from an export and played in the clinic that wrote it."""

import functools
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from core.clock import ONE_WEEK, Dates
from core.files.session_file import decode, encode, load_workspace
from core.people import Clinician
from core.roster.absence import Leave
from core.roster.availability import Availability
from core.roster.draft_inputs import DraftAim
from core.roster.week import totals
from core.session import memo
from core.steps.draft import AlterationKind, compared, draft_roster, drafted_by, with_availability
from core.steps.draft.availability import availability_of
from core.steps.shape import solve_week
from core.workspace.edits.demand import with_demand, with_requests
from core.workspace.edits.examples import as_of_today
from core.workspace.inputs import Demand, RosterInputs
from resources import EXAMPLES
from tests.clinics import world
from tests.clinics.exports import CLINICS, HOSPITAL, PRACTICE, exported, usual_export
from tests.clinics.patterns import learned, to_play
from tests.core.steps.advise.test_advice import advised
from tests.core.steps.draft.drafts import to_draft
from tests.core.steps.fill.books import MORNING, slotted
from tests.support import MONDAY

FREE = (
    Availability("Dr Haddad", 1, 810, 1000),
    Availability("Dr Brandt", 0, 810, 1000),
    Availability("Dr Sato", 3, 540, 730),
)
BUSIER = HOSPITAL | {"types": HOSPITAL["types"] | {"New": HOSPITAL["types"]["New"] | {"weekly": 1.25 * 21.7}}}


def with_rules(workspace, **rules):
    return replace(workspace, draft=replace(workspace.draft, **rules))


def with_more_new_patients(workspace, **rules):
    (new,) = (each for each in workspace.roster.demand if each.type == "New")
    return with_rules(with_requests(workspace, "New", 1.25 * new.patients), **{"availability": FREE} | rules)


def rehearsed(clinic, pattern):
    runs = [world.rehearse(clinic, pattern, 156, seed) for seed in (1, 2)]
    figures = {key: np.mean([run[key] for run in runs]) for key in ("mean_wait", "overtime")}
    return figures | {
        kind: np.mean([run["days_to_appointment"][kind] for run in runs]) for kind in clinic["types"]
    }


@functools.cache
def hospital_now():
    return rehearsed(HOSPITAL, HOSPITAL["sessions"])


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("name", CLINICS)
def test_the_default_draft_is_the_roster_that_the_clinic_has(name, seed):
    draft = draft_roster(learned(usual_export(name, seed=seed)[0]))
    assert not (draft.altered or draft.problems)
    assert sorted(to_play(draft.workspace), key=str) == sorted(CLINICS[name]["sessions"], key=str)


def test_a_quarter_more_new_patients_get_the_sessions_that_meet_the_target():
    draft = draft_roster(with_more_new_patients(learned(usual_export("hospital")[0])))
    pattern, now = to_play(draft.workspace), hospital_now()
    assert not draft.unmet and len(pattern) in (7, 8)
    assert rehearsed(BUSIER, HOSPITAL["sessions"])["New"] > 4 * now["New"]
    for name, figure in rehearsed(BUSIER, pattern).items():
        assert figure <= 1.03 * now[name], name
    assert world.when_full(BUSIER, pattern, 4000)["overtime"] <= 39.2
    assert all(len({kind for _, kind in each["places"]}) == 2 for each in pattern)


def test_an_empty_book_is_not_a_length_to_hold():
    draft = draft_roster(with_more_new_patients(learned(exported(HOSPITAL, seed=421)[0])))
    assert not draft.falls_short and len(draft.pattern) <= 8


def test_a_type_that_only_seems_to_have_places_to_spare_keeps_them():
    draft = draft_roster(learned(exported(HOSPITAL, seed=438)[0]))
    assert draft.unmet.keys() == {"Follow-up"} and not draft.altered


def test_a_list_that_the_log_shows_growing_gets_more_places_unasked():
    draft = draft_roster(with_rules(learned(exported(BUSIER)[0]), availability=FREE))
    assert rehearsed(BUSIER, to_play(draft.workspace))["New"] < 2 * hospital_now()["New"]


def test_without_free_hours_no_type_gets_worse_unless_another_has_priority():
    workspace = with_more_new_patients(learned(usual_export("hospital")[0]), availability=())
    draft = draft_roster(workspace)
    assert draft.unmet.keys() == {"New"} and not draft.altered and " work on " in draft.problems[0]
    first = draft_roster(with_demand(workspace, "New", priority=1))
    assert first.unmet.keys() == {"Follow-up"} and {each.change for each in first.altered} == {
        AlterationKind.OTHER_PLACES
    }
    assert world.when_full(HOSPITAL, to_play(first.workspace), 4000)["overtime"] <= 39.5


@pytest.mark.parametrize("hours", [45, 61])
def test_asking_for_other_hours_shows_what_they_do(hours):
    free = tuple(Availability("Dr Marsh", day, 540, 735) for day in (1, 3, 4))
    workspace = with_rules(learned(usual_export("practice")[0]), hours=hours, availability=free)
    *_, both = compared(workspace, draft := draft_roster(workspace))
    assert hours - 3.25 < both.new.hours() <= hours and bool(draft.unmet) == (hours < 54)
    assert all(each["breaks"] for each in to_play(draft.workspace) if each["start"] < "12:00")
    now, then = (rehearsed(PRACTICE, each) for each in (PRACTICE["sessions"], to_play(draft.workspace)))
    assert (
        (then["Review"] > now["Review"])
        == (both.new.access["Review"].days > both.old.access["Review"].days)
        == (hours < 54)
    )
    played = world.when_full(PRACTICE, to_play(draft.workspace), 3000)
    assert (
        both.new.totals.mean_wait == pytest.approx(played["mean_wait"], rel=0.15) and played["overtime"] < 3.6
    )


@pytest.mark.parametrize("weeks", [None, 8])
@pytest.mark.parametrize("rules", [{}, {"availability": ()}, {"hours": 13}])
def test_no_draft_moves_a_patient_or_books_over_leave_and_drafting_again_alters_nothing(weeks, rules):
    workspace = with_demand(
        with_more_new_patients(advised("hospital")[0], weeks=weeks, **rules), "New", priority=1
    )
    leave = Leave("Dr Brandt", MONDAY + 5 * ONE_WEEK, MONDAY + 7 * ONE_WEEK)
    absences = workspace.diary.absences.with_leave([leave])
    workspace = replace(workspace, diary=replace(workspace.diary, absences=absences))
    drafted = decode(encode(draft_roster(workspace).workspace), "drafted")

    def booked(diary):
        return {
            (line.id, each.date, each.clinician, line.time)
            for each in diary.sessions
            for line in each.bookings
        }

    assert booked(drafted.diary) == booked(workspace.diary) and drafted.diary != workspace.diary
    assert drafted.diary.needing_a_time == workspace.diary.needing_a_time
    sessions = drafted.diary.between(Dates(MONDAY, MONDAY + 12 * ONE_WEEK))
    assert max(Counter((each.date, each.clinician, each.start) for each in sessions).values()) == 1
    assert not any(absences.of(each.clinician, each.date) for each in sessions)
    if not rules:
        assert not draft_roster(drafted).altered


def test_free_hours_for_one_type_take_nothing_from_the_present_sessions():
    workspace = learned(usual_export("hospital")[0])
    rows = [Availability("Dr Sato", 0, 540, 730, only=("New",))]
    after = with_availability(workspace, rows, [Clinician("Dr Sato")])
    assert after.clinicians == workspace.clinicians and after.draft.availability == tuple(rows)
    assert len(availability_of(drafted_by(after, DraftAim.SCRATCH))) == 7


def test_leave_beyond_the_usual_is_made_up_in_free_hours_or_said_to_be_short():
    workspace = with_rules(learned(usual_export("hospital")[0]), weeks=8)
    absences = workspace.diary.absences.with_leave([Leave("Dr Sato", MONDAY, MONDAY + 8 * ONE_WEEK)])
    workspace = replace(workspace, diary=replace(workspace.diary, absences=absences))
    assert draft_roster(workspace).falls_short
    draft = draft_roster(with_rules(workspace, availability=FREE))
    assert not draft.falls_short and sum(each.mix["New"] for each in draft.sessions) >= 8 * 20


def test_a_target_that_no_places_can_meet_is_said_and_not_chased():
    workspace = with_demand(
        with_rules(learned(usual_export("hospital")[0]), availability=FREE), "Follow-up", target=3
    )
    draft = draft_roster(workspace)
    assert draft.falls_short and "people book ahead" in draft.problems[0] and len(draft.altered) < len(FREE)


def test_a_large_first_roster_has_more_places_than_requests():
    doctors = [Clinician(f"Dr {k}") for k in range(8)]
    offered = [Availability(each.name, day, 480, 720) for each in doctors for day in range(5)]
    draft = draft_roster(to_draft(offered, doctors, (420, 0, 0), by="target"))
    assert sum(len(each.lines) for each in draft.sessions) > 428 and not draft_roster(draft.workspace).altered


def test_a_comparison_gives_the_current_figures_without_planning_any_session(monkeypatch):
    workspace = learned(usual_export("physio")[0])
    draft = draft_roster(workspace)
    *_, solved = solve_week(workspace, draft.present)
    monkeypatch.delattr(memo, "planned")
    *_, both = compared(workspace, draft)
    expected = totals(solved.values(), current=True, times=[both.old.shares[key] for key in solved])
    assert both.old.totals.mean_wait == pytest.approx(expected.mean_wait)
    assert both.old.totals.overtime == pytest.approx(expected.overtime)


def test_a_target_out_of_reach_is_said_first_even_for_a_type_without_places():
    workspace = slotted(replace(MORNING, lines=MORNING.lines[1:4]))
    demand = Demand("Short", 1), Demand("Long", 2, target=5, lead=20)
    draft = draft_roster(
        replace(workspace, roster=RosterInputs(demand), draft=replace(workspace.draft, by=DraftAim.TARGET))
    )
    assert draft.problems[0].startswith("Long takes ever longer, not 5 days: people book ahead")


def test_from_scratch_the_present_rosters_spare_places_are_no_standard():
    doctors = [Clinician(f"Dr {k}") for k in range(3)]
    offered = [Availability(each.name, day, 480, 720) for each in doctors for day in range(5)]
    roomy = draft_roster(to_draft(offered, doctors, (250, 0, 0), exact_places=False)).workspace
    again = draft_roster(with_requests(roomy, "Follow-up", 90))
    first = draft_roster(to_draft(offered, doctors, (90, 0, 0), exact_places=False))
    assert len(again.sessions) == len(first.sessions) == 5 and not again.falls_short


@pytest.mark.parametrize("hours", [18, 24])
def test_dated_weeks_gain_no_sessions_beyond_the_hours_asked_for(hours):
    example = as_of_today(load_workspace(next(path for path in EXAMPLES.values() if path.stem == "backlog")))
    draft = draft_roster(with_rules(example, hours=hours, weeks=8))
    by_week = Counter()
    for each in draft.sessions:
        by_week[each.date.isocalendar().week] += (each.end - each.start) / 60
    assert hours - 4 < max(by_week.values()) <= hours + 0.5 and draft.falls_short
