import datetime

import numpy as np
import pytest

from core.history.learn import learn
from core.steps.learn import with_lessons
from core.workspace.demand import requests_of, returning
from core.workspace.edits.demand import with_rebooks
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


def bookings(workspace):
    return requests_of(workspace, "New") / (1 - returning(workspace, "New"))


@pytest.mark.parametrize("rebooks", [0, 0.8])
def test_rebookings_and_follow_ups_are_learned_and_none_counts_twice(rebooks):
    lessons = learn(records(rebooks))
    workspace = with_lessons(Workspace(), lessons, has_status=True)
    (follow_up,) = workspace.waiting_list.follow_ups
    assert workspace.history.rebooks == pytest.approx(rebooks, abs=0.07)
    assert requests_of(workspace, "New") == pytest.approx(30, rel=0.02)
    assert bookings(workspace) == pytest.approx(30 / (1 - 0.15 * rebooks), rel=0.02)
    assert (follow_up.after, follow_up.type, follow_up.weeks) == ("New", "Review", 5)
    assert follow_up.visits == pytest.approx(0.6, abs=0.051)


def test_a_share_entered_by_hand_is_taken_out_of_learned_requests():
    lessons = learn(records(0.8, with_ids=False))
    learned = with_lessons(Workspace(), lessons, has_status=True)
    entered = with_rebooks(learned, 0.8)
    assert lessons.rebooks is None and requests_of(entered, "New") == pytest.approx(30, rel=0.03)
    assert bookings(entered) == pytest.approx(bookings(learned), abs=0.1)
