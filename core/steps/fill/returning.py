"""Whom a returning patient usually sees."""

from collections import Counter

from core.people import patient_key
from core.workspace.identity import is_same_person
from core.workspace.lines import Line
from core.workspace.workspace import Workspace


def usual_clinician(workspace: Workspace, booking: Line) -> str:
    """As the log showed, or else as the book does, of those who see this visit type. Blank if unknown."""
    able = {each.name: each for each in workspace.clinicians if booking.type not in each.does_not_see}
    if len(able) < 2 or not booking.is_booking:
        return ""
    key = patient_key(booking.patient_id)
    if booking.patient_id and (known := [name for name, each in able.items() if key in each.regulars]):
        return known[0]
    seen = [
        (session.date, session.clinician)
        for session in workspace.diary.sessions
        if session.clinician in able
        for other in session.bookings
        if other.id != booking.id and is_same_person(booking, other)
    ]
    latest_first = Counter(clinician for _, clinician in sorted(seen, reverse=True))
    return max(latest_first, key=latest_first.__getitem__, default="")
