"""The rows of a list or an export, before they have a place in the workspace."""

import datetime
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum, auto
from typing import Self

from core.workspace.lines import Booking, Line
from core.workspace.system_record import Whereabouts


class Seen(StrEnum):
    """How patients who share a time are seen."""

    TOGETHER = "together"
    IN_TURN = "in-turn"


class Canceller(StrEnum):
    """Whom an export puts a cancellation down to."""

    CLINIC = auto()
    PATIENT = auto()
    UNSAID = auto()


class Missing(StrEnum):
    """What to do with patients whom an export lacks."""

    KEEP = auto()
    CANCEL = auto()


@dataclass(frozen=True)
class ListRow:
    """One row of a list. `slot` is the length that was booked, and `row` its number in a spreadsheet.

    A row of blocked time has a `note`. If it `is_leave` and has no length, it lasts the day. A cancelled
    row says whom it was `cancelled_by`.
    """

    line: Line
    date: datetime.date | None = None
    clinician: str = ""
    room: str = ""
    slot: float | None = None
    row: int = 0
    site: str = ""
    note: str = ""
    is_leave: bool = False
    cancelled_by: Canceller = Canceller.UNSAID

    @property
    def cancelled_by_clinic(self) -> bool:
        return self.cancelled_by is Canceller.CLINIC

    @property
    def whereabouts(self) -> Whereabouts | None:
        if self.date is None or self.line.time is None:
            return None
        return Whereabouts(self.date, self.clinician, round(self.line.time, 6))

    @property
    def reference(self) -> str:
        """The booking system's number for the appointment, if the row gives one."""
        return self.line.system.reference if isinstance(self.line, Booking) else ""


@dataclass(frozen=True)
class Listing:
    """The rows of a list or an export, by kind.

    Cancelled rows still show which dates the file covers. `hidden` patients were filtered out in the
    spreadsheet, so they are left as they are.
    IDs headed only “ID” may be the rows', not the patients'.
    """

    patients: tuple[ListRow, ...]
    empty_slots: tuple[ListRow, ...] = ()
    cancelled: tuple[ListRow, ...] = ()
    hidden: tuple[ListRow, ...] = ()
    blocked: tuple[ListRow, ...] = ()
    has_types: bool = True
    has_bare_ids: bool = False
    is_from_slotwise: bool = False

    @property
    def lines(self) -> tuple[Line, ...]:
        return tuple(row.line for row in self.patients)

    @property
    def sessions(self) -> list[tuple[datetime.date | None, str]]:
        """Each different date and clinician."""
        return list(dict.fromkeys((row.date, row.clinician) for row in self.patients))

    @property
    def is_dated(self) -> bool:
        return any(row.date for row in (*self.patients, *self.cancelled))

    def with_each_kind(self, change: Callable[[tuple[ListRow, ...]], Iterable[ListRow]]) -> Self:
        kinds = "patients", "empty_slots", "cancelled", "hidden", "blocked"
        changed: dict = {kind: tuple(change(getattr(self, kind))) for kind in kinds}
        return replace(self, **changed)


@dataclass(frozen=True)
class Answers:
    """What the user has said about an export, where the roster and the export leave a doubt.

    `clinician` is for an export that names none. `missing` is a `Missing`, or blank until it is answered.
    `same_clinician` gives the roster's name for one in the export, or "" for someone else. `seen` says of a
    visit type how those who share a time are `Seen`.
    """

    clinician: str = ""
    missing: str = ""
    same_clinician: dict[str, str] = field(default_factory=dict)
    seen: dict[str, str] = field(default_factory=dict)
