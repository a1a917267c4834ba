"""Find the best fixed interval between appointments, or evaluate one."""

import argparse

from core.durations import Duration
from core.errors import InputError, check_number
from core.interval.choose import most_profitable_interval, shortest_interval_for
from core.interval.clinic import IntervalClinic, interval_figures
from desktop.cli import common


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--mean", type=float, required=True, help="mean visit length in minutes")
    add("--sd", type=float, help="its standard deviation, for one doctor (default: exponential visits)")
    add("--dist", choices=("lognormal", "gamma"), default="lognormal", help="its shape, with --sd")
    add("--revenue", type=float, help="what a visit earns: find the most profitable interval")
    add("--wait-cost", type=float, default=1.0, help="cost of a patient's minute in the clinic (default 1)")
    add("--doctors", type=int, default=1, help="doctors serving the one queue")
    add("--batch", type=int, default=1, help="patients booked each slot")
    add("--no-show", type=float, default=0.0, help="no-show rate, from 0 to 1")
    add("--every", type=float, metavar="MIN", help="evaluate this interval")
    add(
        "--target-wait",
        type=float,
        metavar="MIN",
        help="find the shortest interval that keeps waits under this",
    )
    add("--target-share", type=float, default=0.9, help="for this share of patients (default 0.9)")


def run(options: argparse.Namespace) -> None:
    length = (
        Duration(options.mean, shape="exponential")
        if options.sd is None
        else Duration(options.mean, options.sd, options.dist)
    )
    clinic = IntervalClinic(length, options.doctors, options.batch, options.no_show)
    check_number("--wait-cost", options.wait_cost, 0, 1e12)
    check_number("--revenue", options.revenue or 0, 0, 1e12)
    figures = interval_figures(clinic, _interval(options, clinic))
    profit = None if options.revenue is None else figures.profit_rate(options.revenue, options.wait_cost)
    if options.json:
        names = "every", "utilisation", "mean_wait", "time_in_clinic"
        common.print_json({name: getattr(figures, name) for name in names} | {"profit_rate": profit})
        return
    rows = [
        ("Interval (min)", f"{figures.every:.2f}"),
        ("Doctors busy", f"{figures.utilisation:.1%}"),
        ("Average wait (min)", f"{figures.mean_wait:.2f}"),
        ("Time in the clinic (min)", f"{figures.time_in_clinic:.2f}"),
        ("Average wait with no appointments (min)", f"{figures.without_appointments:.2f}"),
    ]
    common.print_table(rows if profit is None else [*rows, ("Profit a minute", f"{profit:.4f}")])


def _interval(options: argparse.Namespace, clinic: IntervalClinic) -> float:
    if options.every is not None:
        return options.every
    if options.target_wait is not None:
        check_number("--target-wait", options.target_wait, 0, 1e5, "minutes")
        check_number("--target-share", options.target_share, 0.01, 0.9999)
        return shortest_interval_for(clinic, options.target_share, options.target_wait)
    if options.revenue is None:
        raise InputError("Give --revenue or --target-wait to find an interval, or --every to evaluate one.")
    return most_profitable_interval(clinic, options.revenue, options.wait_cost)
