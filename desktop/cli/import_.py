"""Bring a session file into line with an export of your booking system, or create one from it."""

import argparse
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from core.clock import today
from core.errors import InputError
from core.files.imports.day_list import DayList, list_of
from core.files.imports.layout import Layout, layout_of, read_export
from core.files.imports.roster import is_a_roster_file
from core.files.imports.settings import ImportSettings
from core.files.imports.visit_log import interpret
from core.files.imports.waiting_columns import is_a_waiting_list
from core.files.imports.waits import wait_log_of
from core.files.session_file import Opened, load_workspace
from core.files.tables.dates import date_question
from core.steps.learn import set_up_from
from core.steps.size import with_waits_from
from core.steps.sync import ChangeKind, Imported, import_listing
from core.workspace.edits.blank_clinic import without_unused_defaults
from core.workspace.edits.visit_types import with_types_of
from core.workspace.list_rows import Missing, Seen
from core.workspace.past_patients import with_patients_saved
from core.workspace.workspace import Workspace
from desktop.cli import common, reading, saving, set_up, staff_tables, waiting_list

_LISTED = 30


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("export", type=Path, metavar="EXPORT", help="a text file, a workbook or a calendar")
    add("file", type=Path, metavar="FILE", help="the session file to create or update")
    add(
        "--as",
        dest="kind",
        choices=("bookings", "list", *staff_tables.KINDS),
        help="what the table holds (default: bookings, unless it is plainly a roster or a list)",
    )
    add("--types", type=Path, metavar="FILE", help="a session file that defines the visit types")
    add(
        "--keep",
        action="append",
        default=[],
        metavar="NAME",
        help="a column to store with each booking; repeatable",
    )
    add("--clinician", default="", metavar="NAME", help="whose patients they are, if the export does not say")
    common.add_date(
        parser,
        "--date",
        "their date, or a day of their week, if the export does not say; or the date of a waiting list",
    )
    add("--visit-type", default="", metavar="NAME", help="what a waiting list is for, if it does not say")
    common.add_date(parser, "--from", "leave out earlier rows", dest="first")
    add(
        "--set-up",
        action="store_true",
        help="learn types and the pattern from past rows, and import the rest",
    )
    add(
        "--missing",
        choices=tuple(map(str, Missing)),
        default="",
        help="what to do with patients whom the export lacks, sessions that a roster lacks, "
        "or visit types that a waiting list lacks",
    )
    add(
        "--same-clinician",
        action="append",
        default=[],
        metavar="NEW=KNOWN",
        help="a new name is that of a known clinician, or with NEW= of someone else; repeatable",
    )
    add(
        "--same-type",
        action="append",
        default=[],
        metavar="NEW=KNOWN",
        help="a waiting list's visit type is a known one, or with NEW= another; repeatable",
    )
    add(
        "--seen",
        action="append",
        default=[],
        metavar="TYPE=WAY",
        help=f"patients who share a time are seen {Seen.TOGETHER} or {Seen.IN_TURN}; repeatable",
    )
    add("--dry-run", action="store_true", help="only say what would change")
    set_up.add_options(parser)
    reading.add_options(parser)
    reading.add_options_for_availability(parser, beside_the_others=True)


def run(options: argparse.Namespace) -> None:
    if options.holidays is not None and not options.set_up:
        raise InputError("--holidays goes with --set-up.")
    settings = _settings(options)
    kind = options.kind or ("roster" if is_a_roster_file(options.export) else "bookings")
    if kind in staff_tables.KINDS:
        staff_tables.run(options, kind, settings)
        return
    with common.naming_the_option():
        table = None if kind == "list" else read_export(options.export, settings)
        if table is None or (not (options.kind or options.set_up) and is_a_waiting_list(table)):
            waiting_list.run(options, settings)
            return
        layout = layout_of(table, settings, for_list=True)
        if layout.dates.example:
            raise date_question(layout.dates.example)
        notes, listed, imported = saving.redone_if_changed(options.file, partial(_import, options, layout))
    common.print_notes(filter(None, [*notes, layout.in_words, *listed.notes, *imported.notes]))
    common.print_notes(imported.conflicts)
    _report(imported, len(listed.left_out), options.json)


def _settings(options: argparse.Namespace) -> ImportSettings:
    settings = replace(
        reading.settings_from(options),
        keep=tuple(options.keep),
        clinician=options.clinician,
        missing=options.missing,
        visit_type=options.visit_type,
    )
    for text in options.seen:
        if text.rpartition("=")[2] not in (Seen.TOGETHER, Seen.IN_TURN):
            raise InputError(f"--seen takes TYPE={Seen.TOGETHER} or TYPE={Seen.IN_TURN}, not “{text}”.")
        settings = settings.answered("seen", text)
    for text in options.same_clinician:
        if "=" not in text:
            raise InputError(f"--same-clinician takes NEW=KNOWN, or NEW= for someone else, not “{text}”.")
        settings = settings.answered("same_clinician", text)
    for text in options.same_type:
        if "=" not in text:
            raise InputError(f"--same-type takes NEW=KNOWN, or NEW= for another visit type, not “{text}”.")
        settings = settings.answered("same_type", text)
    return settings


def _import(
    options: argparse.Namespace, layout: Layout, opened: Opened | None
) -> tuple[Workspace | None, tuple[list[str], DayList, Imported]]:
    """The workspace to save, if it has changed, and what to report."""
    before, note = opened or Opened(Workspace(own_priorities=False))
    workspace, first = with_patients_saved(before, options.save_patients), options.first
    notes = [note]
    if options.types:
        workspace = with_types_of(workspace, load_workspace(options.types), is_new=not opened)
    if options.set_up:
        log = interpret(layout_of(layout.table, layout.settings))
        clinic = set_up.records_of(log, options).clinic
        workspace, first = set_up_from(workspace, clinic), first or today()
        notes += set_up.notes_on(clinic, workspace)
    listed = list_of(
        layout, workspace.visit_types[0].name, first and ~(layout.dates.days < first.toordinal())
    )
    if np.isnan(layout.dates.days).all():
        listed = _on_one_date(listed, options)
    imported = import_listing(workspace, listed, layout.settings)
    workspace = imported.workspace if opened else without_unused_defaults(imported.workspace)
    if layout.has_waits:
        workspace = with_waits_from(workspace, wait_log_of(layout), options.set_up)
    is_to_save = not options.dry_run and (not opened or workspace != before)
    return workspace if is_to_save else None, (notes, listed, imported)


def _on_one_date(listed: DayList, options: argparse.Namespace) -> DayList:
    if options.date is None:
        raise InputError(
            f"{options.export.name} has no dates. Give --date, or name their column with --date-column."
        )
    return listed.with_each_kind(lambda rows: (replace(row, date=options.date) for row in rows))


def _report(imported: Imported, left_out: int, as_json: bool) -> None:
    counts: dict[str, object] = {
        "added": imported.count(ChangeKind.NEW),
        "moved": imported.count(ChangeKind.MOVED),
        "cancelled": imported.count(ChangeKind.CANCELLED),
        "unchanged": imported.unchanged,
        "left_out": left_out,
        "to_enter": len(imported.to_enter),
        "conflicts": len(imported.conflicts),
    }
    if as_json:
        common.print_json(counts)
        return
    rows = [
        (
            kind.title(),
            name,
            common.whereabouts(before.date, before.time, before.clinician) if before else "",
            common.whereabouts(after.date, after.line.time, after.clinician) if after else "",
        )
        for kind, name, before, after in sorted(
            imported.changes, key=lambda each: each.kind == ChangeKind.NEW
        )[:_LISTED]
    ]
    if rows:
        common.print_table([("Change", "Patient", "From", "To"), *rows], left=range(4))
        print("…\n" if len(imported.changes) > _LISTED else "")
    print(
        ", ".join(f"{count} {name.replace('_', ' ')}" for name, count in counts.items()).replace(
            " 1 conflicts", " 1 conflict"
        )
        + "."
    )
