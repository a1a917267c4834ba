"""Export a session file's appointments, roster, templates or changes."""

import argparse
import os
import sys
from dataclasses import replace
from pathlib import Path

from core.clock import Dates
from core.errors import InputError, check_count
from core.files.disk import write_atomically
from core.files.session_file import open_file
from core.steps.shape import sessions_for_templates
from core.steps.sync import (
    amendments,
    as_entered,
    as_passed_on,
    day_sheets,
    left_out,
    roster_changes,
    sessions_to_export,
)
from core.workspace.appointments import late_bookings
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace
from desktop.cli import common, past_patients, saving
from desktop.printing import export_formats
from desktop.printing.calendars import CalendarExport
from desktop.printing.roster_copy import RosterCopy
from desktop.printing.roster_files import RosterFiles
from desktop.printing.tables import all_changes_table, template_tables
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
    add("--clinician", default="", metavar="NAME", help="only this clinician's sessions")
    add("--session", type=int, metavar="N", help="only the Nth of these sessions, by date and time")
    names = parser.add_mutually_exclusive_group()
    names.add_argument(
        "--no-names",
        action="store_true",
        help="leave out patients' names, IDs and kept columns",
    )
    names.add_argument(
        "--names", action="store_true", help="put patients' names in a calendar, which otherwise has none"
    )
    add(
        "--timezone",
        default="",
        metavar="ZONE",
        help="for calendars, such as Europe/Paris (default: this computer's)",
    )
    add(
        "--plain",
        action="store_true",
        help="CSV for loading into another system, as the ending .plain.csv gives",
    )
    common.add_decimal(parser)
    add = parser.add_argument_group("instead of appointments").add_argument
    add("--template", action="store_true", help="the pattern's places, with start, end, length and type")
    add("--spread-types", action="store_true", help="in templates, keep the types spread through the session")
    add(
        "--slot-lengths",
        action="append",
        default=[],
        metavar="TYPE=A,B",
        help="in templates, allow only these; repeatable",
    )
    add("--roster", action="store_true", help="who works when: a grid, a month on a page, or a calendar")
    add("--rows", action="store_true", help="in a roster, a row a session, which `import` reads back")
    add("--each", action="store_true", help="in a roster, a page or a file for each clinician")
    add("--reasons", action="store_true", help="in a roster, say what leave is for")
    add("--mark-changes", action="store_true", help="in a roster, mark what differs from its last export")
    add(
        "--changes",
        action="store_true",
        help="the changes to enter in the booking system; FILE notes that they were passed on",
    )
    add("--sessions", action="store_true", help="in the changes, those of sessions and templates too")


def run(options: argparse.Namespace) -> None:
    if options.week and (options.first or options.last):
        raise InputError("Give --week, or --from and --to, but not both.")
    if options.last and not options.first:
        raise InputError("--to needs --from.")
    asked = {_templates: options.template, _changes: options.changes, _roster: options.roster}
    if (instead := [write for write, wanted in asked.items() if wanted])[1:]:
        raise InputError("Give only one of --template, --changes and --roster.")
    _check_what_goes_together(options)
    formats = export_formats.TABLE_FORMATS if instead else export_formats.FORMATS
    ending = export_formats.ending_of(options.out, [*formats, ".ics"] if options.roster else formats)
    if options.plain:
        if ending not in (".csv", export_formats.PLAIN_CSV):
            raise InputError("--plain is for a file that ends in .csv.")
        ending = export_formats.PLAIN_CSV
    workspace, note = open_file(options.file, options.week)
    dates = Dates.week_of(options.week or workspace.view.date)
    if options.first:
        dates = Dates(options.first, options.last or options.first)
        common.print_notes([note] if note else [])
    if options.clinician:
        options.clinician = common.one_of(
            options.clinician, [each.name for each in workspace.clinicians], "clinician"
        )
    start_qt_for(ending)
    write = instead[0] if instead else _appointments
    counts = write(options, workspace, dates, ending)
    if not options.changes:  # which opens the file again, and says it then
        past_patients.print_note(options.file, workspace)
    if options.json:
        common.print_json({"file": str(options.out), **counts})
    else:
        said = (f"{count} {name.removesuffix('s' * (count == 1))}" for name, count in counts.items())
        print(f"Wrote {' in '.join(said)} to {options.out}.")


def _check_what_goes_together(options: argparse.Namespace) -> None:
    for name in ("rows", "each", "reasons", "mark_changes"):
        if getattr(options, name) and not options.roster:
            raise InputError(f"--{name.replace('_', '-')} goes with --roster.")
    if options.sessions and not options.changes:
        raise InputError("--sessions goes with --changes.")
    if options.clinician and (options.changes or options.each):
        raise InputError(f"Give --clinician or {'--each' if options.each else '--changes'}, but not both.")


def _chosen(options: argparse.Namespace, sessions: list[DatedSession]) -> list[DatedSession]:
    sessions = [session for session in sessions if options.clinician in ("", session.clinician)]
    if options.session is None or not sessions:
        return sessions
    check_count("--session", options.session, 1, len(sessions))
    return [sessions[options.session - 1]]


def _appointments(
    options: argparse.Namespace, workspace: Workspace, dates: Dates, ending: str
) -> dict[str, int]:
    sessions = _chosen(options, sessions_to_export(workspace, dates))
    sheets = day_sheets(workspace, sessions, may_be_none=ending == ".ics")
    is_nameless_unasked = ending in export_formats.CALENDARS and not (options.names or options.no_names)
    if options.no_names or is_nameless_unasked:
        sheets = [sheet.without_names() for sheet in sheets]
    notes = [late_bookings(sheets), left_out(workspace, dates)]
    if is_nameless_unasked and any(session.bookings for session in sessions):
        notes.append("Calendars often sync to the cloud, so patients' names are left out. --names adds them.")
    if ending == ".ics":
        only = sessions[0] if sessions and options.session is not None else None
        covered = Dates(only.date, only.date) if only else dates
        calendar = CalendarExport(workspace.diary, sheets, covered, only, options.timezone, options.clinician)
        notes.append(calendar.write(options.out, options.file, {}))
    else:
        write_atomically(options.out, export_formats.encode(sheets, ending, common.decimal_from(options)))
    common.print_notes(filter(None, notes))
    return {"appointments": sum(len(sheet.appointments) for sheet in sheets), "sessions": len(sheets)}


def _templates(
    options: argparse.Namespace, workspace: Workspace, dates: Dates, ending: str
) -> dict[str, int]:
    types = {each.name: each for each in workspace.visit_types}
    for text in options.slot_lengths:
        name, _, lengths = text.rpartition("=")
        name = common.one_of(name, types, "visit type")
        types[name] = replace(types[name], allowed_slots=tuple(common.numbers_in("--slot-lengths", lengths)))
    saved = workspace.template
    wanted = replace(
        saved,
        spread=saved.spread or options.spread_types,
        allowed_only=saved.allowed_only or bool(options.slot_lengths),
    )
    workspace = replace(workspace, visit_types=tuple(types.values()), template=wanted)
    sessions = _chosen(options, sessions_for_templates(workspace, dates))
    if not sessions:
        raise InputError("There are no sessions with places on these dates.")
    tables = template_tables(workspace, sessions)
    write_atomically(options.out, export_formats.encode_tables(tables, ending, common.decimal_from(options)))
    return {"appointments": sum(len(each.lines) for each in sessions), "sessions": len(sessions)}


def _changes(options: argparse.Namespace, workspace: Workspace, dates: Dates, ending: str) -> dict[str, int]:
    """It reads the file again under its lock, so that exactly what was listed is noted as passed on."""
    if options.no_names:
        raise InputError("A list of changes is of no use without names.")
    with saving.editing(options.file, options.week) as (workspace, _):
        changes, waiting = amendments(workspace), roster_changes(workspace)
        sessions = waiting if options.sessions else []
        table = all_changes_table(sessions, changes)
        data = export_formats.encode_tables([table], ending, common.decimal_from(options), landscape=True)
        write_atomically(options.out, data)
        if changes or sessions:
            saving.save(options.file, as_entered(as_passed_on(workspace, changes), sessions))
    if waiting and not sessions:
        common.print_notes([f"Changes of sessions and templates, which --sessions adds: {len(waiting)}."])
    return {"changes": len(changes) + len(sessions)}


def _roster(options: argparse.Namespace, workspace: Workspace, dates: Dates, ending: str) -> dict[str, int]:
    copy = RosterCopy(
        workspace, dates, options.clinician, with_reasons=options.reasons and not options.no_names
    )
    files = RosterFiles(
        copy,
        ending,
        in_rows=options.rows,
        apart=options.each,
        marks_changes=options.mark_changes,
        decimal=common.decimal_from(options),
        zone=options.timezone,
    )
    paths, warning = files.write(options.out, options.file, {})
    common.print_notes(filter(None, [warning, *(f"Wrote {path}." for path in paths if path != options.out)]))
    running = [
        session for session in workspace.diary.between(dates) if options.clinician in ("", session.clinician)
    ]
    return {"sessions": len(copy.sessions if options.rows else running)}


def start_qt_for(ending: str) -> None:
    """Only a PDF needs it, and then without a window."""
    if ending != ".pdf":
        return
    if sys.platform.startswith("linux"):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    check_qt_can_start()
    from PySide6.QtGui import QGuiApplication

    if QGuiApplication.instance() is None:
        QGuiApplication([])
