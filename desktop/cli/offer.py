"""Offer a caller the best few times."""

import argparse
import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from core.clock import clock_text, date_text, parse_clock, parse_day
from core.files.session_file import load_workspace
from core.steps.fill import Offer, Wish, find_offers
from core.workspace.free_time import FreeTime
from core.workspace.lines import Booking
from core.workspace.requests import booked_only_on_the_list
from core.workspace.workspace import Workspace
from desktop.cli import common, holiday_region, past_patients


def add_options(parser: argparse.ArgumentParser) -> None:
    add_caller(parser)
    common.add_date(parser, "--from", "the first date that suits (default: today)", dest="first")
    common.add_date(parser, "--to", "the last (default: a year on)", dest="last")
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
    add("--visits", type=int, default=1, metavar="N", help="a series of so many, with one clinician")
    add("--every", type=int, metavar="DAYS", help="the days between them (default: 7)")


def wish_from(options: argparse.Namespace, workspace: Workspace) -> Wish:
    types, clinicians = (
        [each.name for each in some] for some in (workspace.visit_types, workspace.clinicians)
    )
    kind = common.one_of(options.type, types, "visit type") if options.type else types[0]
    clinician = options.clinician and common.one_of(options.clinician, clinicians, "clinician")
    booking = Booking(name=options.name.strip(), type=kind, patient_id=options.patient_id.strip())
    return Wish(
        booking,
        clinician=clinician,
        visits=options.visits,
        every=7 if options.every is None else options.every,
    )


def as_json(offer: Offer, workspace: Workspace, booking: Booking) -> dict[str, object]:
    visits = [_visit_as_json(visit, workspace, booking) for visit in offer.visits]
    return visits[0] | {"series": visits}


def _visit_as_json(offer: Offer, workspace: Workspace, booking: Booking) -> dict[str, object]:
    hours = FreeTime(workspace, offer.session).hours_of(replace(booking, slot=offer.slot), offer.time)
    return {
        "date": str(offer.session.date),
        "clinician": offer.session.clinician,
        "time": clock_text(offer.time),
        "added_cost": offer.option.price or 0.0,  # a price of -0.0 would be printed with its sign
        "wait": offer.option.wait,
        "squeeze_in": offer.is_a_squeeze_in,
        "come_at": clock_text(offer.come_at),
        "slot": hours.end - hours.start,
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
    common.print_notes(holiday_region.booking_notes(workspace))
    only_on_the_list = booked_only_on_the_list(workspace.diary, workspace.requests)
    if any(offer.session.date in only_on_the_list for offer in offers):
        common.print_notes(
            ["These may be taken: the waiting list has appointments then that the roster lacks."]
        )
    past_patients.print_note(options.file, workspace)
    if options.json:
        common.print_json({"offers": [as_json(each, workspace, wish.booking) for each in offers]})
    elif offers:
        for group in [each.visits for each in offers] if wish.visits > 1 else [tuple(offers)]:
            print_offers(group)
    else:
        print("No session suits. Try other dates, or another clinician.")


def print_offers(offers: Sequence[Offer]) -> None:
    rows = [
        (
            date_text(each.session.date),
            clock_text(each.time) + (f" (come at {clock_text(each.come_at)})" if each.early else ""),
            each.session.clinician,
            "" if each.option.wait is None else each.option.wait,
            each.effect,
        )
        for each in offers
    ]
    common.print_table(
        [("Date", "Time", "Clinician", "Likely wait", "Effect on the session"), *rows], left=(0, 1, 2, 4)
    )
