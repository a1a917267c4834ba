import itertools
from collections import Counter
from dataclasses import replace

import pytest

from core import Break
from core.steps.draft import spread_demand, spread_list
from core.workspace.diary import Diary
from core.workspace.extras import Extras
from core.workspace.lines import Booking, Overrides, Place
from core.workspace.list_rows import ListRow
from core.workspace.sessions import DatedSession
from core.workspace.showing import sessions_of_the_week, with_session
from tests.core.steps.weeks import cost, week
from tests.support import on


def counts(session):
    return Counter(each.type for each in session.lines)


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
            lists = ((Place(type="Short"),) * s + (Place(type="Long"),) * n for s, n in mixes)
            sessions = tuple(
                replace(each, lines=listed)
                for each, listed in zip(sessions_of_the_week(workspace), lists, strict=True)
            )
            costs.append(cost(replace(workspace, diary=Diary(sessions=sessions))))
    spread = spread_demand(workspace)
    assert not spread.diary.unplaced and not counts(sessions_of_the_week(spread)[1])["Long"]
    assert cost(spread) <= 1.02 * min(costs)


def test_what_does_not_fit_is_listed_and_placed_once_there_is_room():
    listed = [ListRow(Booking(name=f"P{k}", type="long")) for k in range(5)]
    tight = spread_list(week([70, 200]), listed)
    assert (
        len(sessions_of_the_week(tight)[0].lines),
        len(sessions_of_the_week(tight)[1].lines),
        len(tight.diary.unplaced),
    ) == (
        2,
        0,
        3,
    )
    roomy = spread_list(with_session(tight, DatedSession("new", "Doctor", on(3))), listed)
    assert sorted(each.name for session in sessions_of_the_week(roomy) for each in session.lines) == [
        f"P{k}" for k in range(5)
    ]
    assert (
        sessions_of_the_week(roomy)[0].lines == sessions_of_the_week(tight)[0].lines
        and not roomy.diary.unplaced
    )


def test_breaks_take_room_and_patients_limits_are_kept():
    workspace = week([60, 60, 400])
    workspace = with_session(
        workspace, replace(sessions_of_the_week(workspace)[0], extras=Extras(breaks=(Break(500, 35),)))
    )
    spread = spread_list(
        workspace,
        [
            ListRow(Booking(name="Late", type="Short", overrides=Overrides(not_before=700))),
            ListRow(Booking(name="Early", type="Long", overrides=Overrides(not_after=500))),
        ],
    )
    assert [each.name for each in sessions_of_the_week(spread)[2].lines] == ["Early", "Late"]
