"""Work out the waiting list, the wait in the room and the overtime for a cycle of sessions."""

import argparse
import math
import re
from typing import NamedTuple

from core.clock import DAY, DAY_NAMES, WEEK, clock_text, parse_clock, parse_day
from core.durations import Duration
from core.errors import InputError, check_count, check_rate
from core.session.rules import RULES
from core.waitlist.cycle import places_short, start_of
from core.waitlist.figures import ListFigures, list_figures
from core.waitlist.from_a_backlog import Places, WeekAhead, places_needed, project
from core.waitlist.in_session import Intake
from core.waitlist.inputs import MOST_WEEKS, CycleSession
from desktop.cli import common

_SESSION = re.compile(r"\s*(?:w(\d+)\s+)?([^\d\s]+)\s+([^-–]+)[-–]\s*(.+?)\s+(\d+)\s*", re.IGNORECASE)


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--requests-per-week", type=float, required=True, metavar="N", help="the demand")
    add(
        "--session",
        action="append",
        default=[],
        help='like "Thu 18:00-20:00 4", or "W2 Thu …"; repeatable',
    )
    add("--weeks", type=int, help="the cycle's length (default: up to the last session's week)")
    add("--mean", type=float, help="mean visit length in minutes")
    add("--sd", type=float, help="its standard deviation (default: the mean, as for exponential visits)")
    add("--dist", choices=("gamma", "lognormal"), default="gamma", help="its shape")
    add("--no-show", type=float, default=0.0, help="no-show rate, from 0 to 1")
    add(
        "--booking",
        choices=(*map(str, RULES), "optimal"),
        default="all_at_start",
        help="how a session is booked",
    )
    add("--phases", type=int, metavar="V", help="use the published Erlang approximation with V phases")
    add = parser.add_argument_group("clearing a backlog").add_argument
    add("--backlog", type=int, metavar="N", help="the list on Monday at 00:00 of the first week")
    add("--horizon", type=int, metavar="WEEKS", help="how far to look ahead (default 26)")
    add("--target-list", type=int, metavar="N", help="the list to reach by then")


def run(options: argparse.Namespace) -> None:
    sessions = [_session(text) for text in options.session]
    least_weeks = max((each.week for each in sessions), default=0) + 1
    weeks = least_weeks if options.weeks is None else options.weeks
    check_count("--weeks", weeks, least_weeks, MOST_WEEKS)
    figures, ahead = None, None
    if any(each is not None for each in (options.backlog, options.horizon, options.target_list)):
        ahead = _clearing(options, sessions, weeks)
        if (
            sessions
            and options.mean
            and not places_short(options.requests_per_week * weeks, sum(each.places for each in sessions))
        ):
            figures = _in_the_long_run(options, sessions, weeks)
    elif not sessions or options.mean is None:
        raise InputError("Give --session and --mean, or --backlog.")
    else:
        figures = _in_the_long_run(options, sessions, weeks)
    if options.json:
        names = "list_wait", "room_wait", "overtime_probability", "overtime"
        clearing = {
            "list_by_week": ahead and [each.listed.mean for each in ahead.weeks],
            "places_needed": ahead and ahead.needed,
        }
        common.print_json({name: getattr(figures, name, None) for name in names} | clearing)
    elif ahead:
        _print_clearing(ahead)
    elif figures:
        _print_long_run(figures, weeks)


class _Ahead(NamedTuple):
    weeks: list[WeekAhead]
    needed: float | None


def _clearing(options: argparse.Namespace, sessions: list[CycleSession], weeks: int) -> _Ahead:
    backlog, horizon = options.backlog or 0, 26 if options.horizon is None else options.horizon
    check_count("--horizon", horizon, 1, 520)
    check_count("--target-list", options.target_list or 0, 0, 1_000_000)
    cycles = range((horizon + 520) // weeks + 1)
    places = Places.of(
        (start_of(each) + cycle * weeks * WEEK, each.places) for cycle in cycles for each in sessions
    )
    projected = project(backlog, options.requests_per_week, places, horizon)
    if options.target_list is None:
        return _Ahead(projected, None)
    return _Ahead(projected, places_needed(backlog, options.target_list, options.requests_per_week, horizon))


def _print_clearing(ahead: _Ahead) -> None:
    rows = [
        (
            week,
            listed.mean,
            f"{listed.low:.0f} to {listed.high:.0f}",
            wait.mean if wait.mean < math.inf else "no end",
        )
        for week, (listed, wait) in enumerate((each.listed, each.wait) for each in ahead.weeks)
    ]
    common.print_table([("Week", "On the list", "9 times in 10", "Days to an appointment"), *rows])
    if ahead.needed is not None:
        print(f"\nReaching the target list by then takes {ahead.needed:.2f} places a week.")


def _in_the_long_run(options: argparse.Namespace, sessions: list[CycleSession], weeks: int) -> ListFigures:
    check_rate("--no-show", options.no_show)
    length = Duration(options.mean, options.mean if options.sd is None else options.sd, options.dist)
    intake = Intake(length, options.no_show, options.booking)
    return list_figures(sessions, options.requests_per_week, intake, weeks, options.phases)


def _print_long_run(figures: ListFigures, weeks: int) -> None:
    rows = [
        (
            _name(each.session, weeks),
            each.session.places,
            each.places_used,
            each.listed,
            each.room_wait,
            f"{each.overtime_probability:.0%}",
            each.overtime,
        )
        for each in figures.sessions
    ]
    common.print_table(
        [("Session", "Places", "Used", "On the list", "Room wait", "Runs over", "Overtime"), *rows]
    )
    print(
        f"\nAn appointment takes {figures.list_wait / DAY:.2f} days on average, at {figures.load:.0%} load."
    )
    print(f"Wait in the room {figures.room_wait:.1f} min.", end=" ")
    print(f"Overtime {figures.overtime:.1f} min, in {figures.overtime_probability:.0%} of sessions.")


def _name(session: CycleSession, weeks: int) -> str:
    name = f"{DAY_NAMES[session.day][:3]} {clock_text(session.start)}"
    return f"W{session.week + 1} {name}" if weeks > 1 else name


def _session(text: str) -> CycleSession:
    if not (match := _SESSION.fullmatch(text)):
        raise InputError(f'--session takes a day, hours and places, like "Thu 18:00-20:00 4", not “{text}”.')
    week, day, start, end, places = match.groups()
    check_count("The number of places", int(places), 1, 300)
    return CycleSession(parse_day(day), parse_clock(start), parse_clock(end), int(places), int(week or 1) - 1)
