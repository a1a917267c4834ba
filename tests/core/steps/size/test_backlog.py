from dataclasses import replace

import numpy as np
import pytest

from core.clock import DAY, WEEK
from core.people import VisitType
from core.roster.absence import Leave
from core.roster.availability import Availability
from core.steps.draft import draft_roster
from core.steps.size import clear_the_list, to_be_drafted
from core.waitlist.clearing import Flow, Places, project
from core.waitlist.inputs import Backlog, ListTarget, WaitingListInputs
from core.workspace.lines import Booking, Place
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession
from tests.support import MONDAY, assert_mean_of, clinic, on


def with_a_list(places, backlog, requests, target, leave=()):
    pattern = [
        PatternSession(DatedSession("p", "Doctor", on(2), 480, 900, lines=(Place(type="New"),) * places))
    ]
    waiting = WaitingListInputs(backlogs=(Backlog("New", backlog, requests),), target=target)
    return clinic(pattern=pattern, leave=leave, visit_types=(VisitType("New", 10, 3),), waiting_list=waiting)


def test_the_list_its_band_and_the_wait_agree_with_a_simulation():
    pairs = [
        (week * WEEK + day * DAY + 540, count)
        for week in range(30)
        if week != 3
        for day, count in ((0, 9), (3, 6))
    ]
    weeks, random = project(35, 11, Places.of(pairs), 12, limit_days=7), np.random.default_rng(0)
    slots = np.repeat(*zip(*pairs, strict=True))
    sizes, waits = {2: [], 6: [], 12: []}, {2: [], 6: [], 12: []}
    for _ in range(4000):
        asked = np.r_[np.zeros(35), np.sort(random.uniform(0, 13 * WEEK, random.poisson(11 * 13)))]
        turns = np.arange(len(asked))
        seen = slots[turns + np.maximum.accumulate(slots.searchsorted(asked) - turns)]
        for week in sizes:
            sizes[week].append(((asked < week * WEEK) & (seen >= week * WEEK)).sum())
            waits[week] += list((seen - asked)[asked // WEEK == week] / DAY)
    for week, ours in ((week, weeks[week]) for week in sizes):
        assert_mean_of(np.array(sizes[week]), ours.listed.mean)
        assert ours.listed[1:] == pytest.approx(np.quantile(sizes[week], [0.05, 0.95]), abs=1)
        assert ours.wait.mean == pytest.approx(np.mean(waits[week]), rel=0.02)
        assert ours.wait[1:] == pytest.approx(np.quantile(waits[week], [0.05, 0.95]), abs=0.6)
        assert ours.within == pytest.approx(np.mean(np.array(waits[week]) <= 7), abs=0.015)


def test_a_backlog_needs_the_published_places():
    workspace = with_a_list(31, 1200, 30, ListTarget("list", size=390))
    (clearing,) = clear_the_list(workspace, MONDAY)
    assert (clearing.reached, clearing.places + clearing.extra) == (None, 62)  # 61.15, in whole places
    assert clear_the_list(with_a_list(62, 1200, 30, ListTarget("list", size=390)), MONDAY)[0].reached == 26


def test_leave_puts_off_the_week_in_which_a_share_is_seen_in_time():
    target = ListTarget("share", 0.92, 14)
    usual, away = (
        clear_the_list(with_a_list(30, 200, 20, target, leave), MONDAY)[0]
        for leave in ((), [Leave("Doctor", on(7), on(13))])
    )
    assert usual.weeks[usual.reached - 1].within < 0.92 <= usual.weeks[usual.reached].within
    assert away.reached == usual.reached + 3  # 30 places are lost, and the list falls by 10 a week


def simulated(backlog, requests, pairs, flow, week, limit, random):
    """Person by person. Gives the list's size then, those under the limit, and that week's waits."""
    now, count = 0.0, backlog
    asked = np.sort(random.uniform(0, 40 * WEEK, random.poisson(40 * requests)))
    earlier = -WEEK / requests / (1 - flow.urgent) * np.arange(count, 0, -1)

    def person(time, is_urgent, is_new=True):
        stays = random.exponential(-WEEK / np.log1p(-flow.leaving)) if flow.leaving else np.inf
        return not is_urgent, time, max(time, 0) + stays, is_new

    listed = [person(time, False) for time in earlier]
    coming, waits, then = [person(time, random.random() < flow.urgent) for time in asked], [], None
    for time, places in sorted([*pairs, (week * WEEK, 0)]):
        joining = coming[slice(*asked.searchsorted([now, time]))]
        listed = sorted(each for each in [*listed, *joining] if each[2] > time)
        if not places:
            then = len(listed), sum(time - each[1] < limit * DAY for each in listed)
        seen, listed, now = listed[:places], listed[places:], time
        waits += [
            (time - at) / DAY
            for is_routine, at, _, is_new in seen
            if is_routine and is_new and at // WEEK == week
        ]
        listed += [person(time, False, False) for _ in seen if random.random() < flow.returning]
    return *then, waits


@pytest.mark.parametrize(
    "flow", [Flow(), Flow(returning=0.08), Flow(leaving=0.03), Flow(urgent=0.3), Flow(0.1, 0.02, 0.2)]
)
def test_rebookings_leavers_and_urgent_requests_agree_with_a_simulation(flow):
    pairs = [(week * WEEK + day * DAY + 540, 11) for week in range(40) for day in (0, 3)]
    ours, random = project(120, 19, Places.of(pairs), 10, 28, flow=flow)[10], np.random.default_rng(0)
    sizes, recent, waits = zip(
        *(simulated(120, 19, pairs, flow, 10, 28, random) for _ in range(300)), strict=True
    )
    waits = np.concatenate(waits)
    assert_mean_of(np.array(sizes), ours.listed.mean)
    assert ours.wait.mean == pytest.approx(waits.mean(), rel=0.05)
    assert ours.within == pytest.approx(np.mean(waits <= 28), abs=0.07)
    assert ours.recent == pytest.approx(sum(recent) / sum(sizes), abs=0.05)


def test_first_visits_beyond_the_usual_bring_their_follow_ups():
    workspace = with_a_list(30, 200, 20, ListTarget("list", size=50))
    (new,), types = workspace.waiting_list.backlogs, (*workspace.visit_types, VisitType("Review", 10, 3))
    backlogs = replace(new, follow_ups=1.5, followed_by="Review", follow_up_weeks=4), Backlog("Review", 0, 2)
    workspace = replace(
        workspace, visit_types=types, waiting_list=replace(workspace.waiting_list, backlogs=backlogs)
    )
    review = clear_the_list(workspace, MONDAY)[1].weeks
    assert [review[week].listed.mean for week in (4, 10)] == pytest.approx(
        [2 * 4, 2 * 10 + 1.5 * 10 * 6], abs=0.1
    )


def test_drafting_for_the_list_adds_to_the_weeks_being_drafted_and_takes_nothing_away():
    workspace = with_a_list(20, 1000, 50, ListTarget("share", 0.92, 42))
    dated = (
        DatedSession(f"{week}", "Doctor", on(7 * week), 480, 960, lines=(Place(type="New"),) * 45)
        for week in range(27)
    )
    free = (Availability("Doctor", 4, 480, 720),)
    workspace = replace(
        workspace,
        diary=workspace.diary.with_sessions(dated),
        draft=replace(workspace.draft, availability=free),
    )
    (before,) = clear_the_list(workspace, MONDAY)
    draft = draft_roster(to_be_drafted(workspace))
    (after,) = clear_the_list(draft.workspace, MONDAY)
    assert before.places == 65 and before.extra and {each.kind for each in draft.altered} == {"Opened"}
    assert after.weeks[26].within >= 0.92 > before.weeks[26].within and not draft.unmet
    assert 65 < after.places <= 65 + before.extra + 2 and not draft_roster(draft.workspace).altered


def test_usual_leave_that_is_not_entered_and_booked_patients_who_rebook_count():
    workspace = with_a_list(30, 900, 0, ListTarget("list", size=50))
    away = replace(workspace, history=replace(workspace.history, weeks_away=0.1))
    assert clear_the_list(away, MONDAY)[0].weeks[12].listed.mean == 900 - 2 * 30 - 10 * 27
    patients = tuple(Booking(name=f"P{k}", type="New") for k in range(20))
    booked = replace(
        workspace,
        visit_types=(VisitType("New", 10, 3, 0.1),),
        history=replace(workspace.history, rebooks=1.0),
        diary=workspace.diary.with_sessions([DatedSession("b", "Doctor", on(0), lines=patients)]),
    )
    assert clear_the_list(booked, MONDAY)[0].weeks[2].listed.mean == pytest.approx(900 + 2 - 2 * 27)
