"""Looking up patients who are booked already, or who need a new time."""

import datetime
from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain, pairwise
from statistics import median_low

from core.clock import clock_text, today
from core.errors import InputError
from core.progress import checkpoint
from core.steps.shape import Entry, booked_in
from core.workspace.identity import is_same_person
from core.workspace.lines import Booking
from core.workspace.workspace import Workspace

_MOST_FOUND = 200


def search(workspace: Workspace, wanted: Callable[[Booking], bool], since: datetime.date) -> list[Entry]:
    """The `wanted` patients who need a new time, and then their bookings from this date on."""
    diary = workspace.diary
    found = [Entry.of(lost) for lost in diary.needing_a_time if wanted(lost.booking)]
    dates = {
        session.date
        for session in diary.sessions
        if session.date >= since and any(map(wanted, session.bookings))
    }
    for session in chain.from_iterable(map(diary.on, sorted(dates))):
        checkpoint()
        if any(map(wanted, session.bookings)) and len(found) < _MOST_FOUND:
            found += [entry for entry in booked_in(workspace, session) if wanted(entry.booking)]
    return found


def the_one_booking(
    workspace: Workspace, who: Booking, date: datetime.date | None, time: float | None = None
) -> Entry:
    """This patient's booking on this date, or else from today on. Having none, or several, is an error."""
    found = [
        entry
        for entry in search(workspace, partial(is_same_person, who), date or today())
        if date in (None, entry.date) and time in (None, entry.time)
    ]
    name = who.shown_name
    if not found:
        raise InputError(f"{name} has no appointment {f'on {date}' if date else 'from today on'}.")
    if found[1:]:
        listed = ", ".join(map(_date_and_time, found[:6]))
        raise InputError(
            f"{name} has {len(found)} appointments: {listed}. Say which, by its date, time or patient ID."
        )
    return found[0]


def _date_and_time(entry: Entry) -> str:
    return f"{entry.date}" if entry.time is None else f"{entry.date} {clock_text(entry.time)}"


def visits_after(workspace: Workspace, entry: Entry) -> list[Entry]:
    """The rest of a series: the patient's later bookings of the same type, wherever they were made."""
    return [each for each in _series_of(workspace, entry) if _date_of(each) > _date_of(entry)]


def visits_before(workspace: Workspace, entry: Entry) -> list[Entry]:
    return [each for each in _series_of(workspace, entry) if _date_of(each) < _date_of(entry)]


def _series_of(workspace: Workspace, entry: Entry) -> list[Entry]:
    def is_theirs(line: Booking) -> bool:
        return line.type == entry.booking.type and is_same_person(line, entry.booking)

    return sorted(search(workspace, is_theirs, today()), key=_date_of)


def _date_of(entry: Entry) -> datetime.date:
    return entry.date or today()


def days_between(visits: Sequence[Entry]) -> int:
    """The usual gap of a series."""
    dates = sorted({each.date for each in visits if each.date})
    return min(median_low([(later - earlier).days for earlier, later in pairwise(dates)] or [7]), 366)
