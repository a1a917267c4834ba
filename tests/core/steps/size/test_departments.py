"""The forecast, learned from exports and checked in the invented clinics that wrote them."""

import copy
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest

from core.clock import today
from core.files.imports.day_list import list_of
from core.files.imports.layout import layout_of, read_export
from core.files.imports.settings import ImportSettings
from core.files.imports.waits import wait_log_of
from core.roster.availability import Availability
from core.roster.draft_inputs import DraftAim
from core.steps.draft import compared, draft_roster
from core.steps.size import access_of, outlook_of, sessions_needed, with_waits_from
from core.steps.sync import import_listing
from core.waitlist.inputs import Aim, ListTarget
from core.workspace.demand import demand_of
from core.workspace.edits.blank_clinic import without_unused_defaults
from core.workspace.edits.demand import with_requests
from core.workspace.workspace import Workspace
from tests.clinics import department, world
from tests.clinics.exports import CLINICS, usual_export
from tests.clinics.lists import DEPARTMENTS, exports, imported, with_appointments, with_list
from tests.clinics.patterns import learned

LONG_LIST = 200  # people: in a shorter one, chance alone is over 15% of it


@pytest.mark.parametrize(
    ("name", "seed", "moment"),
    [
        ("eyes", 1, "03-01"),
        ("eyes", 2, "03-06"),
        ("ears", 1, "03-03"),
        ("ears", 2, "03-01"),
        ("skin", 1, "03-01"),
    ],
)
def test_today_is_exact_and_half_a_year_ahead_is_near_the_truth(name, seed, moment, tmp_path, set_clock):
    set_clock(f"2027-{moment} 09:00")
    workspace, now = imported(name, tmp_path, seed)
    futures = department.futures(DEPARTMENTS[name], seed=seed, runs=6)
    lists = outlook_of(workspace, 26, 126).lists
    assert lists[0].type == "New" and {each.type for each in lists} == now.keys()
    for each in lists:
        sizes, shares = futures[each.type].T
        assert (each.waiting[0], len(each.waiters)) == (now[each.type]["waiting"],) * 2
        assert each.within_limit[0] == pytest.approx(now[each.type]["within_126_days"])
        assert each.within_limit[26] == pytest.approx(shares.mean(), abs=0.07)
        assert each.low[26] <= np.median(sizes) <= each.high[26]
        if sizes.mean() > LONG_LIST:
            assert each.waiting[26] == pytest.approx(sizes.mean(), rel=0.15)


def test_the_order_of_the_two_imports_makes_no_difference_and_nor_does_importing_again(tmp_path):
    appointments, waiting, _ = exports("eyes", tmp_path)
    usual = with_list(with_appointments(None, appointments), waiting)
    reverse = with_appointments(without_unused_defaults(with_list(Workspace(), waiting)), appointments)
    ours, theirs = access_of(usual), access_of(reverse)
    assert {kind: each.requests for kind, each in theirs.items()} == pytest.approx(
        {kind: each.requests for kind, each in ours.items()}, rel=0.01
    )
    assert theirs["New"].waiting == pytest.approx(ours["New"].waiting, rel=0.01)
    assert with_list(usual, waiting) == usual


def test_demand_is_the_referrals_and_what_moves_the_list_is_learned(tmp_path):
    workspace, _ = imported("eyes", tmp_path)
    new, waiting = access_of(workspace)["New"], workspace.waiting_list
    assert new.requests == pytest.approx(36, rel=0.06) and new.grows  # only 24 a week can be seen
    assert waiting.backlog_of("New").urgent == pytest.approx(0.15, abs=0.03)
    assert workspace.history.rebooks == pytest.approx(0.7, abs=0.08)
    assert {(each.after, each.type, each.weeks): each.visits for each in waiting.follow_ups} == pytest.approx(
        {("New", "Review", 12): 0.7, ("Review", "Review", 16): 0.6, ("Cataract", "Post-op", 8): 0.9}, abs=0.08
    )


def test_the_sessions_that_it_asks_for_reach_the_target_in_the_department(tmp_path):
    workspace, _ = imported("eyes", tmp_path)
    target = ListTarget(Aim.SIZE, size=400)
    needed = sessions_needed(replace(workspace, waiting_list=replace(workspace.waiting_list, target=target)))
    assert [kind for kind, each in needed.items() if each.to_reach] == ["New"]
    past = department.Department(DEPARTMENTS["eyes"], 1).run_until(department.TODAY)
    locum, opens = len(past.facts["sessions"]), past.facts["book_opens"]
    past.facts = past.facts | {"sessions": [*past.facts["sessions"], {"clinician": "Locum", "day": -1}]}
    sizes = []
    for run in range(4):
        future, by_week = copy.deepcopy(past), []
        future.random = np.random.default_rng(run)
        for week in range(52):
            for ahead in range(week + opens if week else 1, week + opens + 1):  # as the book opens
                places = needed["New"].to_reach if ahead < 26 else needed["New"].to_hold
                held = round(places * (1 - workspace.history.weeks_away))
                future.free["New"] += [
                    (department.TODAY + 7 * ahead + 2, locum, place) for place in range(held)
                ]
            by_week.append(len(future.run_until(department.TODAY + 7 * week + 7).waiting("New")))
        sizes.append([by_week[25], by_week[51]])
    assert np.mean(sizes, axis=0) == pytest.approx([400, 400], rel=0.15)


@pytest.mark.parametrize("name", CLINICS)
def test_a_simple_clinics_days_are_its_own_with_the_days_booked_ahead_added_once(name):
    """One export's short queues are far from their long run by chance, so this takes the middle of five."""
    clinic = CLINICS[name]
    truth = [
        world.rehearse(clinic, clinic["sessions"], 156, seed)["days_to_appointment"] for seed in (1, 2, 3)
    ]
    workspaces = [learned(usual_export(name, seed=seed)[0]) for seed in range(1, 6)]
    forecasts = list(map(access_of, workspaces))
    for kind, facts in clinic["types"].items():
        days, lead = np.median(
            [
                (each[kind].days, demand_of(workspace, kind).lead)
                for each, workspace in zip(forecasts, workspaces, strict=True)
            ],
            axis=0,
        )
        assert lead == pytest.approx(facts.get("due", 0) / 2, abs=3)
        if "due" in facts:
            assert days == pytest.approx(np.mean([each[kind] for each in truth]), rel=0.15)


def test_a_draft_never_keeps_a_roster_whose_list_grows_and_a_fifth_of_a_request_changes_nothing():
    workspace = learned(usual_export("hospital")[0])
    drafts = [draft_roster(with_requests(workspace, "New", weekly)) for weekly in (26.8, 27)]
    assert (
        all(each.falls_short for each in drafts) and abs(drafts[0].unmet["New"] - drafts[1].unmet["New"]) <= 1
    )
    assert next(compared(workspace, draft_roster(workspace))).targets == {}


@pytest.mark.parametrize("aim", [Aim.SHARE_OF_THE_LIST, Aim.SHARE_OF_REQUESTS])
def test_a_draft_opens_about_the_places_that_the_forecast_asks_for(aim, tmp_path):
    workspace, _ = imported("ears", tmp_path)
    free = tuple(Availability(name, day, 810, 1000) for name in ("Mr Fir", "Dr Hazel") for day in range(5))
    workspace = replace(
        workspace,
        waiting_list=replace(workspace.waiting_list, target=ListTarget(aim, days=182)),
        draft=replace(workspace.draft, by=DraftAim.TARGET, availability=free),
    )
    needed, draft = sessions_needed(workspace)["New"], draft_roster(workspace)
    reaching = sum(each.session.mix["New"] for each in draft.altered if each.session.date < needed.until)
    assert reaching == pytest.approx(needed.to_reach * needed.weeks, rel=0.15) and not draft.falls_short
    after = sessions_needed(draft.workspace)["New"]
    assert (after.to_reach, after.to_hold) == (0, 0)


def test_without_its_list_a_departments_length_is_estimated_and_said_to_be(tmp_path):
    appointments, _, truth = exports("eyes", tmp_path)
    new = outlook_of(with_appointments(None, appointments)).lists[0]
    assert new.is_only_estimated and new.six_months.grows
    assert new.waiting[0] == pytest.approx(truth["New"]["waiting"], rel=0.25)


def test_later_appointments_without_a_later_list_count_nobody_twice(tmp_path, set_clock):
    """The department's earlier list is its own, from a quarter before."""
    set_clock("2026-11-30 09:00")
    with mock.patch.object(department, "TODAY", department.TODAY - 91):
        facts = DEPARTMENTS["ears"]
        department.write_exports(
            facts, *(paths := (tmp_path / "old.csv", tmp_path / "old list.csv")), 1, today()
        )
    earlier = with_list(with_appointments(None, paths[0]), paths[1])
    counted = {each.type: len(each.waiters) for each in outlook_of(earlier).lists}
    set_clock("2027-03-01 09:00")
    appointments, _, truth = exports("ears", tmp_path)
    layout = layout_of(read_export(appointments, ImportSettings()), ImportSettings(), for_list=True)
    later = with_waits_from(import_listing(earlier, list_of(layout, "New")).workspace, wait_log_of(layout))
    for each in outlook_of(later).lists:
        assert len(each.waiters) == pytest.approx(counted[each.type], abs=2)
        assert each.waiting[0] == pytest.approx(truth[each.type]["waiting"], rel=0.1, abs=10)
        assert each.six_months.requests == pytest.approx(
            access_of(imported("ears", tmp_path)[0])[each.type].requests, rel=0.15
        )
