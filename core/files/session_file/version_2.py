"""The step from version 2 to version 3, which only adds keys."""

import datetime
from typing import Any

from core.clock import today


def upgrade(body: dict[str, Any], week: datetime.date | None) -> str:
    """Takes leave as entered today, so that those whom it displaces stay listed after their date."""
    absences = body["diary"].get("absences", {})
    for spell in absences.get("leave", []):
        spell.setdefault("entered", today().isoformat())
    if absences.get("holidays"):
        absences.setdefault("holidays_entered", today().isoformat())
    return ""
