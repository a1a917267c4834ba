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
from core.files.imports.leave import read_leave
from core.files.session_file import Opened, load_workspace, open_file
from core.roster.draft_inputs import HALF_DAYS, DraftAim, SiteCover
from core.steps.draft import Draft, aim_of, draft_roster, drafted_by, period_of
from core.steps.roster import newly_uncovered, with_spells_from_a_table
from core.steps.sync import with_changes_noted
from core.workspace.edits.demand import with_demand, with_requests
from core.workspace.edits.visit_types import with_types_of
from core.workspace.inputs import Demand
from core.workspace.workspace import Workspace
from desktop.cli import common, draft_report, holiday_region, past_patients, reading, saving, staff_tables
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
    add(
        "--for",
        dest="aim",
        choices=tuple(map(str, DraftAim)),
        help="fill the gaps, meet the list's target, or build from scratch (default: as in the file)",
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
    add(
        "--site-cover",
        action="append",
        default=[],
        metavar="SITE=N",
        help="the least sessions a week there; repeatable",
    )
    common.add_date(parser, "--cycle-start", "a date in week 1 of the availability's cycle of weeks")
    common.add_date(parser, "--from", "the first date (default: the coming Monday)", dest="first")
    add("--weeks", type=int, help="draft this many dated weeks (default: a weekly pattern)")
    add("--away", type=Path, metavar="FILE", help="a table of leave: clinician, from, to")
    holiday_region.add_option(parser, "the file's")
    add("--afresh", action="store_true", help="do not keep close to the roster that OUT has")
    common.add_costs(parser)
    reading.add_options_for_availability(parser)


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
    workspace = _with_its_aim(workspace, options)
    workspace = _with_rules(_with_demand(workspace, options), options, is_new)
    if path := options.free_hours if _is_from_a_file(options) else options.availability:
        workspace, table_notes = staff_tables.with_hours_from(path, options, workspace)
        notes += table_notes
        if is_new:
            workspace = _with_only_those_listed(workspace)
        elif new := workspace.clinicians[len(before.clinicians) :]:
            notes.append(f"New in this file: {', '.join(each.name for each in new)}.")
    if options.cycle_start:
        workspace = replace(workspace, draft=replace(workspace.draft, cycle_start=options.cycle_start))
    if path and any(row.weeks.cycle for row in workspace.draft.availability):
        notes.append(
            f"Week 1 of the cycle is that of {workspace.draft.cycle_start}. To change it, use --cycle-start."
        )
    workspace, more_notes = _with_leave(workspace, options)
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


def _with_only_those_listed(workspace: Workspace) -> Workspace:
    """Return a new file without its stand-in clinician, unless the table has someone of that name."""
    rows = workspace.draft.availability
    listed = {name for row in rows for name in (row.clinician, *row.needs.names)}
    return replace(workspace, clinicians=tuple(each for each in workspace.clinicians if each.name in listed))


def _with_its_aim(workspace: Workspace, options: argparse.Namespace) -> Workspace:
    """Return the workspace with the aim that the options call for.

    A table alone means exact places, unless the file has targets, or requests that were typed or learned.
    """
    is_for_the_forecast = bool(options.requests or options.target or options.hours)
    if options.demand and (is_for_the_forecast or options.aim not in (None, DraftAim.SCRATCH)):
        raise InputError(
            "--demand gives exact places from scratch, so it does "
            "not go with --requests, --target, --hours or "
            "another --for."
        )
    has_requests = workspace.history.requests_are_learned or any(
        each.requests for each in workspace.waiting_list.backlogs
    )
    has_targets = workspace.waiting_list.target.is_set or any(each.target for each in workspace.roster.demand)
    aim, is_exact = aim_of(workspace), workspace.draft.exact_places and not is_for_the_forecast
    if options.aim:
        aim = DraftAim(options.aim)
    elif is_for_the_forecast:
        aim = DraftAim.TARGET
    elif not (_is_from_a_file(options) or has_requests or has_targets):
        aim, is_exact = DraftAim.SCRATCH, True
    if options.demand:
        aim, is_exact = DraftAim.SCRATCH, True
    if aim != aim_of(workspace) and DraftAim.GAPS in (
        aim,
        aim_of(workspace),
    ):  # whose dates are of another kind
        workspace = drafted_by(workspace, aim)
    return replace(workspace, draft=replace(workspace.draft, by=aim, exact_places=is_exact))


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


def _with_leave(workspace: Workspace, options: argparse.Namespace) -> tuple[Workspace, Sequence[str]]:
    notes = tuple[str, ...]()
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
    workspace = replace(workspace, diary=replace(workspace.diary, absences=absences))
    if (options.away or options.holidays) and not period_of(workspace).is_dated:  # a pattern knows no leave
        workspace = replace(workspace, draft=replace(workspace.draft, weeks=1))
    return workspace, notes


def _with_rules(workspace: Workspace, options: argparse.Namespace, is_new: bool) -> Workspace:
    old = workspace.draft
    if not _is_from_a_file(options):
        old = replace(old, first=None, weeks=None, keep_close=not is_new)
    given = {
        name: getattr(options, name)
        for name in ("rooms", "hour_cost", "first", "weeks", "hours", "rest", "travel")
    }
    draft = replace(
        old,
        **{name: value for name, value in given.items() if value is not None},
        cover=_cover(options.cover) if options.cover else old.cover,
        site_cover=_site_cover(options.site_cover, old.site_cover),
        keep_close=old.keep_close and not options.afresh,
    )
    costs = common.costs_from(options)
    return replace(workspace, costs=costs if is_new or costs != Costs() else workspace.costs, draft=draft)


def _site_cover(texts: list[str], old: Sequence[SiteCover]) -> tuple[SiteCover, ...]:
    cover = {each.site.casefold(): each for each in old}
    for text in texts:
        site, _, number = (part.strip() for part in text.rpartition("="))
        if not (site and number.isdecimal()):
            raise InputError(f"--site-cover takes a site and a whole number, like North=2, not “{text}”.")
        cover[site.casefold()] = SiteCover(site, int(number))
    return tuple(cover.values())


def _cover(texts: list[str]) -> tuple[int, ...]:
    cover = [0] * HALF_DAYS
    for text in texts:
        if not (match := re.fullmatch(r"(?i)(?:(\w+) +([ap])m *= *)?(\d+)", text.strip())):
            raise InputError(f"--cover takes a number, or a half day and one, like “Mon am=2”, not “{text}”.")
        for half in [2 * parse_day(match[1]) + (match[2].lower() == "p")] if match[1] else range(10):
            cover[half] = int(match[3])
    return tuple(cover)
