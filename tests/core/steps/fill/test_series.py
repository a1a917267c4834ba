import pytest

from core import InputError
from core.roster.absence import Leave
from core.steps.fill import (
    Wish,
    book,
    cancel,
    continued,
    days_between,
    find_offers,
    offer_at,
    still_open,
    visits_after,
)
from core.workspace.lines import Booking
from tests.core.steps.fill.books import FLOATING, OPEN, filled, put, ring, slotted, visits_of
from tests.support import MONDAY, on


def days(offer):
    return [(visit.session.date - MONDAY).days for visit in offer.visits]


@pytest.mark.parametrize(
    "workspace", [slotted(who="AB"), slotted(OPEN, who="AB"), slotted(FLOATING, who="AB")]
)
def test_six_visits_are_a_week_apart_with_one_clinician_at_one_time(workspace):
    workspace, offer = ring(workspace, "Ann", visits=6)
    booked = visits_of(workspace, "Ann")
    assert [each.date for each in booked] == [on(7 * week) for week in range(6)]
    assert {(each.clinician, each.time, each.booking.told) for each in booked} == {
        (offer.session.clinician, offer.time, True)
    }
    assert len({each.booking.id for each in booked}) == 6


def test_a_series_starts_at_the_time_that_is_free_every_week():
    workspace = put(put(slotted(), "Bob", "Short", 570, day=14), "Cy", "Short", 585, day=28)
    assert {visit.time for visit in ring(workspace, "Ann", visits=6)[1].visits} == {615}


def test_leave_moves_a_visit_a_day_or_skips_a_turn_and_an_even_series_is_preferred():
    away = [Leave("A", on(28), on(28))]
    assert days(ring(slotted(leave=away), "Ann", visits=6)[1]) == [0, 7, 14, 21, 35, 42]
    assert days(ring(slotted(days=(0, 1), leave=away), "Ann", visits=6)[1]) == [1, 8, 15, 22, 29, 36]
    assert days(ring(slotted(days=(0, 1), leave=away), "Ann", visits=6, last=MONDAY)[1]) == [
        0,
        7,
        14,
        21,
        29,
        35,
    ]
    offers = find_offers(filled(slotted(), day=7), Wish(Booking(name="Ann", type="Short"), visits=3))
    assert [days(offer) for offer in offers[:2]] == [[14, 21, 28], [0, 14, 21]]


def test_a_daily_series_passes_over_the_weekend_and_one_without_room_is_not_offered():
    assert days(ring(slotted(days=range(5)), "Ann", visits=7, every=1)[1]) == [0, 1, 2, 3, 4, 7, 8]
    gone = slotted(leave=[Leave("A", on(10), on(900))])
    assert find_offers(gone, Wish(Booking(name="Ann", type="Short"), visits=3)) == []
    with pytest.raises(InputError, match="later visits"):
        continued(
            gone,
            wish := Wish(Booking(name="Ann", type="Short"), visits=3),
            offer_at(gone, wish.booking, MONDAY, "A", 570),
        )


def test_a_series_is_moved_and_cancelled_from_a_date_on():
    workspace, _ = ring(slotted(days=(0, 2)), "Ann", visits=5, every=14)
    before = visits_of(workspace := put(workspace, "Ann", "Long", 540, day=51), "Ann")
    rest = [before[2], *visits_after(workspace, before[2])]
    assert [each.date for each in rest] == [on(28), on(42), on(56)] and days_between(rest) == 14
    wish = Wish(
        rest[0].booking,
        on(28),
        weekdays=frozenset([2]),
        visits=3,
        every=14,
        moved_too=tuple(each.booking for each in rest[1:]),
    )
    moved = book(workspace, wish.booking, find_offers(workspace, wish)[0], wish.moved_too)
    where = {each.booking.id: (each.date - MONDAY).days for each in visits_of(moved, "Ann")}
    assert [where[each.booking.id] for each in before] == [0, 14, 30, 44, 51, 58] and len(where) == 6
    assert [each.date for each in visits_of(cancel(workspace, *rest), "Ann")] == [on(0), on(14), on(51)]


def test_a_chosen_series_has_gone_if_any_of_its_times_has():
    workspace, wish = slotted(), Wish(Booking(name="Ann", type="Short"), visits=4)
    offer = find_offers(workspace, wish)[0]
    busier = put(workspace, "Bob", "Long", 540, day=14)
    booked = book(busier, wish.booking, still_open(busier, wish, offer, ()))
    assert len(visits_of(booked, "Bob")) == 1 and len(visits_of(booked, "Ann")) == 4
    assert still_open(put(workspace, "Bob", "Short", offer.time, day=14), wish, offer, ()) is None


def test_a_move_offers_neither_the_present_time_nor_the_day_of_another_visit():
    workspace, _ = ring(slotted(days=(0, 2, 4)), "Ann", visits=4)
    first, _, third, fourth = visits_of(workspace, "Ann")
    offers = find_offers(workspace, Wish(third.booking))
    assert offers[0].session.date == on(11) and third.whereabouts not in [each.whereabouts for each in offers]
    assert {on(7), on(14)}.isdisjoint(
        each.session.date for each in find_offers(workspace, Wish(first.booking))
    )
    both = Wish(third.booking, third.date, visits=2, moved_too=(fourth.booking,))
    assert find_offers(workspace, both)[0].whereabouts != third.whereabouts
