"""What the booking system knows of each booking, in a merge.

An import or “Mark as entered” changes that, wherever the booking is: in a session, waiting for a new time, or
cancelled. So it is merged apart from where the booking is, and no undo at another desk can forget it.
"""

from collections import Counter
from collections.abc import Collection, Iterable
from typing import NamedTuple

from core.workspace.diary import Diary
from core.workspace.edits.merging.spots import differing_sessions, spots_in
from core.workspace.lines import Booking
from core.workspace.system_record import PassedOn, Whereabouts


class _Known(NamedTuple):
    """Where the last export had a patient, and any change that has been passed on since."""

    exported: Whereabouts | None = None
    passed_on: PassedOn | None = None


class RecordMerge:
    """Merges the records of the base, mine and theirs, for the bookings of these sessions and of none."""

    def __init__(self, versions: Iterable[Diary], session_ids: Collection[str]) -> None:
        self._base, self._mine, self._theirs = (_known_in(diary, session_ids) for diary in versions)

    def up_to_date(self, booking: Booking) -> Booking:
        """Return the booking with the latest that either side knows of it."""
        latest, forgotten = self._latest(booking.id), self._base.get(booking.id, _Known()).exported
        if forgotten and latest.exported is None and forgotten not in booking.system.earlier:
            # That import is undone, but the next one must still know the patient at the time that it had.
            booking = booking.with_system(earlier=(*booking.system.earlier, forgotten))
        if latest == _Known(booking.system.exported, booking.system.passed_on):
            return booking
        return booking.with_system(exported=latest.exported, passed_on=latest.passed_on)

    def has_news_of(self, booking_id: str) -> bool:
        """Return whether either side has learned something of this booking since the base."""
        return self._latest(booking_id) != self._base.get(booking_id, _Known())

    @property
    def are_two_imports(self) -> bool:
        """Whether each side has imported an export since the base, and not the same one."""
        mine, theirs = _news(self._base, self._mine), _news(self._base, self._theirs)
        # Each desk gives a new patient an id of its own, so only the times can be compared.
        return bool(mine and theirs) and Counter(mine.values()) != Counter(theirs.values())

    def _latest(self, booking_id: str) -> _Known:
        was = self._base.get(booking_id, _Known())
        my, their = self._mine.get(booking_id, was), self._theirs.get(booking_id, was)
        is_my_export_newer = their.exported == was.exported != my.exported
        return my if their == was or is_my_export_newer else their


def has_imported(before: Diary, after: Diary) -> bool:
    """Return whether an export has said something new of any patient, between these two versions."""
    ids = differing_sessions(before, after)
    return bool(_news(_known_in(before, ids), _known_in(after, ids)))


def _news(before: dict[str, _Known], after: dict[str, _Known]) -> dict[str, Whereabouts | None]:
    """Return where an export now has each patient, for those of whom it has said something new."""
    return {
        key: known.exported
        for key, known in after.items()
        if known.exported != before.get(key, _Known()).exported
    }


def _known_in(diary: Diary, session_ids: Collection[str]) -> dict[str, _Known]:
    listed = (spot.booking for spot in spots_in(diary, session_ids).values())
    bookings = (*(lost.booking for lost in diary.removed), *listed)
    return {each.id: _Known(each.system.exported, each.system.passed_on) for each in bookings}
