"""Exporting and printing sessions from the window. Anything not yet solved is solved first."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from core.clock import DAY_NAMES
from core.files.disk import write_atomically
from core.workspace.day_sheets import day_sheets, monday_of
from core.workspace.sessions import ClinicSession
from core.workspace.workspace import Workspace
from desktop.printing import day_sheet, export_formats
from desktop.widgets import dialogs, words

_KINDS = ";;".join(f"{name} (*{ending})" for ending, name in export_formats.FORMATS.items())


def export(parent: QWidget, workspace: Workspace, sessions: Sequence[ClinicSession]) -> None:
    name = f"Week of {monday_of(workspace.roster.week)}"
    if len(sessions) == 1:
        name = f"{DAY_NAMES[sessions[0].day]} {sessions[0].clinician}".replace(".", "")
    if not (path := dialogs.pick_destination(parent, "Export", name, _KINDS)):
        return
    ending, decimal = export_formats.ending_of(path), words.decimal_mark()
    data = dialogs.wait_for(
        parent, "Exporting…", lambda: export_formats.encode(day_sheets(workspace, sessions), ending, decimal)
    )
    write_atomically(path, data)
    dialogs.mention(parent, f"Exported {path.name}.")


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
