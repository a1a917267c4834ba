"""Export a session file's appointments as CSV, xlsx, iCalendar or PDF."""

import argparse
import datetime
import os
import sys
from dataclasses import replace
from pathlib import Path

from core.errors import InputError, check_count
from core.files.disk import write_atomically
from core.files.session_file import load_workspace
from core.workspace.appointments import late_bookings
from core.workspace.day_sheets import day_sheets
from core.workspace.sessions import in_week_order
from desktop.cli import common
from desktop.printing import export_formats
from desktop.shell.system_check import check_qt_can_start


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a session file")
    add(
        "out",
        type=Path,
        metavar="OUT",
        help=f"the file to write, ending in {', '.join(export_formats.FORMATS)}",
    )
    add(
        "--week",
        metavar="YYYY-MM-DD",
        help="any date in the week (default: the file's week, or the coming one)",
    )
    add("--session", type=int, metavar="N", help="only the Nth session of the week, by day and time")
    add(
        "--timezone",
        default="",
        metavar="ZONE",
        help="for calendars, such as Europe/Paris (default: this computer's)",
    )
    common.add_decimal(parser)


def run(options: argparse.Namespace) -> None:
    ending = export_formats.ending_of(options.out)
    workspace = load_workspace(options.file)
    if options.week:
        try:
            week = datetime.date.fromisoformat(options.week)
        except ValueError:
            raise InputError(f"--week takes a date like 2027-03-01, not “{options.week}”.") from None
        workspace = replace(workspace, roster=replace(workspace.roster, week=week))
    sessions = in_week_order(workspace.sessions)
    if options.session is not None:
        check_count("--session", options.session, 1, len(sessions))
        sessions = [sessions[options.session - 1]]
    sheets = day_sheets(workspace, sessions)
    if ending == ".pdf":
        _start_qt_without_a_window()
    write_atomically(
        options.out, export_formats.encode(sheets, ending, common.decimal_from(options), options.timezone)
    )
    common.print_notes(filter(None, [late_bookings(sheets)]))
    appointments = sum(len(sheet.appointments) for sheet in sheets)
    if options.json:
        common.print_json({"file": str(options.out), "sessions": len(sheets), "appointments": appointments})
    else:
        print(
            f"Wrote {appointments} appointments in {len(sheets)} session{'s' if len(sheets) > 1 else ''} "
            f"to {options.out}."
        )


def _start_qt_without_a_window() -> None:
    if sys.platform.startswith("linux"):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    check_qt_can_start()
    from PySide6.QtGui import QGuiApplication

    if QGuiApplication.instance() is None:
        QGuiApplication([])
