"""What calendars and rosters have been told so far. It is kept beside the session file, and holds no names.

The session file cannot say: an export outlives an undo, or work that was never saved.
"""

import contextlib
import datetime
import json
from collections.abc import Callable, Collection
from pathlib import Path
from typing import NamedTuple

from core.clock import FIRST_DATE, today
from core.errors import InputError
from core.files.disk import is_there, read_bytes, write_atomically
from core.files.locking import locked
from core.workspace.diary import REMEMBERED, Diary


class Sent(NamedTuple):
    """An event as it was last exported. `digest` is of what it said, and blank if it was cancelled."""

    date: datetime.date
    start: float
    series: str  # the id of its session, or of that session's pattern
    sequence: int
    digest: str


CalendarLog = dict[str, Sent]  # by UID
ROSTER_SERIES = "roster"  # starts the `series` of entries that are about the roster, and not appointments
_ERASED = "erased"  # in place of a digest, which is not blank because the event has yet to be cancelled


def log_path(session_file: Path) -> Path:
    real = session_file.resolve()
    return real.with_name(f"{real.name}.calendar")


def read_log(session_file: Path) -> CalendarLog:
    """Empty if there is none, or it is damaged."""
    with contextlib.suppress(InputError, ValueError, TypeError, AttributeError):
        rows = json.loads(read_bytes(log_path(session_file), 50, "a calendar log"))
        return {
            uid: Sent(datetime.date.fromisoformat(date), float(start), series, int(sequence), digest)
            for uid, (date, start, series, sequence, digest) in rows.items()
        }
    return {}


def write_log(session_file: Path, log: CalendarLog) -> None:
    since = today() - REMEMBERED
    rows = {uid: [sent.date.isoformat(), *sent[1:]] for uid, sent in log.items() if sent.date >= since}
    write_atomically(log_path(session_file), json.dumps(rows).encode(), like=session_file)


def erase_from_log(session_file: Path, before: datetime.date, booking_ids: Collection[str]) -> None:
    """Erase the events before a date from the log of a session file, whose lock the caller holds.

    A digest can confirm a guess at a name. So if one of these erased bookings was last exported for a later
    date, it loses its digest, and keeps only what the next calendar needs in order to cancel it.
    """
    if not is_there(log_path(session_file)):
        return
    log = {
        uid: sent._replace(digest=_ERASED) if sent.digest and uid in booking_ids else sent
        for uid, sent in read_log(session_file).items()
        if sent.date >= before
    }
    write_log(session_file, log)


def write_and_log(
    diary: Diary, session_file: Path | None, log: CalendarLog, write: Callable[[], object]
) -> str:
    """Call `write` with the log as every desk has it, and keep what it adds beside the session file.

    Return a warning if that could not be kept.
    """
    with contextlib.ExitStack() as stack:
        problem = None
        if session_file:
            try:
                stack.enter_context(locked(session_file))
            except InputError as error:  # a read-only folder must not stop an export
                problem = error
            log |= with_every_desks(log, session_file)
        write()
        if session_file and not problem:
            try:
                # A window's own log may still have dates that another desk has erased.
                write_log(session_file, {uid: sent for uid, sent in log.items() if is_kept(diary, sent)})
            except InputError as error:
                problem = error
    return f"The next export will not know what this one held. {problem}" if problem else ""


def is_kept(diary: Diary, sent: Sent) -> bool:
    return sent.date >= (diary.archived_before or FIRST_DATE)


def _newer_entries(log: CalendarLog, other: CalendarLog) -> CalendarLog:
    """Return the log's entries, but for those of which the other has a later version."""
    return {
        uid: sent for uid, sent in log.items() if uid not in other or sent.sequence >= other[uid].sequence
    }


def with_every_desks(log: CalendarLog, session_file: Path | None) -> CalendarLog:
    """Return a window's own log, with whatever is newer in the one beside the session file."""
    return log | _newer_entries(read_log(session_file) if session_file else {}, log)
