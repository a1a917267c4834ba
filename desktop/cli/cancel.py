"""Cancel a patient's appointment. Its place is free again."""

import argparse
from dataclasses import replace
from pathlib import Path

from core.clock import clock_text, parse_clock
from core.errors import InputError
from core.steps.fill import cancel, the_one_booking
from core.workspace.lines import Line
from desktop.cli import common, saving


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a session file")
    add("--name", default="", help="the patient's name")
    add("--patient-id", default="", metavar="ID", help="or their ID")
    common.add_date(parser, "--date", "its date, if they have several")
    add("--time", metavar="HH:MM", help="its time, if they have several that day")


def run(options: argparse.Namespace) -> None:
    who = Line(options.name.strip(), minutes=1, patient_id=options.patient_id.strip())
    if not who.is_booking:
        raise InputError("Give --name or --patient-id.")
    asked = parse_clock(options.time) if options.time else None
    with saving.editing(options.file) as (workspace, note):
        entry = the_one_booking(workspace, who, options.date, asked)
        saving.save(options.file, replace(workspace, diary=cancel(workspace.diary, entry)))
    common.print_notes([note] if note else [])
    if options.json:
        time = None if entry.time is None else clock_text(entry.time)
        common.print_json(
            {"date": entry.date and str(entry.date), "clinician": entry.clinician, "time": time}
        )
    else:
        print(f"Cancelled {common.whereabouts(entry.date, entry.time, entry.clinician)}.")
