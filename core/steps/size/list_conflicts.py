"""Where an imported waiting list disagrees with itself, or with what was done here since the last one."""

import datetime
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from core.clock import ONE_WEEK, today
from core.workspace.identity import is_same_person
from core.workspace.lines import Booking
from core.workspace.requests import Request, bookings_of, person_keys
from core.workspace.waiting_rows import GoneRow
from core.workspace.workspace import Workspace

_SAME_REFERRAL = 4 * ONE_WEEK  # by which a list's date may lie before the day that someone was typed in
_IMPLAUSIBLE_WAIT = 260 * ONE_WEEK
_MOST_NAMED = 3


class RemovedPeople:
    """Those whom a list has as removed unseen.

    `names` gives the clinic's visit type for each of the list's.
    """

    def __init__(self, rows: Sequence[GoneRow], names: Mapping[str, str]) -> None:
        self._rows: dict[tuple[str, str], list[tuple[Booking, GoneRow]]] = {}
        for row in (each for each in rows if (each.name or each.patient_id) and each.type in names):
            patient = Booking(name=row.name, patient_id=row.patient_id, type=names[row.type])
            for key in person_keys(patient):
                self._rows.setdefault((key, patient.type), []).append((patient, row))

    def includes(self, patient: Booking, since: datetime.date) -> bool:
        """Return whether this wait was ended. A removal from before it began is of an earlier referral."""
        return bool(self._rows) and any(
            is_same_person(removed, patient) and since <= (row.removed_on or row.since + _SAME_REFERRAL)
            for key in person_keys(patient)
            for removed, row in self._rows.get((key, patient.type), ())
        )


def conflicts_of(before: Workspace, listed: Sequence[Request], removed: RemovedPeople) -> Iterator[str]:
    """Yield a sentence for each kind of thing that the user should check."""
    by_id = {each.id: each for each in listed}
    by_person = {(each.patient.who, each.patient.type): each for each in listed}
    removed_but_booked = [
        booking
        for session in before.diary.sessions
        for booking in (session.bookings if session.date >= today() else ())
        if booking.wait
        and removed.includes(booking, booking.wait.date)
        and (booking.who, booking.type) not in by_person
    ]
    no_longer_urgent = [
        each.patient
        for each in before.requests
        if each.is_urgent
        and (now := by_person.get((each.patient.who, each.patient.type)))
        and not now.is_urgent
    ]
    still_listed = [each for each in before.requests if each.id in by_id]
    had_a_visit = [
        placed.booking
        for id_, placed in bookings_of(before.diary, still_listed).items()
        if placed.date < by_id[id_].asked and not by_id[id_].is_booked and not placed.booking.system.exported
    ]
    counts = Counter((each.patient.who, each.patient.type) for each in listed if each.patient.patient_id)
    for words, patients in (
        ("Removed on the list, but still booked here", removed_but_booked),
        ("Urgent here, but routine on the list, which wins", no_longer_urgent),
        ("Still on the list after their appointment, so waiting for another", had_a_visit),
        ("Listed twice for one visit type", [by_person[key].patient for key in counts if counts[key] > 1]),
        (
            "Waiting for over five years, or mistyped",
            [each.patient for each in listed if each.since < today() - _IMPLAUSIBLE_WAIT],
        ),
    ):
        if patients:
            more = f" and {len(patients) - _MOST_NAMED:,} more" if patients[_MOST_NAMED:] else ""
            yield f"{words}: {'; '.join(each.shown_name for each in patients[:_MOST_NAMED])}{more}."
