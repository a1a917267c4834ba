"""Free places, checked against a count of minutes that shares no code with `free_time`."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from core import Break, InputError
from core.files.session_file import decode, encode
from core.people import VisitType
from core.steps.fill import Wish, find_offers
from core.steps.shape import with_chosen_mode
from core.steps.sync import day_sheets
from core.workspace.blocked import Blocked
from core.workspace.extras import Extras
from core.workspace.free_time import with_free_places
from core.workspace.lines import Booking, Place, by_time
from core.workspace.modes import as_open_book
from core.workspace.sessions import DatedSession, Mode, Status
from core.workspace.showing import shown_session, with_session
from tests.core.steps.fill.books import FLOATING, MORNING, OPEN, TYPES, cancelled, put, ring, slotted
from tests.support import MONDAY, clinic, trials

SLOTS = {"Short": 15, "Long": 30}


def minutes_of(line):
    return set(range(round(line.time), round(line.time + (line.slot or SLOTS[line.type]))))


def random_session(seed, mode, clinicians=1):
    """A morning of places end to end, with patients, a break and blocked time wherever they fall."""
    draw, places = random.Random(seed), []
    for _ in range(clinicians):
        time = 540
        while time + SLOTS[kind := draw.choice(["Short", "Short", "Long"])] <= 720:
            places.append(Place(type=kind, time=time))
            time += SLOTS[kind]
    patients = [
        Booking(name=f"P{time}", type="Short", time=time, slot=draw.choice([15, 30, 45]), told=True)
        for time in draw.sample(range(540, 700, 5), draw.randrange(4))
    ]
    pause, block = draw.choice(places).time, draw.randrange(540, 700, 5)
    session = DatedSession(
        "morning",
        "Doctor",
        MONDAY,
        540,
        720,
        lines=by_time(places),
        mode=Mode.TEMPLATE,
        extras=Extras(clinicians=clinicians),
    )
    empty = as_open_book(session) if mode is Mode.OPEN_BOOK else session
    return empty, replace(
        empty,
        lines=by_time([*empty.lines, *patients]),
        extras=replace(empty.extras, breaks=(Break(pause, 30),) * draw.randrange(2)),
        blocked=(Blocked(block, block + 20),) * draw.randrange(2),
    )


def taken_minutes(session):
    blocked = (range(round(block.start), round(block.end)) for block in session.blocked)
    return set().union(*map(minutes_of, session.bookings), *blocked)


def break_minutes(session):
    return {pause.start + k for pause in session.extras.breaks for k in range(round(pause.minutes))}


@pytest.mark.parametrize("seed", range(trials(120)))
def test_a_template_lists_just_the_places_that_nothing_has_taken(seed):
    empty, busy = random_session(seed, Mode.TEMPLATE)
    expected = [
        place
        for place in empty.lines
        if not minutes_of(place) & taken_minutes(busy) and place.time not in break_minutes(busy)
    ]
    assert list(shown_session(clinic(busy, visit_types=TYPES)).places) == expected


@pytest.mark.parametrize("clinicians", [1, 2])
@pytest.mark.parametrize("seed", range(trials(60)))
def test_an_open_book_never_lists_more_at_once_than_it_has_clinicians(seed, clinicians):
    session = shown_session(clinic(random_session(seed, Mode.OPEN_BOOK, clinicians)[1], visit_types=TYPES))
    free = Counter(minute for place in session.places for minute in minutes_of(place))
    busy = Counter(minute for booking in session.bookings for minute in minutes_of(booking))
    closed = break_minutes(session) | taken_minutes(replace(session, lines=()))
    assert free and all(540 <= minute < 720 for minute in free.keys() - closed) and not free.keys() & closed
    assert all(count + busy[minute] <= clinicians for minute, count in free.items())


@pytest.mark.parametrize("clinicians", [1, 2])
@pytest.mark.parametrize("mode", [Mode.TEMPLATE, Mode.OPEN_BOOK])
@pytest.mark.parametrize("seed", range(trials(30)))
def test_no_place_is_ever_lost_and_reopening_changes_nothing(seed, mode, clinicians):
    empty, busy = random_session(seed, mode, clinicians)
    workspace = clinic(busy, visit_types=TYPES)
    session = shown_session(workspace)
    assert with_free_places(workspace, session) is session and decode(encode(workspace), "") == workspace
    assert Counter(place.type for place in session.all_places) == empty.mix
    cleared = replace(session, lines=session.places, extras=empty.extras, blocked=())
    after = shown_session(with_session(workspace, cleared))
    assert mode is Mode.OPEN_BOOK or Counter(after.lines) == Counter(empty.lines)
    assert len(after.lines) >= len(session.places)


@pytest.mark.parametrize("session", [MORNING, OPEN, FLOATING])
def test_the_export_lists_the_places_that_the_session_has(session):
    workspace = slotted(session, own_priorities=True)
    dated = shown_session(workspace)
    workspace = with_session(workspace, replace(dated, blocked=(Blocked(615, 660),)))
    workspace = put(workspace, "Ann", "Short", 540)
    (sheet,) = day_sheets(workspace, [shown_session(workspace)])
    free = [each for each in sheet.appointments if each.is_free]
    assert 0 < len(free) == len(shown_session(workspace).places) < len(session.all_places) - 1


@pytest.mark.parametrize("status", [Status.NEEDS_COVER, Status.CANCELLED])
@pytest.mark.parametrize("session", [MORNING, OPEN, FLOATING])
def test_a_session_that_is_not_open_offers_nothing_and_comes_back_whole(session, status):
    before = put(slotted(session, own_priorities=True), "Ann", "Long", 540)
    closed = decode(encode(with_session(before, replace(shown_session(before), status=status))), "")
    assert not find_offers(closed, Wish(Booking(name="Bo", type="Short"), last=MONDAY))
    assert not shown_session(closed).places and len(shown_session(closed).bookings) == 1
    assert len(closed.diary.needing_a_time) == (status is Status.CANCELLED)
    opened = with_session(closed, replace(shown_session(closed), status=Status.OPEN))
    assert shown_session(opened).mix == shown_session(before).mix and not opened.diary.needing_a_time


@pytest.mark.parametrize("mode", Mode)
@pytest.mark.parametrize("session", [MORNING, OPEN, FLOATING])
def test_changing_the_mode_moves_no_patient_and_keeps_the_places(session, mode):
    workspace, _ = ring(slotted(session, own_priorities=True), "Ann", "Short")
    before = shown_session(workspace)
    workspace = decode(encode(with_session(workspace, with_chosen_mode(workspace, before, mode))), "")
    after = shown_session(workspace)
    assert (after.mode, after.mode_is_chosen, after.bookings) == (mode, True, before.bookings)
    assert after.full_mix == shown_session(cancelled(workspace, "Ann")).full_mix == MORNING.mix


def test_a_class_lists_no_more_free_seats_than_it_has_left():
    types = (*TYPES, VisitType("Class", 50, 5, slot=60, seats=3))
    people = [Booking(name=name, type="Class", time=540, told=True) for name in ("Ann", "Bo")]
    for mode in (Mode.TEMPLATE, Mode.OPEN_BOOK):
        session = replace(
            MORNING, clinician="Doctor", mode=mode, lines=(*people, *[Place(type="Class", time=540)] * 3)
        )
        assert len(shown_session(clinic(session, visit_types=types)).places) == 1


@pytest.mark.parametrize("mode", [Mode.TEMPLATE, Mode.OPEN_BOOK])
def test_only_a_floating_session_may_lack_a_time(mode):
    with pytest.raises(InputError, match="floating"):
        replace(FLOATING, mode=mode)


@pytest.mark.parametrize("mode", [Mode.OPEN_BOOK, Mode.FLOATING])
def test_a_date_that_goes_back_to_a_template_has_its_patterns_again(mode):
    workspace = put(slotted(replace(MORNING, end=720)), "Ann", "Short", 585)
    before = shown_session(workspace)
    for chosen in (mode, Mode.TEMPLATE):
        workspace = with_session(workspace, with_chosen_mode(workspace, shown_session(workspace), chosen))
    assert shown_session(workspace).lines == before.lines
