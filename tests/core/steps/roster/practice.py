"""An invented practice of three, set up by hand, and shorthands for working its roster."""

from dataclasses import replace

from core.clock import Dates
from core.steps.fill import Wish, book, find_offers
from core.steps.roster import (
    ClinicianRow,
    ClinicOutline,
    RosterCell,
    VisitRow,
    WeeklyTurn,
    clinic_from,
    sessions_at,
    sessions_in,
)
from core.workspace.lines import Booking
from tests.support import MONDAY, on

MARCH = Dates.month_of(MONDAY)
VISITS = VisitRow("New", 30), VisitRow("Review", 15), VisitRow("Phone", 10)


def turns(*halves):
    """Half days of the week, counted from 0 for Monday morning."""
    return frozenset(WeeklyTurn(half // 2, half % 2 == 0) for half in halves)


OUTLINE = ClinicOutline(
    (
        ClinicianRow("Ash", turns(0, 1, 2, 6), room="1"),
        ClinicianRow("Birch", turns(0, 4, 5, 8), room="2", contract_hours=21),
        ClinicianRow("Cole", turns(3, 6, 8), room="3", does_not_see=frozenset({"New"})),
    ),
    VISITS,
)


def practice(**changes):
    return clinic_from(replace(OUTLINE, **changes), MONDAY).workspace


def at(workspace, clinician, day, morning=True):
    """The one session that the roster shows in this half day, or None."""
    found = sessions_at(workspace.diary, [RosterCell(clinician, on(day), morning)])
    assert len(found) <= 1
    return found[0] if found else None


def booked(workspace, name, clinician, day, time=0, kind="Review"):
    """Book a patient at the clinician's first offer of that day, from this time on."""
    wish = Wish(Booking(name=name, type=kind), on(day), on(day), clinician=clinician, not_before=time)
    return book(workspace, wish.booking, min(find_offers(workspace, wish), key=lambda offer: offer.time))


def appointments(workspace):
    """Each patient's date, clinician and time, as the roster has them."""
    sessions = workspace.diary.between(Dates(on(0), on(90)))
    return {each.name: (s.date, s.clinician, each.time) for s in sessions for each in s.bookings}


def shown(workspace, dates=MARCH):
    return [
        (each.date, each.clinician, each.start, each.end, each.room, len(each.lines), each.status)
        for each in sessions_in(workspace.diary, dates)
    ]
