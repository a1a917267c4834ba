import datetime

import numpy as np
import pytest

from core.history.learn import learn
from core.steps.learn import with_lessons
from core.workspace.access import AccessModel
from core.workspace.edits.requests import with_demand, with_listed_type, with_rebooks
from core.workspace.workspace import Workspace
from tests.core.history.logs import log_of


def records(rebooks, with_ids=True):
    """30 new patients a week, 15% of visits missed, and for 6 in 10 a review 5 weeks later."""
    random, rows = np.random.default_rng(1), []

    def visit(who, kind, day):
        is_missed = random.random() < 0.15
        date = datetime.date(2026, 1, 5) + datetime.timedelta(day - 140)
        if 140 <= day < 504:
            outcome = "DNA," if is_missed else "Seen,15"
            rows.append(f"{date},{kind},{outcome},P{who if with_ids else len(rows)}")
        if is_missed and random.random() < rebooks:
            visit(who, kind, day + 14)
        elif not is_missed and kind == "New" and random.random() < 0.6:
            visit(who, "Review", day + 35)

    for who in range(30 * 72):
        visit(who, "New", who * 7 // 30)
    return log_of("Date,Type,Status,Minutes,Patient ID\n" + "\n".join(rows))


@pytest.mark.parametrize("rebooks", [0, 0.8])
def test_rebookings_and_follow_ups_are_learned_and_none_counts_twice(rebooks):
    lessons = learn(records(rebooks))
    workspace = with_lessons(Workspace(), lessons, has_status=True)
    model, (backlog,) = AccessModel(workspace), workspace.waiting_list.backlogs
    assert workspace.history.rebooks == pytest.approx(rebooks, abs=0.07)
    assert model.demand["New"].patients == pytest.approx(30, rel=0.02)
    assert model.bookings("New") == pytest.approx(30 / (1 - 0.15 * rebooks), rel=0.02)
    assert (backlog.type, backlog.followed_by, backlog.follow_up_weeks) == ("New", "Review", 5)
    assert backlog.follow_ups == pytest.approx(0.6, abs=0.051)


def test_a_share_entered_by_hand_is_taken_out_of_learned_requests():
    lessons = learn(records(0.8, with_ids=False))
    learned = with_lessons(Workspace(), lessons, has_status=True)
    entered = AccessModel(with_rebooks(learned, 0.8))
    assert lessons.rebooks is None and entered.demand["New"].patients == pytest.approx(30, rel=0.03)
    assert entered.bookings("New") == pytest.approx(AccessModel(learned).bookings("New"), abs=0.1)


def test_requests_follow_their_type_and_first_visits_bring_follow_ups():
    workspace = with_lessons(Workspace(), learn(records(0.8)), has_status=True)
    before = {each.type: each.patients for each in workspace.roster.demand}
    after = AccessModel(with_demand(workspace, "New", patients=before["New"] + 10)).demand
    assert after["Review"].patients == pytest.approx(before["Review"] + 10 * 0.6, abs=0.4)
    assert with_listed_type(workspace, "Review").waiting_list.requests_per_week == before["Review"]
