"""Writing a roster's files, for the window and for the command. Only a PDF loads Qt."""

import re
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from core.errors import InputError
from core.files.disk import write_atomically
from core.files.exports.calendar_file import calendar_bytes
from core.files.exports.calendar_log import CalendarLog, write_and_log
from core.files.exports.roster_log import (
    RosterForm,
    changed_half_days,
    note_as_handed_out,
    note_rows_as_exported,
)
from core.files.exports.wall_sheet import WallSheet, wall_xlsx
from core.workspace.edits.blank_clinic import unused_name
from desktop.printing.export_formats import PLAIN_CSV, encode_tables
from desktop.printing.roster_copy import RosterCopy
from desktop.printing.wall_layout import wall_sheets

_WITH_PAGES = ".pdf", ".xlsx"


@dataclass(frozen=True)
class RosterFiles:
    """A roster in the format of this `ending`: as a row a session if `in_rows`, and otherwise as a grid.

    With each clinician `apart`, they get a page each in a PDF or a workbook, and otherwise a file each.
    """

    copy: RosterCopy
    ending: str
    in_rows: bool = False
    apart: bool = False
    marks_changes: bool = False
    decimal: str = "."
    zone: str = ""
    letter_paper: bool = False

    @property
    def has_pages(self) -> bool:
        return self.ending in _WITH_PAGES and not self.in_rows

    @property
    def form(self) -> RosterForm:
        return RosterForm.PAGES if self.has_pages else RosterForm.DATA

    def marked(self, log: CalendarLog) -> RosterCopy:
        """Return the roster with what has changed since the log's copy, if that is to be marked."""
        if not self.copy.sessions and self.has_pages and not self.copy.clinicians:
            whose = f" for {self.copy.clinician}" if self.copy.clinician else ""
            raise InputError(f"There are no sessions{whose} on these dates.")
        return (
            self.copy.with_changes(changed_half_days(log, self.copy.as_logged, self.form))
            if self.marks_changes
            else self.copy
        )

    def pages(self, copy: RosterCopy) -> list[WallSheet]:
        return [
            sheet for each in (copy.each_apart() if self.apart else [copy]) for sheet in wall_sheets(each)
        ]

    def paths(self, out: Path) -> dict[str, Path]:
        """Return each file to write, by its clinician. A blank stands for the one file that has all."""
        if self.has_pages or not self.apart:
            return {"": out}
        return paths_by_clinician(out, [each.name for each in self.copy.workspace.clinicians], self.ending)

    def write(self, out: Path, session_file: Path | None, log: CalendarLog) -> tuple[list[Path], str]:
        """Write the files, and note in the log that the roster has gone out. Return them, and any warning."""
        written = []

        def write_all() -> None:
            copy = self.marked(log)
            for name, path in self.paths(out).items():
                noted = dict(log)
                if data := self._encoded(replace(copy, clinician=name) if name else copy, noted):
                    write_atomically(path, data)
                    written.append(path)
                    log.update(noted)
            if not written:
                raise InputError("There are no sessions on these dates.")
            note_as_handed_out(log, copy.as_logged, self.form)
            if self.in_rows:
                note_rows_as_exported(log, copy.as_logged)

        return written, write_and_log(self.copy.workspace.diary, session_file, log, write_all)

    def _encoded(self, copy: RosterCopy, log: CalendarLog) -> bytes | None:
        """Return one file's content, or None if it would be empty. A calendar's events go into the log."""
        if self.ending == ".ics":
            events = copy.as_events(log)
            log |= {event.uid: event.sent for event in events}
            return calendar_bytes(events, self.zone) if events else None
        if self.apart and not copy.sessions:
            return None
        if not self.has_pages:
            table = copy.as_rows() if self.in_rows else copy.as_grid(plain_dates=self.ending == PLAIN_CSV)
            return encode_tables([table], self.ending, self.decimal, landscape=True)
        sheets = self.pages(copy)
        if self.ending == ".xlsx":
            return wall_xlsx(sheets, self.letter_paper)
        from desktop.printing import day_sheet, wall_pages

        return day_sheet.painted_pdf(sheets[0].title, partial(wall_pages.paint, sheets), landscape=True)


def paths_by_clinician(out: Path, names: list[str], ending: str) -> dict[str, Path]:
    """Return a file beside `out` for each name.

    No two are the same, even where letter case does not count.
    """
    suffix = ending if out.name.lower().endswith(ending) else out.suffix
    stem, paths, taken = out.name[: len(out.name) - len(suffix)], {}, set[str]()
    for name in names:
        safe = re.sub(r'[\\/:*?"<>|\x00-\x1f]', "-", name)[:80].strip(" .")
        unique = unused_name(safe, taken)
        taken.add(unique)
        paths[name] = out.with_name(f"{stem} - {unique}{suffix}")
    return paths
