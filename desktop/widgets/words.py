"""Figures as the user's locale writes them."""

import datetime
import html
import math
import re
from collections.abc import Sequence

from PySide6.QtCore import QDate, QLocale

from core.clock import DAY, DAY_NAMES, MONTH_NAMES, brief_clock, clock_text
from core.likely import Likely
from core.roster.absence import DayPart, Leave
from core.waitlist.inputs import CycleSession
from core.workspace.sessions import DatedSession, Status
from core.workspace.unplaced import Reason, Unplaced


class Estimate(float):
    """An average from the records, which is always written with its 95% margin."""

    margin: float

    def __new__(cls, value: float, margin: float) -> "Estimate":
        made = super().__new__(cls, value)
        made.margin = margin
        return made


def margin_of(value: float, scale: float = 1) -> str:
    return f" {margin(scale * value.margin)}" if isinstance(value, Estimate) else ""


def decimal_mark() -> str:
    return "," if QLocale().decimalPoint() == "," else "."


def number(value: float, decimals: int = 1, trim: bool = False) -> str:
    text = f"{round(value, decimals) + 0:.{decimals}f}"
    if trim and decimals:
        text = text.rstrip("0").rstrip(".")
    return text.replace(".", decimal_mark())


def short(value: float) -> str:
    """To a tenth below 10, and whole from there on."""
    return number(value, 1 if abs(value) < 9.95 else 0, trim=True)


def minutes(value: float) -> str:
    return f"{short(value)}{margin_of(value)} min"


def margin(value: float) -> str:
    """Rounded up, so that no margin reads as nothing."""
    return f"± {short(max(math.ceil(10 * value), 1) / 10)}"


def span(low: float, high: float) -> str:
    """Return a range, with as many decimals as it takes to tell its ends apart."""
    decimals = 0 if round(low) != round(high) and high >= 5 else 1
    return f"{number(max(low, 0), decimals, trim=True)}–{number(high, decimals, trim=True)}"


def likely_minutes(figure: Likely) -> str:
    """Return minutes, with the range that the clinic's records leave open if there is one."""
    has_a_range = figure.range and figure.range[1] - figure.range[0] >= 0.1
    return minutes(figure.value) + (f" ({span(*figure.range)})" if figure.range and has_a_range else "")


ABOUT_RANGES = "Brackets give the range that your records leave open."


def percent(share: float) -> str:
    """Never rounds a chance to a certainty."""
    if 1e-6 < share < 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= share < 1 - 1e-6 else f"{number(100 * share, 0)}%{margin_of(share, 100)}"


def count(amount: float, noun: str, plural: str = "") -> str:
    return f"{short(amount)} {noun if short(amount) == '1' else plural or noun + 's'}"


def listed(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def clock(value: float, exact: bool = False) -> str:
    """A clock time. An `exact` one keeps its seconds and its day, so that it reads back the same."""
    if exact and (value >= DAY or round(value * 60) % 60):
        return clock_text(value)
    hour, minute = divmod(round(value) % DAY, 60)
    if "a" in QLocale().timeFormat(QLocale.FormatType.ShortFormat).lower():
        return f"{hour % 12 or 12}:{minute:02} {'am' if hour < 12 else 'pm'}"
    return f"{hour:02}:{minute:02}"


def hours(start: float, end: float) -> str:
    return f"{clock(start)}–{clock(end)}"


def brief_hours(start: float, end: float) -> str:
    return f"{brief_clock(clock(start))}–{brief_clock(clock(end))}"


def day_hours(session: DatedSession | CycleSession) -> str:
    return f"{DAY_NAMES[session.day][:3]} {hours(session.start, session.end)}"


def date(value: datetime.date, pattern: str = "d MMMM yyyy") -> str:
    return QLocale().toString(QDate(value.year, value.month, value.day), pattern)


def day_and_month(value: datetime.date) -> str:
    return f"{value.day} {MONTH_NAMES[value.month - 1]}"


def dates(first: datetime.date, last: datetime.date) -> str:
    """Without the year."""
    if first == last:
        return day_and_month(first)
    same_month = first.replace(day=1) == last.replace(day=1)
    return f"{first.day if same_month else day_and_month(first)}–{day_and_month(last)}"


def date_order() -> str:
    """Whether the locale writes 3/4 day first or month first."""
    pattern = QLocale().dateFormat(QLocale.FormatType.ShortFormat)
    return "mdy" if pattern.startswith("M") else "dmy"


def localised(message: str) -> str:
    """A message from `core`, with the locale's decimal mark. Quoted text is the user's, and stays."""
    figure = r"“[^”]*”|(?<![\w.])(\d+)\.(\d+)(?!\w|\.\w)"
    return re.sub(
        figure, lambda match: decimal_mark().join(match.groups()) if match[1] else match[0], message
    )


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves names alone."""
    return text[:1].upper() + text[1:]


def money(amount: float) -> str:
    return QLocale().toCurrencyString(float(amount), QLocale().currencySymbol(), 0)


def currency() -> str:
    """The locale's sign for money. Amounts are never converted."""
    return QLocale().currencySymbol() or "money"


def tooltip(text: str) -> str:
    """Qt takes a tooltip for HTML if it looks like it, so make it HTML that shows exactly `text`."""
    return "<p>" + html.escape(text).replace("\n", "<br>") + "</p>" if text else ""


def short_date(value: datetime.date) -> str:
    return f"{DAY_NAMES[value.weekday()][:3]} {day_and_month(value)}"


def session_name(session: DatedSession) -> str:
    return f"{short_date(session.date)}, {clock(session.start)}, {session.clinician}"


def whereabouts(on: datetime.date | None, time: float | None, clinician: str) -> str:
    return ", ".join(
        filter(None, [short_date(on) if on else "", None if time is None else clock(time), clinician])
    )


def plural(amount: float, one: str, several: str) -> str:
    return one if short(amount) == "1" else several


def first_few(sentences: Sequence[str], most: int = 3) -> str:
    """A line each, and the number of any others."""
    rest = [f"And {len(sentences) - most:,} more."] if sentences[most:] else []
    return "\n".join([*sentences[:most], *rest])


STATUSES = {Status.OPEN: "Open", Status.NEEDS_COVER: "Needs cover", Status.CANCELLED: "Cancelled"}
_REASONS = {
    Reason.DID_NOT_FIT: "Did not fit",
    Reason.SESSION_MOVED: "Session moved",
    Reason.SESSION_DELETED: "Session deleted",
    Reason.SESSION_CANCELLED: "Session cancelled",
    Reason.LEAVE: "Away",
    Reason.TIME_TAKEN: "Time was taken",
    Reason.NOT_IN_THE_EXPORT: "Not in the export",
}


def why_unplaced(lost: Unplaced) -> str:
    """Return why a patient needs a new time."""
    return lost.note or _REASONS[lost.reason]


def leave_name(spell: Leave) -> str:
    """Return what a spell of leave is called, with its part of the day, and whether it is only requested."""
    part = {DayPart.WHOLE_DAY: "", DayPart.SOME_HOURS: hours(spell.start, spell.end)}.get(
        spell.part, spell.part
    )
    details = ", ".join(filter(None, (part, "requested" if spell.is_requested else "")))
    return f"{spell.reason} ({details})" if details else spell.reason
