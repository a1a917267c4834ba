"""The option that corrects what a log is taken to show of a clinic's habits."""

import argparse

from core.clinic import MOST_CLINICIANS
from core.errors import InputError
from core.history.corrections import Habit

_WORDS = {"yes": 1, "no": 0, "1": 1, "0": 0}


def add_option(parser: argparse.ArgumentParser) -> None:
    others = ", ".join(habit for habit in Habit if habit is not Habit.TEAM)
    parser.add_argument(
        "--habit",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help=f"correct what was learned: team=N for the clinicians on a list, or yes or no for {others}",
    )


def corrections_from(options: argparse.Namespace) -> dict[Habit, int]:
    """Return the corrections that the options give."""
    corrections = {}
    for text in options.habit:
        name, _, value = text.casefold().replace("-", "_").partition("=")
        if name not in tuple(Habit):
            raise InputError(f"--habit {text}: the habits are {', '.join(Habit)}.")
        if name == Habit.TEAM:
            if not (value.isdecimal() and 1 <= int(value) <= MOST_CLINICIANS):
                raise InputError(
                    f"--habit {text}: give the number of clinicians, from 1 to {MOST_CLINICIANS}."
                )
            corrections[Habit.TEAM] = int(value)
        elif value in _WORDS:
            corrections[Habit(name)] = _WORDS[value]
        else:
            raise InputError(f"--habit {text}: write {name}=yes or {name}=no.")
    return corrections
