"""An iCalendar file as a table: a row an event, with repeating ones written out."""

import contextlib
import datetime
import math
import re
import statistics
import time
from itertools import islice
from typing import Any

from core.clock import date_text, today, zone_named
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
_A_DAY = 86_400
_SECONDS_IN = {"SECONDLY": 1, "MINUTELY": 60, "HOURLY": 3600} | dict.fromkeys(
    ("DAILY", "WEEKLY", "MONTHLY", "YEARLY"), _A_DAY
)
_PARTS = {"BYSECOND": 1, "BYMINUTE": 60, "BYHOUR": 3600}


def calendar_rows(text: str, zone_name: str = "") -> tuple[list[list[str]], str]:
    """The rows, and a note. Times are put in the named zone, or else the calendar's or this computer's."""
    import icalendar
    import recurring_ical_events

    zone = zone_named(zone_name)
    try:
        calendar = icalendar.Calendar.from_ical(text.lstrip("\ufeff \r\n"))
        if not (written := calendar.walk("VEVENT")):
            raise InputError("the calendar has no events.")
        until = max(*(_day(each.decoded("DTSTART")) for each in written), today()) + _AHEAD
        for event in written:
            _check_repeats(event, until)
        zone = zone or _own_zone(calendar, written)
        calendar.pop("X-WR-TIMEZONE", None)  # or the library would move floating times
        ours, rows, notes = "Slotwise" in str(calendar.get("PRODID", "")), [], []
        for event in islice(recurring_ical_events.of(calendar).all(), _MOST_EVENTS):
            if _day(event["DTSTART"].dt) > until:
                notes.append(f"Repeating events were followed only as far as {date_text(until)}.")
                break
            rows.append(_row(event, ours, zone))
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, OSError) as error:
        raise InputError("it is a damaged calendar file.") from error
    if len(rows) == _MOST_EVENTS:
        raise InputError(f"it has {_MOST_EVENTS:,} events or more, which is the limit.")
    if any(_is_converted(event.decoded("DTSTART"), zone) for event in written):
        notes.append(f"Times in another zone were converted to {zone or 'this computer’s time zone'}.")
    used = [k for k in range(len(_HEADER)) if k < 3 or any(row[k] for row in rows)]
    name = re.sub(r"(?i)(['’]s)? (calendar|diary)$", "", str(calendar.get("X-WR-CALNAME", "")))
    titles = [[name], [""]] if name and not ours else []
    return [*titles, *([row[k] for k in used] for row in (_HEADER, *rows))], " ".join(notes)


def _own_zone(calendar: Any, events: list[Any]) -> datetime.tzinfo | None:
    """The zone that the calendar names, or None for this computer's.

    A computer that is set to UTC says nothing of where the clinic is, and then most events' zone is taken.
    """
    with contextlib.suppress(InputError):
        if zone := zone_named(str(calendar.get("X-WR-TIMEZONE", ""))):
            return zone
    if set(time.tzname) != {"UTC"}:
        return None
    starts = (event.decoded("DTSTART") for event in events if "TZID" in event["DTSTART"].params)
    zones = [zone for start in starts if (zone := getattr(start, "tzinfo", None))]
    names = list(map(str, zones))
    return zones[names.index(statistics.mode(names))] if zones else None


def _check_repeats(event: Any, until: datetime.date) -> None:
    """Refuses a rule that gives more events than any diary holds, before a single one is made."""
    rules, first = event.get("RRULE", []), _day(event.decoded("DTSTART"))
    for rule in rules if isinstance(rules, list) else [rules]:
        step = _SECONDS_IN[str(rule["FREQ"][0]).upper()]
        within_a_step = (len(rule.get(part, [0])) for part, seconds in _PARTS.items() if seconds < step)
        a_day = _A_DAY / min(step * int(rule.get("INTERVAL", [1])[0]), _A_DAY) * math.prod(within_a_step)
        last = min([until, *map(_day, rule.get("UNTIL", []))])
        count = min([a_day * ((last - first).days + 1), *rule.get("COUNT", [])])
        is_endless = "COUNT" not in rule and "UNTIL" not in rule
        if (a_day > 1 and count >= _MOST_EVENTS) or (is_endless and a_day >= 24 and "BYHOUR" not in rule):
            name = str(event.get("SUMMARY", ""))[:40]
            raise InputError(
                f"the event “{name}” repeats many times a day, without end or far too often. Delete it, or "
                "give it an end."
            )


def _day(moment: datetime.date) -> datetime.date:
    return moment.date() if isinstance(moment, datetime.datetime) else moment


def _row(event: Any, ours: bool, zone: datetime.tzinfo | None) -> list[str]:
    """An all-day event runs from midnight to midnight."""
    checkpoint()
    start, end = (_on_the_clock(event[key].dt, zone) for key in ("DTSTART", "DTEND"))
    description, categories = str(event.get("DESCRIPTION", "")), event.get("CATEGORIES")
    kind = str(categories.cats[0]) if getattr(categories, "cats", None) else ""
    clinician = ""
    if ours:  # its description ends with the type, if any, the clinician, and the expected wait
        *_, kind, clinician, _ = ["", "", *description.split("\n")]
        description = ""
    status, place, identity = (str(event.get(key, "")) for key in ("STATUS", "LOCATION", "UID"))
    return [str(event.get("SUMMARY", "")), start, end, kind, clinician, status, place, identity, description]


def _on_the_clock(moment: datetime.date, zone: datetime.tzinfo | None) -> str:
    if isinstance(moment, datetime.datetime) and moment.tzinfo:
        moment = moment.astimezone(zone)
    return f"{moment:%Y-%m-%d %H:%M:%S}"


def _is_converted(moment: datetime.date, zone: datetime.tzinfo | None) -> bool:
    if not isinstance(moment, datetime.datetime) or not moment.tzinfo:
        return False
    return moment.utcoffset() != moment.astimezone(zone).utcoffset()
