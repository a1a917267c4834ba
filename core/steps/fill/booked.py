"""Looking up patients who are booked already, or who need a new time."""

import datetime
from collections.abc import Callable
from functools import partial
from itertools import chain

from core.clock import clock_text, today
from core.errors import InputError
from core.progress import checkpoint
from core.steps.shape import Entry, entries_of
from core.workspace.identity import is_same_person
from core.workspace.lines import Line
from core.workspace.workspace import Workspace

_MOST_FOUND = 200


def search(workspace: Workspace, wanted: Callable[[Line], bool], since: datetime.date) -> list[Entry]:
    """The `wanted` patients who need a new time, and then their bookings from this date on."""
    diary = workspace.diary
    found = [Entry(lost.line, lost.date, lost.clinician, lost.line.time) for lost in diary.needing_a_time]
    found = [entry for entry in found if entry.line.is_booking and wanted(entry.line)]
    dates = {
        session.date
        for session in diary.sessions
        if session.date >= since and any(map(wanted, session.bookings))
    }
    for session in chain.from_iterable(map(diary.on, sorted(dates))):
        checkpoint()
        if any(map(wanted, session.bookings)) and len(found) < _MOST_FOUND:
            found += [entry for entry in entries_of(workspace, session, False) if wanted(entry.line)]
    return found


def the_one_booking(
    workspace: Workspace, who: Line, date: datetime.date | None, time: float | None = None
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
        listed = ", ".join(f"{entry.date} {clock_text(entry.time or 0)}" for entry in found[:6])
        raise InputError(
            f"{name} has {len(found)} appointments: {listed}. Say which, by its date, time or patient ID."
        )
    return found[0]
