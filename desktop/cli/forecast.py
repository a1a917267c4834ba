"""Forecast each visit type's waiting list, week by week."""

import argparse
import math
from pathlib import Path

from core.arrays import Floats
from core.clock import monday_of
from core.errors import InputError, check_number
from core.files.session_file import open_file
from core.steps.size import (
    A_YEAR,
    ListOutlook,
    Outlook,
    Sessions,
    outlook_of,
    sessions_needed,
    with_the_forecast_remembered,
)
from core.waitlist.forecast import SIX_MONTHS
from desktop.cli import common, saving


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a session file")
    add("--weeks", type=int, default=A_YEAR, metavar="N", help=f"how far to look ahead (default {A_YEAR})")
    add("--limit", type=float, metavar="DAYS", help="of a wait (default: the file's, which starts as 126)")
    add("--remember", action="store_true", help="save the forecast in the file, to compare with later lists")


def run(options: argparse.Namespace) -> None:
    if options.limit is not None:
        check_number("--limit", options.limit, 0.1, 1000, "days")
    workspace, note = open_file(options.file)
    outlook = outlook_of(workspace, options.weeks, options.limit)
    needed, fault = dict[str, Sessions](), ""
    try:
        needed = sessions_needed(workspace)
    except InputError as error:  # the forecast stands, whatever is wrong with the target
        fault = str(error)
    if options.remember:
        with saving.editing(options.file) as (latest, _):
            saving.save(options.file, with_the_forecast_remembered(latest))
    common.print_notes(filter(None, [note, fault, *_notes(outlook)]))
    if options.json:
        types = {each.type: _as_json(each, needed.get(each.type)) for each in outlook.lists}
        common.print_json({"monday": str(outlook.monday), "limit": outlook.limit, "types": types})
    else:
        _print(outlook, min(options.weeks, SIX_MONTHS), needed)


def _notes(outlook: Outlook) -> list[str]:
    notes = [
        f"“{each.type}” was last counted on {each.known_on}, so its first figures are estimates too."
        for each in outlook.lists
        if each.known_on < outlook.monday
    ]
    notes += [
        f"“{each.type}” has no imported list, so those without an appointment are only estimated."
        for each in outlook.lists
        if each.is_only_estimated
    ]
    notes += [
        f"The requests a week for “{each.type}” are only a guess from its list."
        for each in outlook.lists
        if each.are_requests_guessed
    ]
    if outlook.roster_ends:
        notes.append(f"The roster ends on {outlook.roster_ends}. Its fullest weeks are taken to go on.")
    return notes


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _listed(values: Floats) -> list[float | None]:
    return [_finite(value) for value in values.tolist()]


def _as_json(outlook: ListOutlook, needed: Sessions | None) -> dict[str, object]:
    expected = outlook.expected
    by_week = "waiting", "low", "high", "within_limit", "days", "requests", "places"
    return {name: _listed(getattr(outlook, name)) for name in by_week} | {
        "known_on": str(outlook.known_on),
        "trend": str(outlook.six_months.trend),
        "days_in_six_months": _finite(outlook.six_months.days),
        "past": [{"monday": str(each.monday), "waiting": each.waiting} for each in outlook.past],
        "remembered": expected
        and {
            "monday": str(monday_of(expected.made_on)),
            "waiting": expected.waiting,
            "low": expected.low,
            "high": expected.high,
        },
        "extra": needed
        and {
            "until": str(needed.until),
            "to_reach": needed.to_reach,
            "to_hold": needed.to_hold,
            "places_a_session": needed.size,
        },
    }


def _print(outlook: Outlook, week: int, needed: dict[str, Sessions]) -> None:
    header = (
        "Visit type",
        "List",
        "Now",
        f"Week {week}",
        "9 in 10",
        "Under limit",
        "Then",
        "Requests",
        "Places",
        "Days",
    )
    rows = [
        (
            each.type,
            str(each.six_months.trend).replace("settling", "levelling off"),
            f"{each.waiting[0]:.0f}",
            f"{each.waiting[week]:.0f}",
            f"{each.low[week]:.0f}-{each.high[week]:.0f}",
            f"{each.within_limit[0]:.0%}",
            f"{each.within_limit[week]:.0%}",
            f"{each.six_months.requests:.1f}",
            f"{each.places_a_week:.1f}",
            f"{each.six_months.days:.1f}" if math.isfinite(each.six_months.days) else "never",
        )
        for each in outlook.lists
    ]
    common.print_table([header, *rows], left=(0, 1))
    print(
        f"\nThe limit is {outlook.limit:g} days. Requests and places are a "
        "week's, and days are to an appointment in six months."
    )
    for kind, sessions in needed.items():
        if sessions.to_reach is None:
            print(f"{kind}: no number of sessions reaches the target by {sessions.until}.")
        elif sessions.to_reach or sessions.to_hold:
            after = (
                "no number holds it"
                if sessions.to_hold is None
                else f"{sessions.a_week(sessions.to_hold):g} to hold it"
            )
            print(
                f"{kind}: {sessions.a_week(sessions.to_reach):g} extra sessions "
                f"a week until {sessions.until}, and then {after}."
            )
