"""Finding patients in the roster: by name, by ID, or as the rows of an export."""

import contextlib
import datetime
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from core.clock import clock_text, today
from core.errors import InputError
from core.progress import aside, checkpoint
from core.session import memo
from core.workspace.bookings import Booking
from core.workspace.diary import Diary
from core.workspace.listed import Listed
from core.workspace.roster_edits import without_people
from core.workspace.sessions import ClinicSession
from core.workspace.workspace import Workspace

_MOST_FOUND = 200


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
    """Slotwise's exports call a free place “Follow-up 3”, and a calendar without names just “Follow-up”."""
    made_up = rf"{re.escape(booking.type)}( \d+)?" if booking.type else r"Patient \d+|Appointment"
    return replace(booking, name="") if re.fullmatch(made_up, booking.name) else booking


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
        lambda row, entry: entry.is_at(row) and _agree(row.booking, entry.booking),
        lambda row, entry: (
            row.booking.is_named and row.date == entry.date and _agree(row.booking, entry.booking)
        ),
        lambda row, entry: row.booking.is_named and _agree(row.booking, entry.booking),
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


def is_same_person(one: Booking, other: Booking) -> bool:
    """By ID where both have one, and otherwise by name."""
    if one.patient_id and other.patient_id:
        return one.patient_id.casefold() == other.patient_id.casefold()
    return bool(one.name) and name_key(one.name) == name_key(other.name)


def search(workspace: Workspace, wanted: Callable[[Booking], bool], since: datetime.date) -> list[Entry]:
    """Those who need a new time, and then the bookings from this date on."""
    diary = workspace.diary
    found = [
        Entry(each.booking, each.date, each.clinician, each.booking.time) for each in diary.needing_a_time
    ]
    found = [each for each in found if each.booking.is_named and wanted(each.booking)]
    dates = {each.date for each in diary.sessions if each.date >= since and any(map(wanted, each.people))}
    for session in (each for date in sorted(dates) for each in diary.on(date)):
        checkpoint()
        if any(map(wanted, session.people)) and len(found) < _MOST_FOUND:
            found += [each for each in entries_of(workspace, session, False) if wanted(each.booking)]
    return found


def the_one_booking(
    workspace: Workspace, who: Booking, date: datetime.date | None, time: float | None = None
) -> Entry:
    """On this date, or else from today on. None, or several, is an error."""
    found = [
        each
        for each in search(workspace, partial(is_same_person, who), date or today())
        if date in (None, each.date) and time in (None, each.time)
    ]
    name = who.name or who.patient_id
    if not found:
        raise InputError(f"{name} has no appointment {f'on {date}' if date else 'from today on'}.")
    if found[1:]:
        listed = ", ".join(f"{each.date} {clock_text(each.time or 0)}" for each in found[:6])
        raise InputError(
            f"{name} has {len(found)} appointments: {listed}. Say which, by its date, time or patient ID."
        )
    return found[0]


def cancel(diary: Diary, entry: Entry) -> Diary:
    """The time that it was planned at is remembered, for the calendar's cancellation."""
    diary = without_people(diary, {entry.booking.id})
    removed = (
        replace(each, booking=replace(each.booking, time=entry.time))
        if each.booking.id == entry.booking.id
        else each
        for each in diary.removed
    )
    return replace(diary, removed=tuple(removed))


def _agree(one: Booking, other: Booking) -> bool:
    """Whatever both have must agree. An ID that is only a row number then never joins two people."""
    if one.name and other.name and name_key(one.name) != name_key(other.name):
        return False
    ids = one.patient_id.casefold().lstrip("0"), other.patient_id.casefold().lstrip("0")
    return not all(ids) or ids[0] == ids[1]


def name_key(name: str) -> str:
    """“QUILL, Ida” and “Ida Quill” have the same."""
    return " ".join(sorted(re.findall(r"\w+", name.casefold()))) or name
