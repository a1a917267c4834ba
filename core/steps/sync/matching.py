"""Finding the rows of an export among the roster's bookings."""

from collections.abc import Collection, Sequence
from operator import attrgetter

from core.clock import today
from core.progress import checkpoint
from core.steps.shape import Entry
from core.steps.sync.days import Coverage
from core.workspace.identity import have_nothing_in_common, name_key
from core.workspace.lines import Booking
from core.workspace.list_rows import Listing, ListRow
from core.workspace.system_record import Whereabouts


class People:
    """Tells whether a row of this export and a booking of the roster are one person.

    An ID wins over the spelling of a name, unless the export's IDs may only number its rows.
    """

    def __init__(self, listing: Listing) -> None:
        rows = sorted((*listing.patients, *listing.cancelled, *listing.hidden), key=attrgetter("row"))
        ids = [_id_of(row.line) if isinstance(row.line, Booking) else "" for row in rows]
        self._has_row_numbers = len(ids) > 1 and ids == [str(number) for number in range(1, len(ids) + 1)]
        self._has_bare_ids = listing.has_bare_ids

    def is_row_of(self, row: ListRow, booking: Booking) -> bool:
        return isinstance(row.line, Booking) and self.agree(row.line, booking)

    def agree(self, first: Booking, second: Booking) -> bool:
        ids, has_names = (_id_of(first), _id_of(second)), bool(first.name and second.name)
        if self._has_bare_ids and ids[0] == ids[1] and are_strangers(first, second):
            return False
        if all(ids) and not (self._has_row_numbers and has_names):
            return ids[0] == ids[1] or (
                _are_namesakes(first, second) and _digits(ids[0]) == _digits(ids[1]) != ""
            )
        return _are_namesakes(first, second)

    def may_agree(self, first: Booking, second: Booking) -> bool:
        """For two who have the very same time: “Cal Wren” is then “WREN, Cal John (Mr)”."""
        if self.agree(first, second):
            return True
        shorter, longer = sorted((set(name_key(line.name).split()) for line in (first, second)), key=len)
        are_told_apart = _id_of(first) and _id_of(second) and not self._has_bare_ids
        return len(shorter) > 1 and shorter <= longer and not are_told_apart


def are_strangers(first: Booking, second: Booking) -> bool:
    return first.name != second.name and have_nothing_in_common(first.name, second.name)


def _are_namesakes(first: Booking, second: Booking) -> bool:
    return bool(first.name and second.name) and name_key(first.name) == name_key(second.name)


def _digits(patient_id: str) -> str:
    """What is left of “C-0101” when another report writes it as 101."""
    return "".join(filter(str.isdecimal, patient_id)).lstrip("0")


def _id_of(line: Booking) -> str:
    return line.patient_id.casefold().lstrip("0")


class Matcher:
    """Pairs rows with the roster's entries. `cancelled` are the entries of those cancelled here."""

    def __init__(
        self, entries: Sequence[Entry], cancelled: Collection[Entry], people: People, coverage: Coverage
    ) -> None:
        self._cancelled, self._people, self._coverage = cancelled, people, coverage
        self._index: dict[object, list[Entry]] = {}
        for entry in entries:
            places = (entry.whereabouts, entry.booking.system.exported)
            for key in {*_keys(entry.booking), *filter(None, places)}:
                self._index.setdefault(key, []).append(entry)

    def match(self, rows: Sequence[ListRow], only_in_place: bool = False) -> dict[int, Entry]:
        """Each paired row's entry, by the row's position.

        The surest pairs are made first, so that a second visit is not taken for a move.
        """
        tests = [self._is_the_same_booking, self._is_there_now, self._was_there, self._has_another_clinician]
        tests += (
            [] if only_in_place else [self._has_its_reference, self._has_another_time, self._has_another_date]
        )
        matched: dict[int, Entry] = {}
        taken: set[Entry] = set()
        candidates = [self._candidates(row) for row in rows]
        for test in tests:
            checkpoint()
            for k, row in enumerate(rows):
                free = () if k in matched else (entry for entry in candidates[k] if entry not in taken)
                if found := next((entry for entry in free if test(row, entry)), None):
                    matched[k] = found
                    taken.add(found)
        return matched

    def _candidates(self, row: ListRow) -> list[Entry]:
        keys = [*_keys(row.line), row.whereabouts] if isinstance(row.line, Booking) else []
        return list(dict.fromkeys(entry for key in keys for entry in self._index.get(key, ())))

    def _is_the_same_booking(self, row: ListRow, entry: Entry) -> bool:
        return isinstance(row.line, Booking) and row.line.id == entry.booking.id

    def _is_there_now(self, row: ListRow, entry: Entry) -> bool:
        return entry not in self._cancelled and entry.is_at(row) and self._may_be(row, entry)

    def _may_be(self, row: ListRow, entry: Entry) -> bool:
        return isinstance(row.line, Booking) and self._people.may_agree(row.line, entry.booking)

    def _was_there(self, row: ListRow, entry: Entry) -> bool:
        return row.whereabouts in known_whereabouts(entry) and self._may_be(row, entry)

    def _has_another_clinician(self, row: ListRow, entry: Entry) -> bool:
        """Nobody is in two places at once, so this holds for clinicians outside the export too."""
        times: list[tuple] = [(place.date, place.time) for place in known_whereabouts(entry)]
        return (row.date, row.line.time) in times and self._people.is_row_of(row, entry.booking)

    def _has_its_reference(self, row: ListRow, entry: Entry) -> bool:
        """So a move is known even from a date that the export does not reach."""
        is_to_come = entry.date is not None and entry.date >= today() and entry not in self._cancelled
        is_the_same = bool(row.reference) and row.reference == entry.booking.system.reference
        return is_the_same and is_to_come and self._people.is_row_of(row, entry.booking)

    def _has_another_time(self, row: ListRow, entry: Entry) -> bool:
        if entry in self._cancelled or not self._people.is_row_of(row, entry.booking):
            return False
        if self._may_have_moved(entry):
            return row.date in (
                entry.date,
                entry.booking.system.exported and entry.booking.system.exported.date,
            )
        is_alike = not (row.line.type and entry.booking.type) or row.line.type == entry.booking.type
        return is_alike and (row.date, row.clinician) == (entry.date, entry.clinician)

    def _has_another_date(self, row: ListRow, entry: Entry) -> bool:
        is_theirs = entry not in self._cancelled and self._people.is_row_of(row, entry.booking)
        return is_theirs and self._may_have_moved(entry)

    def _may_have_moved(self, entry: Entry) -> bool:
        """Whether a row elsewhere can be this visit. For one that was only booked here, it is another."""
        if not entry.session:
            return True
        if not self._coverage.has_site(entry.session.site):
            return False
        if record := entry.booking.system.exported:
            return self._coverage.reaches(record)
        return not entry.booking.told and self._coverage.spans(entry.date, entry.clinician)


def references_in(rows: Sequence[ListRow]) -> set[str]:
    """Return the rows' appointment numbers, unless some are shared and so cannot tell visits apart."""
    references = [row.reference for row in rows if row.reference]
    return set(references) if len(set(references)) == len(references) else set()


def known_whereabouts(entry: Entry) -> list[Whereabouts]:
    """Everywhere that the booking system may have this patient."""
    line = entry.booking
    return list(
        filter(None, (entry.whereabouts, line.system.exported, line.system.sent_to, *line.system.earlier))
    )


def _keys(line: Booking) -> list[object]:
    keys = {"id": line.id, "name": name_key(line.name), "patient": _id_of(line)}
    return [key for key in keys.items() if key[1]]
