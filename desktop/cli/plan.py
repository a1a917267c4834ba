"""Find the best appointment times for one session, or evaluate given ones."""

import argparse
import math
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path

from core.clinic import Session
from core.clock import clock_text
from core.errors import InputError, check_number
from core.files.disk import write_atomically
from core.files.exports.csv_file import appointments_csv
from core.session.engines.lineup import reserved_jobs
from core.session.plan import (
    evaluate_in_any_order,
    evaluate_times,
    is_proven_best,
    plan_session,
    prove_schedule,
)
from core.session.schedule import Schedule
from core.whatif.fairness import group_waits
from core.whatif.how_many import how_many_more_fit
from core.workspace.appointments import Appointment, DaySheet
from core.workspace.lines import Booking
from core.workspace.list_rows import Listing
from desktop.cli import common, reading
from desktop.cli.common import numbers_in
from desktop.cli.plan_inputs import hours_from, listing_from, session_from


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("list", nargs="?", type=Path, metavar="LIST", help="a day list: name, and type or minutes")
    add("--patients", type=int, help="the number of alike patients, instead of a list")
    add("--mean", type=float, help="mean visit length in minutes, where the list gives none")
    add("--sd", type=float, help="its standard deviation (default: 0.4 times the mean)")
    add("--dist", choices=("lognormal", "gamma", "exponential"), default="lognormal", help="its shape")
    add("--no-show", type=float, default=0.0, help="no-show rate, from 0 to 1, where the list gives none")
    add("--types", type=Path, metavar="FILE", help="a session file that defines the list's visit types")
    common.add_date(parser, "--date", "plan only the list's rows of this date")
    add("--clinician", metavar="NAME", help="plan only the list's rows of this clinician")
    add("--start", metavar="HH:MM", help="the session's start (default: the list's first time, or 08:00)")
    add(
        "--end",
        metavar="HH:MM",
        help="its end (default: that of the list's last slot, or of the expected work)",
    )
    add("--slot", type=float, default=5.0, help="slot size in minutes; 0 allows any time (default 5)")
    common.add_costs(parser)
    add("--equal", action="store_true", help="make all gaps the same")
    add("--reorder", action="store_true", help="let Slotwise choose the order")
    add("--times", metavar="A,B,...", help="evaluate these times, in minutes after the start")
    add(
        "--proof-seconds",
        type=float,
        help="time limit of the proof (default 20; 3 past 100 patients)",
    )
    add("--csv", type=Path, metavar="OUT", help="also write the schedule as CSV")
    common.add_decimal(parser)
    reading.add_options(parser, decimal_flag="--list-decimal")

    add = parser.add_argument_group("real sessions").add_argument
    add(
        "--break",
        dest="breaks",
        action="append",
        default=[],
        metavar="HH:MM-HH:MM",
        help="a break; repeatable",
    )
    add("--late-start", type=float, default=0.0, metavar="MIN", help="how late the clinician usually starts")
    add("--turnaround", type=float, default=0.0, metavar="MIN", help="time needed after each visit")
    add("--last-booking", metavar="HH:MM", help="the last bookable time")
    add("--max-sharing", type=int, metavar="N", help="the most patients booked at one time")
    add(
        "--hold",
        action="append",
        default=[],
        metavar="HH:MM",
        help="a slot for same-day requests; repeatable",
    )
    add("--hold-use", type=float, default=0.8, help="chance that a held slot is used (default 0.8)")
    add("--walk-ins", metavar="RATE[,MEAN[,SD]]", help="walk-ins an hour, seen after booked patients")
    add("--emergencies", metavar="RATE[,MEAN[,SD]]", help="walk-ins an hour, seen first")
    add("--arrival-offset", type=float, default=0.0, metavar="MIN", help="mean lateness; negative is early")
    add("--arrival-sd", type=float, default=0.0, metavar="MIN", help="standard deviation of lateness")
    add("--clinicians", type=int, default=1, metavar="N", help="clinicians serving the one queue")
    add("--stays-to-end", action="store_true", help="count time after the last patient as idle too")


def run(options: argparse.Namespace) -> None:
    check_number("--proof-seconds", options.proof_seconds or 0, 0, 1e6)
    listing, notes = listing_from(options)
    start, end = hours_from(options, listing, notes)
    session = session_from(options, listing, start, end, notes)
    # This command plans a list of patients, whether or not the list names them.
    lines = [line if isinstance(line, Booking) else line.booked_for() for line in listing.lines]
    as_booked = _as_booked(session, listing, start)
    schedule = _schedule(options, session)
    appointments = tuple(
        Appointment.of(lines[index], session.patients[index], start + time, wait)
        for index, time, wait in zip(schedule.order, schedule.times, schedule.waits, strict=True)
    )
    if options.csv:
        if options.list and options.csv.exists() and options.csv.samefile(options.list):
            raise InputError(
                "--csv names the day list itself, which would be overwritten. Choose another name."
            )
        write_atomically(
            options.csv, appointments_csv([DaySheet(appointments)], common.decimal_from(options))
        )
    common.print_notes(dict.fromkeys([*notes, *_remarks(session, schedule, start)]))
    if options.json:
        _print_json(appointments, schedule, as_booked, options.reorder)
        return
    _print_table(appointments, schedule)
    if as_booked:
        print(
            f"At the list's own times: average wait {as_booked.mean_wait:.1f} min, idle "
            f"{as_booked.idle:.1f}, "
            f"overtime {as_booked.overtime:.1f}, cost {as_booked.cost:.2f}."
        )


def _as_booked(session: Session, listing: Listing, start: float) -> Schedule | None:
    times = [each.time - start for each in listing.lines if each.time is not None and each.time >= start]
    is_one_session = len({date for date, _ in listing.sessions}) == 1
    return (
        evaluate_in_any_order(session, times)
        if is_one_session and len(times) == len(session.patients)
        else None
    )


def _schedule(options: argparse.Namespace, session: Session) -> Schedule:
    if options.times is not None:
        if options.equal or options.reorder:
            raise InputError("--times evaluates the given times, so it cannot go with --equal or --reorder.")
        schedule = evaluate_times(session, numbers_in("--times", options.times))
    else:
        schedule = plan_session(session, reorder=options.reorder, equal_gaps=options.equal)
        if not options.equal:
            return prove_schedule(session, schedule, options.proof_seconds)
    return replace(schedule, proven_optimal=is_proven_best(session, schedule, options.proof_seconds))


def _remarks(session: Session, schedule: Schedule, start: float) -> Iterator[str]:
    end, conditions = clock_text(round(start + session.length)), session.conditions
    if len(reserved_jobs(session)) < len(conditions.breaks) + len(conditions.held):
        yield f"A break or held slot at or after the end, {end}, is no part of the session."
    if late := schedule.booked_from(session.length):
        yield f"Booked at or after the end, {end}: {late} of the patients. --last-booking prevents that."
    if more := how_many_more_fit(session, schedule):
        finish = clock_text(round(start + schedule.mean_finish))
        yield f"The session ends early, at about {finish}. {more} more would fit, on time 4 days in 5."
    if groups := group_waits(session, schedule):
        yield (
            f"The {groups.often_missing} whose records show more no-shows wait {groups.their_wait:.1f} min, "
            f"and the others {groups.others_wait:.1f}."
        )


def _print_json(
    appointments: tuple[Appointment, ...], schedule: Schedule, as_booked: Schedule | None, reordered: bool
) -> None:
    figures = ("times", "waits", "mean_wait", "idle", "overtime", "overtime_probability", "cost")
    common.print_json(
        {
            "patients": [each.name for each in appointments],
            **{name: getattr(schedule, name) for name in figures},
            "proven_optimal": schedule.proven_optimal and not reordered,  # an order is never proven
            "proven_for_order": schedule.proven_optimal,
            "optimality_gap": schedule.optimality_gap,
            "solve_seconds": schedule.solve_seconds,
            "walk_in_wait": schedule.walk_in_wait,
            "as_booked": as_booked and {name: getattr(as_booked, name) for name in figures},
            "margins": asdict(schedule.margins) if schedule.margins else None,
        }
    )


def _print_table(appointments: tuple[Appointment, ...], schedule: Schedule) -> None:
    rows = [
        (clock_text(each.time), each.name, each.wait, wait_90)
        for each, wait_90 in zip(appointments, schedule.waits_90, strict=True)
    ]
    common.print_table([("Time", "Patient", "Expected wait", "9 in 10 wait under"), *rows], left=(0, 1))

    def figure(name: str, style: str) -> str:
        return f"{getattr(schedule, name):{style}}"

    print(f"\nAverage wait {figure('mean_wait', '.1f')} min, doctor idle {figure('idle', '.1f')} min.")
    print(f"Overtime {figure('overtime', '.1f')} min, on {figure('overtime_probability', '.0%')} of days.")
    print(f"Cost {figure('cost', '.2f')}. {_certainty(schedule)}".strip())


def _certainty(schedule: Schedule) -> str:
    if schedule.margins:
        return "Simulated."
    if schedule.proven_optimal:
        return "Best possible for this order."
    if schedule.optimality_gap is not None:
        return f"Within {math.ceil(1000 * schedule.optimality_gap) / 10:g}% of the best for this order."
    return ""
