"""Every template can be typed into a booking system as it is written."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from core import evaluate_times
from core.clinic import Break, Costs
from core.errors import InputError
from core.people import VisitType
from core.session import memo
from core.session.as_run import Overlaps
from core.steps.shape import template_of
from core.steps.shape.slot_rules import HELD_SLOT
from core.steps.shape.template_rows import BREAK, CATCH_UP
from core.workspace.extras import Extras
from core.workspace.inputs import TemplateOptions
from core.workspace.lines import Place
from core.workspace.sessions import DatedSession
from core.workspace.solver_inputs import solver_session
from core.workspace.workspace import Workspace

TYPES = (
    VisitType("Review", 13, 5, 0.1, slot=15),
    VisitType("Call", 8, 3, 0.05, slot=10),
    VisitType("New", 27, 9, 0.15, slot=30),
    VisitType("Operation", 40, 10),
    VisitType("Class", 30, 3, slot=30, seats=4),
)
CLINIC = Workspace(visit_types=TYPES)


def morning(kinds, end=720, **extras):
    lines = tuple(Place(type=kind) for kind in kinds)
    return DatedSession("s", "Doctor", start=540, end=end, lines=lines, extras=Extras(**extras))


def random_case(seed):
    """Return a workspace and a session that is between half full and a little overfull."""
    chance = random.Random(seed)
    minutes, clinicians = chance.choice([120, 150, 180]), chance.choice([1, 1, 1, 2])
    breaks = [Break(540 + chance.randrange(40, 75, 5), chance.choice([10, 15, 20]))]
    if minutes > 120 and chance.random() < 0.3:
        breaks.append(Break(650, 10))
    breaks = breaks if chance.random() < 0.85 else []
    held = (555,) if chance.random() < 0.3 else ()
    fixed = []
    if chance.random() < 0.2:
        fixed = [Place(type="Class", time=510 + minutes)] * 3
    elif chance.random() < 0.25:
        fixed = [Place(type="Review", time=chance.choice([540, 515 + minutes]), pinned=True)]
    room = (minutes - sum(pause.minutes for pause in breaks)) * clinicians * chance.uniform(0.5, 1.1)
    room -= 15 * len(held) + 30 * bool(fixed)
    lines = []
    while room > 0 or len(lines) < 2:
        kind = chance.choice(TYPES[:4])
        lines.append(Place(type=kind.name))
        room -= kind.booked_for
    session = replace(
        morning([], 540 + minutes, breaks=tuple(breaks), held=held, clinicians=clinicians),
        lines=tuple(fixed + lines if fixed and fixed[0].time == 540 else lines + fixed),
        reorder=chance.random() < 0.5,
        slot=chance.choice([5, 5, 5, 10, 0]),
    )
    options = TemplateOptions(
        spread=chance.random() < 0.2,
        allowed_only=chance.random() < 0.2,
        overlap=chance.choice([Overlaps.AS_NOW, Overlaps.AS_NOW, Overlaps.NEVER, Overlaps.ALLOWED]),
    )
    costs = chance.choice([Costs(), Costs(1, 1, 1), Costs(1, 10, 15)])
    return replace(CLINIC, own_priorities=seed % 2 == 0, template=options, costs=costs), session


def faults(workspace, session, template):
    """Return what would stop a scheduler from typing in the template. It is judged by its rows alone."""
    rows, found = template.rows, set()
    places = [row for row in rows if row.what not in (BREAK, CATCH_UP, HELD_SLOT)]
    slots = [row for row in rows if row.what not in (BREAK, CATCH_UP)]
    pauses = [row for row in rows if row.what in (BREAK, CATCH_UP)]
    if [row.start for row in rows] != sorted(row.start for row in rows):
        found.add("out of order")
    if Counter(row.what for row in places) != session.mix:
        found.add("other places")
    if any(row.start % 1 or row.end % 1 for row in rows):
        found.add("part of a minute")
    for row in places:
        kind, length = workspace.visit_type(row.what), row.end - row.start
        if workspace.template.allowed_only:
            if length not in workspace.allowed_slots(Place(type=row.what)):
                found.add("length not allowed")
        elif not kind.mean / 2 <= length <= 2 * kind.booked_for:
            found.add("stub" if length < kind.mean else "far too long")
    if any(slot.start < pause.end and pause.start < slot.end for slot in slots for pause in pauses):
        found.add("runs into a break")
    if any(not session.start <= row.start < session.end for row in slots):
        found.add("outside the hours")
    # Allowed lengths cannot be shortened, so in a tight session the last of them may end late.
    if not workspace.template.allowed_only and any(row.end > session.end for row in slots):
        found.add("past the end")
    for row in rows:
        if row.start - max([session.start, *(other.end for other in rows if other.start < row.start)]) >= 10:
            found.add("hole")
    if workspace.own_priorities or workspace.template.overlap != Overlaps.ALLOWED:
        # The seats of a class share one slot, and own priorities may double-book one time.
        visits = [row for row in slots if row.what != "Class"] + list({r for r in slots if r.what == "Class"})
        for row in visits:
            busy = sum(other.start < row.start < other.end for other in visits)
            starting = 1 if workspace.own_priorities else sum(other.start == row.start for other in visits)
            if busy + starting > session.extras.clinicians:
                found.add("overlap")
    return found


def check_figures(workspace, template):
    """The figures and the stored times must be those of the rows."""
    places = [row for row in template.rows if row.what not in (BREAK, CATCH_UP, HELD_SLOT)]
    stored = [(line.time, line.type) for line in template.session.lines]
    assert sorted(stored) == sorted((row.start, row.what) for row in places)
    problem = solver_session(workspace, template.session).unpinned()
    figures = evaluate_times(problem, [time - template.session.start for time, _ in stored])
    assert template.schedule.mean_wait == pytest.approx(figures.mean_wait)
    assert template.schedule.overtime == pytest.approx(figures.overtime)


@pytest.mark.parametrize("seed", range(60))
def test_the_template_of_a_random_session_can_be_entered(seed):
    workspace, session = random_case(seed)
    try:
        template = template_of(workspace, session)
    except InputError:
        # Only allowed lengths, a pin or a class can leave no room in these sessions.
        assert workspace.template.allowed_only or any(line.time for line in session.lines)
        return
    assert not faults(workspace, session, template)
    check_figures(workspace, template)
    options = workspace.template
    if workspace.own_priorities and not (session.reorder or options.spread):
        assert [line.type for line in template.session.lines] == [line.type for line in session.lines]
    if not (workspace.own_priorities and (options.spread or options.allowed_only)):
        assert {line for line in session.lines if line.time} <= set(template.session.lines)


@pytest.mark.parametrize("own_priorities", [True, False])
def test_an_operation_is_not_started_five_minutes_before_the_break(own_priorities):
    kinds = ["Review", "Review", "Review", "Call", "Operation", "Review", "Review", "Review"]
    workspace, session = (
        replace(CLINIC, own_priorities=own_priorities),
        morning(kinds, breaks=(Break(600, 15),)),
    )
    template = template_of(workspace, session)
    (operation,) = (row for row in template.rows if row.what == "Operation")
    assert operation.end - operation.start >= 30 and not faults(workspace, session, template)
    assert template.current_can_be_entered == own_priorities
    assert template_of(workspace, template.session).rows == template.rows


def test_a_free_order_does_not_hide_an_operation_in_the_break():
    kinds = ["Review"] * 4 + ["Call", "Operation", "Operation"]
    session = replace(morning(kinds, breaks=(Break(600, 15),)), reorder=True)
    least_cost = memo.planned(solver_session(CLINIC, session), reorder=True)
    assert 55 in least_cost.times  # The solver starts an operation at 09:55.
    template = template_of(CLINIC, session)
    assert not faults(CLINIC, session, template)
    assert template.schedule.cost <= 1.1 * least_cost.cost
    check_figures(CLINIC, template)


def test_a_template_that_only_makes_the_slots_whole_is_not_advised_as_a_gain():
    session = morning(["Call", "Operation"], breaks=(Break(555, 15),))
    template = template_of(replace(CLINIC, own_priorities=False), session)
    assert template.is_new and not template.current_can_be_entered and not template.is_advised


def test_best_times_that_can_be_entered_are_left_as_they_are():
    session = morning(["Review"] * 10)
    template = template_of(CLINIC, session)
    assert template.schedule.times == memo.planned(solver_session(CLINIC, session)).times


@pytest.mark.parametrize("own_priorities", [True, False])
def test_a_pin_that_runs_into_a_break_is_named(own_priorities):
    lines = Place(type="Review"), Place(type="Operation", time=595, pinned=True)
    session = replace(morning([], breaks=(Break(600, 15),)), lines=lines)
    with pytest.raises(InputError, match="“Operation” at 09:55 runs into the break at 10:00"):
        template_of(replace(CLINIC, own_priorities=own_priorities), session)


def test_the_last_slot_runs_past_the_end_if_it_could_only_be_a_stub():
    template = template_of(CLINIC, morning(["Operation"], end=555))
    assert template.rows == ((540, 580, "Operation"),)
