"""Book a patient, who then counts as told. Without --time, at the best time on offer."""

import argparse
from dataclasses import replace

from core.clock import parse_clock, today
from core.errors import InputError
from core.steps.fill import Offer, Wish, book, find_offers, offer_at, the_one_booking
from core.workspace.identity import is_same_person
from core.workspace.workspace import Workspace
from desktop.cli import common, offer, saving


def add_options(parser: argparse.ArgumentParser) -> None:
    offer.add_caller(parser)
    common.add_date(parser, "--date", "the date of the appointment")
    parser.add_argument("--time", metavar="HH:MM", help="its time; it needs --date")
    parser.add_argument("--move", action="store_true", help="move their one coming appointment, and add none")


def run(options: argparse.Namespace) -> None:
    if options.time and not options.date:
        raise InputError("--time needs --date.")
    with saving.editing(options.file) as (workspace, note):
        wish = _wish(options, workspace)
        chosen = _chosen(options, workspace, wish)
        saving.save(options.file, book(workspace, wish.booking, chosen))
    when = common.whereabouts(chosen.session.date, chosen.time, chosen.session.clinician)
    notes = [note, "That date is over." if chosen.session.date < today() else ""]
    notes += [f"{other.shown_name} is also booked at {when}." for other in chosen.shared_with]
    owed = (lost.line for lost in workspace.diary.needing_a_time if lost.line.id != wish.booking.id)
    if any(is_same_person(wish.booking, line) for line in owed):
        notes.append("This patient is still listed as needing a new time. To give them one, use --move.")
    common.print_notes(filter(None, notes))
    if options.json:
        common.print_json(offer.as_json(chosen))
    else:
        print(f"Booked {when}. {chosen.effect}.")


def _wish(options: argparse.Namespace, workspace: Workspace) -> Wish:
    wish = offer.wish_from(options, workspace)
    if not wish.booking.is_booking:
        raise InputError("Give --name or --patient-id.")
    if not options.move:
        return wish
    booking = the_one_booking(workspace, wish.booking, None).line
    return replace(wish, booking=booking.as_type(wish.booking.type) if options.type else booking)


def _chosen(options: argparse.Namespace, workspace: Workspace, wish: Wish) -> Offer:
    if options.time:
        return offer_at(workspace, wish.booking, options.date, wish.clinician, parse_clock(options.time))
    if offers := find_offers(workspace, replace(wish, first=options.date, last=options.date)):
        return offers[0]
    raise InputError("No session suits. Try another date, or another clinician.")
