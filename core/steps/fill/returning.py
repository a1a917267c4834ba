"""What the book knows of a returning patient: their other bookings, their details, and whom they see."""

import datetime
import re
from collections import Counter
from dataclasses import replace

from core.clock import LAST_DATE
from core.people import patient_key
from core.steps.fill.booked import search
from core.steps.shape import Entry
from core.workspace.identity import is_same_person, name_key
from core.workspace.lines import Booking
from core.workspace.requests import Request, without_a_time
from core.workspace.workspace import Workspace

# Other kept columns, such as a reason for coming, may hold for one visit only.
_CONTACT = re.compile(r"(?i)phone|fon|mobi|\btel|\bcell|e-?mail")


def looked_up(workspace: Workspace, typed: Booking, since: datetime.date) -> tuple[Booking, list[Entry]]:
    """Return the caller with any name, ID and phone that is known, and the bookings that match."""
    parts = name_key(f"{typed.name} {typed.patient_id}").split()

    def matches(other: Booking) -> bool:
        text = name_key(f"{other.name} {other.patient_id}")
        return all(part in text for part in parts)

    booked = search(workspace, matches, since if len("".join(parts)) > 1 else LAST_DATE)
    theirs = [each.booking for each in booked if is_same_person(typed, each.booking)]
    theirs += [each.patient for each in requests_of_the_caller(workspace, typed)]
    if len({(line.name, line.patient_id) for line in theirs}) != 1:
        return typed, booked
    known = max(theirs, key=lambda line: len(line.system.kept))
    contacts = tuple(cell for cell in known.system.kept if _CONTACT.search(cell.heading))
    name, patient_id = typed.name or known.name, typed.patient_id or known.patient_id
    caller = replace(typed, name=name, patient_id=patient_id)
    return caller.with_system(kept=typed.system.kept or contacts), booked


def requests_of_the_caller(workspace: Workspace, caller: Booking) -> list[Request]:
    """Return what the waiting list has for this caller and, if they have no ID, for their namesakes."""
    theirs = [each for each in workspace.requests if is_same_person(caller, each.patient)]
    return without_a_time(workspace.diary, theirs)


def usual_clinician(workspace: Workspace, booking: Booking) -> str:
    """As the log showed, or else as the book does, of those who see this visit type. Blank if unknown."""
    able = {each.name: each for each in workspace.clinicians if booking.type not in each.does_not_see}
    if len(able) < 2 or not booking.is_named:
        return ""
    key = patient_key(booking.patient_id)
    if booking.patient_id and (known := [name for name, each in able.items() if key in each.regulars]):
        return known[0]
    seen = [
        (session.date, session.clinician, other.patient_id.casefold())
        for session in workspace.diary.sessions
        if session.clinician in able
        for other in session.bookings
        if other.id != booking.id and is_same_person(booking, other)
    ]
    if len({patient_id for *_, patient_id in seen} - {""}) > 1:  # several patients share the name
        return ""
    latest_first = Counter(clinician for _, clinician, _ in sorted(seen, reverse=True))
    return max(latest_first, key=latest_first.__getitem__, default="")
