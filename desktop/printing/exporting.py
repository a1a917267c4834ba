"""Exporting and printing sessions from the window. Anything not yet solved is solved first."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from core.clock import Dates
from core.files.disk import write_atomically
from core.workspace.appointments import late_bookings
from core.workspace.day_sheets import day_sheets, left_out, sessions_to_export
from core.workspace.sessions import ClinicSession
from core.workspace.workspace import Workspace
from desktop.printing import day_sheet, export_formats
from desktop.widgets import dialogs, words

_KINDS = ";;".join(f"{name} (*{ending})" for ending, name in export_formats.FORMATS.items())


def export(parent: QWidget, workspace: Workspace, session: ClinicSession) -> None:
    _export(parent, workspace, [session], f"{session.date} {session.clinician}".replace(".", ""))


def export_dates(parent: QWidget, workspace: Workspace, dates: Dates) -> None:
    name = (
        f"Week of {dates.first}" if dates == Dates.week_of(dates.first) else f"{dates.first} to {dates.last}"
    )
    _export(parent, workspace, sessions_to_export(workspace, dates), name, left_out(workspace, dates))


def _export(
    parent: QWidget, workspace: Workspace, sessions: Sequence[ClinicSession], name: str, warning: str = ""
) -> None:
    if not (path := dialogs.pick_destination(parent, "Export", name, _KINDS)):
        return
    ending, decimal = export_formats.ending_of(path), words.decimal_mark()
    sheets = dialogs.wait_for(parent, "Planning the sessions…", lambda: day_sheets(workspace, sessions))
    data = dialogs.wait_for(parent, "Exporting…", lambda: export_formats.encode(sheets, ending, decimal))
    write_atomically(path, data)
    news = " ".join(filter(None, [f"Exported {path.name}.", late_bookings(sheets), warning]))
    (dialogs.tell if warning else dialogs.mention)(parent, news)


def print_sheets(
    parent: QWidget, workspace: Workspace, sessions: Sequence[ClinicSession], preview: bool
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
