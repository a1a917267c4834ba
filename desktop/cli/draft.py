"""Draft a roster from when each clinician could work, and the week's demand."""

import argparse
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from core.clinic import Costs
from core.clock import clock_text, parse_day
from core.errors import InputError
from core.files.disk import write_atomically
from core.files.imports.availability import read_availability
from core.files.imports.leave import read_leave
from core.files.session_file import Opened, load_workspace
from core.roster.availability import HALF_DAYS
from core.roster.public_holidays import region_named
from core.steps.draft import Draft, draft_roster, with_availability
from core.workspace.edits.visit_types import with_types_of
from core.workspace.inputs import Demand
from core.workspace.workspace import Workspace
from desktop.cli import common, saving
from desktop.cli.export import start_qt_for
from desktop.printing import export_formats
from desktop.printing.tables import roster_tables


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "availability",
        type=Path,
        metavar="AVAILABILITY",
        help="a table: clinician, day, start, end, sees, most a week",
    )
    add(
        "out",
        type=Path,
        metavar="OUT",
        help="the session file to create or draft again in; or a .csv, .xlsx or .pdf grid",
    )
    add("--types", type=Path, metavar="FILE", help="a session file that defines the visit types")
    add("--demand", action="append", default=[], metavar="TYPE=N", help="places a week; repeatable")
    add("--rooms", type=int, metavar="N", help="the most sessions at once (default: no limit)")
    add("--hour-cost", type=float, help="of an open hour, in the unit of the other costs (default 180)")
    add(
        "--cover",
        action="append",
        default=[],
        metavar="'Mon am=N'",
        help="the least sessions then; N alone for all weekdays",
    )
    common.add_date(parser, "--from", "the first date (default: the coming Monday)", dest="first")
    add("--weeks", type=int, help="draft this many dated weeks (default: a weekly pattern)")
    add("--away", type=Path, metavar="FILE", help="a table of leave: clinician, from, to")
    add("--date-order", choices=("dmy", "mdy"), default="", help="for its dates like 03/02/2026")
    add("--holidays", metavar="REGION", help="whose public holidays close the clinic, such as GB-ENG")
    add("--afresh", action="store_true", help="do not keep close to the roster that OUT has")
    common.add_costs(parser)


def run(options: argparse.Namespace) -> None:
    if (ending := options.out.suffix.lower()) in export_formats.TABLE_FORMATS:
        _, (draft, notes, is_new) = _draft(options, None)
        start_qt_for(ending)
        grids = roster_tables(draft.workspace, draft.dates, ending)
        write_atomically(options.out, export_formats.encode_tables(grids, ending, ".", landscape=True))
    else:
        draft, notes, is_new = saving.redone_if_changed(options.out, partial(_draft, options))
    common.print_notes(filter(None, [*notes, *draft.notes, *draft.problems]))
    _report(draft, is_new, options.json)


def _draft(
    options: argparse.Namespace, opened: Opened | None
) -> tuple[Workspace, tuple[Draft, list[str], bool]]:
    """The workspace to save, and the draft with its notes and whether the file is new."""
    (workspace, note), is_new = opened or Opened(Workspace()), opened is None
    if options.types:
        workspace = with_types_of(workspace, load_workspace(options.types), is_new)
    table = read_availability(options.availability, [kind.name for kind in workspace.visit_types])
    workspace = with_availability(workspace, table.offered, table.clinicians)
    if is_new:
        workspace = replace(
            workspace, clinicians=tuple(workspace.clinician(listed.name) for listed in table.clinicians)
        )
    workspace, notes = _with_options(workspace, options, is_new)
    draft = draft_roster(workspace)
    return draft.workspace, (draft, [note, *table.notes, *notes], is_new)


def _with_options(
    workspace: Workspace, options: argparse.Namespace, is_new: bool
) -> tuple[Workspace, Sequence[str]]:
    types, demand = [each.name for each in workspace.visit_types], {}
    for text in options.demand:
        name, _, count = text.rpartition("=")
        if not (name and count.strip().isdecimal()):
            raise InputError(f"--demand takes a type and a whole number, like New=27, not “{text}”.")
        demand[common.one_of(name, types, "visit type")] = int(count)
    roster = replace(
        workspace.roster, demand=tuple(Demand(*each) for each in demand.items()) or workspace.roster.demand
    )
    absences, old, notes = workspace.diary.absences, workspace.draft, tuple[str, ...]()
    if options.away:
        with common.naming_the_option():
            leave, notes = read_leave(
                options.away, [each.name for each in workspace.clinicians], options.date_order
            )
        absences = absences.with_leave(dict.fromkeys((*absences.leave, *leave)))
    if options.holidays is not None:
        absences = absences.with_holidays(region_named(options.holidays))
    draft = replace(
        old,
        rooms=old.rooms if options.rooms is None else options.rooms,
        hour_cost=old.hour_cost if options.hour_cost is None else options.hour_cost,
        cover=_cover(options.cover) if options.cover else old.cover,
        first=options.first,
        weeks=1 if options.weeks is None and (options.away or options.holidays) else options.weeks,
        keep_close=not (is_new or options.afresh),
    )
    costs = common.costs_from(options)
    costs = costs if is_new or costs != Costs() else workspace.costs
    return replace(
        workspace, costs=costs, roster=roster, draft=draft, diary=replace(workspace.diary, absences=absences)
    ), notes


def _cover(texts: list[str]) -> tuple[int, ...]:
    cover = [0] * HALF_DAYS
    for text in texts:
        if not (match := re.fullmatch(r"(?i)(?:(\w+) +([ap])m *= *)?(\d+)", text.strip())):
            raise InputError(f"--cover takes a number, or a half day and one, like “Mon am=2”, not “{text}”.")
        for half in [2 * parse_day(match[1]) + (match[2].lower() == "p")] if match[1] else range(10):
            cover[half] = int(match[3])
    return tuple(cover)


def _report(draft: Draft, is_new: bool, as_json: bool) -> None:
    sessions = [
        {
            "date": str(each.date),
            "clinician": each.clinician,
            "start": clock_text(each.start),
            "end": clock_text(each.end),
            "room": each.room,
            "places": dict(each.mix),
        }
        for each in draft.sessions
    ]
    if as_json:
        figures = {"unmet": draft.unmet, "cost": draft.cost, "bound": draft.bound, "problems": draft.problems}
        common.print_json({"sessions": sessions, **figures, "altered": len(draft.altered)})
        return
    rows = [(each.label, clock_text(each.end), each.room, each.mix_in_words) for each in draft.sessions]
    common.print_table([("Session", "Until", "Room", "Places"), *rows], left=range(4))
    print(f"\nCost {draft.cost:,.0f}. The best draft might cost {draft.bound:,.0f}.")
    for each in () if is_new else draft.altered:
        print(f"{each.kind}: {each.session.label}")
