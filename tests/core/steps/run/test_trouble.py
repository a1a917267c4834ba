from dataclasses import replace

import pytest

from core.clock import ONE_WEEK, Dates
from core.steps.run import moves_for, troubles_in, with_remedy
from core.steps.shape import as_it_runs
from core.workspace.lines import Booking, Place
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession, Mode
from tests.clinics import world
from tests.clinics.exports import CLINICS, PRACTICE, usual_export
from tests.clinics.patterns import learned
from tests.core.steps.advise.test_advice import advised
from tests.support import MONDAY, clinic

DATES = Dates(MONDAY, MONDAY + 2 * ONE_WEEK)


@pytest.mark.parametrize("name", CLINICS)
def test_sessions_that_are_booked_to_their_template_are_no_trouble(name):
    workspace = advised(name)[0]
    assert sum(bool(each.bookings) for each in workspace.diary.between(DATES)) > 5
    assert not troubles_in(workspace, DATES)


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
    (trouble,) = troubles_in(workspace, DATES)
    remedy = moves_for(workspace, trouble)
    before, after = played(workspace), played(with_remedy(workspace, trouble, remedy))
    assert trouble.as_booked.mean_wait == pytest.approx(before["mean_wait"], rel=0.15)
    assert remedy.moves and all(isinstance(trouble.session.lines[k], Booking) for k, _ in remedy.moves)
    assert after["mean_wait"] < before["mean_wait"] - 1 and after["overtime"] < before["overtime"] + 0.5


def test_a_template_that_cannot_fit_is_trouble_though_it_is_usual_and_nobody_is_booked():
    def clinic_with(places):
        lines = tuple(Place(type="Visit", time=540 + 120 * k / places) for k in range(places))
        session = DatedSession("a", "Doctor", MONDAY, 540, 660, slot=0, lines=lines, mode=Mode.TEMPLATE)
        return clinic(pattern=[PatternSession(session)])

    assert not troubles_in(clinic_with(7), DATES)
    overfull = troubles_in(clinic_with(12), DATES)  # 12 visits of 15 minutes need an hour more than it has
    assert len(overfull) == 3 and overfull[0].as_booked.overtime == pytest.approx(60, abs=3)
