import numpy as np
import pytest

from core.clock import DAY, WEEK
from core.people import VisitType
from core.roster.absence import Leave
from core.steps.size import as_demand, clear_the_list
from core.waitlist.clearing import Places, project
from core.waitlist.inputs import Backlog, ListTarget, WaitingListInputs
from core.workspace.lines import Line
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession
from tests.support import MONDAY, assert_mean_of, clinic, on


def with_a_list(places, backlog, requests, target, leave=()):
    pattern = [
        PatternSession(DatedSession("p", "Doctor", on(2), 480, 900, lines=(Line(type="New"),) * places))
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


def test_a_backlog_needs_the_published_places_and_hands_them_to_the_draft():
    workspace = with_a_list(31, 1200, 30, ListTarget("list", size=390))
    (clearing,) = clear_the_list(workspace, MONDAY)
    assert (clearing.reached, clearing.places + clearing.extra) == (None, 62)  # 61.15, in whole places
    handed = as_demand(workspace, [clearing], MONDAY)
    assert (handed.roster.demand[0].patients, handed.draft.weeks) == (62, 27)
    assert clear_the_list(with_a_list(62, 1200, 30, ListTarget("list", size=390)), MONDAY)[0].reached == 26


def test_leave_puts_off_the_week_in_which_a_share_is_seen_in_time():
    target = ListTarget("share", 0.92, 14)
    usual, away = (
        clear_the_list(with_a_list(30, 200, 20, target, leave), MONDAY)[0]
        for leave in ((), [Leave("Doctor", on(7), on(13))])
    )
    assert usual.weeks[usual.reached - 1].within < 0.92 <= usual.weeks[usual.reached].within
    assert away.reached == usual.reached + 3  # 30 places are lost, and the list falls by 10 a week
