"""Work out the waiting list, the wait in the room and the overtime for a cycle of sessions."""

import argparse
import re

from core.clock import DAY, DAY_NAMES, clock_text, parse_clock, parse_day
from core.durations import Duration
from core.errors import InputError, check_count, check_rate
from core.session.rules import RULES
from core.waitlist.figures import list_figures
from core.waitlist.inputs import MOST_WEEKS, CycleSession
from core.waitlist.room import Intake
from desktop.cli import common

_SESSION = re.compile(r"\s*(?:w(\d+)\s+)?([^\d\s]+)\s+([^-–]+)[-–]\s*(.+?)\s+(\d+)\s*", re.IGNORECASE)


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--requests-per-week", type=float, required=True, metavar="N", help="the demand")
    add(
        "--session",
        action="append",
        required=True,
        help='like "Thu 18:00-20:00 4", or "W2 Thu …"; repeatable',
    )
    add("--weeks", type=int, help="the cycle's length (default: up to the last session's week)")
    add("--mean", type=float, required=True, help="mean visit length in minutes")
    add("--sd", type=float, help="its standard deviation (default: the mean, as for exponential visits)")
    add("--dist", choices=("gamma", "lognormal"), default="gamma", help="its shape")
    add("--no-show", type=float, default=0.0, help="no-show rate, from 0 to 1")
    add("--booking", choices=(*RULES, "optimal"), default="all_at_start", help="how a session is booked")
    add("--phases", type=int, metavar="V", help="use the published Erlang approximation with V phases")


def run(options: argparse.Namespace) -> None:
    sessions = [_session(text) for text in options.session]
    least_weeks = max(each.week for each in sessions) + 1
    weeks = least_weeks if options.weeks is None else options.weeks
    check_count("--weeks", weeks, least_weeks, MOST_WEEKS)
    check_rate("--no-show", options.no_show)
    length = Duration(options.mean, options.mean if options.sd is None else options.sd, options.dist)
    intake = Intake(length, options.no_show, options.booking)
    figures = list_figures(sessions, options.requests_per_week, intake, weeks, options.phases)
    if options.json:
        names = "list_wait", "room_wait", "overtime_probability", "overtime"
        common.print_json({name: getattr(figures, name) for name in names})
        return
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
