"""An iCalendar file as a table: a row an event, with repeating ones written out."""

import datetime
import zoneinfo
from itertools import islice, takewhile
from typing import Any

from core.clock import today
from core.errors import InputError
from core.progress import checkpoint

_HEADER = [
    "Subject",
    "Booked start",
    "Booked end",
    "Category",
    "Clinician",
    "Status",
    "Location",
    "Booking ID",
    "Description",
]
_AHEAD = datetime.timedelta(days=366)  # how far a series without an end is followed
_MOST_EVENTS = 150_000


def calendar_rows(text: str) -> tuple[list[list[str]], str]:
    """With a note. A time keeps its own zone's clock; one in UTC takes the calendar's, or this computer's."""
    import icalendar
    import recurring_ical_events

    try:
        calendar = icalendar.Calendar.from_ical(text.lstrip("\ufeff \r\n"))
        starts = [_day(each.decoded("DTSTART")) for each in calendar.walk("VEVENT")]
        if not starts:
            raise InputError("the calendar has no events.")
        until = max(*starts, today()) + _AHEAD
        events = recurring_ical_events.of(calendar).all()
        events = takewhile(lambda each: _day(each["DTSTART"].dt) <= until, islice(events, _MOST_EVENTS))
        ours = "Slotwise" in str(calendar.get("PRODID", ""))
        rows = [_row(each, ours) for each in events]
    except InputError:
        raise
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        OverflowError,
        zoneinfo.ZoneInfoNotFoundError,
    ) as error:
        raise InputError("it is a damaged calendar file.") from error
    timed = [row for row in rows if row]
    if len(rows) == _MOST_EVENTS:
        raise InputError(f"it has {_MOST_EVENTS:,} events or more, which is the limit.")
    note = f"Left out as all-day events: {len(rows) - len(timed)}." if len(timed) < len(rows) else ""
    used = [k for k in range(len(_HEADER)) if k < 3 or any(row[k] for row in timed)]
    return [[row[k] for k in used] for row in (_HEADER, *timed)], note


def _day(moment: datetime.date) -> datetime.date:
    return moment.date() if isinstance(moment, datetime.datetime) else moment


def _row(event: Any, ours: bool) -> list[str]:
    """Empty for an all-day event."""
    checkpoint()
    if not isinstance(event["DTSTART"].dt, datetime.datetime):
        return []
    start, end = (_on_the_clock(event[key].dt) for key in ("DTSTART", "DTEND"))
    description, categories = str(event.get("DESCRIPTION", "")), event.get("CATEGORIES")
    kind = str(categories.cats[0]) if getattr(categories, "cats", None) else ""
    clinician = ""
    if ours:  # its description is the type, if any, the clinician, and the expected wait
        *_, kind, clinician, _ = ["", "", *description.split("\n")]
        description = ""
    status, place, identity = (str(event.get(key, "")) for key in ("STATUS", "LOCATION", "UID"))
    return [str(event.get("SUMMARY", "")), start, end, kind, clinician, status, place, identity, description]


def _on_the_clock(moment: datetime.datetime) -> str:
    return f"{moment.astimezone() if moment.tzname() == 'UTC' else moment:%Y-%m-%d %H:%M:%S}"
