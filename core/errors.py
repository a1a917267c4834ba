"""The one error that users see, and the range checks that raise it."""

import math
from numbers import Real


class InputError(ValueError):
    """Input that cannot be used. The message names the cause, in words fit to show a scheduler."""


class TooLarge(InputError):
    """Sound input that is past one of Slotwise's limits."""


def check_number(label: str, value: float, low: float, high: float, unit: str = "") -> None:
    if isinstance(value, bool) or not isinstance(value, (float, int, Real)) or not math.isfinite(value):
        raise InputError(f"{label} must be a number, not {value!r}.")
    if not low <= value <= high:
        raise InputError(f"{label} must be from {low:,g} to {high:,g}{unit and ' ' + unit}, not {value:g}.")


def check_count(label: str, value: float, low: int, high: int) -> None:
    check_number(label, value, low, high)
    if value != int(value):
        raise InputError(f"{label} must be a whole number, not {value:g}.")


def check_rate(label: str, value: float) -> None:
    check_number(label, value, 0, 1, "(0% to 100%)")


def check_choice(label: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{label} must be one of {', '.join(choices)}, not {value!r}.")


class NothingToAnswer(InputError):
    """There is no answer to look for, so an earlier one is no guide to it."""


ANY_COLUMN = ("NAME",)  # the choices of an open question, as the command line shows them


class Ambiguous(InputError):
    """The file can be read in several ways. `option` names the setting that decides between `choices`.

    `labels`, if there are any, say each choice in a scheduler's words.
    """

    def __init__(
        self, question: str, option: str, choices: tuple[str, ...], labels: tuple[str, ...] = ()
    ) -> None:
        super().__init__(question)
        self.option, self.choices, self.labels = option, choices, labels

    @property
    def is_open(self) -> bool:
        """Whether there is nothing to choose from, so that the user has to name a column."""
        return self.choices is ANY_COLUMN


def check_limit(holder: str, count: int, most: int, things: str, remedy: str) -> None:
    if count > most:
        raise TooLarge(f"{holder} holds at most {most:,} {things}, not {count:,}. {remedy}")
