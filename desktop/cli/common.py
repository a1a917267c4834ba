"""Options and output that the subcommands share."""

import argparse
import datetime
import json
import locale
import math
import shlex
import sys
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from core.clinic import Costs
from core.clock import FIRST_DATE, LAST_DATE, clock_text
from core.errors import Ambiguous, InputError
from core.files.imports.settings import COLUMN, SPAN

if TYPE_CHECKING:  # not every command needs the forecast to be loaded
    from core.steps.size import Access


def add_costs(parser: argparse.ArgumentParser, names: Sequence[str] = ("wait", "idle", "overtime")) -> None:
    subjects = {"wait": "one patient's waiting", "idle": "doctor idle time", "overtime": "overtime"}
    for name in names:
        explanation = f"cost of a minute of {subjects[name]} (default %(default)g)"
        parser.add_argument(f"--{name}-cost", type=float, default=getattr(Costs(), name), help=explanation)


def costs_from(options: argparse.Namespace) -> Costs:
    return Costs(options.wait_cost, options.idle_cost, getattr(options, "overtime_cost", 0.0))


def date_option(text: str) -> datetime.date:
    try:
        date = datetime.date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"it takes a date like 2027-03-01, not “{text}”") from None
    if not FIRST_DATE <= date <= LAST_DATE:
        raise argparse.ArgumentTypeError(f"it takes a date from {FIRST_DATE} to {LAST_DATE}")
    return date


def add_date(parser: argparse.ArgumentParser, flag: str, explanation: str, **settings: Any) -> None:
    parser.add_argument(flag, type=date_option, metavar="YYYY-MM-DD", help=explanation, **settings)


def add_decimal(parser: argparse.ArgumentParser) -> None:
    explanation = "decimal mark of the CSV; a comma brings semicolons between cells (default: the locale's)"
    parser.add_argument("--decimal", choices=(".", ","), metavar="MARK", help=explanation)


def decimal_from(options: argparse.Namespace) -> str:
    if options.decimal:
        return options.decimal
    try:
        locale.setlocale(locale.LC_NUMERIC, "")
        return "," if locale.localeconv()["decimal_point"] == "," else "."
    except locale.Error:
        return "."
    finally:
        locale.setlocale(locale.LC_NUMERIC, "C")


@contextmanager
def naming_the_option() -> Iterator[None]:
    """Turn a question about a file into a refusal that names the option which settles it."""
    try:
        yield
    except Ambiguous as question:
        ways = " or ".join(_as_options(question.option, choice) for choice in question.choices)
        raise InputError(f"{question} Settle it with {ways}.") from question


def _as_options(option: str, choice: str) -> str:
    if option == SPAN:
        start, end = map(shlex.quote, choice.split("\t"))
        return f"--start-column {start} --end-column {end}"
    if option == COLUMN:
        heading, _, role = choice.rpartition("=")
        return f"--{role or 'ignore'}-column {shlex.quote(heading)}"
    return f"--{option.replace('_', '-')} {shlex.quote(choice)}"


def one_of(name: str, names: Collection[str], what: str) -> str:
    """Whatever its letter case."""
    for each in names:
        if each.casefold() == name.strip().casefold():
            return each
    raise InputError(f"There is no {what} called “{name}”. There are: {', '.join(names)}.")


def with_margin(value: float | None, margin: float | None, style: str = ".1f") -> str:
    if value is None:
        return ""
    return f"{value:{style}}" if margin is None else f"{value:{style}} ± {margin:{style}}"


def whereabouts(date: datetime.date | None, time: float | None, clinician: str) -> str:
    return " ".join(filter(None, [str(date or ""), None if time is None else clock_text(time), clinician]))


def print_json(content: dict[str, object]) -> None:
    print(json.dumps(content, allow_nan=False))


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print("note:", _printable(note), file=sys.stderr)


def print_table(rows: Sequence[Sequence[object]], left: Sequence[int] = (0,)) -> None:
    """Columns are aligned right, but for those in `left`."""
    cells = [
        [_printable(f"{cell:.1f}" if isinstance(cell, float) else str(cell)) for cell in row] for row in rows
    ]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = (cell.ljust(widths[k]) if k in left else cell.rjust(widths[k]) for k, cell in enumerate(row))
        print("  ".join(padded).rstrip())


def _printable(text: str) -> str:
    return "".join(" " if unicodedata.category(c) == "Cc" else c for c in text)


def numbers_in(flag: str, text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{flag} takes numbers separated by commas, not “{text}”.") from None


def days_to_an_appointment(access: "Access") -> float | None:
    """Return a visit type's days for JSON, in which they are null if its list grows or is never reached."""
    return None if access.grows or math.isinf(access.days) else access.days


def print_counts(counts: dict[str, int], as_json: bool) -> None:
    """Print what an import changed."""
    if as_json:
        print_json(dict(counts))
    else:
        print(", ".join(f"{count} {name.replace('_', ' ')}" for name, count in counts.items()) + ".")
