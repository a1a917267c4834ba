"""What a few weeks of bookings are enough to say about a session."""

import math
from collections import Counter

from core.history.bookings import BookingState, LoggedBooking
from core.history.few_weeks import certain_places, certainly_closed
from core.history.templates import LearnedPlace, shape_of, types_never_had


def weeks_of(*times_by_week):
    """Return 15-minute bookings of one type, at these times in each week."""
    return [
        LoggedBooking(0, 700_000 + 7 * week, time, 0, 15.0, BookingState.OPEN, -1, 0, math.nan, math.nan)
        for week, times in enumerate(times_by_week)
        for time in times
    ]


def test_the_places_are_those_that_a_log_of_the_same_bookings_gives():
    bookings = weeks_of(*[(540, 555, 600)] * 4)
    assert certain_places(bookings) == shape_of(bookings, last_recorded=800_000).places
    assert [place.time for place in certain_places(bookings)] == [540, 555, 600]


def test_a_place_that_was_booked_once_is_kept():
    assert LearnedPlace(660, 0, 15) in certain_places(weeks_of((540, 555), (540, 555), (540, 555, 660)))


def test_two_dates_or_an_open_book_show_no_places():
    assert not certain_places(weeks_of((540, 555), (540, 555)))
    assert not certain_places(weeks_of(*[(540, 555), (545, 560), (550, 565)] * 2))


def test_time_is_closed_only_once_enough_sessions_have_left_it_empty():
    def closed(weeks):
        return certainly_closed((540, 600), weeks_of(*[(540, 555, 585)] * weeks), [(540, 600)] * weeks)

    assert [closed(0), closed(2), closed(3)] == [[], [], [(570, 585)]]


def test_a_type_is_never_had_only_if_several_were_to_be_expected():
    own = Counter(Review=20)
    assert types_never_had(own, own + Counter(Review=60, New=35, Rare=5), least_expected=4) == ["New"]
