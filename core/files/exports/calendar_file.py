"""iCalendar: an event an appointment."""

import datetime
import hashlib
import zoneinfo
from collections import Counter
from collections.abc import Sequence

from core.errors import InputError
from core.workspace.appointments import DaySheet


def appointments_calendar(sheets: Sequence[DaySheet], zone_name: str = "") -> bytes:
    """Clock times are those of the named zone, or this computer's. They are written as UTC.

    An event's UID is its booking's id, so that it stays the same when the booking moves.
    """
    import icalendar

    zone = _zone(zone_name)
    now = datetime.datetime.now(datetime.UTC).replace(microsecond=0)
    calendar = icalendar.Calendar()
    calendar.add("prodid", "-//Slotwise//Slotwise//EN")
    calendar.add("version", "2.0")
    if zone_name:
        calendar.add("x-wr-timezone", zone_name)  # so that it reads back at the same clock times
    for sheet in sheets:
        assert sheet.date and sheet.session
        midnight = datetime.datetime.combine(sheet.date, datetime.time(), zone)
        seen: Counter[str] = Counter()
        for each in sheet.appointments:
            seen[each.name] += not each.booking_id
            series = sheet.session.pattern_id or sheet.session.id
            identity = each.booking_id or derived_id(series, sheet.date, each.name, seen[each.name])
            # Adding to a local time moves the clock's hands, so this holds across a daylight-saving change.
            start = (midnight + datetime.timedelta(seconds=round(60 * each.time))).astimezone(datetime.UTC)
            event = icalendar.Event()
            event.add("uid", f"{identity}@slotwise")
            event.add("dtstamp", now)
            event.add("sequence", int(now.timestamp()) // 60)  # calendars take only the higher one
            event.add("dtstart", start)
            event.add("dtend", start + datetime.timedelta(minutes=max(round(each.minutes), 1)))
            event.add("summary", each.name)
            event.add(
                "description",
                "\n".join(filter(None, (each.type, sheet.clinician, f"Expected wait {each.wait:.0f} min"))),
            )
            event.add("class", "PRIVATE")
            calendar.add_component(event)
    return calendar.to_ical()


def derived_id(session_id: str, date: datetime.date, who: str, number: int) -> str:
    """For a free place, which has no id of its own. Version 1 made every UID this way."""
    return hashlib.sha256(f"{session_id}\n{date}\n{who}\n{number}".encode(errors="replace")).hexdigest()[:32]


def _zone(name: str) -> datetime.tzinfo | None:
    try:
        return zoneinfo.ZoneInfo(name) if name else None
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"“{name}” is not a time zone. Write it like Europe/Amsterdam.") from None
