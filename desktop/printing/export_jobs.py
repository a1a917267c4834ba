"""What the Export dialog can write: each subject's formats, its preview, and its files.

Everything here runs on a worker, since sessions may have to be planned first.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from PySide6.QtGui import QPagedPaintDevice

from core.clock import Dates, today
from core.errors import InputError
from core.files.disk import write_atomically
from core.files.exports.calendar_file import Event, events_of
from core.files.exports.calendar_log import CalendarLog, with_every_desks, write_and_log
from core.files.exports.csv_file import Cell, appointment_rows
from core.files.exports.plain_tables import PlainTable, all_rows
from core.files.exports.roster_log import has_been_handed_out, note_as_handed_out
from core.steps.roster import needing_cover
from core.steps.shape import clashes, places_of, sessions_for_templates
from core.steps.sync import amendments, day_sheets, left_out, roster_changes, sessions_to_export
from core.workspace.appointments import DaySheet, late_bookings
from core.workspace.sessions import DatedSession, Status
from core.workspace.workspace import Workspace
from desktop.printing import day_sheet, export_formats, table_pages, wall_pages
from desktop.printing.calendars import CalendarExport
from desktop.printing.export_formats import CALENDARS, PLAIN_CSV
from desktop.printing.roster_copy import RosterCopy
from desktop.printing.roster_files import RosterFiles, paths_by_clinician
from desktop.printing.tables import all_changes_table, template_tables
from desktop.printing.wall_layout import period_in_words
from desktop.widgets import words
from desktop.widgets.export_start import ExportStart, Subject

_PREVIEWED_SESSIONS = 3  # planning more would keep the user waiting


@dataclass(frozen=True)
class ExportChoices:
    """What the dialog's fields say. A blank `clinician` is everyone: together, or else each `apart`."""

    subject: Subject
    dates: Dates
    ending: str
    session: DatedSession | None = None
    clinician: str = ""
    apart: bool = False
    with_names: bool = False
    with_reasons: bool = False
    marks_changes: bool = False


class Printout(NamedTuple):
    """Things that `paint` draws, each from the top of a new page."""

    paint: Callable[[Any, QPagedPaintDevice], None]
    parts: Sequence[Any]
    landscape: bool = False


class Glimpse(NamedTuple):
    """A preview: a sentence, and either pages or a table with its header."""

    sentence: str
    printout: Printout | None = None
    rows: Sequence[Sequence[Cell]] = ()


class Written(NamedTuple):
    """The files that were written, a `warning` that must be read, and `news` that need not be."""

    paths: Sequence[Path]
    warning: str = ""
    news: str = ""


@dataclass(frozen=True)
class ExportJob:
    """One subject, as the user has chosen it.

    `log` is the window's own, and `session_file` has the others'.
    """

    title: ClassVar[str]
    formats: ClassVar[Mapping[str, str]] = export_formats.TABLE_FORMATS
    goes_by_dates: ClassVar[bool] = True

    workspace: Workspace
    start: ExportStart
    choices: ExportChoices
    session_file: Path | None
    log: CalendarLog

    @property
    def file_name(self) -> str:
        raise NotImplementedError

    def glimpse(self) -> Glimpse:
        raise NotImplementedError

    def printout(self) -> Printout:
        raise NotImplementedError

    def write(self, out: Path) -> Written:
        raise NotImplementedError

    def paths(self, out: Path) -> list[Path]:
        """Return the files that `write` may replace."""
        return [out]

    def note_as_printed(self) -> None:
        """For subjects that remember what has been handed out."""

    def _are_theirs(self, sessions: Sequence[DatedSession]) -> list[DatedSession]:
        return [session for session in sessions if self.choices.clinician in ("", session.clinician)]


class RosterJob(ExportJob):
    title = "The roster"
    formats: ClassVar = {
        ".pdf": "PDF, a month on a page",
        ".xlsx": "Excel, a month on a page",
        ".csv": "CSV, a row a session",
        PLAIN_CSV: "CSV for other systems",
        ".ics": "Calendar",
    }

    @cached_property
    def _files(self) -> RosterFiles:
        chosen = self.choices
        copy = RosterCopy(
            self.workspace,
            chosen.dates,
            chosen.clinician,
            chosen.with_reasons,
            clock=words.clock,
            is_a_draft=bool(self.start.draft),
        )
        return RosterFiles(
            copy,
            chosen.ending,
            in_rows=chosen.ending.endswith(".csv"),
            apart=chosen.apart,
            marks_changes=chosen.marks_changes and chosen.ending != ".ics",
            decimal=words.decimal_mark(),
            letter_paper=day_sheet.uses_letter_paper(),
        )

    @cached_property
    def _everyones_log(self) -> CalendarLog:
        return with_every_desks(self.log, self.session_file)

    @property
    def file_name(self) -> str:
        whose = self.choices.clinician.replace(".", "") or ("Draft roster" if self.start.draft else "Roster")
        return f"{whose}, {period_in_words(self.choices.dates)}"

    def glimpse(self) -> Glimpse:
        files, log = self._files, self._everyones_log
        copy = files.marked(log)
        notes = [f"{words.count(len(copy.sessions), 'session')}."]
        if uncovered := len(needing_cover(copy.sessions)):
            notes.append(f"{uncovered} still {words.plural(uncovered, 'needs', 'need')} cover.")
        to_come = [each for each in copy.sessions if each.status is Status.OPEN and each.date >= today()]
        if clashing := len(clashes(self.workspace, to_come, {})):
            notes.append(f"{clashing} clash with another, for a room, a clinician or a patient.")
        if files.marks_changes and not has_been_handed_out(log, copy.as_logged):
            notes.append("These dates have not been exported before, so nothing is marked.")
        elif files.marks_changes:
            notes.append(f"{words.count(len(copy.changed or ()), 'half day')} marked as changed.")
        if files.has_pages:
            return Glimpse(" ".join(notes), self.printout())
        if files.apart and copy.clinicians:
            notes.append(f"Each clinician gets a file. This is that of {copy.clinicians[0]}.")
            copy = copy.each_apart()[0]
        rows = _events_as_rows(copy.as_events(log)) if files.ending == ".ics" else all_rows([copy.as_rows()])
        return Glimpse(" ".join(notes), rows=rows)

    def printout(self) -> Printout:
        return Printout(wall_pages.paint, self._files.pages(self._files.marked(self._everyones_log)), True)

    def paths(self, out: Path) -> list[Path]:
        return list(self._files.paths(out).values())

    def write(self, out: Path) -> Written:
        if self.start.draft:  # a proposal is not the roster that people have
            return Written(*self._files.write(out, None, dict(self._everyones_log)))
        return Written(*self._files.write(out, self.session_file, self.log))

    def note_as_printed(self) -> None:
        if not self.start.draft:
            days = self._files.copy.as_logged
            write_and_log(
                self.workspace.diary,
                self.session_file,
                self.log,
                lambda: note_as_handed_out(self.log, days, self._files.form),
            )


class AppointmentsJob(ExportJob):
    title = "Appointments and free places"
    formats = export_formats.FORMATS | {".pdf": "PDF, a day sheet a session"}

    @cached_property
    def _sessions(self) -> list[DatedSession]:
        only = self.choices.session
        return [only] if only else self._are_theirs(sessions_to_export(self.workspace, self.choices.dates))

    def _sheets(self, sessions: Sequence[DatedSession]) -> list[DaySheet]:
        sheets = day_sheets(self.workspace, sessions, may_be_none=self.choices.ending == ".ics")
        has_names = self.choices.with_names or self.choices.ending not in CALENDARS
        return sheets if has_names else [sheet.without_names() for sheet in sheets]

    @property
    def file_name(self) -> str:
        if only := self.choices.session:
            return f"{only.date} {only.clinician}".replace(".", "")
        return (
            f"{self.choices.clinician.replace('.', '') or 'Appointments'}, "
            f"{period_in_words(self.choices.dates)}"
        )

    def glimpse(self) -> Glimpse:
        sessions = [session for session in self._sessions if session.lines]
        sheets = self._sheets(sessions[:_PREVIEWED_SESSIONS])
        places, booked = (
            sum(len(getattr(each, part)) for each in sessions) for part in ("lines", "bookings")
        )
        sentence = (
            f"{words.count(places, 'place')} in {words.count(len(sessions), 'session')}, {booked} booked."
        )
        if sessions[_PREVIEWED_SESSIONS:]:
            sentence += f" These are the first {_PREVIEWED_SESSIONS} sessions."
        if self.choices.ending == ".pdf":
            return Glimpse(sentence, Printout(day_sheet.paint, sheets))
        if self.choices.ending in CALENDARS:
            return Glimpse(sentence, rows=_events_as_rows(list(events_of(sheets))))
        return Glimpse(sentence, rows=appointment_rows(sheets, is_plain=self.choices.ending == PLAIN_CSV))

    def printout(self) -> Printout:
        sheets = self._sheets(self._sessions)
        return Printout(
            day_sheet.paint, sorted(sheets, key=lambda each: each.clinician) if self.choices.apart else sheets
        )

    def _apart(self, out: Path) -> dict[str, Path]:
        names = list(dict.fromkeys(session.clinician for session in self._sessions if session.lines))
        return paths_by_clinician(out, names, self.choices.ending) if self.choices.apart else {}

    def paths(self, out: Path) -> list[Path]:
        return list(self._apart(out).values()) or [out]

    def write(self, out: Path) -> Written:
        chosen = self.choices
        if apart := self._apart(out):
            jobs = {
                name: replace(self, choices=replace(chosen, clinician=name, apart=False)) for name in apart
            }
            results = [jobs[name].write(path) for name, path in apart.items()]
            return Written(
                list(apart.values()), " ".join(dict.fromkeys(each.warning for each in results)).strip()
            )
        sheets, warnings = (
            self._sheets(self._sessions),
            ["" if chosen.session else left_out(self.workspace, chosen.dates)],
        )
        if chosen.ending == ".ics":
            calendar = CalendarExport(
                self.workspace.diary, sheets, chosen.dates, chosen.session, clinician=chosen.clinician
            )
            warnings.append(calendar.write(out, self.session_file, self.log))
        else:
            write_atomically(out, export_formats.encode(sheets, chosen.ending, words.decimal_mark()))
        return Written([out], " ".join(filter(None, warnings)), late_bookings(sheets))


class _TablesJob(ExportJob):
    """A subject that is just one or more plain tables."""

    landscape: ClassVar[bool] = True

    def tables(self, is_a_preview: bool = False) -> Sequence[PlainTable]:
        raise NotImplementedError

    def sentence(self, tables: Sequence[PlainTable]) -> str:
        return f"{words.count(sum(len(table.rows) for table in tables), 'row')}."

    def glimpse(self) -> Glimpse:
        tables = self.tables(is_a_preview=True)
        if self.choices.ending == ".pdf":
            return Glimpse(self.sentence(tables), Printout(table_pages.paint, tables, self.landscape))
        return Glimpse(self.sentence(tables), rows=all_rows(tables))

    def printout(self) -> Printout:
        return Printout(table_pages.paint, self.tables(), self.landscape)

    def write(self, out: Path) -> Written:
        data = export_formats.encode_tables(
            self.tables(), self.choices.ending, words.decimal_mark(), self.landscape
        )
        write_atomically(out, data)
        return Written([out])


class TemplatesJob(_TablesJob):
    title = "The best templates"
    landscape = False

    @cached_property
    def _sessions(self) -> list[DatedSession]:
        if only := self.choices.session:
            return [only if self.start.subject is Subject.TEMPLATES else places_of(self.workspace, only)]
        if sessions := self._are_theirs(sessions_for_templates(self.workspace, self.choices.dates)):
            return sessions
        raise InputError("There are no sessions with places on these dates.")

    @property
    def file_name(self) -> str:
        return "Template" if self.choices.session else "Templates"

    def tables(self, is_a_preview: bool = False) -> Sequence[PlainTable]:
        return template_tables(self.workspace, self._sessions[:1] if is_a_preview else self._sessions)

    def sentence(self, tables: Sequence[PlainTable]) -> str:
        count = words.count(len(self._sessions), "template")
        return f"{count}. This is the first." if self._sessions[1:] else f"{count}."


class ChangesJob(_TablesJob):
    title = "Changes to enter"
    goes_by_dates = False

    @property
    def file_name(self) -> str:
        return f"Changes {today()}"

    def tables(self, is_a_preview: bool = False) -> Sequence[PlainTable]:
        table = all_changes_table(roster_changes(self.workspace), amendments(self.workspace))
        if not table.rows:
            raise InputError("There is nothing to enter.")
        return [table]


class PageTableJob(_TablesJob):
    title = "This page's table"
    formats: ClassVar = {".csv": export_formats.TABLE_FORMATS[".csv"]}
    goes_by_dates = False

    @property
    def file_name(self) -> str:
        return self.start.title

    def tables(self, is_a_preview: bool = False) -> Sequence[PlainTable]:
        header, *rows = self.start.table
        return [PlainTable(self.start.title, [str(cell or "") for cell in header], rows)]


JOBS: dict[Subject, type[ExportJob]] = {
    Subject.TABLE: PageTableJob,
    Subject.ROSTER: RosterJob,
    Subject.APPOINTMENTS: AppointmentsJob,
    Subject.TEMPLATES: TemplatesJob,
    Subject.CHANGES: ChangesJob,
}


def _events_as_rows(events: Sequence[Event]) -> list[Sequence[Cell]]:
    rows = (
        [words.short_date(event.date), words.hours(event.start, event.end), event.summary, event.location]
        for event in events
    )
    return [["Date", "Hours", "Event", "Where"], *rows]
