"""Book a patient, who then counts as told. Without --time, at the best time on offer."""

import argparse
from dataclasses import replace

from core.clock import parse_clock, today
from core.errors import InputError
from core.files.session_file import encode, open_file, save_bytes
from core.steps.fill import book, find_offers, offer_at, the_one_booking
from desktop.cli import common, offer


def add_options(parser: argparse.ArgumentParser) -> None:
    offer.add_caller(parser)
    common.add_date(parser, "--date", "the date of the appointment")
    parser.add_argument("--time", metavar="HH:MM", help="its time; it needs --date")
    parser.add_argument("--move", action="store_true", help="move their one coming appointment, and add none")


def run(options: argparse.Namespace) -> None:
    workspace, note = open_file(options.file)
    wish = offer.wish_from(options, workspace)
    if not wish.booking.is_booking:
        raise InputError("Give --name or --patient-id.")
    if options.move:
        booking = the_one_booking(workspace, wish.booking, None).line
        wish = replace(
            wish, booking=replace(booking, type=wish.booking.type if options.type else booking.type)
        )
    if options.time and not options.date:
        raise InputError("--time needs --date.")
    if options.time:
        chosen = offer_at(workspace, wish.booking, options.date, wish.clinician, parse_clock(options.time))
    elif offers := find_offers(workspace, replace(wish, first=options.date, last=options.date)):
        chosen = offers[0]
    else:
        raise InputError("No session suits. Try another date, or another clinician.")
    save_bytes(options.file, encode(book(workspace, wish.booking, chosen)))
    common.print_notes(filter(None, [note, "That date is over." * (chosen.session.date < today())]))
    if options.json:
        common.print_json(offer.as_json(chosen))
    else:
        print(
            "Booked "
            f"{common.whereabouts(chosen.session.date, chosen.time, chosen.session.clinician)}. "
            f"{chosen.option.effect}."
        )
