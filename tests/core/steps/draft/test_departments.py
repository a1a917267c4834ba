"""Drafts for the list's target, set beside the forecast and played in the departments that were exported."""

import pytest

from core.steps.draft import compared
from core.waitlist.inputs import Aim, ListTarget
from tests.core.steps.draft.departments import drafted_for, promised_and_played


@pytest.mark.parametrize(
    ("name", "target"),
    [("eyes", ListTarget(Aim.SHARE_OF_THE_LIST)), ("ears", ListTarget(Aim.SIZE, size=300))],
)
def test_a_draft_has_the_forecasts_sessions_and_delivers_what_it_promised(name, target, tmp_path, set_clock):
    set_clock("2027-03-01 09:00")
    workspace, draft = drafted_for(name, target, tmp_path)
    figures = next(compared(workspace, draft))
    needed = figures.needed["New"]
    reaching = sum(each.session.date < needed.until for each in draft.altered)
    assert reaching == pytest.approx(needed.to_reach * needed.weeks / needed.size, rel=0.03)
    assert figures.is_on_target and not draft.problems
    (promised, promised_share), (played, played_share) = promised_and_played(name, draft, [26])["New", 26]
    assert played == pytest.approx(promised, rel=0.15) and played_share == pytest.approx(
        promised_share, abs=0.05
    )
