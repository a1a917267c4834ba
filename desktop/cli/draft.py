"""Draft a roster: from a session file as the window does, or from a table of availability."""

import argparse
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from core.clinic import Costs
from core.clock import parse_day
from core.errors import InputError
from core.files.imports.availability import read_availability
from core.files.imports.leave import read_leave
from core.files.session_file import Opened, load_workspace, open_file
from core.roster.availability import HALF_DAYS, DraftAim
from core.steps.draft import Draft, draft_roster, drafted_by, with_availability
from core.steps.roster import newly_uncovered, with_spells_from_a_table
from core.steps.sync import with_changes_noted
from core.workspace.edits.demand import with_demand, with_requests
from core.workspace.edits.visit_types import with_types_of
from core.workspace.inputs import Demand
from core.workspace.workspace import Workspace
from desktop.cli import common, draft_report, holiday_region, past_patients, saving
from desktop.cli.export import start_qt_for
from desktop.printing import export_formats
from desktop.printing.roster_copy import RosterCopy
from desktop.printing.roster_files import RosterFiles


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "availability",
        type=Path,
        metavar="AVAILABILITY",
        help="a .slotwise file; or a table: clinician, day, start, end, sees, most a week",
    )
    add(
        "out",
        type=Path,
        metavar="OUT",
        help="the session file to create or draft again in; or a .csv, .xlsx or .pdf grid",
    )
    add("--types", type=Path, metavar="FILE", help="a session file that defines the visit types")
    add("--demand", action="append", default=[], metavar="TYPE=N", help="exact places a week; repeatable")
    add("--requests", action="append", default=[], metavar="TYPE=N", help="requests a week; repeatable")
    add(
        "--target",
        action="append",
        default=[],
        metavar="TYPE=DAYS",
        help="days to an appointment; repeatable",
    )
    add("--priority", action="append", default=[], metavar="TYPE=N", help="0 to 9, in a shortage; repeatable")
    add(
        "--free-hours", type=Path, metavar="TABLE", help="the availability, when drafting from a session file"
    )
    add("--hours", type=float, help="ask for this many a week, fewer or more than now")
    add("--rest", type=float, metavar="HOURS", help="the least between two days' work (default 11)")
    add("--travel", type=float, metavar="MIN", help="the time between two sites (default 30)")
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
    holiday_region.add_option(parser, "the file's")
    add("--afresh", action="store_true", help="do not keep close to the roster that OUT has")
    common.add_costs(parser)


class _Drafted(NamedTuple):
    """`workspace` is the one that was drafted for."""

    workspace: Workspace
    draft: Draft
    notes: list[str]
    is_new: bool


def run(options: argparse.Namespace) -> None:
    if (ending := options.out.suffix.lower()) in export_formats.TABLE_FORMATS:
        _, result = _draft(options, None)
        start_qt_for(ending)
        RosterFiles(RosterCopy(result.draft.workspace, result.draft.dates), ending).write(
            options.out, None, {}
        )
    else:
        result = saving.redone_if_changed(options.out, partial(_draft, options))
    common.print_notes(
        filter(None, [*result.notes, *result.draft.notes, *result.draft.cautions, *result.draft.problems])
    )
    draft_report.report(result.workspace, result.draft, result.is_new, options.json)


def _is_from_a_file(options: argparse.Namespace) -> bool:
    return bool(options.availability.suffix.lower() == ".slotwise")


def _draft(options: argparse.Namespace, opened: Opened | None) -> tuple[Workspace, _Drafted]:
    """`opened` is OUT. Also returns the workspace to save there."""
    out = opened
    if _is_from_a_file(options):
        opened = _source(options, out)
    (workspace, note), is_new = opened or Opened(Workspace()), opened is None
    if options.types:
        workspace = with_types_of(workspace, load_workspace(options.types), is_new)
    notes, before = [note], workspace
    workspace = drafted_by(workspace, _aim(workspace, options))
    if path := options.free_hours if _is_from_a_file(options) else options.availability:
        table = read_availability(path, [kind.name for kind in workspace.visit_types])
        workspace, notes = with_availability(workspace, table.offered, table.clinicians), [note, *table.notes]
        if is_new:
            listed = tuple(workspace.clinician(each.name) for each in table.clinicians)
            workspace = replace(workspace, clinicians=listed)
        elif new := workspace.clinicians[len(before.clinicians) :]:
            notes.append(f"New in this file: {', '.join(each.name for each in new)}.")
    workspace, more_notes = _with_options(_with_demand(workspace, options), options, is_new)
    draft = draft_roster(workspace)
    if (displaced := len(draft.workspace.diary.needing_a_time) - len(before.diary.needing_a_time)) > 0:
        notes.append(f"Booked patients who need a new time because of this leave: {displaced}.")
    added = set(workspace.diary.absences.leave) - set(before.diary.absences.leave)
    if not is_new and (uncovered := newly_uncovered(before, draft.workspace, added)):
        notes.append(f"Sessions that need cover because of this leave: {uncovered}.")
    notes.append(holiday_region.note_on(workspace))
    if opened and opened is not out:
        notes.append(past_patients.note_on(options.availability, opened.workspace))
    drafted = draft.workspace if is_new else with_changes_noted(before, draft.workspace)
    return drafted, _Drafted(workspace, draft, [*notes, *more_notes], is_new)


def _source(options: argparse.Namespace, out: Opened | None) -> Opened:
    """The file to draft from. OUT is replaced, so it may hold no patient of its own."""
    if out and options.availability.exists() and options.out.samefile(options.availability):
        return out
    source = open_file(options.availability)
    if out and not _patients(out.workspace) <= _patients(source.workspace):
        raise InputError(
            f"{options.out.name} has patients that {options.availability.name} does not. They would be "
            "lost, so choose another name."
        )
    return source


def _patients(workspace: Workspace) -> set[str]:
    booked = (line for session in workspace.diary.sessions for line in session.bookings)
    return {booking.id for booking in (*booked, *(lost.booking for lost in workspace.diary.unplaced))}


def _aim(workspace: Workspace, options: argparse.Namespace) -> DraftAim:
    """A table means exact places, unless the file has targets, or requests that were typed or learned."""
    is_for_access = options.requests or options.target or options.hours
    if options.demand and is_for_access:
        raise InputError(
            "--demand gives exact places, so it does not go with --requests, --target or --hours."
        )
    has_requests = workspace.history.requests_are_learned or any(
        each.requests for each in workspace.waiting_list.backlogs
    )
    keeps_its_aim = (
        _is_from_a_file(options) or has_requests or any(each.target for each in workspace.roster.demand)
    )
    return (
        DraftAim.ACCESS
        if is_for_access
        else workspace.draft.by
        if keeps_its_aim and not options.demand
        else DraftAim.PLACES
    )


def _with_demand(workspace: Workspace, options: argparse.Namespace) -> Workspace:
    types = [each.name for each in workspace.visit_types]

    def by_type(option: str, example: str, is_whole: bool) -> dict[str, float]:
        found = {}
        for text in getattr(options, option):
            name, _, number = text.rpartition("=")
            if not (name and re.fullmatch(r" *\d+ *" if is_whole else r" *\d+(\.\d+)? *", number)):
                kind = "a whole number" if is_whole else "a number"
                raise InputError(f"--{option} takes a type and {kind}, like New={example}, not “{text}”.")
            found[common.one_of(name, types, "visit type")] = int(number) if is_whole else float(number)
        return found

    places = tuple(Demand(*each) for each in by_type("demand", "27", is_whole=True).items())
    workspace = replace(workspace, roster=replace(workspace.roster, demand=places or workspace.roster.demand))
    for kind, weekly in by_type("requests", "27", is_whole=False).items():
        workspace = with_requests(workspace, kind, weekly)
    for kind, days in by_type("target", "7", is_whole=False).items():
        workspace = with_demand(workspace, kind, target=days)
    for kind, priority in by_type("priority", "1", is_whole=True).items():
        workspace = with_demand(workspace, kind, priority=priority)
    return workspace


def _with_options(
    workspace: Workspace, options: argparse.Namespace, is_new: bool
) -> tuple[Workspace, Sequence[str]]:
    absences, old, notes = workspace.diary.absences, workspace.draft, tuple[str, ...]()
    if options.away:
        with common.naming_the_option():
            table = read_leave(options.away, [each.name for each in workspace.clinicians], options.date_order)
        workspace, notes = (
            with_spells_from_a_table(workspace, table.leave)[0],
            (*table.warnings, *table.notes),
        )
        absences = workspace.diary.absences
    if (region := holiday_region.region_from(options)) is not None:
        absences = absences.with_holidays(region)
    if not _is_from_a_file(options):
        old = replace(old, first=None, weeks=None, keep_close=not is_new)
    given = {
        name: getattr(options, name)
        for name in ("rooms", "hour_cost", "first", "weeks", "hours", "rest", "travel")
    }
    draft = replace(
        replace(old, weeks=old.weeks or (1 if options.away or options.holidays else None)),
        **{name: value for name, value in given.items() if value is not None},
        cover=_cover(options.cover) if options.cover else old.cover,
        keep_close=old.keep_close and not options.afresh,
    )
    costs = common.costs_from(options)
    costs = costs if is_new or costs != Costs() else workspace.costs
    return replace(
        workspace, costs=costs, draft=draft, diary=replace(workspace.diary, absences=absences)
    ), notes


def _cover(texts: list[str]) -> tuple[int, ...]:
    cover = [0] * HALF_DAYS
    for text in texts:
        if not (match := re.fullmatch(r"(?i)(?:(\w+) +([ap])m *= *)?(\d+)", text.strip())):
            raise InputError(f"--cover takes a number, or a half day and one, like “Mon am=2”, not “{text}”.")
        for half in [2 * parse_day(match[1]) + (match[2].lower() == "p")] if match[1] else range(10):
            cover[half] = int(match[3])
    return tuple(cover)
