"""Numbers, rates and lengths of time as people write them. A cell that cannot be read becomes NaN."""

import math
import re
import unicodedata
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.errors import Ambiguous
from core.files.tables.table import TableColumn
from core.files.tables.text import words_of

MINUTES_IN = {"min": 1.0, "s": 1 / 60, "h": 60.0, "day": 1440.0}
_UNIT_WORDS = {
    "min": r"m|mn|mins?|minutes?|minuten|minutos?|minuti",
    "s": r"s|secs?|seconds?|sek|sekunden|secondes|seconden|segundos",
    "h": r"h|hrs?|hours?|stunden|heures|uur|horas",
}
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?", re.IGNORECASE)
_COULD_BE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_COLONS = re.compile(
    r"(?:(?:1899-12-3[01]|1900-01-0[01])[ T])?(\d{1,4}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?(?: ?AM)?"
)
_PART = re.compile(r"([-+]?[\d.,]*\d)\s*([a-z]+|['′\"″])?\.?\s*")
NO_DATES = "0000-00-00", "0001-01-01", "1753-01-01", "9999-12-31"  # what databases write for none
_NOTHING = {"", "na", "n a", "null", "none", "nan", "nil", "unknown"}


class Lengths(NamedTuple):
    minutes: Floats
    inferred_unit: str  # blank unless it had to be told from the size of the values


def is_blank(text: str) -> bool:
    return (
        not text
        or text.startswith(NO_DATES)
        or (len(text) < 8 and text != "#NULL!" and words_of(text) in _NOTHING)
    )


def is_error(text: str) -> bool:
    """What a spreadsheet shows for a broken formula. #N/A only says that there is no value."""
    return bool(re.fullmatch(r"#(REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|#+)", text))


def read_number(text: str, decimal: str = "") -> float:
    """`decimal` matters only for a text like 1,234 or 1.234; without it, the mark is a decimal one."""
    text = unicodedata.normalize("NFKC", text)
    text = re.sub(r"(?<=\d)[ '’](?=\d{3})", "", text).replace("−", "-")
    marks = [c for c in text if c in ".,"]
    if len(marks) > 1:
        grouping = marks[0]
        if not re.fullmatch(rf"[-+]?\d{{1,3}}(\{grouping}\d{{3}})+([^\d{grouping}]\d+)?", text):
            return math.nan
        text = text.replace(grouping, "")
    elif decimal and _COULD_BE_THOUSANDS.fullmatch(text) and marks[0] != decimal:
        text = text.replace(marks[0], "")
    text = text.replace(",", ".")
    return float(text) if _NUMBER.fullmatch(text) else math.nan


def read_rates(column: TableColumn) -> Floats:
    """Fractions. Bare numbers are percentages if the heading says so or any of them is over 1."""
    marked = np.array(["%" in text for text in column.texts], bool)
    values = np.array([read_number(text.replace("%", "").strip()) for text in column.texts])
    bare = values[~marked & ~np.isnan(values)]
    in_percent = bool(re.search(r"(?i)%|percent|pct", column.heading)) or (bare > 1).any()
    if in_percent and bare.size and bare.max() < 2 and ((bare > 0) & (bare < 1)).any():
        in_percent = False  # fractions under a percent heading, or one slip among fractions
    return column.spread(np.where(marked | in_percent, values / 100, values))


def unit_in(heading: str) -> str:
    words = words_of(heading).split()
    found = [unit for unit, names in _UNIT_WORDS.items() if any(re.fullmatch(names, word) for word in words)]
    return found[0] if len(found) == 1 and not re.search(r"(?i)h:mm|m:ss|\w['’]s\b", heading) else ""


def read_minutes(column: TableColumn, unit: str = "", decimal: str = "", likely_decimal: str = "") -> Lengths:
    """A column of lengths of time.

    `unit` is that of bare numbers. For a text like 12:30, "s" means minutes and seconds and "h" hours and
    minutes; "min" means whichever is plausible.
    """
    stated = unit or unit_in(column.heading)
    decimal = decimal or _decimal_mark(column, likely_decimal, stated)
    counts = np.bincount(column.codes, minlength=len(column.texts))
    bare = np.array([read_number(text, decimal) for text in column.texts])
    pairs, minutes = np.full((2, len(bare)), math.nan)
    for index in np.flatnonzero(np.isnan(bare)).tolist():
        text = column.texts[index]
        if not (match := _COLONS.fullmatch(text)):
            minutes[index] = _spelled_out(text.lower(), decimal)
        elif match[3] and not (match[3] == "00" and int(match[1]) >= 24):  # as Excel rewrites a typed 25:30
            hours = int(match[1]) % 12 if text.endswith("AM") else int(match[1])
            minutes[index] = 60 * hours + int(match[2]) + read_number(match[3]) / 60
        else:
            pairs[index] = 60 * int(match[1]) + int(match[2])
    inferred = ""
    if (typical := _median(bare, counts)) is not None and not stated:
        stated = inferred = unit_by_size(column.heading, typical)
    minutes = np.where(np.isnan(bare), minutes, bare * MINUTES_IN[stated or "min"])
    if (typical := _median(pairs, counts)) is not None:
        minutes = np.where(np.isnan(pairs), minutes, pairs * _minutes_in_pair(column, typical, unit))
    return Lengths(column.spread(minutes), inferred)


def _median(values: Floats, counts: np.ndarray) -> float | None:
    usable = values > 0
    return float(np.median(values[usable].repeat(counts[usable]))) if counts[usable].any() else None


def unit_by_size(heading: str, typical: float) -> str:
    if typical < 0.07:
        return "day"  # an Excel time that has lost its format
    if 1.5 <= typical <= 90:
        return "min"
    if typical >= 300:
        return "s"
    choices = ("min", "h") if typical < 1.5 else ("min", "s")
    other = "hours" if typical < 1.5 else "seconds"
    raise Ambiguous(f"Is “{heading}” in minutes or {other}? A typical value is {typical:g}.", "unit", choices)


def _minutes_in_pair(column: TableColumn, typical: float, unit: str) -> float:
    heading = column.heading.lower()
    if unit == "s" or (not unit and "m:ss" in heading):
        return 1 / 60
    if unit == "h" or "h:mm" in heading or typical <= 90:
        return 1.0
    if typical >= 300 or unit == "min":
        return 1 / 60
    example = f"{int(typical // 60)}:{int(typical % 60):02}"
    raise Ambiguous(
        f"In “{column.heading}”, is {example} minutes and seconds, or hours and minutes?", "unit", ("s", "h")
    )


def _spelled_out(text: str, decimal: str) -> float:
    """12 min, 1h 05m, 750 s, 12'30" or PT12M30S."""
    text, total, unit = text.removeprefix("pt"), 0.0, ""
    while text:
        if not (part := _PART.match(text)):
            return math.nan
        word = {"'": "m", "′": "m", '"': "s", "″": "s"}.get(part[2], part[2])
        named = (each for each, names in _UNIT_WORDS.items() if re.fullmatch(names, word))
        unit = next(named, "") if word else {"h": "min", "min": "s"}.get(unit, "")
        if not unit:
            return math.nan
        total, text = total + read_number(part[1], decimal) * MINUTES_IN[unit], text[part.end() :]
    return total if unit else math.nan


def _decimal_mark(column: TableColumn, likely: str, unit: str) -> str:
    """The decimal mark, if a text like 1,234 needs one: from the other values, or what is plausible."""
    numbers = [match[0] for text in column.texts if (match := re.match(r"[\d.,]*\d(?![:\d])", text))]
    doubtful = [text for text in numbers if _COULD_BE_THOUSANDS.fullmatch(text)]
    if not doubtful:
        return ""
    mark, opposite = (",", ".") if "," in doubtful[0] else (".", ",")
    for text in numbers:
        if not text.isdecimal() and not _COULD_BE_THOUSANDS.fullmatch(text) and re.search(r"[.,]\d", text):
            return re.findall(r"[.,]", text)[-1]
    if whole := [float(text) for text in numbers if text.isdecimal() and float(text)]:
        return opposite if np.median(whole) >= 200 else mark
    if unit:
        return opposite if unit == "s" else mark
    if mark == likely or np.median([read_number(text) for text in doubtful]) > 10:
        return mark
    raise Ambiguous(
        f"In “{column.heading}”, which is the decimal mark? One value is {doubtful[0]}.",
        "decimal",
        (".", ","),
    )
