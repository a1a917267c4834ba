"""iCalendar: an event an appointment."""

import datetime
import hashlib
import zoneinfo
from collections import Counter
from collections.abc import Sequence

from core.errors import InputError
from core.workspace.appointments import DaySheet
from core.workspace.lines import Unplaced, revision_now


def appointments_calendar(
    sheets: Sequence[DaySheet], zone_name: str = "", cancelled: Sequence[Unplaced] = ()
) -> bytes:
    """Clock times are those of the named zone, or this computer's. They are written as UTC.

    An event's UID is its booking's id, and its SEQUENCE the booking's revision, or else the present moment's.
    """
    import icalendar

    zone, stamp = _zone(zone_name), datetime.datetime.now(datetime.UTC).replace(microsecond=0)
    calendar = icalendar.Calendar()
    calendar.add("prodid", "-//Slotwise//Slotwise//EN")
    calendar.add("version", "2.0")
    if zone_name:
        calendar.add("x-wr-timezone", zone_name)  # so that it reads back at the same clock times

    def add(identity: str, date: datetime.date, start: float, end: float, **texts: object) -> None:
        midnight, event = datetime.datetime.combine(date, datetime.time(), zone), icalendar.Event()
        # Adding to a local time moves the clock's hands, so this holds across a daylight-saving change.
        begins = (midnight + datetime.timedelta(seconds=round(60 * start))).astimezone(datetime.UTC)
        ends = begins + datetime.timedelta(seconds=max(round(60 * (end - start)), 1))
        fixed = {
            "uid": f"{identity}@slotwise",
            "dtstamp": stamp,
            "dtstart": begins,
            "dtend": ends,
            "class": "PRIVATE",
        }
        for name, value in (fixed | texts).items():
            if value:
                event.add(name, value)
        calendar.add_component(event)

    for sheet in sheets:
        assert sheet.date and sheet.session
        series, seen = sheet.session.pattern_id or sheet.session.id, Counter[str]()
        for each in sheet.appointments:
            seen[each.type] += 1
            place = f"{each.type or 'Patient'} {seen[each.type]}"
            add(
                each.booking_id or derived_id(series, sheet.date, place, 1),
                sheet.date,
                each.time,
                sheet.end_of(each),
                sequence=each.revision or revision_now(),
                summary=each.name or each.type or "Appointment",
                description="\n".join(
                    filter(None, (each.type, sheet.clinician, f"Expected wait {each.wait:.0f} min"))
                ),
                location=sheet.session.room,
            )
    for lost in cancelled:
        assert lost.date
        booking, time = lost.line, lost.line.time or 0.0
        about = f"{booking.type}\n{lost.clinician}\nCancelled"
        sequence = max(booking.revision + 1, revision_now())
        add(
            booking.id,
            lost.date,
            time,
            time + 5,
            sequence=sequence,
            status="CANCELLED",
            summary="Cancelled",
            description=about,
        )
    return calendar.to_ical()


def derived_id(session_id: str, date: datetime.date, who: str, number: int) -> str:
    """For a free place, which has no id of its own. Version 1 made every UID this way."""
    return hashlib.sha256(f"{session_id}\n{date}\n{who}\n{number}".encode(errors="replace")).hexdigest()[:32]


def _zone(name: str) -> datetime.tzinfo | None:
    try:
        return zoneinfo.ZoneInfo(name) if name else None
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"“{name}” is not a time zone. Write it like Europe/Amsterdam.") from None
