"""A copy of the roster to hand round: whose, of which dates, and as a table or a calendar."""

import datetime
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

from core.clock import DAY_NAMES, Dates, clock_text, date_text
from core.errors import check_limit
from core.files.exports.calendar_file import Event, cancellations, derived_id, numbered
from core.files.exports.calendar_log import ROSTER_SERIES, CalendarLog
from core.files.exports.csv_file import Cell, Verbatim
from core.files.exports.plain_tables import PlainTable
from core.files.exports.roster_log import Day
from core.people import lasting_names
from core.progress import checkpoint
from core.roster.absence import DayPart, Leave
from core.roster.public_holidays import holiday_on
from core.steps.roster import roster_on
from core.steps.sync import LONGEST_EXPORT
from core.workspace.duties import duties_of
from core.workspace.hourly_leave import hours_away_from
from core.workspace.roster_rows import HalfDayKey
from core.workspace.sessions import DatedSession, Status
from core.workspace.workspace import Workspace

ROW_HEADINGS = "date", "day", "clinician", "start", "end", "room", "site", "places", "booked", "status"


@dataclass(frozen=True)
class RosterCopy:
    """The roster of one `clinician`, or of everyone if that is blank.

    The reasons for leave are left off it, unless it is `with_reasons`. `changed` are the half days to mark,
    or None for no marks. `clock` writes a time for people to read.
    """

    workspace: Workspace
    dates: Dates
    clinician: str = ""
    with_reasons: bool = False
    changed: set[HalfDayKey] | None = None
    clock: Callable[[float], str] = field(default=clock_text)
    is_a_draft: bool = False

    def __post_init__(self) -> None:
        check_limit("An export", len(self.dates), LONGEST_EXPORT, "days", "Choose a shorter range.")

    @cached_property
    def by_day(self) -> dict[Day, list[DatedSession]]:
        """The sessions of each clinician and date. Everyone's roster also has each date with a blank name."""
        names = (
            [self.clinician] if self.clinician else ["", *(each.name for each in self.workspace.clinicians)]
        )
        found: dict[Day, list[DatedSession]] = {(name, date): [] for date in self.dates for name in names}
        for session in self.sessions:
            found[session.clinician, session.date].append(session)
        return found

    @cached_property
    def lasting_names(self) -> dict[str, str]:
        """The name by which the log and calendars know each clinician, whatever they are called now."""
        return {"": "", **lasting_names(self.workspace.clinicians)}

    @cached_property
    def as_logged(self) -> dict[Day, list[DatedSession]]:
        """The same as `by_day`, under the lasting names."""
        return {(self.lasting_names[name], date): own for (name, date), own in self.by_day.items()}

    def with_changes(self, logged: set[HalfDayKey]) -> "RosterCopy":
        """Return the copy with these half days marked. They are given under the lasting names."""
        present = {lasting: name for name, lasting in self.lasting_names.items()}
        return replace(self, changed={(present[name], date, morning) for name, date, morning in logged})

    @cached_property
    def sessions(self) -> list[DatedSession]:
        found = []
        for date in self.dates:
            checkpoint()
            found += [
                each
                for each in roster_on(self.workspace.diary, date)
                if self.clinician in ("", each.clinician)
            ]
        return found

    @cached_property
    def clinicians(self) -> list[str]:
        """Those who have anything on these dates. A locum of another month needs no row."""
        if self.clinician:
            return [self.clinician]
        present = {session.clinician for session in self.sessions} | {
            name for name, _, _ in self.changed or ()
        }
        for spell in self.workspace.diary.absences.leave:
            if not spell.is_requested and spell.first <= self.dates.last and self.dates.first <= spell.last:
                present.add(spell.clinician)
        return [each.name for each in self.workspace.clinicians if each.name in present]

    def each_apart(self) -> list["RosterCopy"]:
        return [replace(self, clinician=name) for name in self.clinicians]

    def leave_of(self, clinician: str, date: datetime.date) -> list[Leave]:
        """Return their approved leave on this date, after any closure of the clinic."""
        leave = self.workspace.diary.absences.all_on(date)
        theirs = (spell for spell in leave if spell.clinician in ("", clinician) and not spell.is_requested)
        return sorted(theirs, key=lambda spell: bool(spell.clinician))

    def name_of(self, spell: Leave) -> str:
        """Return what to call this leave. The name of a public holiday is no secret."""
        is_a_holiday = not spell.clinician and spell.note == holiday_on(
            self.workspace.diary.absences.holidays, spell.first
        )
        return spell.reason if self.with_reasons or is_a_holiday else replace(spell, note="").reason

    def is_changed(self, session: DatedSession) -> bool:
        return (session.clinician, session.date, session.is_in_the_morning) in (self.changed or ())

    def as_rows(self) -> PlainTable:
        """Return a table with a row a session, which can be edited and imported again."""
        rows = []
        for session in self.sessions:
            row: list[Cell] = [
                Verbatim(session.date),
                DAY_NAMES[session.day],
                session.clinician,
                Verbatim(clock_text(session.start)),
                Verbatim(clock_text(session.end)),
                session.room,
                session.site,
                len(session.lines),
                len(session.bookings),
                session.status.replace("_", " "),
            ]
            rows.append(row if self.changed is None else [*row, "yes" if self.is_changed(session) else ""])
        return PlainTable(
            "Roster", ROW_HEADINGS if self.changed is None else (*ROW_HEADINGS, "changed"), rows
        )

    def as_grid(self, plain_dates: bool) -> PlainTable:
        """Return a table with a row a clinician and a column a date, but for idle weekends."""

        def text_of(clinician: str, date: datetime.date) -> str:
            lines = [self._in_a_line(session) for session in self.by_day[clinician, date]]
            for duty in duties_of(self.workspace, clinician, date):
                lines.append(f"{duty.duty} ({clock_text(duty.start)}–{clock_text(duty.end)})")
            for spell in self.leave_of(clinician, date):
                hours = f"{clock_text(spell.start)}–{clock_text(spell.end)}"
                part = hours if spell.part is DayPart.SOME_HOURS else spell.part
                lines.append(self.name_of(spell) + ("" if part is DayPart.WHOLE_DAY else f" ({part})"))
            return "\n".join(lines)

        worked = {session.date for session in self.sessions}
        days = [date for date in self.dates if date.weekday() < 5 or date in worked]
        names = [self.clinician] if self.clinician else [each.name for each in self.workspace.clinicians]
        header = ["Clinician", *map(str if plain_dates else date_text, days)]
        return PlainTable(
            "Roster", header, [[name, *(text_of(name, date) for date in days)] for name in names]
        )

    def _in_a_line(self, session: DatedSession) -> str:
        hours = f"{clock_text(session.start)}–{clock_text(session.end)}"
        size = len(session.lines) if session.status is Status.OPEN else session.status.replace("_", " ")
        return " ".join(
            filter(None, (hours, session.location, f"({size})", "*" if self.is_changed(session) else ""))
        )

    def as_events(self, log: CalendarLog) -> list[Event]:
        """Return an event for each session, and a cancellation for each in the log that has gone."""
        series = (
            f"{ROSTER_SERIES} {derived_id('', datetime.date.min, self.lasting_names[self.clinician], 0)[:8]}"
        )
        events = list(self._events(series))
        present = {event.uid for event in events}
        gone = {
            uid: sent
            for uid, sent in log.items()
            if sent.series == series and sent.date in self.dates and uid not in present
        }
        return numbered([*events, *cancellations([], gone)], log)

    def _events(self, series: str) -> Iterator[Event]:
        """An event's UID goes by its clinician and half day, so that a session which is retimed keeps it."""
        seen = Counter[HalfDayKey]()
        for session in self.sessions:
            needs_cover = session.status is Status.NEEDS_COVER
            if session.status is Status.CANCELLED or (needs_cover and self.clinician):
                continue
            half = self.lasting_names[session.clinician], session.date, session.is_in_the_morning
            seen[half] += 1
            summary = "Clinic" if self.clinician else session.clinician
            if needs_cover:
                summary = f"Needs cover, for {session.clinician}"
            elif session.covering_for:
                summary += f", covering for {session.covering_for}"
            leave = hours_away_from(self.workspace.diary.absences, session)
            away = [
                f"{self.name_of(spell)} {self.clock(spell.start)}–{self.clock(spell.end)}" for spell in leave
            ]
            yield Event(
                uid=derived_id(series, session.date, f"{half[0]} {half[2]}", seen[half]),
                date=session.date,
                start=session.start,
                end=session.end,
                summary=f"{summary} ({', '.join(away)})" if away else summary,
                location=session.location,
                series=series,
            )
