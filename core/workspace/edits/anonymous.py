"""A workspace that can be shown outside the clinic.

It is built from what may stay. Numbers, dates and flags do. A text stays, or is numbered, only if it is
listed here, so one that is added to the workspace later comes out blank.
"""

import datetime
from collections import defaultdict
from collections.abc import Callable
from dataclasses import fields, replace
from enum import Enum
from typing import Any

from core.history.factors import OwnFigures
from core.people import Clinician, Company, VisitType
from core.workspace.lines import Booking, new_id
from core.workspace.requests import Request, bookings_of
from core.workspace.sessions import DatedSession
from core.workspace.system_record import Kept
from core.workspace.unplaced import Unplaced
from core.workspace.workspace import Workspace

_VISIT_TYPES = {"type", "held_type", "does_not_see", "only", "after"}
# From fixed lists of words.
_CHOICES = {"shape", "kind", "part", "holidays", "goal", "by", "booking", "wish", "overlap"}


def without_names(workspace: Workspace) -> Workspace:
    """A copy with the same dates, times and visit types, and with patients, clinicians and rooms numbered."""
    return _Copier(workspace).copy(_with_one_identity_each(workspace))


def _with_one_identity_each(workspace: Workspace) -> Workspace:
    """Return the workspace in which a booked request has its booking's name and ID, and so its number."""
    booked = bookings_of(workspace.diary, workspace.requests)

    def as_booked(request: Request) -> Request:
        if not (placed := booked.get(request.id)):
            return request
        return replace(
            request,
            patient=replace(request.patient, name=placed.booking.name, patient_id=placed.booking.patient_id),
        )

    return replace(workspace, requests=tuple(map(as_booked, workspace.requests)))


class _Copier:
    def __init__(self, workspace: Workspace) -> None:
        self._clinician, self._patient, self._room = map(_numbering, ("Clinician", "Patient", "Room"))
        self._site = _numbering("Site")
        self._ids: dict[str, str] = defaultdict(new_id)
        for clinician in workspace.clinicians:
            self._clinician(clinician.name)

    def copy(self, part: Any, holder: object = None, name: str = "") -> Any:
        """A clean copy of `part`, which is in the field of `holder` that has this name."""
        if part is None or isinstance(part, int | float | datetime.date | Enum):
            return part
        if isinstance(part, str):
            return self._text(part, holder, name)
        if isinstance(part, tuple):
            return tuple(
                self.copy(item, holder, name) for item in part if not isinstance(item, Kept | OwnFigures)
            )
        values = {
            field.name: self.copy(getattr(part, field.name), part, field.name) for field in fields(part)
        }
        return replace(part, **values)

    def _text(self, text: str, holder: object, name: str) -> str:
        if isinstance(holder, Booking) and name == "name":
            return self._patient(holder.who)
        if name in _VISIT_TYPES or name in _CHOICES or (isinstance(holder, VisitType) and name == "name"):
            return text
        if name in ("clinician", "covering_for", "team") or (
            isinstance(holder, Clinician) and name == "name"
        ):
            return self._clinician(text)
        if isinstance(holder, Company):
            return self._clinician(text)
        if name == "mismatch":  # Its cause may name a clinician.
            return text and "The cause is left out of this copy."
        if name == "duty":
            return text and "Duty"
        if isinstance(holder, DatedSession) and name == "room":
            return self._room(text.casefold())
        if name in ("site", "usual_site"):
            return self._site(text.casefold())
        if name in ("id", "pattern_id", "origin", "session_id", "stand_ins"):
            return self._id(text)
        if isinstance(holder, Unplaced) and name == "note":
            return text and "Away"
        return ""

    def _id(self, old: str) -> str:
        """A fresh id. One of a date of the pattern is still that of the pattern, with the date."""
        series, _, date = old.rpartition("@")
        if not series:
            return old and self._ids[old]
        try:
            return f"{self._ids[series]}@{datetime.date.fromisoformat(date)}"
        except ValueError:
            return self._ids[old]


def _numbering(noun: str) -> Callable[[str], str]:
    """A function that calls the first text it is given “noun 1”, and so on. A blank stays blank."""
    names: dict[str, str] = {}
    return lambda text: text and names.setdefault(text, f"{noun} {len(names) + 1}")
