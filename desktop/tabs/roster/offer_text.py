"""Offers as the desk reads them out."""

from collections.abc import Sequence
from itertools import pairwise

from core.steps.fill import Offer
from desktop.widgets import words
from desktop.widgets.formats import CLOCK, WHOLE
from desktop.widgets.grid_model import Column


def offer_in_words(offer: Offer) -> str:
    when = words.whereabouts(offer.session.date, offer.time, offer.session.clinician)
    when += f", to come at {words.clock(offer.come_at)}" if offer.early else ""
    when += f", for {words.minutes(offer.slot)}" if offer.slot else ""
    return f"{len(offer.visits)} visits from {when}" if offer.later else when


def offer_columns(offers: Sequence[Offer], every: int) -> list[Column]:
    columns = [
        Column("Date", lambda offer: words.short_date(offer.session.date)),
        Column("Time", lambda offer: offer.time, CLOCK),
    ]
    if any(offer.early for offer in offers):
        columns.append(Column("Come at", lambda offer: offer.come_at, CLOCK))
    columns.append(Column("Clinician", lambda offer: offer.session.clinician))
    if any(offer.later for offer in offers):
        return [*columns, Column("The later visits", lambda offer: _regularity(offer, every))]
    if not offers or any(offer.option.wait is not None for offer in offers):
        columns.append(Column("Likely\nwait (min)", lambda offer: offer.option.wait, WHOLE))
    return [*columns, Column("Effect on the session", lambda offer: offer.effect)]


def later_visits(offer: Offer) -> str:
    def visit(each: Offer) -> str:
        early = f" (come at {words.clock(each.come_at)})" if each.early else ""
        return f"{words.short_date(each.session.date)} at {words.clock(each.time)}{early}"

    return f"Then {'; '.join(map(visit, offer.later))}." if offer.later else ""


def _regularity(offer: Offer, every: int) -> str:
    if not offer.later:
        return ""
    gaps = {(later.session.date - earlier.session.date).days for earlier, later in pairwise(offer.visits)}
    first, last = (pick(visit.time for visit in offer.visits) for pick in (min, max))
    days = " to ".join(map(str, sorted({min(gaps), max(gaps)})))
    apart = f"Every {words.count(every, 'day')}" if gaps == {every} else f"{days} days apart"
    times = "at the same time" if first == last else f"between {words.clock(first)} and {words.clock(last)}"
    return f"{apart}, {times}, until {words.short_date(offer.later[-1].session.date)}"
