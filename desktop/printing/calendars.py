"""Exporting a calendar that brings the earlier ones up to date."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from core.clock import Dates
from core.errors import InputError
from core.files.disk import write_atomically
from core.files.exports.calendar_file import calendar_bytes, cancellations, events_of, numbered
from core.files.exports.calendar_log import ROSTER_SERIES, CalendarLog, Sent, is_kept, write_and_log
from core.steps.sync import called_off
from core.workspace.appointments import DaySheet
from core.workspace.diary import Diary
from core.workspace.sessions import DatedSession


@dataclass(frozen=True)
class CalendarExport:
    """The calendar of these dates: of everyone, of one `clinician`, or of `only` one session on them."""

    diary: Diary
    sheets: Sequence[DaySheet]
    dates: Dates
    only: DatedSession | None = None
    zone: str = ""
    clinician: str = ""

    def write(self, out: Path, session_file: Path | None, log: CalendarLog) -> str:
        """Writes it, and notes its events in `log` and beside the session file. Returns any warning."""
        return write_and_log(self.diary, session_file, log, lambda: self._write(out, log))

    def _write(self, out: Path, log: CalendarLog) -> None:
        events = list(events_of(self.sheets))
        lost = [
            patient
            for patient in called_off(self.diary)
            if patient.date
            and patient.date in self.dates
            and (self.only.clinician if self.only else self.clinician) in ("", patient.clinician)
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

    @cached_property
    def _series(self) -> set[str] | None:
        """The ids by which the log knows the sessions that are exported, or None for all of them."""
        if self.only:
            return {self.only.pattern_id or self.only.id}
        if not self.clinician:
            return None
        sessions = self.diary.templates_and_sessions
        return {each.id for each in sessions if each.clinician == self.clinician}

    def _covers(self, sent: Sent) -> bool:
        is_its_session = self._series is None or sent.series in self._series
        is_an_appointment = not sent.series.startswith(ROSTER_SERIES)
        return is_its_session and is_an_appointment and sent.date in self.dates and is_kept(self.diary, sent)
