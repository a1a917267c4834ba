"""Laying a roster out for the wall: a month on each landscape page."""

import datetime
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import Enum, auto
from itertools import groupby
from typing import NamedTuple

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
from core.roster.draft.rules import covers
from core.steps.roster import RosterCell, is_all_day
from core.workspace.duties import duties_of
from core.workspace.sessions import Status
from desktop.printing.roster_copy import RosterCopy

# Up to this many clinicians, the weeks go one below another, which leaves room for large print.
_MOST_IN_WEEKS = 5
_MOST_WIDE_DAYS = 10
_MOST_IN_TALL_ROWS = 13  # clinicians
_MOST_ON_A_PAGE = 20  # clinicians: with more, nobody could read it
_LONGEST_DETAIL = 7  # characters, in a narrow box
_CANCELLED_BRIEFLY = "Off"
_MOST_COVERS_NAMED = 4
_LONGEST_ON_ONE_PAGE = 37  # days: a range up to this long is not parted into months


class _Space(Enum):
    """How much a half day's box can hold."""

    WIDE = auto()
    TALL = auto()  # hours take two lines
    SMALL = auto()  # hours are cut short


class _Box(NamedTuple):
    text: str = ""
    look: Look = Look.EMPTY
    detail: str = ""

    def at(self, row: int, column: int, across: int = 1, down: int = 1) -> WallCell:
        return WallCell(row, column, self.text, self.look, across, down, self.detail)


class _Key:
    """Numbered footnotes, for details that a narrow box could hold only in print too small to read."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}

    def shortened(self, box: _Box) -> _Box:
        if len(box.detail) <= _LONGEST_DETAIL:
            return box
        return box._replace(detail=f"({self._numbers.setdefault(box.detail, len(self._numbers) + 1)})")

    @property
    def notes(self) -> list[str]:
        return [f"({number}) {detail}." for detail, number in self._numbers.items()]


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
                boxes = _boxes_of(copy, name, date, _Space.WIDE) if date in copy.dates else [_Box()]
                cells += [
                    box.at(row, column + half, across=2 // len(boxes)) for half, box in enumerate(boxes)
                ]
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
    """Lay out a column a date, and two rows a clinician: their mornings and their afternoons.

    The boxes are narrow, so a clinician's usual room stands under their name, and only others in the boxes.
    """
    weekdays = _weekdays_of(copy)
    days = [date for date in copy.dates if date.weekday() in weekdays]
    space = (
        _Space.WIDE
        if len(days) <= _MOST_WIDE_DAYS
        else _Space.TALL
        if len(names) <= _MOST_IN_TALL_ROWS
        else _Space.SMALL
    )
    cells = [WallCell(0, 0, "", Look.HEADING)]
    usual = {name: _usual_location(copy, name) for name in names}
    key = _Key()
    cells += [
        WallCell(1 + 2 * row, 0, name, Look.NAME, down=2, detail=usual[name])
        for row, name in enumerate(names)
    ]
    for column, date in enumerate(days, 1):
        cells.append(WallCell(0, column, f"{DAY_NAMES[date.weekday()][:3]}\n{date.day}", Look.HEADING))
        for position, name in enumerate(names):
            boxes = _boxes_of(copy, name, date, space, usual[name])
            boxes = boxes if space is _Space.WIDE else list(map(key.shortened, boxes))
            cells += [
                box.at(1 + 2 * position + half, column, down=2 // len(boxes))
                for half, box in enumerate(boxes)
            ]
    widths = [max(len(days) / 10, 0.8), *[1.0] * len(days)]
    return _sheet(copy, widths, [max(len(names) / 10, 0.8), *[1.0] * (2 * len(names))], cells, key.notes)


def _usual_location(copy: RosterCopy, name: str) -> str:
    """Return where most of a clinician's sessions are. If any has no room, a blank box must mean that."""
    locations = Counter(session.location for session in copy.sessions if session.clinician == name)
    return "" if not locations or "" in locations else locations.most_common(1)[0][0]


def _sheet(
    copy: RosterCopy,
    widths: list[float],
    heights: list[float],
    cells: list[WallCell],
    key: Sequence[str] = (),
) -> WallSheet:
    period = period_in_words(copy.dates)
    notes = [f"As of {date_text(today())}."]
    if any(cell.text.startswith("*") and cell.look is not Look.NAME for cell in cells):
        notes.append("* Changed since the last copy.")
    if any(cell.text.lstrip("* ") == _CANCELLED_BRIEFLY for cell in cells if cell.look is Look.AWAY):
        notes.append(f"{_CANCELLED_BRIEFLY} is a cancelled session.")
    covers = dict.fromkeys(
        f"{each.clinician} for {each.covering_for}"
        for each in copy.sessions
        if each.covering_for and each.status is Status.OPEN
    )
    if any(cell.look is Look.COVERING for cell in cells):
        notes.append(
            f"Green is cover: {', '.join(covers)}."
            if len(covers) <= _MOST_COVERS_NAMED
            else "Green is cover."
        )
    title = f"{copy.clinician or 'Roster'}, {period}" + (" (draft)" if copy.is_a_draft else "")
    return WallSheet(title, copy.clinician or period, "   ".join([*notes, *key]), widths, heights, cells)


def _boxes_of(copy: RosterCopy, name: str, date: datetime.date, space: _Space, usual: str = "") -> list[_Box]:
    """Return a box for the morning and one for the afternoon, or just one if the whole day is alike."""
    sessions = copy.by_day[name, date]
    if len(sessions) == 1 and is_all_day(sessions[0]):
        return [_box_of(copy, RosterCell(name, date, sessions[0].is_in_the_morning), space, usual)]
    morning, afternoon = (_box_of(copy, RosterCell(name, date, half), space, usual) for half in (True, False))
    return [morning] if morning == afternoon and not sessions else [morning, afternoon]


def _box_of(copy: RosterCopy, cell: RosterCell, space: _Space, usual: str) -> _Box:
    """Return what a half day shows. It leaves out a location that is the `usual` one."""
    sessions = [
        each for each in copy.by_day[cell.clinician, cell.date] if each.is_in_the_morning == cell.morning
    ]
    sessions = [each for each in sessions if each.status is not Status.CANCELLED] or sessions[:1]
    spans = [each.hours for each in sessions] or [cell.hours]
    leave = [
        spell for spell in copy.leave_of(cell.clinician, cell.date) if any(map(spell.hours.overlaps, spans))
    ]
    whole = [spell for spell in leave if spell.part is not DayPart.SOME_HOURS]
    hourly = [
        f"{copy.name_of(spell)} {_hours(copy, spell.hours, _Space.SMALL)}"
        for spell in leave
        if spell not in whole
    ]
    duties = [
        each
        for each in duties_of(copy.workspace, cell.clinician, cell.date)
        if covers(*each.hours, afternoon=not cell.morning)
    ]
    hourly += [each.duty for each in duties]
    hours = "\n".join(_hours(copy, session.hours, space) for session in sessions)
    if not sessions:
        box = _Box(copy.name_of(whole[0]), Look.AWAY) if whole else _Box(detail=". ".join(hourly))
    elif sessions[0].status is Status.CANCELLED:
        box = _Box("Cancelled" if space is _Space.WIDE else _CANCELLED_BRIEFLY, Look.AWAY)
    elif any(session.status is Status.NEEDS_COVER for session in sessions):
        reason = f" ({copy.name_of(leave[-1])})" if leave and copy.with_reasons else ""
        box = _Box(hours, Look.NEEDS_COVER, ("Needs cover" if space is _Space.WIDE else "Cover?") + reason)
    else:
        covered = [f"for {each.covering_for}" for each in sessions if each.covering_for]
        details = [
            *(each.location for each in sessions if each.location != usual),
            *(covered if space is _Space.WIDE else ()),
            *("Assisting" for each in sessions if each.is_assisting),
            *hourly,
        ]
        box = _Box(
            hours, Look.COVERING if covered else Look.WORKING, ", ".join(dict.fromkeys(filter(None, details)))
        )
    if cell not in (copy.changed or ()):
        return box
    look = box.look if box.look is Look.NEEDS_COVER else Look.CHANGED
    return _Box(f"*{box.text or 'No session'}", look, box.detail)


def _hours(copy: RosterCopy, hours: Hours, space: _Space) -> str:
    """Return the hours as the user's clock has them. In a small box, 09:00 is just 9."""
    ends = [copy.clock(time) for time in hours]
    if space is _Space.TALL:
        return "\n".join(end.partition(" ")[0] for end in ends)
    return "–".join(brief_clock(end) if space is _Space.SMALL else end.replace(" ", "") for end in ends)
