import random
from dataclasses import replace

import pytest

from core import Break, InputError, plan_session
from core.booking.option import OfferKind
from core.history.factors import HistoryInputs, OwnFigures
from core.people import Clinician, VisitType
from core.roster.absence import Leave
from core.steps.fill import Wish, book, find_offers, offer_at
from core.steps.shape import places_of, template_of, with_template
from core.workspace.edits.dated import without_people
from core.workspace.edits.day_list import with_day_list
from core.workspace.edits.repeating import differs_from_pattern
from core.workspace.extras import Extras
from core.workspace.inputs import TemplateOptions
from core.workspace.lines import Booking, Place
from core.workspace.list_rows import ListRow
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession
from core.workspace.showing import shown_session, with_session
from core.workspace.solver_inputs import solver_session
from tests.support import MONDAY, clinic, on

TYPES = VisitType("Short", 12, 4.5, 0.08), VisitType("Long", 25, 9, 0.1)
SHORT, LONG = Place(type="Short"), Place(type="Long")
MORNING = DatedSession("m", "Doctor", MONDAY, 480, 720, lines=(SHORT,) * 11 + (LONG,) * 3)


def one_session(**changes):
    return clinic(replace(MORNING, **changes), visit_types=TYPES)


def ring(workspace, name, kind="Short", choose=lambda offers: offers[0], **wish):
    caller = Booking(name=name, type=kind)
    offer = choose(find_offers(workspace, Wish(caller, **wish)))
    return book(workspace, caller, offer), offer


def plan(workspace):
    return plan_session(solver_session(workspace, shown_session(workspace)))


def told(workspace):
    return {
        each.name: (session.date, each.time)
        for session in workspace.diary.sessions
        for each in session.bookings
    }


@pytest.mark.parametrize("seed", range(4))
def test_callers_who_take_any_offer_fill_a_session_nearly_as_well_as_a_plan_and_nobody_moves(seed):
    draw, workspace = random.Random(seed), one_session(extras=Extras(breaks=(Break(600, 15),)), end=735)
    best, kinds = plan(workspace).cost, draw.sample([each.type for each in MORNING.lines], 14)
    for number, kind in enumerate(kinds):
        before = told(workspace)
        workspace, offer = ring(
            workspace,
            f"P{number}",
            kind,
            lambda offers: draw.choice([each for each in offers if each.option.kind == "place"]),
        )
        assert told(workspace) == before | {f"P{number}": offer.when}
    assert len(shown_session(workspace).bookings) == len(shown_session(workspace).lines) == 14
    assert plan(workspace).cost <= 1.02 * best


def test_the_price_is_the_rise_in_the_plans_cost():
    history = HistoryInputs(patients=(OwnFigures("7", 9, length=1.8),))
    workspace = replace(one_session(), history=history)
    caller = Booking(name="Ada", type="Short", patient_id="7")
    for offer in find_offers(workspace, Wish(caller)):
        after = plan(book(workspace, caller, offer))
        assert offer.option.price == pytest.approx(after.cost - plan(workspace).cost, abs=0.5)
        assert offer.option.price > 5 and offer.option.wait == pytest.approx(
            after.waits[after.times.index(offer.option.time)], abs=0.1
        )


def test_ten_added_after_a_pin_at_eleven_go_before_it():
    pinned = Booking(name="Pin", type="Short", time=660, pinned=True)
    workspace = one_session(lines=(pinned, *[SHORT] * 10))
    assert find_offers(workspace, Wish(Booking(name="A", type="Short")))[0].time == 480
    listed = with_day_list(
        one_session(lines=(pinned,)),
        [ListRow(Booking(name=f"P{k}", type="Short")) for k in range(10)],
        append=True,
    )
    assert plan(listed).times[-1] == 180


def test_a_cancellation_is_offered_with_or_without_its_place():
    workspace = one_session(end=680)  # with time to spare, the end of the day would be the better offer
    for number, place in enumerate(MORNING.lines):
        workspace, _ = ring(workspace, f"P{number}", place.type)
    offers = find_offers(workspace, Wish(Booking(name="X", type="Long")))
    assert offers and OfferKind.OWN_PLACE not in {each.option.kind for each in offers}
    gone = shown_session(workspace).lines[2]
    freed = replace(workspace, diary=without_people(workspace.diary, {gone.id}))
    bare = with_session(freed, replace(shown_session(freed), lines=shown_session(freed).bookings))
    for each in (freed, bare):
        offer = find_offers(each, Wish(Booking(name="X", type="Short")))[0]
        assert abs(offer.time - gone.time) <= 5 and (offer.option.kind == OfferKind.OWN_PLACE) == (
            each is freed
        )


def test_another_types_places_are_taken_before_anyone_is_turned_away():
    workspace, offer = ring(one_session(lines=(SHORT,) * 18), "Ada", "Long")
    assert offer.option.kind == OfferKind.OTHER_PLACE and shown_session(workspace).mix == {
        "Short": 16,
        "Long": 1,
    }


def test_the_past_leave_holidays_clashes_and_the_callers_wishes(set_clock):
    pattern = [
        PatternSession(replace(MORNING, id=f"{who}{day}", clinician=who, date=on(day)))
        for who in "AB"
        for day in range(5)
    ]
    clinicians = Clinician("A"), Clinician("B", ("Long",))
    workspace = clinic(
        pattern=pattern,
        leave=[Leave("A", on(22), on(24))],
        holidays="GB-ENG",
        visit_types=TYPES,
        clinicians=clinicians,
    )
    set_clock("2027-03-22 11:02")
    assert min(each.when for each in find_offers(workspace, Wish(Booking(name="X", type="Short")))) >= (
        on(21),
        662,
    )
    long_ones = find_offers(workspace, Wish(Booking(name="X", type="Long"), first=on(22)))
    assert min(each.session.date for each in long_ones) == on(29) and {
        each.session.clinician for each in long_ones
    } == {"A"}
    wish = {"first": on(30), "weekdays": frozenset([3]), "not_before": 600, "not_after": 640}
    workspace, first = ring(workspace, "Ada Fir", clinician="A", **wish)
    offers = find_offers(workspace, Wish(Booking(name="FIR, Ada", type="Short"), **wish))
    assert all(each.session.day == 3 and 600 <= each.time <= 640 for each in (first, *offers))
    assert all(
        abs(each.time - first.time) >= 12 for each in offers if each.session.date == first.session.date
    )
    for time, date, cause in ((first.time, on(31), "another visit"), (500, on(23), r"no session.*Away")):
        with pytest.raises(InputError, match=cause):
            offer_at(workspace, Booking(name="Ada Fir", type="Short"), date, "A", time)


def test_a_held_slot_opens_at_its_time_and_is_then_gone(set_clock):
    people = tuple(
        Booking(name=f"P{k}", type="Short", time=time, told=True)
        for k, time in enumerate((480, 490, 515, 525))
    )
    workspace = one_session(end=535, lines=people, extras=Extras(held=(500,), held_opens=2))
    assert find_offers(workspace, Wish(Booking(name="X", type="Short")))[0].option.kind == OfferKind.SQUEEZE
    set_clock("2027-03-01 06:30")
    workspace, offer = ring(workspace, "X")
    assert (offer.time, offer.option.kind, shown_session(workspace).held) == (500, OfferKind.HELD, [])


def test_a_stored_template_is_offered_as_it_stands_and_a_cancelled_place_keeps_its_time():
    workspace = clinic(
        pattern=[PatternSession(MORNING)],
        visit_types=tuple(replace(each, allowed_slots=(15, 20)) for each in TYPES),
    )
    workspace = replace(workspace, template=TemplateOptions(spread=True, allowed_only=True))
    template = template_of(workspace, places_of(workspace, shown_session(workspace)))
    assert {row.end - row.start for row in template.rows} <= {15, 20}
    assert [k for k, row in enumerate(template.rows) if row.what == "Long"] == [2, 6, 11]
    workspace = replace(workspace, diary=with_template(workspace, template).diary)
    booked, offer = ring(workspace, "Ada", "Long", first=on(7))
    assert offer.when == (on(7), template.rows[2].start) and not differs_from_pattern(
        booked.diary, shown_session(booked)
    )
    freed = replace(booked, diary=without_people(booked.diary, {shown_session(booked).bookings[0].id}))
    assert freed.diary.on(on(7)) == workspace.diary.on(on(7))
