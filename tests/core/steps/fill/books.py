"""Small books of slots, and a desk that rings them."""

from dataclasses import replace

from core import Break
from core.people import Clinician, VisitType
from core.steps.fill import Wish, book, cancel, find_offers, offer_at, search
from core.workspace.extras import Extras
from core.workspace.lines import Booking, Place
from core.workspace.modes import as_open_book
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession, Mode
from tests.support import MONDAY, clinic, on

TYPES = VisitType("Short", 13, 5, 0.1, slot=15), VisitType("Long", 27, 9, 0.1, slot=30)
PLACES = (540, "Long"), (570, "Short"), (585, "Short"), (615, "Short"), (630, "Long")
MORNING = DatedSession(
    "",
    "A",
    MONDAY,
    540,
    660,
    lines=tuple(Place(type=kind, time=time) for time, kind in PLACES),
    extras=Extras(breaks=(Break(600, 15),)),
    mode=Mode.TEMPLATE,
)
FLOATING = MORNING.floating(place.untimed() for place in MORNING.lines)
OPEN = as_open_book(FLOATING)


def slotted(session=MORNING, days=(0,), who="A", leave=(), **changes):
    pattern = [
        PatternSession(replace(session, id=f"{name}{day}", clinician=name, date=on(day)))
        for name in who
        for day in days
    ]
    workspace = clinic(pattern=pattern, leave=leave, visit_types=TYPES, clinicians=tuple(map(Clinician, who)))
    return replace(workspace, **{"own_priorities": False, **changes})


def ring(workspace, name, kind="Short", **wishes):
    wish = Wish(Booking(name=name, type=kind), **wishes)
    offer = find_offers(workspace, wish)[0]
    return book(workspace, wish.booking, offer), offer


def put(workspace, name, kind, time, day=0, who="A", patient_id=""):
    line = Booking(name=name, type=kind, patient_id=patient_id)
    return book(workspace, line, offer_at(workspace, line, on(day), who, time))


def filled(workspace, day=0, who="A"):
    for time, kind in PLACES:
        workspace = put(workspace, f"P{day}{who}{time}", kind, time, day, who)
    return workspace


def visits_of(workspace, name):
    return search(workspace, lambda line: line.name == name, MONDAY)


def cancelled(workspace, name):
    return cancel(workspace, *visits_of(workspace, name))
