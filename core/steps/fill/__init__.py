"""Fill: which time do I offer this caller?

`find_offers` gives the best few times or series, and `book` takes one of them.
"""

from core.steps.fill.booked import days_between, search, the_one_booking, visits_after, visits_before
from core.steps.fill.booking import book, cancel, without_bookings
from core.steps.fill.named_time import offer_at, still_open
from core.steps.fill.offers import find_offers
from core.steps.fill.returning import looked_up, usual_clinician
from core.steps.fill.series import continued
from core.steps.fill.standby import (
    Waiting,
    declining,
    given_the_offer,
    off_standby,
    on_standby,
    who_is_waiting,
    who_would_fit,
)
from core.steps.fill.wish import Offer, Wish

__all__ = [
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
    "looked_up",
    "off_standby",
    "offer_at",
    "on_standby",
    "search",
    "still_open",
    "the_one_booking",
    "usual_clinician",
    "visits_after",
    "visits_before",
    "who_is_waiting",
    "who_would_fit",
    "without_bookings",
]
