"""What a few weeks of bookings are enough to say about a session that has no pattern.

`templates.shape_of` always gives its best guess, which suits a long log that the user then looks over. A
caller is offered a time without any such check, so these functions answer only where there is little doubt.
"""

import math
from collections import Counter
from collections.abc import Sequence

from core.history.bookings import LoggedBooking
from core.history.templates import LearnedPlace, dates_booked_by_minute, shape_of, stretches

Stretch = tuple[float, float]

# With fewer dates than this, a time that recurs may be a coincidence.
_LEAST_DATES = 3
# Each time and type must have been booked this often on average. In an open book, most are booked only once.
_LEAST_REPEATS = 1.5
# The places must hold this share of the bookings, since callers are then offered nothing else.
_LEAST_SHARE_IN_PLACES = 0.9
# Where this many bookings were to be expected, finding none happens by chance only once in 50 times.
BOOKINGS_THAT_RULE_OUT_CHANCE = 4.0
# Even in a full book, an open time is taken to stay empty this often, so that one date never settles it.
_LEAST_CHANCE_OF_STAYING_EMPTY = 0.2
# No date is taken to be over, so an empty place is never evidence that the place does not exist.
_NO_DATE_RECORDED = 0


def certain_places(bookings: Sequence[LoggedBooking]) -> tuple[LearnedPlace, ...]:
    """Return the places of one weekly session, or none if its bookings do not clearly follow a template.

    Of places that share a time, only the commonest is returned, because without a pattern nobody is offered a
    time that is taken. So a session that is booked in blocks of several types has none.
    """
    dates = {booking.day for booking in bookings}
    times_and_types = Counter((booking.time, booking.type) for booking in bookings)
    if len(dates) < _LEAST_DATES or len(bookings) < _LEAST_REPEATS * len(times_and_types):
        return ()
    # The weeks to come are mostly empty, so many of their places have been booked only once.
    shape = shape_of(bookings, _NO_DATE_RECORDED, once_is_enough=True)
    commonest: dict[float, tuple[int, LearnedPlace]] = {}
    for place in shape.places:
        if place.time is not None:
            counted = times_and_types[place.time, place.type], place
            commonest[place.time] = max(commonest.get(place.time, counted), counted)
    in_places = sum(count for count, _ in commonest.values())
    places = tuple(place for _, place in commonest.values())
    return places if in_places >= _LEAST_SHARE_IN_PLACES * len(bookings) else ()


def certainly_closed(
    hours: Stretch, bookings: Sequence[LoggedBooking], sessions: Sequence[Stretch]
) -> list[Stretch]:
    """Return the parts of these hours that would have had bookings by now if they were open.

    `sessions` are the hours of the sessions that the bookings come from.
    """
    if not sessions:
        return []
    filled = sum(booking.slot for booking in bookings) / sum(end - start for start, end in sessions)
    evidence_of_each_session = -math.log(max(1 - filled, _LEAST_CHANCE_OF_STAYING_EMPTY))
    closed = []
    for empty_from, empty_until in stretches(dates_booked_by_minute(bookings) == 0):
        start, end = max(empty_from, hours[0]), min(empty_until, hours[1])
        left_it_empty = sum(opens <= start and end <= closes for opens, closes in sessions)
        if start < end and evidence_of_each_session * left_it_empty >= BOOKINGS_THAT_RULE_OUT_CHANCE:
            closed.append((start, end))
    return closed
