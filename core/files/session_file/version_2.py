"""The step from version 2 to version 3, which only adds keys."""

import datetime
from typing import Any

from core.clock import today
from core.session.rules import RuleKind


def upgrade(body: dict[str, Any], week: datetime.date | None) -> str:
    _date_the_leave(body["diary"].get("absences", {}))
    for session in body["diary"].get("sessions", []):
        _note_what_was_passed_on(session)
    if body.get("draft", {}).get("availability"):  # it has been drafted for, with the demand as places
        body["draft"].setdefault("by", "places")
    return ""


def _note_what_was_passed_on(session: dict[str, Any]) -> None:
    """In a session that no export has filled, whoever is on record was put there by Slotwise's own export."""
    if session.get("current", {}).get("kind") == RuleKind.AS_BOOKED:
        return
    for line in session.get("bookings", []):
        if (record := line.get("on_record")) and record["date"] == session.get("date"):
            line.setdefault("passed_on", {"where": record})


def _date_the_leave(absences: dict[str, Any]) -> None:
    """Takes leave as entered today, so that those whom it displaces stay listed after their date."""
    for spell in absences.get("leave", []):
        spell.setdefault("entered", today().isoformat())
    if absences.get("holidays"):
        absences.setdefault("holidays_entered", today().isoformat())
