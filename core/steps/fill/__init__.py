"""Fill: which time do I offer this caller?

`find_offers` gives the best few times or series, and `book` takes one of them.
"""

from core.steps.fill.booked import days_between, search, the_one_booking, visits_after, visits_before
from core.steps.fill.booking import book, cancel, without_bookings
from core.steps.fill.from_the_list import (
    NextInLine,
    Waiting,
    declining,
    given_the_offer,
    listed_for_a_sooner_time,
    listed_for_a_time,
    off_the_list,
    who_is_waiting,
    who_would_fit,
    wish_of,
)
from core.steps.fill.named_time import offer_at, still_open
from core.steps.fill.offers import find_offers
from core.steps.fill.returning import looked_up, requests_of_the_caller, usual_clinician
from core.steps.fill.series import continued
from core.steps.fill.wish import Offer, Wish

__all__ = [
    "NextInLine",
    "Offer",
    "Waiting",
    "Wish",
    "book",
    "cancel",
    "continued",
    "days_between",
    "declining",
    "find_offers",
    "given_the_offer",
    "listed_for_a_sooner_time",
    "listed_for_a_time",
    "looked_up",
    "off_the_list",
    "offer_at",
    "requests_of_the_caller",
    "search",
    "still_open",
    "the_one_booking",
    "usual_clinician",
    "visits_after",
    "visits_before",
    "who_is_waiting",
    "who_would_fit",
    "wish_of",
    "without_bookings",
]
