"""Offer a caller the best few times."""

import argparse
import math
from dataclasses import replace
from pathlib import Path

from core.booking.pricing import SQUEEZE
from core.clock import clock_text, date_text, parse_clock, parse_day
from core.files.session_file import load_workspace
from core.steps.fill import Offer, Wish, find_offers
from core.workspace.lines import Line
from core.workspace.workspace import Workspace
from desktop.cli import common


def add_options(parser: argparse.ArgumentParser) -> None:
    add_caller(parser)
    common.add_date(parser, "--from", "the first date that suits (default: today)", dest="first")
    common.add_date(parser, "--to", "the last (default: 12 weeks on)", dest="last")
    add = parser.add_argument
    add("--not-before", default="00:00", metavar="HH:MM", help="the earliest time of day that suits")
    add("--not-after", metavar="HH:MM", help="the latest")
    add("--day", action="append", default=[], metavar="DAY", help="a day of the week that suits; repeatable")


def add_caller(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a session file")
    add("--type", help="the visit type (default: the first)")
    add("--name", default="", help="the patient's name")
    add(
        "--patient-id", default="", metavar="ID", help="links them to their own record and their other visits"
    )
    add("--clinician", default="", metavar="NAME", help="default: anyone")


def wish_from(options: argparse.Namespace, workspace: Workspace) -> Wish:
    types, clinicians = (
        [each.name for each in some] for some in (workspace.visit_types, workspace.clinicians)
    )
    kind = common.one_of(options.type, types, "visit type") if options.type else types[0]
    clinician = options.clinician and common.one_of(options.clinician, clinicians, "clinician")
    return Wish(Line(options.name.strip(), kind, patient_id=options.patient_id.strip()), clinician=clinician)


def as_json(offer: Offer) -> dict[str, object]:
    return {
        "date": str(offer.session.date),
        "clinician": offer.session.clinician,
        "time": clock_text(offer.time),
        "added_cost": offer.option.price,
        "wait": offer.option.wait,
        "squeeze_in": offer.option.kind == SQUEEZE,
    }


def run(options: argparse.Namespace) -> None:
    workspace = load_workspace(options.file)
    wish = replace(
        wish_from(options, workspace),
        first=options.first,
        last=options.last,
        weekdays=frozenset(map(parse_day, options.day)) or frozenset(range(7)),
        not_before=parse_clock(options.not_before),
        not_after=parse_clock(options.not_after) if options.not_after else math.inf,
    )
    offers = find_offers(workspace, wish)
    if options.json:
        common.print_json({"offers": list(map(as_json, offers))})
    elif offers:
        rows = [
            (
                date_text(each.session.date),
                clock_text(each.time),
                each.session.clinician,
                each.option.wait,
                each.effect,
            )
            for each in offers
        ]
        common.print_table(
            [("Date", "Time", "Clinician", "Likely wait", "Effect on the session"), *rows], left=(0, 1, 2, 4)
        )
    else:
        print("No session suits. Try other dates, or another clinician.")
