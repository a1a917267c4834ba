"""Cancel a patient's appointment. Its place is free again."""

import argparse
from pathlib import Path

from core.clock import clock_text, parse_clock
from core.errors import InputError
from core.steps.fill import (
    cancel,
    requests_of_the_caller,
    the_one_booking,
    visits_after,
    who_would_fit,
)
from core.workspace.lines import Booking, Overrides
from desktop.cli import common, offer, saving


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a session file")
    add("--name", default="", help="the patient's name")
    add("--patient-id", default="", metavar="ID", help="or their ID")
    common.add_date(parser, "--date", "its date, if they have several")
    add("--time", metavar="HH:MM", help="its time, if they have several that day")
    add("--onward", action="store_true", help="their later visits of that type too")


def run(options: argparse.Namespace) -> None:
    who = Booking(
        name=options.name.strip(), patient_id=options.patient_id.strip(), overrides=Overrides(minutes=1)
    )
    if not who.is_named:
        raise InputError("Give --name or --patient-id.")
    asked = parse_clock(options.time) if options.time else None
    with saving.editing(options.file) as (workspace, note):
        entry = the_one_booking(workspace, who, options.date, asked)
        later = visits_after(workspace, entry) if options.onward else []
        saving.save(options.file, freed := cancel(workspace, entry, *later))
    fitting = [(each.request.patient, each.offer) for each in who_would_fit(workspace, freed) if each.offer]
    is_referred = any(
        each.patient.type == entry.booking.type for each in requests_of_the_caller(freed, entry.booking)
    )
    common.print_notes(filter(None, [note, "They are back on the waiting list." if is_referred else ""]))
    if options.json:
        time = None if entry.time is None else clock_text(entry.time)
        would_fit = [
            {"name": line.name, "patient_id": line.patient_id} | offer.as_json(free, freed, line)
            for line, free in fitting
        ]
        when = {"date": entry.date and str(entry.date), "clinician": entry.clinician, "time": time}
        common.print_json(when | {"visits": len(later) + 1, "would_fit": would_fit})
        return
    for each in (entry, *later):
        print(f"Cancelled {common.whereabouts(each.date, each.time, each.clinician)}.")
    for line, free in fitting:
        print(f"{line.shown_name} could have {free.whereabouts.in_words}.")
