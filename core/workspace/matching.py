"""Which rows of an export are patients whom the roster has already."""

import contextlib
import datetime
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from core.errors import InputError
from core.progress import aside, checkpoint
from core.session import memo
from core.workspace.bookings import Booking
from core.workspace.listed import Listed
from core.workspace.sessions import ClinicSession
from core.workspace.workspace import Workspace


@dataclass(frozen=True, eq=False)
class Entry:
    """A line of the roster, with its stored or planned `time`. Without a `session`, it needs a new time."""

    booking: Booking
    date: datetime.date | None
    clinician: str
    time: float | None
    session: ClinicSession | None = None
    position: int = 0

    def is_at(self, row: Listed) -> bool:
        same_time = row.booking.time is None or (
            self.time is not None and abs(self.time - row.booking.time) < 0.01
        )
        return same_time and (self.date, self.clinician) == (row.date, row.clinician)


def entries_of(workspace: Workspace, session: ClinicSession, with_places: bool) -> list[Entry]:
    lines = [(k, each) for k, each in enumerate(session.bookings) if with_places or each.is_named]
    planned: dict[int, float] = {}
    if any(each.time is None for _, each in lines):
        with contextlib.suppress(InputError), aside():
            plan = memo.planned(workspace.problem(session), session.reorder)
            planned = {k: session.start + time for k, time in zip(plan.order, plan.times, strict=True)}
    return [
        Entry(each, session.date, session.clinician, planned.get(k, each.time), session, k)
        for k, each in lines
    ]


def without_made_up_name(booking: Booking) -> Booking:
    """Slotwise's exports call a free place “Follow-up 3”."""
    stem = re.escape(booking.type or "Patient")
    return replace(booking, name="") if re.fullmatch(rf"{stem} \d+", booking.name) else booking


def match(rows: Sequence[Listed], entries: Sequence[Entry]) -> dict[int, Entry]:
    """By the row's position.

    The surest pairs are made first, so that a second visit is not taken for a move.
    """
    matched: dict[int, Entry] = {}
    taken: set[Entry] = set()
    index: dict[object, list[Entry]] = {}
    for entry in entries:
        for key in _keys(entry.booking, entry.date):
            index.setdefault(key, []).append(entry)
    tests: list[Callable[[Listed, Entry], bool]] = [
        lambda row, entry: row.booking.is_named and row.booking.id == entry.booking.id,
        lambda row, entry: entry.is_at(row) and _same_person(row.booking, entry.booking),
        lambda row, entry: (
            row.booking.is_named and row.date == entry.date and _same_person(row.booking, entry.booking)
        ),
        lambda row, entry: row.booking.is_named and _same_person(row.booking, entry.booking),
    ]
    candidates = [
        [each for key in _keys(row.booking, row.date) for each in index.get(key, ())] for row in rows
    ]
    for test in tests:
        checkpoint()
        for k, row in enumerate(rows):
            if k not in matched:
                found = next((each for each in candidates[k] if each not in taken and test(row, each)), None)
                if found:
                    matched[k] = found
                    taken.add(found)
    return matched


def _keys(booking: Booking, date: datetime.date | None) -> list[object]:
    if not booking.is_named:
        return [(date, booking.type)]
    keys = {"id": booking.id, "name": name_key(booking.name), "patient": booking.patient_id.casefold()}
    return [each for each in keys.items() if each[1]]


def _same_person(one: Booking, other: Booking) -> bool:
    """Whatever both have must agree. An ID that is only a row number then never joins two people."""
    if one.name and other.name and name_key(one.name) != name_key(other.name):
        return False
    ids = one.patient_id.casefold().lstrip("0"), other.patient_id.casefold().lstrip("0")
    return not all(ids) or ids[0] == ids[1]


def name_key(name: str) -> str:
    """“QUILL, Ida” and “Ida Quill” have the same."""
    return " ".join(sorted(re.findall(r"\w+", name.casefold()))) or name
