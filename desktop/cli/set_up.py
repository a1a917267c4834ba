"""What the commands that set a clinic up share: their options, and their notes on the result."""

import argparse
from dataclasses import replace

from core.history.log import VisitLog
from core.roster.absence import DayPart, Leave
from core.roster.public_holidays import country_in_the_environment
from core.steps.learn import LearnedClinic, Records
from core.workspace.workspace import Workspace
from desktop.cli import holiday_region, past_patients


def add_options(parser: argparse.ArgumentParser) -> None:
    """Add the options for what no export can say."""
    holiday_region.add_option(parser, "the file's, or else this computer's country")
    past_patients.add_option(parser)


def records_of(log: VisitLog, options: argparse.Namespace) -> Records:
    """Return the log's records, whose clinic has the answers that the options give."""
    records = Records(log, country_in_the_environment())
    records.clinic = replace(
        records.clinic,
        chosen_holidays=holiday_region.region_from(options),
        save_patients=options.save_patients,
    )
    return records


def notes_on(clinic: LearnedClinic, set_up: Workspace, is_saved: bool = True) -> list[str]:
    """Return what the user should know of a learned clinic, given the workspace in which it is set up."""
    holidays = set_up.diary.absences.holidays
    is_assumed = is_saved and clinic.chosen_holidays is None and holidays == clinic.country
    notes = [
        *clinic.notes,
        *map(_leave_in_words, clinic.leave_beside(holidays)),
        holiday_region.note_on(set_up, is_assumed),
    ]
    return list(filter(None, notes))


def _leave_in_words(spell: Leave) -> str:
    part = "" if spell.part == DayPart.WHOLE_DAY else f" ({spell.part})"
    when = str(spell.first) if spell.first == spell.last else f"{spell.first} to {spell.last}"
    return f"{spell.note}, to confirm: {' '.join(filter(None, [spell.clinician, when]))}{part}."
