"""What calendars and rosters have been told so far. It is kept beside the session file, and holds no names.

The session file cannot say: an export outlives an undo, or work that was never saved.
"""

import contextlib
import datetime
import json
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from core.clock import today
from core.errors import InputError
from core.files.disk import is_there, read_bytes, write_atomically
from core.workspace.diary import REMEMBERED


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
