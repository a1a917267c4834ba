from dataclasses import replace

import pytest

from core.clock import ONE_WEEK, Dates, today
from core.steps.run import coming_dates, with_remedy, worst_sessions
from core.steps.shape import as_it_runs
from core.workspace.lines import Booking
from core.workspace.workspace import View
from tests.clinics import world
from tests.clinics.exports import CLINICS, PRACTICE, usual_export
from tests.clinics.patterns import learned
from tests.core.steps.advise.test_advice import advised
from tests.support import MONDAY

DATES = Dates(MONDAY, MONDAY + 2 * ONE_WEEK)


def outlook(workspace):
    return list(worst_sessions(workspace, DATES))[-1]


@pytest.mark.parametrize("name", CLINICS)
def test_sessions_that_are_booked_to_their_template_are_no_trouble(name):
    found = outlook(advised(name)[0])
    assert found.checked > 5 and not found.troubles


def squeezed(booked):
    """The practice's first session with `booked` places taken, and two long visits on top of the first."""
    workspace = learned(usual_export("practice")[0])
    session = as_it_runs(workspace, workspace.diary.between(DATES)[0])
    lines = [line.booked_for(f"P{k}") if k < booked else line for k, line in enumerate(session.lines)]
    lines[1:1] = [Booking(name=name, type="New patient", time=session.start + 5) for name in "AB"]
    return replace(workspace, diary=workspace.diary.with_sessions([replace(session, lines=tuple(lines))]))


def played(workspace):
    session = workspace.diary.sessions[0]
    hours = {
        "start": world.clock(session.start),
        "end": world.clock(session.end),
        "breaks": [[world.clock(pause.start), pause.minutes] for pause in session.breaks],
        "places": [[world.clock(line.time), line.type] for line in session.lines],
    }
    return world.when_full(PRACTICE, [hours], 40_000)


@pytest.mark.parametrize("booked", [2, 11])
def test_the_places_still_to_fill_count_and_the_moves_make_nothing_worse(booked):
    workspace = squeezed(booked)
    (trouble,) = outlook(workspace).troubles
    before, after = played(workspace), played(with_remedy(workspace, trouble))
    assert trouble.as_booked.mean_wait == pytest.approx(before["mean_wait"], rel=0.15)
    assert trouble.remedy.moves and all(
        isinstance(trouble.session.lines[k], Booking) for k, _ in trouble.remedy.moves
    )
    assert after["mean_wait"] < before["mean_wait"] - 1 and after["overtime"] < before["overtime"] + 0.5


def test_the_coming_weeks_are_checked_whatever_week_is_on_show():
    workspace = advised("hospital")[0]
    dates = coming_dates(replace(workspace, view=View(MONDAY + 6 * ONE_WEEK)))
    assert (dates.first, len(dates)) == (today(), 14)
