"""Work out when to call each next patient, and what that saves over fixed times."""

import argparse

from core.durations import Duration
from core.live.policy import best_fixed_schedule, call_policy
from desktop.cli import common

_SHOWN_PRESENT = 10


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--patients", type=int, required=True, help="patients in the session")
    parser.add_argument("--mean", type=float, required=True, help="mean of the exponential visit, in minutes")
    common.add_costs(parser, ("wait", "idle"))


def run(options: argparse.Namespace) -> None:
    costs = common.costs_from(options)
    policy = call_policy(options.patients, options.mean, costs)
    static = best_fixed_schedule(options.patients, Duration(options.mean, shape="exponential"), costs).cost
    if options.json:
        common.print_json({"cost": policy.cost, "static_cost": static, "call_after": policy.call_after})
        return
    present = range(min(options.patients, _SHOWN_PRESENT + 1))
    rows = [
        (to_call, *("" if row[k] is None else row[k] for k in present))
        for to_call, row in enumerate(policy.call_after)
        if to_call
    ]
    print("Minutes from an arrival to the next, by the number then in the clinic:\n")
    common.print_table([("To call", *present), *reversed(rows)], left=())
    print(f"\nCost {policy.cost:.2f} calling live, against {static:.2f} for the best fixed times.")
