"""iCalendar: an event an appointment, and a cancellation for each that has gone."""

import datetime
import hashlib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from core.clock import zone_named
from core.files.exports.calendar_log import CalendarLog, Sent
from core.workspace.appointments import DaySheet
from core.workspace.lines import revision_now
from core.workspace.unplaced import Removed, Unplaced


class Event(NamedTuple):
    """`sequence` is the least that it may have, until `numbered` settles it."""

    uid: str
    date: datetime.date
    start: float
    end: float
    summary: str
    description: str = ""
    location: str = ""
    series: str = ""
    sequence: int = 0
    is_cancelled: bool = False

    @property
    def sent(self) -> Sent:
        about = self.description.rpartition("\n")[0]  # a new expected wait is no new version
        said = self.date, self.start, self.end, self.summary, about, self.location
        digest = "" if self.is_cancelled else hashlib.sha256(ascii(said).encode()).hexdigest()[:8]
        return Sent(self.date, self.start, self.series, self.sequence, digest)


def events_of(sheets: Sequence[DaySheet]) -> Iterator[Event]:
    """An event for each appointment. A booking's UID is its id."""
    for sheet in sheets:
        assert sheet.date and sheet.session
        series, seen = sheet.session.pattern_id or sheet.session.id, Counter[str]()
        for visit in sheet.appointments:
            seen[visit.type] += 1
            place = f"{visit.type or 'Patient'} {seen[visit.type]}"
            wait = "Expected wait " + ("not known" if visit.wait is None else f"{visit.wait:.0f} min")
            about = filter(None, (visit.early_in_words, visit.type, sheet.clinician, wait))
            yield Event(
                uid=visit.booking_id or derived_id(series, sheet.date, place, 1),
                date=sheet.date,
                start=visit.time,
                end=sheet.end_of(visit),
                summary=sheet.title_of(visit),
                description="\n".join(about),
                location=sheet.session.location,
                series=series,
                sequence=visit.revision,
            )


def cancellations(lost: Sequence[Unplaced | Removed], withdrawn: Mapping[str, Sent]) -> list[Event]:
    """A cancelled event for each patient who has lost their time, and each earlier event that has gone."""
    events = {
        uid: Event(
            uid, sent.date, sent.start, sent.start + 5, "Cancelled", series=sent.series, is_cancelled=True
        )
        for uid, sent in withdrawn.items()
    }
    for patient in lost:
        assert patient.date
        booking = patient.booking
        time = 0.0 if booking.time is None else booking.time  # a calendar finds the event by its id alone
        about = f"{booking.type}\n{patient.clinician}\nCancelled"
        event = Event(booking.id, patient.date, time, time + 5, "Cancelled", about, is_cancelled=True)
        events[booking.id] = event._replace(sequence=booking.revision + 1)
    return list(events.values())


def numbered(events: Sequence[Event], log: CalendarLog) -> list[Event]:
    """The events with their SEQUENCE: the same as last time if nothing changed, or else a higher one."""
    now = revision_now()

    def sequence(event: Event) -> int:
        last = log.get(event.uid)
        if last and last.digest == event.sent.digest:
            return last.sequence
        return max(event.sequence, now, last.sequence + 1 if last else 0)

    return [event._replace(sequence=sequence(event)) for event in events]


def calendar_bytes(events: Sequence[Event], zone_name: str = "") -> bytes:
    """The .ics file. Clock times are those of the named zone, or this computer's, and are written as UTC."""
    import icalendar

    zone, stamp = zone_named(zone_name), datetime.datetime.now(datetime.UTC).replace(microsecond=0)
    calendar = icalendar.Calendar()
    calendar.add("prodid", "-//Slotwise//Slotwise//EN")
    calendar.add("version", "2.0")
    if zone_name:
        calendar.add("x-wr-timezone", zone_name)  # so that it reads back at the same clock times
    for event in events:
        midnight = datetime.datetime.combine(event.date, datetime.time(), zone)
        # Adding to a local time moves the clock's hands, so this holds across a daylight-saving change.
        begins = (midnight + datetime.timedelta(seconds=round(60 * event.start))).astimezone(datetime.UTC)
        properties = {
            "uid": f"{event.uid}@slotwise",
            "dtstamp": stamp,
            "dtstart": begins,
            "dtend": begins + datetime.timedelta(seconds=max(round(60 * (event.end - event.start)), 1)),
            "class": "PRIVATE",
            "sequence": event.sequence,
            "status": "CANCELLED" if event.is_cancelled else "",
            "summary": event.summary,
            "description": event.description,
            "location": event.location,
        }
        component = icalendar.Event()
        for name, value in properties.items():
            if value:
                component.add(name, value)
        calendar.add_component(component)
    return calendar.to_ical()


def derived_id(session_id: str, date: datetime.date, who: str, number: int) -> str:
    """The UID of a free place, which has no id of its own. Version 1 made every UID this way."""
    return hashlib.sha256(f"{session_id}\n{date}\n{who}\n{number}".encode(errors="replace")).hexdigest()[:32]
