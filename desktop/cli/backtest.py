"""Replay the later half of a visit log under Slotwise's plan and under the rules."""

import argparse

from core.errors import check_count
from core.history.backtest import MEASURES, MOST_REPLAYED, backtest
from core.history.factors import HistoryInputs
from desktop.cli import common, learn


def add_options(parser: argparse.ArgumentParser) -> None:
    learn.add_options(parser)
    common.add_costs(parser)
    add = parser.add_argument
    add("--slot", type=float, default=5.0, help="slot size in minutes; 0 allows any time (default 5)")
    add("--keep-order", action="store_true", help="do not let Slotwise choose the order")
    add("--no-own-history", action="store_true", help="do not use patients' own lengths and no-show rates")
    add("--no-session-size", action="store_true", help="do not allow for full sessions running faster")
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
        use_own_length=own, use_own_no_show=own, use_session_size=not options.no_session_size
    )
    log = learn.log_from(options)
    with common.naming_the_option():
        *_, result = backtest(log, costs, options.slot, uses, not options.keep_order, options.max_sessions)
    learn.print_log_notes(log)
    if result.warning:
        common.print_notes([result.warning])
    if options.json:
        tables = {
            "costs" if measure == "cost" else measure: {
                way: result.mean(way, measure).value for way in result.ways
            }
            for measure in MEASURES
        }
        margins = {way: result.mean(way, "cost").margin for way in result.ways}
        common.print_json({"sessions": result.planned, **tables, "cost_margins": margins})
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
    print(f"The tuned rule: {result.tuned_in_words}.")
    for way in dict.fromkeys(["tuned_rule", result.best_rule, "booked"]):
        if way in result.ways:
            print(f"Against {way}, Slotwise saves {common.with_margin(*result.saving(way), '.1%')}.")
    print("± is the 95% margin.")
