"""The three-way merge: the last export, the new one, and what was done here since.

Each booking's `system` record holds what the last export said of it. The merge decides where each patient
stands, and `housing` then finds sessions for those who arrive.
"""

from collections.abc import Iterator
from dataclasses import replace
from enum import StrEnum, auto
from typing import NamedTuple

from core.steps.shape import Entry, planned_times
from core.steps.sync.days import Coverage
from core.steps.sync.matching import Matcher, People, are_strangers, known_whereabouts
from core.steps.sync.missing import ask_if_filtered
from core.steps.sync.reach import booked_and_waiting, cancelled_here
from core.steps.sync.verdicts import Verdicts
from core.workspace.diary import Diary
from core.workspace.identity import name_key
from core.workspace.lines import Booking, Line, Place
from core.workspace.list_rows import Canceller, Listing, ListRow, Missing
from core.workspace.sessions import Status
from core.workspace.system_record import Whereabouts
from core.workspace.unplaced import Reason
from core.workspace.waiting import Since
from core.workspace.workspace import Workspace


class ChangeKind(StrEnum):
    """What has happened to a patient's booking."""

    NEW = auto()
    MOVED = auto()
    CANCELLED = auto()


class Change(NamedTuple):
    kind: ChangeKind
    name: str
    before: Entry | None
    after: ListRow | None


class Reconciliation:
    """Compares an export with the roster. `missing` is the user's answer about those whom it lacks."""

    def __init__(self, workspace: Workspace, listing: Listing, coverage: Coverage, missing: str) -> None:
        self._workspace, self.listing, self.coverage, self._missing = workspace, listing, coverage, missing
        self._people = People(listing)
        self.changes: list[Change] = []
        self.conflicts: list[str] = []
        self.notes: list[str] = []
        self.arriving: list[ListRow] = []  # rows that are new at their time, each with its line as it will be
        self.in_place: list[tuple[Entry, ListRow]] = []
        self.vacated: list[ListRow] = []  # rows whose patient has been moved or cancelled here
        self.lengthened: set[str] = set()  # the ids of those who stay, and now take longer
        self._verdicts = Verdicts()
        self._planned: dict[str, list[float | None]] = {}  # the times of sessions' lines, by session id
        self._reasons = {lost.booking.id: lost.reason for lost in workspace.diary.needing_a_time}
        self._cancelled = cancelled_here(workspace.diary)
        self._entries = [*booked_and_waiting(workspace, listing, coverage), *self._cancelled]
        self._compare()

    def _compare(self) -> None:
        rows = self.listing.patients
        matcher = Matcher(self._entries, self._cancelled, self._people, self.coverage)
        matched = matcher.match([*rows, *self.listing.hidden])
        for k, row in enumerate(rows):
            if isinstance(row.line, Place):
                if not self._found_its_place(row):
                    self._arrive(row.line, row, None)
            elif entry := matched.get(k):
                self._found(entry, row, row.line)
            else:
                self._arrive(_recorded(row.line, row), row, None)
        seen = set(matched.values())
        self._not_found([entry for entry in self._entries if entry not in seen])

    def _found_its_place(self, row: ListRow) -> bool:
        """Pair a nameless row with a free place of its type and time. Return whether there is one."""
        workspace, wanted = self._workspace, row.line.time
        sessions = workspace.diary.on(row.date) if row.date else []
        for session in (each for each in sessions if each.clinician == row.clinician):
            if session.id not in self._planned:
                self._planned[session.id] = planned_times(workspace, session)
            found = self._verdicts.places.setdefault(session.id, {})
            for position, (line, time) in enumerate(
                zip(session.lines, self._planned[session.id], strict=True)
            ):
                is_alike = isinstance(line, Place) and line.type == row.line.type and position not in found
                if is_alike and time is not None and (wanted is None or abs(time - wanted) < 0.01):
                    found[position] = time
                    return True
        return False

    def _found(self, entry: Entry, row: ListRow, listed: Booking) -> None:
        line = self._updated(entry.booking, listed)
        if entry.session and entry.is_at(row):
            self.in_place.append((entry, row))
            self._verdicts.staying[entry] = _recorded(line, row) if row.line.time is not None else line
            if (line.slot or 0) > (entry.booking.slot or self._workspace.slot_of(entry.booking)):
                self.lengthened.add(line.id)
        elif self._stays_as_it_is_here(entry, row, listed.system.attended):
            self._hold(entry, line, row)
        else:
            self._verdicts.leaving.append(entry)
            moved = _recorded(line, row)
            if self.listing.is_from_slotwise:  # the booking system has yet to hear of it
                moved = moved.with_system(exported=line.system.exported, passed_on=line.system.passed_on)
            self._arrive(moved, row, entry)

    def _stays_as_it_is_here(self, entry: Entry, row: ListRow, attended: bool) -> bool:
        """Whether a change made here outweighs the row, which has the patient somewhere else."""
        if entry in self._cancelled:
            return True
        if not entry.session:
            reason = self._reasons.get(entry.booking.id)
            if attended:  # they need no new time, and go back in the book unless they are still in a session
                return entry.is_at(row) and reason in (None, Reason.LEAVE, Reason.SESSION_CANCELLED)
            has_it_after_all = entry.is_at(row) and reason in (Reason.NOT_IN_THE_EXPORT, Reason.TIME_TAKEN)
            return not has_it_after_all and (entry.is_at(row) or row.whereabouts in known_whereabouts(entry))
        pattern = self._workspace.diary.pattern_of(entry.session)
        is_covered_here = (
            pattern is not None and pattern.session.clinician == row.clinician != entry.clinician
        )
        is_with_a_locum = (
            not is_covered_here
            and (entry.date, entry.time) == (row.date, row.line.time)
            and (
                (record := entry.booking.system.exported) is None
                or (record.date, record.time) != (entry.date, entry.time)
            )
        )
        return _is_changed_here(entry) and not is_with_a_locum and not self.listing.is_from_slotwise

    def _hold(self, entry: Entry, line: Booking, row: ListRow) -> None:
        if self.listing.is_from_slotwise or not (there := row.whereabouts):
            return
        self._verdicts.noted[line.id] = line.with_system(exported=there, passed_on=None)
        self.vacated.append(row)
        is_expected = any(
            (place.date, place.time) == (there.date, there.time) for place in known_whereabouts(entry)
        )
        if entry.session and entry.whereabouts and not is_expected:
            self.conflicts.append(
                f"{line.shown_name} was given {entry.whereabouts.in_words} here, but the export has them on "
                f"{there.in_words}. The time given here stands."
            )

    def _arrive(self, line: Line, row: ListRow, before: Entry | None) -> None:
        name = line.shown_name if isinstance(line, Booking) else ""
        self.changes.append(
            Change(ChangeKind.MOVED if before else ChangeKind.NEW, name or line.type, before, row)
        )
        self.arriving.append(replace(row, line=line))

    def _updated(self, line: Booking, new: Booking) -> Booking:
        """Return the roster's booking with what the export's row adds or changes."""
        is_theirs, known, news = not self.listing.is_from_slotwise, line.system, new.system
        if news.kept:
            kept = {cell.heading: cell for cell in (*known.kept, *news.kept)}
            line = line.with_system(kept=tuple(kept.values()))
        may_change_the_id = not line.patient_id or (is_theirs and self.listing.has_bare_ids)
        if may_change_the_id and new.patient_id not in ("", line.patient_id):
            line = replace(line, patient_id=new.patient_id)
        if news.reference not in ("", known.reference):
            line = line.with_system(reference=news.reference)
        # A date of booking must not take the place of the referral with which they came off the list here.
        is_vaguer = line.wait and new.wait and new.wait.since is Since.BOOKING is not line.wait.since
        if new.wait not in (None, line.wait) and not is_vaguer:
            line = replace(line, wait=new.wait)
        if news.attended and not known.attended:
            line = line.with_system(attended=True)
        if is_theirs and new.name and new.name != line.name and name_key(new.name) != name_key(line.name):
            if new.patient_id and are_strangers(line, new):
                self.notes.append(f"ID {new.patient_id} was {line.name}, and is now {new.name}.")
            line = replace(line, name=new.name)
        own, given = line.overrides, new.overrides
        if self.listing.has_types and new.type and new.type != line.type:
            return replace(line, type=new.type, slot=new.slot).with_overrides(
                minutes=given.minutes, sd=given.sd
            )
        if is_theirs and new.slot and new.slot != line.slot:
            is_resized = new.slot != self._workspace.slot_of(line) and (
                new.type == line.type or not line.type
            )
            minutes = given.minutes if is_resized and (given.minutes or line.slot) else own.minutes
            return replace(line, slot=new.slot).with_overrides(
                minutes=minutes if line.type else minutes or new.slot
            )
        return line

    def _not_found(self, absent: list[Entry]) -> None:
        matcher = Matcher(absent, (), self._people, self.coverage)
        cancelled_rows = self._fresh_cancellations()
        called_off = {
            entry: cancelled_rows[k] for k, entry in matcher.match(cancelled_rows, only_in_place=True).items()
        }
        expected = [entry for entry in self._entries if self._is_expected(entry)]
        lacking = set(absent) - called_off.keys()
        missing = [entry for entry in expected if entry in lacking]
        if not self._missing:
            ask_if_filtered(missing, expected, (*self.listing.patients, *self.listing.cancelled))
        for entry in absent:
            row = called_off.get(entry)
            if row is None and self._missing == Missing.KEEP:
                continue
            if row and entry.session and entry.session.cancelled_in_system and _is_changed_here(entry):
                self._note_the_absence(entry)  # it was opened again here, and the row is the old cancellation
            elif self._is_cancelled(entry, row):
                self.changes.append(Change(ChangeKind.CANCELLED, entry.booking.shown_name, entry, None))
                self._verdicts.leaving.append(entry)
                self._verdicts.settled.add(entry.booking.id)
                is_uncovered = entry.session is not None and entry.session.status is Status.NEEDS_COVER
                if is_uncovered and not (row and row.cancelled_by is Canceller.PATIENT):
                    self._verdicts.still_owed.append(entry)  # the clinic has called it off, and not they
            elif not self.listing.is_from_slotwise:
                self._note_the_absence(entry)
        self._note_those_left(absent, len(missing))
        self.conflicts += self._perhaps_booked_twice([entry for entry in absent if entry in lacking])

    def _is_cancelled(self, entry: Entry, row: ListRow | None) -> bool:
        """Return whether the export cancels this patient, by this `row` or by lacking them.

        Someone who has lost their time is still owed another, unless they have cancelled it themselves.
        """
        is_called_off = row is not None and entry.is_at(row)
        if entry.session:
            return is_called_off or self._is_expected(entry)
        is_their_wish = row is not None and row.cancelled_by is Canceller.PATIENT
        return is_called_off and is_their_wish and entry not in self._cancelled

    def _fresh_cancellations(self) -> list[ListRow]:
        """The cancelled rows, less those of an earlier booking whose time the patient has again."""
        diary, earlier = self._workspace.diary, dict[Whereabouts | None, list[Booking]]()
        waiting = {lost.booking.id for lost in diary.unplaced}
        for lost in diary.removed:
            if lost.booking.id not in waiting:
                place = Entry.of(lost).whereabouts
                earlier.setdefault(place, []).append(lost.booking)
        return [
            row
            for row in self.listing.cancelled
            if not any(self._people.is_row_of(row, line) for line in earlier.get(row.whereabouts, ()))
        ]

    def _is_expected(self, entry: Entry) -> bool:
        """Whether the export should have this patient where they are."""
        if not (entry.session and entry.booking.system.exported) or _is_changed_here(entry):
            return False
        return self.coverage.covers(entry.date, entry.clinician) and self.coverage.has_site(
            entry.session.site
        )

    def _note_the_absence(self, entry: Entry) -> None:
        """For someone who was changed here: the system no longer has them wherever the export looked."""
        line, reaches = entry.booking, self.coverage.reaches
        if entry.session and not (_is_changed_here(entry) and self.coverage.has_site(entry.session.site)):
            return
        record, sent = line.system.exported, line.system.passed_on
        has_left = reaches(record)
        if sent and (reaches(sent.where) or (sent.where is None and (has_left or record is None))):
            sent = None
        self._verdicts.noted[line.id] = line.with_system(
            exported=None if has_left else record, passed_on=sent
        )
        if entry in self._cancelled and not sent and (has_left if record else reaches(entry.whereabouts)):
            self._verdicts.settled.add(line.id)
        if entry.session and entry.whereabouts and has_left and reaches(entry.whereabouts):
            self.conflicts.append(
                f"{line.shown_name} was moved to {entry.whereabouts.in_words} here, but the export no longer "
                "has them. The time given here stands."
            )

    def _note_those_left(self, absent: list[Entry], missing: int) -> None:
        coverage = self.coverage
        if missing and self._missing == Missing.KEEP:
            self.notes.append(f"Kept, though the export lacks them: {missing} of the patients.")
        between = sum(
            bool(entry.session and entry.booking.system.exported)
            and coverage.spans(entry.date, entry.clinician)
            for entry in absent
            if not coverage.covers(entry.date, entry.clinician)
        )
        if between:
            self.notes.append(
                f"Left as they are, on dates for which the export has no rows: {between} of the patients."
            )

    def _perhaps_booked_twice(self, absent: list[Entry]) -> Iterator[str]:
        """A visit that was entered and then moved, between two exports, looks just like a second one."""
        added = [change.after for change in self.changes if change.kind == ChangeKind.NEW and change.after]
        for entry in absent:
            line, here = entry.booking, entry.whereabouts
            if (
                entry.session
                and here
                and line.told
                and not line.system.exported
                and self.coverage.reaches(here)
            ):
                theirs = (
                    row.whereabouts
                    for row in added
                    if row.line.type == line.type and self._people.is_row_of(row, line)
                )
                if there := next(filter(None, theirs), None):
                    yield (
                        f"{line.shown_name} was given {here.in_words} here, and the export has them on "
                        f"{there.in_words}. Both stand: if it is one visit, drop the change made here."
                    )

    def diary(self) -> Diary:
        """The diary with those who stay brought up to date, and those who leave taken out."""
        filling = {(row.date, row.clinician) for row in self.arriving}
        return self._verdicts.applied_to(self._workspace.diary, self.listing.is_from_slotwise, filling)


def _is_changed_here(entry: Entry) -> bool:
    """Whether the patient was booked or moved since the last export. One who has no time yet was not."""
    record = entry.booking.system.exported
    return entry.whereabouts != record if record else entry.booking.told


def _recorded(booking: Booking, row: ListRow) -> Booking:
    """Return the booking at the row's time, told and on record there."""
    time, where, known = row.line.time, row.whereabouts, booking.system
    if where is None:
        return replace(booking.untimed(), time=time)
    if (booking.time, booking.told, known.exported, known.passed_on) == (time, True, where, None):
        return booking
    attended = isinstance(row.line, Booking) and row.line.system.attended
    told = replace(booking, time=time, told=True)
    return told.with_system(exported=where, attended=attended, passed_on=None, earlier=())
