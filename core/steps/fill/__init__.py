"""Fill: which time do I offer this caller?

`find_offers` gives the best few times, and `book` takes one of them.
"""

from core.steps.fill.booked import search, the_one_booking
from core.steps.fill.booking import book, cancel
from core.steps.fill.offers import find_offers
from core.steps.fill.pricing import offer_at, still_open
from core.steps.fill.wish import Offer, Wish

__all__ = [
    "Offer",
    "Wish",
    "book",
    "cancel",
    "find_offers",
    "offer_at",
    "search",
    "still_open",
    "the_one_booking",
]
