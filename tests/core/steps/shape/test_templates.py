"""Templates under the aim of shorter waits with nothing worse."""

import itertools
from dataclasses import replace

import pytest

from core.clinic import Break, Costs
from core.people import VisitType
from core.session.as_run import Overlaps
from core.steps.learn import Records, set_up_from
from core.steps.shape import template_of, when_full
from core.steps.shape.relaying import one_after_another, slots_of, without_one
from core.workspace.edits.blank_clinic import new_clinic
from core.workspace.extras import Extras
from core.workspace.inputs import TemplateOptions
from core.workspace.lines import Place
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace
from tests.clinics.exports import log_of, usual_export

TYPES = VisitType("Long", 29, 7, slot=20), VisitType("Short", 9, 3, slot=20)
CLINIC = Workspace(visit_types=TYPES, own_priorities=False)


def listed(kinds, minutes, times=None):
    lines = (
        Place(type=kind, time=time) for kind, time in zip(kinds, times or [None] * len(kinds), strict=True)
    )
    session = DatedSession(
        clinician=CLINIC.clinicians[0].name, start=540, end=540 + minutes, lines=tuple(lines)
    )
    return replace(session, current=replace(session.current, kind="as_booked" if times else "by_type"))


SESSION = listed(["Long"] * 2 + ["Short"] * 4, 120)


def gaps(template):
    return [later.time - line.time for line, later in itertools.pairwise(template.session.lines)]


def test_it_is_about_as_good_as_the_best_order_and_slot_lengths_by_enumeration():
    template, fair = template_of(CLINIC, SESSION), []
    orders = set(itertools.permutations(line.type for line in SESSION.lines))
    for order, long, short in itertools.product(orders, (20, 25, 30, 35), (10, 15, 20)):
        ends = list(itertools.accumulate(long if kind == "Long" else short for kind in order))
        if ends[-1] <= 120:
            figures = when_full(CLINIC, listed(order, 120, [540 + time for time in [0, *ends[:-1]]]))
            fair += [figures.mean_wait] * (figures.overtime <= template.current.overtime + 0.2)
    assert template.schedule.mean_wait <= min(fair) + 0.5 < template.current.mean_wait
    assert template.schedule.overtime <= template.current.overtime + 0.3


@pytest.mark.parametrize("step", [5, 10, 20])
def test_slots_keep_to_the_systems_step(step):
    template = template_of(replace(CLINIC, template=TemplateOptions(step=step)), SESSION)
    assert all(gap > 0 and gap % step == 0 for gap in gaps(template))


def test_types_stay_spread_if_asked():
    session = listed(spread := ["Long", "Short", "Short"] * 3, 180)
    free, kept = (
        template_of(replace(CLINIC, template=TemplateOptions(spread=each)), session) for each in (False, True)
    )
    assert [line.type for line in kept.session.lines] in (spread, ["Short", "Long", "Short"] * 3)
    assert kept.is_new and free.schedule.mean_wait <= kept.schedule.mean_wait + 0.75


def test_a_clinic_that_double_books_stops_only_if_its_rules_say_so():
    session = listed(["Short"] * 6, 75, [540, 540, 555, 570, 585, 600])
    never, allowed = (
        template_of(replace(CLINIC, template=TemplateOptions(overlap=each)), session)
        for each in (Overlaps.NEVER, Overlaps.ALLOWED)
    )
    assert min(gaps(never)) >= 10 and allowed.schedule.overtime <= allowed.current.overtime + 0.3


def test_the_aim_is_the_default_for_new_clinics_and_own_priorities_are_kept():
    clinic = Records(log_of(usual_export("physio", weeks=8)[0])).clinic
    assert not new_clinic().own_priorities and not set_up_from(Workspace(), clinic).own_priorities
    assert set_up_from(Workspace(costs=Costs(1, 9, 9)), clinic).own_priorities


def test_a_full_session_with_a_break_is_still_reordered_and_its_rows_are_the_same_once_adopted():
    types = (
        VisitType("Long", 27, 13, slot=25),
        VisitType("Mid", 20, 8, slot=20),
        VisitType("Short", 9, 3, slot=10),
    )
    clinic, kinds = (
        replace(CLINIC, visit_types=types),
        "Long Long Mid Mid Short Short Short Short Mid Short Short",
    )
    session = replace(listed(kinds.split(), 190), extras=Extras(breaks=(Break(640, 20),), late_start=10))
    template = template_of(clinic, session)
    assert template.schedule.mean_wait < template.current.mean_wait - 3
    assert all(row.end <= later.start for row, later in itertools.pairwise(template.rows))
    assert template.rows[-1].end <= 730 and template_of(clinic, template.session).rows == template.rows


def test_laying_a_double_booking_out_again_keeps_its_times():
    session = listed(["Long", "Short", "Short", "Long", "Long"], 100, [540, 540, 560, 580, 580])
    slots = slots_of(CLINIC, session)
    assert one_after_another(CLINIC, session, slots).lines == session.lines
    fewer = one_after_another(CLINIC, session, without_one(without_one(slots, "Short"), "Short"))
    assert [line.time for line in fewer.lines] == [540, 560, 560]
