"""Export a session file's appointments as CSV, xlsx, iCalendar or PDF."""

import argparse
import os
import sys
from pathlib import Path

from core.clock import Dates
from core.errors import InputError, check_count
from core.files.disk import write_atomically
from core.files.session_file import open_file
from core.workspace.appointments import late_bookings
from core.workspace.day_sheets import day_sheets, left_out, sessions_to_export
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
    common.add_date(
        parser, "--week", "any date in the week (default: the week that was on show when it was saved)"
    )
    common.add_date(parser, "--from", "the first date of a range, instead of a week", dest="first")
    common.add_date(parser, "--to", "its last date (default: the first)", dest="last")
    add("--session", type=int, metavar="N", help="only the Nth of these sessions, by date and time")
    add(
        "--timezone",
        default="",
        metavar="ZONE",
        help="for calendars, such as Europe/Paris (default: this computer's)",
    )
    common.add_decimal(parser)


def run(options: argparse.Namespace) -> None:
    ending = export_formats.ending_of(options.out)
    if options.week and (options.first or options.last):
        raise InputError("Give --week, or --from and --to, but not both.")
    if options.last and not options.first:
        raise InputError("--to needs --from.")
    workspace, note = open_file(options.file, options.week)
    dates = Dates.week_of(options.week or workspace.open_date)
    if options.first:
        dates = Dates(options.first, options.last or options.first)
    sessions = sessions_to_export(workspace, dates)
    if options.session is not None and sessions:
        check_count("--session", options.session, 1, len(sessions))
        sessions = [sessions[options.session - 1]]
    sheets = day_sheets(workspace, sessions)
    if ending == ".pdf":
        _start_qt_without_a_window()
    write_atomically(
        options.out, export_formats.encode(sheets, ending, common.decimal_from(options), options.timezone)
    )
    common.print_notes(
        filter(None, [note if options.first else "", late_bookings(sheets), left_out(workspace, dates)])
    )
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
