"""How each kind of value is shown, typed and exported. Fields and table columns share these."""

import datetime
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from core.clock import DAY_NAMES, ONE_DAY, check_date, clock_text, date_text, parse_clock, today
from core.errors import InputError
from core.files.exports.csv_file import Cell, Verbatim
from core.files.tables.dates import read_date
from core.files.tables.numbers import read_number
from desktop.widgets import words

_DAWN = 6 * 60  # hardly any clinic starts before it


class Format:
    """Plain text. `step` is what the arrow keys add, if anything."""

    numeric = False
    optional = False
    step: float = 0

    def show(self, value: Any) -> str:
        return "" if value is None else self._show(value)

    def read(self, text: str) -> Any:
        return None if self.optional and not text.strip() else self._read(text.strip())

    def cell(self, value: Any) -> Cell:
        return None if value is None else self._cell(value)

    def _show(self, value: Any) -> str:
        return str(value)

    def _read(self, text: str) -> Any:
        return text

    def _cell(self, value: Any) -> Cell:
        return self._show(value)


@dataclass
class Number(Format):
    """Shown `scale` times its value. With `trim`, as for inputs, trailing zeros are left off."""

    decimals: int = 2
    trim: bool = True
    optional: bool = False
    step: float = 1
    scale: float = 1
    suffix: str = ""
    numeric = True

    def _show(self, value: float) -> str:
        text = words.number(self.scale * value, self.decimals, self.trim) + self.suffix
        return text + words.margin_of(value, self.scale)

    def _read(self, text: str) -> float:
        value = read_number(text.removesuffix("%").removesuffix("min").strip(), words.decimal_mark())
        if not math.isfinite(value):
            raise InputError(f"Type a number, like {words.number(12.5, min(self.decimals, 1))}.")
        if self.decimals or self.scale != 1:
            if self.scale == 100 and not 0 <= value <= 200:
                raise InputError("Type a percentage from 0 to 100.")
            return value / self.scale
        if value != int(value):
            raise InputError("Type a whole number.")
        return int(value)

    def _cell(self, value: float) -> Cell:
        return (
            Verbatim(self._show(float(value)))
            if self.suffix
            else round(self.scale * value, self.decimals + 1)
        )


@dataclass
class Clock(Format):
    """An `exact` time keeps its seconds, as an input must; a forecast is shown to the minute."""

    optional: bool = False
    exact: bool = True
    step: float = 5
    numeric = True

    def _show(self, value: float) -> str:
        return words.clock(value, self.exact)

    def _read(self, text: str) -> float:
        return parse_clock(text)

    def _cell(self, value: float) -> Cell:
        return Verbatim(clock_text(value if self.exact else round(value)))


class Daytime(Clock):
    """A time in a working day, so that 2:30 is in the afternoon unless it is typed as 02:30 or 2:30 am."""

    def _read(self, text: str) -> float:
        minutes = super()._read(text)
        is_said_to_be_early = text.startswith("0") or "a" in text.lower()
        return minutes + 12 * 60 if 60 <= minutes < _DAWN and not is_said_to_be_early else minutes


@dataclass
class Date(Format):
    """Typed in any usual way. Without a year, it is the first such date from `days_back` ago on."""

    optional: bool = False
    weekday: bool = True
    days_back: int = 61

    def _show(self, value: datetime.date) -> str:
        if self.weekday:
            return date_text(value)
        is_year_plain = -self.days_back <= (value - today()).days < 365 - self.days_back
        return words.day_and_month(value) + ("" if is_year_plain else f" {value.year}")

    def _read(self, text: str) -> datetime.date:
        if text.casefold() == "today":
            return today()
        since, order = today() - self.days_back * ONE_DAY, words.date_order()
        date = read_date(text, order)
        if date is None:
            with_year = (read_date(f"{text} {since.year + later}", order) for later in (0, 1))
            date = next((each for each in with_year if each and each >= since), None)
        if date is None:
            raise InputError("Type a date, like 1 Mar 2027 or 2027-03-01.")
        check_date(date)
        return date

    def _cell(self, value: datetime.date) -> Cell:
        return Verbatim(value)


class Flag(Format):
    def _show(self, value: bool) -> str:
        return "yes" if value else "no"

    def _read(self, text: str) -> bool:
        return text.lower() in ("yes", "y", "true", "1", "x")


class _Days(Number):
    """Days to an appointment, which are infinite if no place would ever be reached."""

    def _show(self, value: float) -> str:
        return super()._show(value) if math.isfinite(value) else "never"

    def _cell(self, value: float) -> Cell:
        return super()._cell(value) if math.isfinite(value) else "never"


class OneOf(Format):
    """One of some (value, label) pairs, which may depend on the workspace."""

    def __init__(self, options: Sequence[tuple[Any, str]] | Callable[[], Sequence[tuple[Any, str]]]) -> None:
        self.options = options if callable(options) else lambda: options

    def _show(self, value: Any) -> str:
        return next((label for option, label in self.options() if option == value), str(value))

    def _read(self, text: str) -> Any:
        for value, label in self.options():
            if label.casefold() == text.casefold():
                return value
        raise InputError(f"“{text}” is not one of: {', '.join(label for _, label in self.options())}.")


TEXT = Format()
FLAG = Flag()
CLOCK = Clock()
DAYTIME = Daytime()
DATE = Date()
AMOUNT = Number()
WHOLE = Number(0)
DAYS = _Days(1, trim=False)
TENTHS = Number(1, trim=False)
RATE = Number(1, scale=100, step=0.01)  # its unit stands beside the field
PERCENT = Number(1, scale=100, suffix="%")
CHANCE = Number(0, scale=100, suffix="%")
WEEKDAY = OneOf([(day, name[:3]) for day, name in enumerate(DAY_NAMES)])
