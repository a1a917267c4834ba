"""Replay the later half of a visit log under Slotwise's plan and under the rules."""

import argparse
from pathlib import Path

from core.arrays import Ints
from core.errors import InputError, check_count
from core.files.disk import write_atomically
from core.files.exports.csv_file import Cell, delimited
from core.history.factors import HistoryInputs
from core.steps.backtest import MEASURES, MOST_REPLAYED, RULES_IN_ORDER, WORKFLOWS, Backtest, backtest
from desktop.cli import common, learn
from desktop.cli.processes import shared_out


def add_options(parser: argparse.ArgumentParser) -> None:
    learn.add_options(parser)
    common.add_costs(parser)
    add = parser.add_argument
    add("--slot", type=float, default=5.0, help="slot size in minutes; 0 allows any time (default 5)")
    add("--keep-order", action="store_true", help="do not let Slotwise choose the order")
    add(
        "--thorough",
        action="store_true",
        help="search for orders, and re-time free places after each caller; slow",
    )
    add("--no-own-history", action="store_true", help="do not use patients' own lengths and no-show rates")
    add("--no-session-size", action="store_true", help="do not allow for full sessions running faster")
    add("--no-place-effect", action="store_true", help="do not allow for a visit's place in its session")
    add("--plans", type=Path, metavar="OUT", help="write each way's times as CSV: way, row and time")
    add(
        "--max-sessions",
        type=int,
        default=MOST_REPLAYED,
        help="replay a sample of this many (default %(default)d)",
    )


def run(options: argparse.Namespace) -> None:
    check_count("--max-sessions", options.max_sessions, 1, 1_000_000)
    costs, own = common.costs_from(options), not options.no_own_history
    uses = HistoryInputs(
        use_own_length=own,
        use_own_no_show=own,
        use_session_size=not options.no_session_size,
        use_place=not options.no_place_effect,
    )
    log = learn.log_from(options)
    with common.naming_the_option():
        is_long = min(len(log.minutes) / 30, options.max_sessions) > (
            5 if options.thorough else 30
        )  # sessions
        *_, result = backtest(
            log,
            costs,
            options.slot,
            uses,
            not options.keep_order,
            options.max_sessions,
            is_thorough=options.thorough,
            each=shared_out if is_long else map,
        )
    learn.print_log_notes(log)
    if result.warning:
        common.print_notes([result.warning])
    if options.plans:
        _write_plans(options, result, log.layout.table.row_numbers)
    if options.json:
        ways = [way for way in result.ways if way not in (*WORKFLOWS, *RULES_IN_ORDER)]
        tables = {
            "costs" if measure == "cost" else measure: {way: result.mean(way, measure).value for way in ways}
            for measure in MEASURES
        }
        margins = {way: result.mean(way, "cost").margin for way in ways}
        workflows = {way: result.mean(way, "cost").value for way in (*WORKFLOWS, *RULES_IN_ORDER)}
        common.print_json(
            {"sessions": result.planned, **tables, "cost_margins": margins, "workflow_costs": workflows}
        )
        return

    rows = [
        (way, *(common.with_margin(*result.mean(way, measure)) for measure in MEASURES))
        for way in result.ways
    ]
    common.print_table([("Per session", "Waiting (min)", "Idle (min)", "Overtime (min)", "Cost"), *rows])
    print(
        f"\nLearned on {result.learned_on} sessions and replayed {result.planned} of the later "
        f"{result.later}."
    )
    print(f"The tuned rule: {result.in_words(result.tuned)}.")
    print(
        f"The sized rule, which like Slotwise knows each session's size: {result.in_words(result.sized)}.\n"
    )
    rivals = [
        way
        for way in dict.fromkeys(["tuned_rule", "sized_rule", result.best_rule, "booked"])
        if way in result.ways
    ]
    savings = [
        (way, *(common.with_margin(*result.saving(rival, by=way), ".1%") for rival in rivals))
        for way in (*WORKFLOWS, "slotwise")
    ]
    common.print_table([("Cost saved against", *rivals), *savings])
    print("± is the 95% margin. A lower cost can come with more waiting: see the first table.")
    print("Everyone is punctual here, unlike in `review`.")


def _write_plans(options: argparse.Namespace, result: Backtest, row_numbers: Ints) -> None:
    if options.plans.exists() and options.plans.samefile(options.log):
        raise InputError("--plans names the log itself, which would be overwritten. Choose another name.")
    rows: list[list[Cell]] = [
        [way, int(row_numbers[row]), time]
        for way in result.ways
        for replay in result.replays
        for row, time in zip(*replay.plans[way], strict=True)
    ]
    write_atomically(options.plans, delimited([["way", "row", "time"], *rows], ",", ".").encode())
