"""Laying a roster out for the wall: a month on each landscape page."""

import datetime
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from core.clock import (
    DAY_NAMES,
    FULL_MONTH_NAMES,
    MONTH_NAMES,
    Dates,
    brief_clock,
    date_text,
    monday_of,
    today,
)
from core.files.exports.wall_sheet import Look, WallCell, WallSheet
from core.progress import checkpoint
from core.roster.absence import DayPart, Hours
from core.steps.roster import RosterCell, is_all_day
from core.workspace.sessions import DatedSession, Status
from desktop.printing.roster_copy import RosterCopy

# Up to this many clinicians, the weeks go one below another, which leaves room for large print.
_MOST_IN_WEEKS = 5
_MOST_ON_A_PAGE = 20  # clinicians: with more, nobody could read it
_LONGEST_ON_ONE_PAGE = 37  # days: a range up to this long is not parted into months


def wall_sheets(copy: RosterCopy) -> list[WallSheet]:
    """Return a page for each month of the roster."""
    sheets = []
    for dates in _months_of(copy.dates):
        checkpoint()
        month = copy if dates == copy.dates else replace(copy, dates=dates)
        names = month.clinicians
        if len(names) <= _MOST_IN_WEEKS:
            sheets.append(_week_under_week(month, names))
            continue
        pages = math.ceil(len(names) / _MOST_ON_A_PAGE)
        size = math.ceil(len(names) / pages)
        sheets += [_dates_across(month, names[first : first + size]) for first in range(0, len(names), size)]
    return sheets


def period_in_words(dates: Dates) -> str:
    """Return “March 2027” for a whole month, and otherwise the first and last dates."""
    if dates == Dates.month_of(dates.first):
        return f"{FULL_MONTH_NAMES[dates.first.month - 1]} {dates.first.year}"
    first, last = (date_text(date).partition(" ")[2] for date in (dates.first, dates.last))
    return last if first == last else f"{first.removesuffix(f' {dates.last.year}')} to {last}"


def _months_of(dates: Dates) -> Iterator[Dates]:
    if len(dates) <= _LONGEST_ON_ONE_PAGE:
        yield dates
        return
    for _, month in groupby(dates, lambda date: (date.year, date.month)):
        days = list(month)
        yield Dates(days[0], days[-1])


def _weekdays_of(copy: RosterCopy) -> list[int]:
    """Return Monday to Friday, and a Saturday or a Sunday only if somebody works then."""
    return sorted({*range(5), *(session.day for session in copy.sessions)})


def _week_under_week(copy: RosterCopy, everyone: list[str]) -> WallSheet:
    """Lay out a band for each week, with two columns a day. One person's page needs no column of names."""
    weekdays, cells, heights = _weekdays_of(copy), list[WallCell](), list[float]()
    regulars = {series.session.clinician for series in copy.workspace.diary.pattern}
    first_column = 0 if copy.clinician else 1
    for monday in dict.fromkeys(monday_of(date) for date in copy.dates if date.weekday() in weekdays):
        top, week = len(heights), [date for date in Dates.week_of(monday) if date in copy.dates]
        names = [
            name for name in everyone if name in regulars or _has_anything(copy, name, week)
        ] or everyone[:1]
        heights += [0.3 if copy.clinician else 0.62, *[1.0] * len(names)]
        if first_column:
            cells.append(WallCell(top, 0, "", Look.HEADING))
            cells += [WallCell(row, 0, name, Look.NAME) for row, name in enumerate(names, top + 1)]
        for position, weekday in enumerate(weekdays):
            date, column = monday + datetime.timedelta(days=weekday), first_column + 2 * position
            title = f"{DAY_NAMES[weekday]} {date.day} {MONTH_NAMES[date.month - 1]}"
            cells.append(WallCell(top, column, title if date in copy.dates else "", Look.HEADING, across=2))
            for row, name in enumerate(names, top + 1):
                boxes = (
                    _boxes_of(copy, name, date, is_narrow=False) if date in copy.dates else [("", Look.EMPTY)]
                )
                for half, (text, look) in enumerate(boxes):
                    cells.append(WallCell(row, column + half, text, look, across=2 // len(boxes)))
    widths = [*[1.25] * first_column, *[1.0] * (2 * len(weekdays))]
    return _sheet(copy, widths, heights or [1.0], cells)


def _has_anything(copy: RosterCopy, name: str, dates: Sequence[datetime.date]) -> bool:
    """Return whether someone works, is away or has a change on these dates.

    A locum needs no row otherwise.
    """
    return any(
        copy.by_day[name, date]
        or any(spell.clinician for spell in copy.leave_of(name, date))
        or any((name, date, morning) in (copy.changed or ()) for morning in (True, False))
        for date in dates
    )


def _dates_across(copy: RosterCopy, names: Sequence[str]) -> WallSheet:
    """Lay out a column a date, and two rows a clinician: their mornings and their afternoons."""
    weekdays = _weekdays_of(copy)
    days = [date for date in copy.dates if date.weekday() in weekdays]
    cells = [WallCell(0, 0, "", Look.HEADING)]
    cells += [WallCell(1 + 2 * position, 0, name, Look.NAME, down=2) for position, name in enumerate(names)]
    for column, date in enumerate(days, 1):
        cells.append(WallCell(0, column, f"{DAY_NAMES[date.weekday()][:3]}\n{date.day}", Look.HEADING))
        for position, name in enumerate(names):
            boxes = _boxes_of(copy, name, date, is_narrow=len(days) > 10)
            for half, (text, look) in enumerate(boxes):
                cells.append(WallCell(1 + 2 * position + half, column, text, look, down=2 // len(boxes)))
    widths = [max(len(days) / 10, 0.8), *[1.0] * len(days)]
    return _sheet(copy, widths, [max(len(names) / 10, 0.8), *[1.0] * (2 * len(names))], cells)


def _sheet(copy: RosterCopy, widths: list[float], heights: list[float], cells: list[WallCell]) -> WallSheet:
    period = period_in_words(copy.dates)
    notes = [f"As of {date_text(today())}."]
    if any(cell.text.startswith("*") and cell.look is not Look.NAME for cell in cells):
        notes.append("* Changed since the last copy.")
    title = f"{copy.clinician or 'Roster'}, {period}"
    return WallSheet(title, copy.clinician or period, "   ".join(notes), widths, heights, cells)


def _boxes_of(copy: RosterCopy, name: str, date: datetime.date, is_narrow: bool) -> list[tuple[str, Look]]:
    """Return a box for the morning and one for the afternoon, or just one if the whole day is alike."""
    sessions = copy.by_day[name, date]
    if len(sessions) == 1 and is_all_day(sessions[0]):
        return [_box_of(copy, name, date, sessions[0].is_in_the_morning, is_narrow)]
    morning, afternoon = (_box_of(copy, name, date, half, is_narrow) for half in (True, False))
    return [morning] if morning == afternoon and not sessions else [morning, afternoon]


def _box_of(
    copy: RosterCopy, name: str, date: datetime.date, morning: bool, is_narrow: bool
) -> tuple[str, Look]:
    sessions = [each for each in copy.by_day[name, date] if each.is_in_the_morning == morning]
    spans = [each.hours for each in sessions] or [RosterCell(name, date, morning).hours]
    leave = [spell for spell in copy.leave_of(name, date) if any(map(spell.hours.overlaps, spans))]
    whole = [spell for spell in leave if spell.part is not DayPart.SOME_HOURS]
    statuses = {session.status for session in sessions}
    lines = [line for session in sessions for line in _lines_of(copy, session, is_narrow)]
    if whole and not sessions:
        lines.append(copy.name_of(whole[0]))
    elif whole and Status.NEEDS_COVER in statuses:
        lines += [copy.name_of(whole[-1])] if copy.with_reasons else []
    if not statuses - {Status.OPEN}:
        for spell in (each for each in leave if each.part is DayPart.SOME_HOURS):
            away = f"{copy.name_of(spell)} {_hours(copy, spell.hours, is_narrow=True)}"
            lines = (
                [lines[0], f"{lines[1]}. {away}", *lines[2:]]
                if lines[1:] and not is_narrow
                else [*lines, away]
            )
    look = Look.WORKING if Status.OPEN in statuses else Look.AWAY if whole or sessions else Look.EMPTY
    is_changed = (name, date, morning) in (copy.changed or ())
    if Status.NEEDS_COVER in statuses:
        look = Look.NEEDS_COVER
    elif is_changed:
        look = Look.CHANGED
    text = "\n".join(lines)
    return (f"* {text or 'No session'}" if is_changed else text), look


def _lines_of(copy: RosterCopy, session: DatedSession, is_narrow: bool) -> list[str]:
    hours = _hours(copy, session.hours, is_narrow)
    if session.status is Status.NEEDS_COVER:
        return [hours, "Cover?" if is_narrow else "Needs cover"]
    if session.status is Status.CANCELLED:
        return ["Off"] if is_narrow else [hours, "Cancelled"]
    covering = f"for {session.covering_for}" if session.covering_for and not is_narrow else ""
    return list(filter(None, [hours, ", ".join(filter(None, (session.location, covering)))]))


def _hours(copy: RosterCopy, hours: Hours, is_narrow: bool) -> str:
    """Return the hours as the user's clock has them. In a narrow box, 09:00 is just 9."""
    ends = [copy.clock(time) for time in hours]
    return "–".join(brief_clock(end) if is_narrow else end.replace(" ", "") for end in ends)
