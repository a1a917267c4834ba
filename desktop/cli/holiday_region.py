"""The option that says whose public holidays close the clinic, and the note that a region is needed."""

import argparse

from core.roster import public_holidays
from core.workspace.workspace import Workspace


def add_option(parser: argparse.ArgumentParser, default_in_words: str) -> None:
    """Add --holidays."""
    explanation = 'whose public holidays close the clinic, such as NL or GB-ENG, or "" for none'
    parser.add_argument("--holidays", metavar="REGION", help=f"{explanation} (default: {default_in_words})")


def region_from(options: argparse.Namespace) -> str | None:
    """Return the region that --holidays names, which is blank for no holidays. None if it was not given."""
    if options.holidays is None:
        return None
    if region := public_holidays.region_named(options.holidays):
        public_holidays.check_region(region)
    return region


def note_on(workspace: Workspace, is_assumed: bool = False) -> str:
    """Return a note that lists the regions to choose from, if the workspace lacks one. Else a blank.

    A country that `is_assumed` from this computer's settings has a note even if only some regions differ.
    """
    country = workspace.diary.absences.holidays
    if public_holidays.lacks_its_region(country):
        problem = (
            f"A region is needed for public holidays. Every region has some that {country} alone lacks, "
            "and patients can be booked on those. Give"
        )
    elif is_assumed and public_holidays.may_lack_its_region(country):
        problem = (
            f"Public holidays are those of this computer's country, {country}. Some of its regions have "
            "others. For those, give"
        )
    else:
        return ""
    choices = (
        f"{country}-{code}" + ("" if name == code else f" ({name})")
        for code, name in public_holidays.parts_of(country).items()
    )
    return f"{problem} --holidays with one of: {', '.join(choices)}."


def booking_notes(workspace: Workspace) -> list[str]:
    """Return a warning that a time may be on a public holiday, if the workspace lacks its region."""
    if not public_holidays.lacks_its_region(workspace.diary.absences.holidays):
        return []
    return ["A region is needed for public holidays, or a time may fall on one. Choose it in the Roster tab."]
