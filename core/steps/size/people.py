"""Who is waiting: everyone from their referral or due date until they are seen, booked or not."""

import datetime
from collections.abc import Iterator
from typing import NamedTuple

from core.clock import ONE_WEEK, monday_of, today
from core.workspace.lines import Booking
from core.workspace.requests import waits_of_bookings, without_a_time
from core.workspace.sessions import Status
from core.workspace.waiting import Since, Wait
from core.workspace.workspace import Workspace

_OLDEST_COUNT = 52 * ONE_WEEK  # an older count is taken to be of that date


class Told(NamedTuple):
    """An appointment that the roster cannot count on. Its patient still needs one of the roster's places.

    Either its session `needs_cover`, or only the imported list knows of it, perhaps without its `date`.
    """

    date: datetime.date | None
    needs_cover: bool = False


class Person(NamedTuple):
    """Someone on the list. `patient` is None if only their dates were kept, and `wait` if it is not known."""

    patient: Booking | None
    wait: Wait | None
    appointment: datetime.date | None  # in a session of the roster that will run
    told: Told | None = None


class KnownList(NamedTuple):
    """One visit type's list, as it was last known: on the morning of `date`.

    `people` include the follow-ups that were not due yet. `unnamed` is a number that was typed or estimated.
    """

    date: datetime.date
    people: list[Person]
    unnamed: int

    @property
    def is_of_this_week(self) -> bool:
        return self.date >= monday_of(today())

    def came_later(self, wait: Wait | None) -> bool:
        """Return whether someone joined after an old list's date, and so is among the forecast's requests.

        A follow-up did if it was booked since then, and does not wait as the list had it.
        """
        if self.is_of_this_week or wait is None or wait.date < self.date:
            return False
        return wait.since is not Since.DUE or (wait.booked_on or datetime.date.min) >= self.date

    def since(self, person: Person) -> datetime.date:
        """Return the date from which this person counts. All but follow-ups count by the list's own date."""
        day_before = self.date - datetime.timedelta(1)
        if person.wait is None:
            return day_before
        return person.wait.date if person.wait.since is Since.DUE else min(person.wait.date, day_before)


def known_lists(workspace: Workspace) -> dict[str, KnownList]:
    """Return each visit type's list, by name."""
    latest_booking = _date_of_the_book(workspace)
    lists = {
        kind.name: KnownList(
            _date_of_the_list(workspace, kind.name, latest_booking),
            [],
            _unnamed(workspace, kind.name),
        )
        for kind in workspace.visit_types
    }
    for kind, person in everyone_waiting(workspace, min(known.date for known in lists.values())):
        if (known := lists.get(kind)) and _is_on(known, person):
            known.people.append(person)
    return {kind: _less_those_booked_since(workspace, kind, known) for kind, known in lists.items()}


def is_only_estimated(workspace: Workspace, kind: str) -> bool:
    """Return whether this type's appointments show a list that was neither imported nor typed."""
    lessons = workspace.list_records.lessons_of(kind)
    return bool(lessons.unlisted) and not (
        lessons.listed_on or workspace.waiting_list.backlog_of(kind).waiting
    )


def _unnamed(workspace: Workspace, kind: str) -> int:
    if is_only_estimated(workspace, kind):
        return workspace.list_records.lessons_of(kind).unlisted
    return workspace.waiting_list.backlog_of(kind).waiting


def _less_those_booked_since(workspace: Workspace, kind: str, known: KnownList) -> KnownList:
    """Return a list whose typed number is without those who were booked here after the day it was counted."""
    if not workspace.waiting_list.backlog_of(kind).counted_on:
        return known
    booked = sum(
        bool(each.wait and each.wait.since is Since.BOOKING and each.wait.date > known.date)
        for each in known.people
    )
    return known._replace(unnamed=max(known.unnamed - booked, 0))


def _is_on(known: KnownList, person: Person) -> bool:
    """Return whether this person belongs to the list of that date."""
    return not ((person.appointment and person.appointment < known.date) or known.came_later(person.wait))


def _date_of_the_book(workspace: Workspace) -> datetime.date:
    """Return the last date on which the bookings are known to have been up to date."""
    if not (imported := workspace.list_records.booked_on):
        return today()
    made_here = (
        booking.wait.date
        for session in workspace.diary.sessions
        for booking in session.bookings
        if booking.wait and booking.wait.since is Since.BOOKING and not booking.system.exported
    )
    return max([imported, *made_here])


def _date_of_the_list(workspace: Workspace, kind: str, of_the_book: datetime.date) -> datetime.date:
    backlog, records = workspace.waiting_list.backlog_of(kind), workspace.list_records
    date = of_the_book
    if backlog.waiting:
        date = backlog.counted_on or today()
    elif listed_on := records.lessons_of(kind).listed_on:
        is_same_week = records.booked_on and monday_of(records.booked_on) == monday_of(listed_on)
        date = max(listed_on, records.booked_on) if records.booked_on and is_same_week else listed_on
    return min(max(date, today() - _OLDEST_COUNT), today())


def everyone_waiting(workspace: Workspace, since: datetime.date) -> Iterator[tuple[str, Person]]:
    """Yield each visit type and person that is waiting, or has an appointment from this date on."""
    diary, wait_of = workspace.diary, waits_of_bookings(workspace.diary, workspace.requests)
    over = {(visit.type, visit.date) for visit in workspace.list_records.open_visits}
    for request in without_a_time(diary, workspace.requests):
        if (request.patient.type, request.appointment) not in over:
            told = Told(request.appointment) if request.is_booked else None
            yield request.patient.type, Person(request.patient, request.patient.wait, None, told)
    # Those whose appointment the clinic has cancelled go on waiting, from the same date as before.
    for lost in diary.needing_a_time:
        yield lost.booking.type, Person(lost.booking, wait_of(lost.booking), None)
    dates = sorted({session.date for session in diary.sessions if session.bookings and session.date >= since})
    booked: dict[object, tuple[str, Person]] = {}
    for session in (session for date in dates for session in diary.on(date)):
        told = Told(session.date, needs_cover=True) if session.status is Status.NEEDS_COVER else None
        for booking in session.bookings:
            if booking.system.attended and session.date == today():
                continue
            wait = wait_of(booking)
            person = Person(booking, wait, None if told else session.date, told)
            if booking.is_named and wait and wait.since is not Since.BOOKING:
                # One referral is one wait, which ends at the last of its appointments if others were missed.
                key: object = booking.who, booking.type, wait.date
                booked[key] = (
                    booking.type,
                    person if key not in booked else person._replace(wait=booked[key][1].wait),
                )
            else:
                # Nobody waits for the later visits of a series that was booked here.
                is_ours = booking.is_named and not booking.system.exported
                booked.setdefault(
                    (booking.who, booking.type) if is_ours else booking.id, (booking.type, person)
                )
    yield from booked.values()
    for visit in workspace.list_records.open_visits:
        if visit.date not in dates:
            wait = Wait(visit.since, Since.DUE if visit.was_due else Since.REFERRAL)
            yield visit.type, Person(None, wait, visit.date)
