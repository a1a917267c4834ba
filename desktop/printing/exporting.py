"""Exporting and printing sessions from the window. Anything not yet solved is solved first."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QWidget

from core.clock import Dates, today
from core.files.disk import write_atomically
from core.files.exports.plain_tables import PlainTable
from core.steps.sync import Amendment, day_sheets, left_out, sessions_to_export
from core.workspace.appointments import late_bookings
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace
from desktop.printing import day_sheet, export_formats
from desktop.printing.calendars import CalendarExport
from desktop.printing.tables import changes_table, roster_tables, template_tables
from desktop.widgets import dialogs, words
from desktop.widgets.document import Document


def export(parent: QWidget, document: Document, session: DatedSession) -> None:
    name = f"{session.date} {session.clinician}".replace(".", "")
    _export(parent, document, Dates(session.date, session.date), name, session)


def export_dates(parent: QWidget, document: Document, dates: Dates) -> None:
    name = (
        f"Week of {dates.first}" if dates == Dates.week_of(dates.first) else f"{dates.first} to {dates.last}"
    )
    _export(parent, document, dates, name)


def _export(
    parent: QWidget, document: Document, dates: Dates, name: str, only: DatedSession | None = None
) -> None:
    """Exports these dates, or `only` one session."""
    workspace = document.workspace
    sessions = [only] if only else sessions_to_export(workspace, dates)
    if not (path := dialogs.pick_destination(parent, "Export", name, export_formats.FORMATS)):
        return
    ending, decimal = export_formats.ending_of(path), words.decimal_mark()
    with_names: bool | None = True
    if ending in export_formats.CALENDARS and any(session.bookings for session in sessions):
        question = "Calendars often sync to the cloud. Should this one hold patients' names?"
        buttons = {False: "Leave names out", True: "Include names", None: "Cancel"}
        if (with_names := dialogs.choose(parent, question, buttons)) is None:
            return
    sheets = dialogs.wait_for(
        parent,
        "Planning the sessions…",
        lambda: day_sheets(workspace, sessions, may_be_none=ending == ".ics"),
    )
    sheets = sheets if with_names else [sheet.without_names() for sheet in sheets]
    warnings = ["" if only else left_out(workspace, dates)]
    if ending == ".ics":
        calendar = CalendarExport(workspace.diary, sheets, dates, only)
        write = partial(calendar.write, path, document.path, document.calendar_log)
        warnings.append(dialogs.wait_for(parent, "Exporting…", write))
    else:
        encode = partial(export_formats.encode, sheets, ending, decimal)
        write_atomically(path, dialogs.wait_for(parent, "Exporting…", encode))
    news = " ".join(filter(None, [f"Exported {path.name}.", late_bookings(sheets), *warnings]))
    (dialogs.tell if any(warnings) else dialogs.mention)(parent, news)


def export_tables(
    parent: QWidget, name: str, make: Callable[[str], Sequence[PlainTable]], landscape: bool = False
) -> None:
    """`make` is given the file's ending, and runs on a worker."""
    if not (path := dialogs.pick_destination(parent, "Export", name, export_formats.TABLE_FORMATS)):
        return
    ending, decimal = export_formats.ending_of(path, export_formats.TABLE_FORMATS), words.decimal_mark()
    write_atomically(
        path,
        dialogs.wait_for(
            parent,
            "Exporting…",
            lambda: export_formats.encode_tables(make(ending), ending, decimal, landscape),
        ),
    )
    dialogs.mention(parent, f"Exported {path.name}.")


def export_templates(parent: QWidget, workspace: Workspace, sessions: Sequence[DatedSession]) -> None:
    export_tables(
        parent,
        "Templates" if sessions[1:] else "Template",
        lambda _: template_tables(workspace, sessions),
    )


def export_roster(parent: QWidget, workspace: Workspace, dates: Dates) -> None:
    sessions_to_export(workspace, dates)  # refuses too long a range
    export_tables(
        parent,
        f"Roster from {dates.first}",
        lambda ending: roster_tables(workspace, dates, ending),
        landscape=True,
    )


def export_changes(parent: QWidget, changes: Sequence[Amendment]) -> None:
    export_tables(parent, f"Changes {today()}", lambda _: [changes_table(changes)], landscape=True)


def print_sheets(
    parent: QWidget, workspace: Workspace, sessions: Sequence[DatedSession], preview: bool
) -> None:
    from PySide6.QtPrintSupport import QPrintDialog, QPrinter, QPrintPreviewDialog

    sheets = dialogs.wait_for(parent, "Preparing the day sheets…", lambda: day_sheets(workspace, sessions))
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)

    def paint() -> None:
        with dialogs.reporting(parent):
            day_sheet.paint(sheets, printer)

    if preview:
        previewer = QPrintPreviewDialog(printer, parent)
        previewer.paintRequested.connect(paint)
        previewer.resize(860, 680)
        previewer.exec()
        previewer.deleteLater()
    else:
        dialog = QPrintDialog(printer, parent)
        dialog.setOption(QPrintDialog.PrintDialogOption.PrintPageRange, False)
        if dialog.exec():
            paint()
        dialog.deleteLater()
