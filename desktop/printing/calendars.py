"""Exporting a calendar that brings the earlier ones up to date."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from core.clock import FIRST_DATE, Dates
from core.errors import InputError
from core.files.disk import write_atomically
from core.files.exports.calendar_file import calendar_bytes, cancellations, events_of, numbered
from core.files.exports.calendar_log import CalendarLog, Sent, read_log, write_log
from core.files.locking import locked
from core.steps.sync import called_off
from core.workspace.appointments import DaySheet
from core.workspace.diary import Diary
from core.workspace.sessions import DatedSession


@dataclass(frozen=True)
class CalendarExport:
    """The calendar of these dates, or of `only` one session on them."""

    diary: Diary
    sheets: Sequence[DaySheet]
    dates: Dates
    only: DatedSession | None = None
    zone: str = ""

    def write(self, out: Path, session_file: Path | None, log: CalendarLog) -> str:
        """Writes it, and notes its events in `log` and beside the session file. Returns any warning."""
        with ExitStack() as stack:
            problem = None
            if session_file:
                try:
                    stack.enter_context(locked(session_file))
                except InputError as error:  # a read-only folder must not stop an export
                    problem = error
                log |= _newer(read_log(session_file), log)
            self._write(out, log)
            if session_file and not problem:
                try:
                    # A window's own log may still have dates that another desk has erased.
                    write_log(session_file, {uid: sent for uid, sent in log.items() if self._is_kept(sent)})
                except InputError as error:
                    problem = error
        return f"The next calendar will not know what this one held. {problem}" if problem else ""

    def _write(self, out: Path, log: CalendarLog) -> None:
        events = list(events_of(self.sheets))
        lost = [
            patient
            for patient in called_off(self.diary)
            if patient.date
            and patient.date in self.dates
            and (not self.only or patient.clinician == self.only.clinician)
        ]
        gone = {uid: sent for uid, sent in log.items() if self._covers(sent)}
        standing = [event.uid for event in events]
        standing += [booking.id for session in self.diary.sessions for booking in session.bookings]
        for uid in standing:
            gone.pop(uid, None)
        events = numbered([*events, *cancellations(lost, gone)], log)
        if not events:
            raise InputError("There are no places or bookings on these dates, so there is nothing to export.")
        write_atomically(out, calendar_bytes(events, self.zone))
        log |= {event.uid: event.sent for event in events}

    def _covers(self, sent: Sent) -> bool:
        is_its_session = not self.only or sent.series == (self.only.pattern_id or self.only.id)
        return is_its_session and sent.date in self.dates and self._is_kept(sent)

    def _is_kept(self, sent: Sent) -> bool:
        return sent.date >= (self.diary.archived_before or FIRST_DATE)


def _newer(log: CalendarLog, other: CalendarLog) -> CalendarLog:
    return {
        uid: sent for uid, sent in log.items() if uid not in other or sent.sequence >= other[uid].sequence
    }
