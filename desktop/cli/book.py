"""Book a patient, who then counts as told. Without --time, at the best time on offer."""

import argparse
from dataclasses import replace

from core.clock import clock_text, parse_clock, today
from core.errors import InputError
from core.steps.fill import (
    Offer,
    Wish,
    book,
    continued,
    days_between,
    find_offers,
    listed_for_a_sooner_time,
    offer_at,
    requests_of_the_caller,
    the_one_booking,
    visits_after,
    without_bookings,
)
from core.workspace.identity import is_same_person
from core.workspace.workspace import Workspace
from desktop.cli import common, holiday_region, offer, saving


def add_options(parser: argparse.ArgumentParser) -> None:
    offer.add_caller(parser)
    common.add_date(parser, "--date", "the date of the appointment")
    parser.add_argument("--time", metavar="HH:MM", help="its time; it needs --date")
    parser.add_argument("--move", action="store_true", help="move their one coming appointment, and add none")
    common.add_date(parser, "--was", "with --move: the date of the appointment, if they have several")
    parser.add_argument(
        "--onward", action="store_true", help="with --move: their later visits of that type too"
    )
    parser.add_argument("--sooner", action="store_true", help="name them when an earlier time is freed")


def run(options: argparse.Namespace) -> None:
    if options.time and not options.date:
        raise InputError("--time needs --date.")
    if (options.was or options.onward) and not options.move:
        raise InputError("--was and --onward need --move.")
    with saving.editing(options.file) as (workspace, note):
        wish = _wish(options, workspace)
        chosen = _chosen(options, workspace, wish)
        booked = book(workspace, wish.booking, chosen, wish.moved_too)
        saving.save(options.file, listed_for_a_sooner_time(booked, wish) if options.sooner else booked)
    when = common.whereabouts(chosen.session.date, chosen.time, chosen.session.clinician)
    notes = [note, "That date is over." if chosen.session.date < today() else ""]
    notes += [f"{other.shown_name} is also booked at {when}." for other in chosen.shared_with]
    notes += holiday_region.booking_notes(workspace)
    owed = (lost.booking for lost in workspace.diary.needing_a_time if lost.booking.id != wish.booking.id)
    if any(is_same_person(wish.booking, line) for line in owed):
        notes.append("This patient is still listed as needing a new time. To give them one, use --move.")
    elif any(
        is_same_person(wish.booking, lost.booking)
        for lost in workspace.diary.in_doubt
        if lost.booking.id != wish.booking.id
    ):
        notes.append("This patient also has a time in a session that needs cover. To move that, use --move.")
    common.print_notes(filter(None, notes))
    if options.json:
        common.print_json(offer.as_json(chosen, workspace, wish.booking))
    elif chosen.later:
        print(f"Booked {len(chosen.visits)} visits.")
        offer.print_offers(chosen.visits)
    else:
        early = f", to come at {clock_text(chosen.come_at)}" if chosen.early else ""
        print(f"Booked {when}{early}. {chosen.effect}.")


def _as_on_the_list(workspace: Workspace, wish: Wish) -> Wish:
    """Return the wish with the name and ID that the waiting list has for this patient and visit type."""
    booking = wish.booking
    listed = (each.patient for each in requests_of_the_caller(workspace, booking))
    people = {each.who: each for each in listed if each.type == booking.type}
    if len(people) > 1:
        ids = ", ".join(sorted(each.patient_id for each in people.values())[:8])
        raise InputError(f"Several patients of that name are waiting, with the IDs {ids}. Give --patient-id.")
    for known in people.values():
        booking = replace(
            booking, name=booking.name or known.name, patient_id=booking.patient_id or known.patient_id
        )
    return replace(wish, booking=booking)


def _wish(options: argparse.Namespace, workspace: Workspace) -> Wish:
    wish = offer.wish_from(options, workspace)
    if not wish.booking.is_named:
        raise InputError("Give --name or --patient-id.")
    if not options.move:
        return _as_on_the_list(workspace, wish)
    entry = the_one_booking(workspace, wish.booking, options.was)
    series = [entry, *(visits_after(workspace, entry) if options.onward else ())]
    booking, *later = (
        each.booking.as_type(wish.booking.type) if options.type else each.booking for each in series
    )
    if not later:
        return replace(wish, booking=booking)
    visits, every = len(series) if wish.visits == 1 else wish.visits, options.every or days_between(series)
    return replace(
        wish, booking=booking, first=entry.date, visits=visits, every=every, moved_too=tuple(later)
    )


def _chosen(options: argparse.Namespace, workspace: Workspace, wish: Wish) -> Offer:
    if options.time:
        workspace = without_bookings(workspace, [wish.booking, *wish.moved_too])
        first = offer_at(workspace, wish.booking, options.date, wish.clinician, parse_clock(options.time))
        return continued(workspace, replace(wish, first=None), first) if wish.visits > 1 else first
    if offers := find_offers(
        workspace, replace(wish, first=options.date or wish.first, last=options.date), 1
    ):
        return offers[0]
    raise InputError("No session suits. Try another date, or another clinician.")
