"""How the clinic runs: what its records say happened, beside what the model makes of the same sessions."""

import datetime
import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from core.clock import date_text, today
from core.errors import InputError
from core.history.bookings import BookingState
from core.history.log import VisitLog
from core.roster.absence import Absences
from core.steps.learn.ahead import third_next_free
from core.steps.learn.check import Check
from core.steps.learn.clinic import Records
from core.steps.learn.measures import Happened, Measure
from core.steps.learn.recorded_sessions import RecordedSession
from core.steps.learn.replay import Replay

MEASURES = {
    "mean_wait": "wait",
    "wait_from_door": "wait_from_the_door",
    "overtime": "overtime",
    "late_start": "late_start",
    "no_shows": "no_shows",
    "left_empty": "left_empty",
    "seen_a_week": "seen_a_week",
    "days_to_appointment": "days_to_an_appointment",
}


class BeforeAndAfter(NamedTuple):
    """One of `MEASURES`, before a date and from it on."""

    name: str
    before: Measure
    after: Measure

    @property
    def change(self) -> Measure:
        return self.after.change_from(self.before)


class Review:
    """Each part is worked out when it is first asked for. Clinicians and types go by the log's codes."""

    def __init__(self, log: VisitLog, records: Records | None = None) -> None:
        self.records = records or Records(log)
        self.log, self.waits = self.records.log, self.records.waits
        if not self.records.recorded:
            raise InputError("To show how the clinic runs, the log needs dates, and booked or start times.")

    @property
    def dates(self) -> tuple[datetime.date, datetime.date]:
        recorded = self.records.recorded
        return datetime.date.fromordinal(recorded[0].day), datetime.date.fromordinal(recorded[-1].day)

    @property
    def check(self) -> Check:
        return self.records.check

    @property
    def replay(self) -> Replay | None:
        """The model's version of the sessions. None if there is none, or if it does not match the records."""
        return None if self.check.agrees is False else self.records.replay

    @property
    def modelled(self) -> dict[str, float | None]:
        """Wait, overtime and the number seen a week: for the sessions that were checked, or else all."""
        if not (replay := self.records.replay):
            return dict.fromkeys(("mean_wait", "overtime", "seen_a_week"))
        wait, overtime = self.check.wait, self.check.overtime
        return {
            "mean_wait": wait.modelled if wait else float(replay.waiting.sum() / max(replay.seen.sum(), 1)),
            "overtime": overtime.modelled if overtime else float(replay.overtime.mean()),
            "seen_a_week": float(replay.seen.sum(axis=(0, 1)).mean()) / self.happened().weeks,
        }

    def modelled_overtime(self, clinician: int | None, kind: int | None) -> float | None:
        if clinician is None and kind is None:
            return self.modelled["overtime"]
        sessions = self.happened(clinician, kind).sessions
        chosen = {session for session in sessions if math.isfinite(session.overtime)} or set(sessions)
        if not (self.replay and chosen):
            return None
        return float(self.replay.overtime[[session in chosen for session in self.replay.sessions]].mean())

    def happened(self, clinician: int | None = None, kind: int | None = None) -> Happened:
        return self._among(self.records.recorded, clinician, kind)

    def _among(
        self, recorded: Sequence[RecordedSession], clinician: int | None, kind: int | None
    ) -> Happened:
        first, last = recorded[0].day, recorded[-1].day
        weekdays = {session.day % 7 for session in recorded}
        days = set(range(first, last + 1)) - self.records.weeks.gaps
        weeks = sum(day % 7 in weekdays for day in days) / len(weekdays) or 1
        sessions = [session for session in recorded if clinician in (None, session.series.clinician)]
        if kind is not None:
            sessions = [session for session in sessions if kind in self._types_of[session.series]]
        return Happened(
            sessions, self.waits, weeks, self.records.has_booked_times, kind, self.records.weeks.gaps
        )

    @cached_property
    def _types_of(self) -> dict:
        return {series: {booking.type for booking in series.bookings} for series in self.records.weeks.series}

    def compared(
        self, since: datetime.date, clinician: int | None = None, kind: int | None = None
    ) -> list[BeforeAndAfter]:
        recorded, (first, last) = self.records.recorded, self.dates
        if not first < since <= last:
            raise InputError(
                f"The records run from {date_text(first)} to {date_text(last)}. "
                "Choose a date between those to compare."
            )
        sides = [
            [session for session in recorded if (session.day >= since.toordinal()) == is_after]
            for is_after in (False, True)
        ]
        before, after = (self._among(side, clinician, kind) for side in sides)
        pairs = ((name, getattr(before, part), getattr(after, part)) for name, part in MEASURES.items())
        return [BeforeAndAfter(*pair) for pair in pairs if all(pair)]

    def third_next_free(self, kind: int, clinician: int | None = None) -> int | None:
        """In days from today. None if the export has no bookings to come, or there is no such place."""
        records = self.records
        if not self.has_bookings_to_come:
            return None
        absences = Absences(records.clinic.leave, records.clinic.holidays)
        series = [
            each for each in records.weeks.series if each.goes_on and clinician in (None, each.clinician)
        ]
        return third_next_free(series, kind, absences, records.names)

    @cached_property
    def has_bookings_to_come(self) -> bool:
        now = today().toordinal()
        return any(
            booking.state == BookingState.OPEN and booking.day >= now for booking in self.records.bookings
        )
