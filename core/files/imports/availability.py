"""A table of when each clinician could work: a row for each possible session, or for each duty."""

import datetime
import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from core.clock import DAY, parse_clock
from core.errors import InputError
from core.files.imports import availability_cells as read
from core.files.imports.availability_dates import RowDates
from core.files.imports.clocks import DAWN, NOON
from core.files.imports.layout import CLINICIAN_HEADING, Layout, layout_by_headings
from core.files.imports.settings import ImportSettings
from core.files.tables.dates import read_moments
from core.files.tables.numbers import read_number
from core.files.tables.table import Table, headings_of, parse_table, read_table, unused_columns, without_nulls
from core.files.tables.text import first_few, key_of, role_by_pattern
from core.people import Clinician, Company
from core.roster.availability import Availability, Preference

_MOST = r"(at )?(most|max|maximum)( (number|no) of)?"
_A_WEEK = r"( (a|per|each) (week|wk))?"
_HEADINGS = {
    "clinician": rf"{CLINICIAN_HEADING}|member|gp|consultant",
    "day": r"(week ?)?days?( of (the )?week)?|jour|(wochen)?tag|(week)?dag|dia",
    "start": r"(starts?|from)( time)?|time from|begin|von|van|debut|inicio",
    "end": r"(ends?|finish(es)?|to|until)( time)?|time to|bis|tot|fin|ende",
    "date": r"((session|shift|clinic|one off) )?dates?|datum|fecha",
    "valid_from": r"(valid|effective|available|active|date) from( date)?|(start|from|first|effective) date",
    "valid_until": r"(valid|effective|available|active|date) (to|until|till)( date)?"
    r"|(end|to|until|last) date",
    "week": r"((cycle|rota|month) )?(weeks?|wk)( (no|nr|number|(of|in) (the )?(month|cycle|rota)))?"
    r"|frequency",
    "sees": r"sees|(visit )?types?|does",
    "duty": r"dut(y|ies)|activit(y|ies)|(session|shift) type|task|custom label",
    "most_days": rf"{_MOST} days{_A_WEEK}|days (a|per) week",
    "most_hours": rf"{_MOST} (hours|hrs){_A_WEEK}|(hours|hrs) (a|per) week|weekly hours",
    "most_places": rf"{_MOST} (places|patients|pts|appointments|appts|slots)( (a|per) (session|clinic))?",
    "most": rf"{_MOST}( sessions)?{_A_WEEK}|sessions (a|per) week",
    "least": rf"(at )?(least|min|minimum)( sessions)?{_A_WEEK}",
    "needs": r"(needs?|requires?)( present)?|supervisor|supervised by|(works )?with",
    "wish": r"wish(es)?|preferences?|prefers?|preferred|unwanted",
    "site": r"sites?|locations?|branch|surgery|where",
    "available": r"(is )?available|availability|status|works|working|active",
    "unavailable": r"unavailable|not available|cannot work|off|away",
}
ROLES = {
    "clinician": "Clinician",
    "day": "Day",
    "start": "From",
    "end": "To",
    "date": "Date",
    "valid_from": "Valid from",
    "valid_until": "Valid until",
    "week": "Week of the month or cycle",
    "sees": "Visit types",
    "duty": "Duty",
    "wish": "Wish",
    "site": "Site",
    "available": "Available",
    "unavailable": "Unavailable mark",
    "least": "Least sessions a week",
    "most": "Most sessions a week",
    "most_days": "Most days a week",
    "most_hours": "Most hours a week",
    "most_places": "Most patients a session",
    "needs": "Needs present",
}
_HIGHEST = {"least": 50, "most": 50, "most_days": 7, "most_hours": 168, "most_places": 300}
_ASSISTANTS = re.compile(r"(?i)\b(nurse|hca|sister|assistant|chaperone|technician)\b")
_LONGEST_SLOT = 45  # minutes: rows this short that follow each other are the slots of one session


class AvailabilityTable(NamedTuple):
    """`clinicians` carry their limits for a week.

    `cycle_start` is in week 1, if the table says when that is.
    """

    offered: tuple[Availability, ...]
    clinicians: tuple[Clinician, ...]
    notes: tuple[str, ...]
    cycle_start: datetime.date | None = None


def availability_table(path: Path, settings: ImportSettings) -> Table:
    return without_nulls(read_table(path, _role_of, settings.encoding))


def pasted_availability(text: str) -> Table:
    return parse_table(text.encode(errors="replace"), "the pasted text", _role_of)


def availability_layout(table: Table, settings: ImportSettings) -> Layout:
    return layout_by_headings(table, settings, _HEADINGS)


def _role_of(heading: str) -> str | None:
    return role_by_pattern(heading, _HEADINGS)


def read_availability(
    path: Path, types: Sequence[str], clinicians: Sequence[str] = (), settings: ImportSettings | None = None
) -> AvailabilityTable:
    settings = settings or ImportSettings()
    return availability_in(
        availability_layout(availability_table(path, settings), settings), types, clinicians
    )


def availability_in(
    layout: Layout, types: Sequence[str], clinicians: Sequence[str] = ()
) -> AvailabilityTable:
    """Return what the table says, for a clinic that has these visit types and clinicians."""
    table = layout.table
    if not layout.columns.keys() >= {"clinician", "start", "end"}:
        raise InputError(
            f"{table.name} needs the columns “clinician”, “day” or “date”, “start” and “end”. It has: "
            f"{headings_of(table)}."
        )
    reader, rows = _AvailabilityReader(layout, types, clinicians), list[Availability]()
    for row, number in enumerate(table.row_numbers.tolist()):
        try:
            rows += reader.rows_in(row)
        except InputError as error:
            raise InputError(f"{table.name}, row {number}: {error}") from error
    if not rows:
        raise InputError(f"{table.name} has a header but no rows.")
    rows = _with_slots_joined(list(dict.fromkeys(rows)))
    notes = *table.notes, *reader.notes(rows), *unused_columns(table, layout.columns.values())
    clinicians_listed = [
        _with_rules_of_every_row(each, rows, reader.in_teams) for each in reader.clinicians()
    ]
    own = {each.name: each for each in clinicians_listed}
    rows = [_without_own_rules(row, own[row.clinician]) for row in rows]
    return AvailabilityTable(tuple(rows), tuple(clinicians_listed), notes, reader.dates.cycle_start)


def _with_rules_of_every_row(
    clinician: Clinician, rows: Sequence[Availability], in_teams: set[str]
) -> Clinician:
    """Return the clinician with the company and the most patients that all of their several rows state."""
    theirs = [row for row in rows if row.clinician == clinician.name and row.is_an_offer]
    if {row.most_places for row in theirs} == {0} or (
        len(theirs) > 1 and len({row.most_places for row in theirs}) == 1
    ):
        clinician = replace(clinician, most_places=theirs[0].most_places)
    if len(theirs) > 1 and len({row.needs for row in theirs}) == 1 and clinician.name not in in_teams:
        clinician = replace(clinician, needs=theirs[0].needs)
    return clinician


def _without_own_rules(row: Availability, clinician: Clinician) -> Availability:
    if clinician.most_places:  # a row in which someone only assists goes on saying so
        row = replace(row, most_places=None)
    return replace(row, needs=Company()) if clinician.needs.names else row


class _AvailabilityReader:
    def __init__(self, layout: Layout, types: Sequence[str], clinicians: Sequence[str]) -> None:
        self._table, self._columns, self._types, self._known = layout.table, layout.columns, types, clinicians
        self.dates = RowDates(layout)
        self._clocks = {role: read_moments(self._columns[role]).clocks for role in ("start", "end")}
        self._names: dict[str, str] = {}  # by the name in small letters
        self._limits: dict[tuple[str, str], float] = {}
        self._clinics: dict[str, None] = {}  # how the duty column calls them, in order
        self._days_off: dict[str, None] = {}
        self._last_name = ""
        self._respelt: dict[str, str] = {}
        self._teams: dict[str, list[str]] = {}
        places = self._columns.get("most_places")
        self._has_no_place_limits = places is not None and set(places.texts) == {"0"}

    @cached_property
    def _everyone(self) -> list[str]:
        """The clinic's clinicians, then those with rows of their own, and then those only named in a team."""
        written = [text for text in self._columns["clinician"].texts if text]
        people = []
        for text in written:
            with suppress(InputError):  # the row is refused later, with its number
                people.append(read.people_in(text, self._known))
        everyone, alone = list(self._known), {key_of(team[0]): team[0] for team in people if len(team) == 1}
        taken_for = Counter(read.known_as(name, self._known) for name in alone.values())
        for team in sorted(people, key=len):
            for name in team:
                # A name alone is taken for one of the clinic's, unless another in the table could be too.
                known = read.known_as(name, everyone if len(team) > 1 else self._known)
                is_theirs = known is not None and (len(team) > 1 or taken_for[known] == 1)
                if not (is_theirs or key_of(name) in map(key_of, everyone)):
                    everyone.append(name)
        return everyone

    @property
    def in_teams(self) -> set[str]:
        return {name for team in self._teams.values() for name in team}

    def rows_in(self, row: int) -> Iterator[Availability]:
        cells = {role: column[row] for role, column in self._columns.items()}
        if self._table.overlong[row]:
            raise InputError("it has more cells than the header.")
        self._last_name = cells["clinician"] or self._last_name  # a name may be written only on its first row
        lead, *helpers = self._people(self._last_name)
        self._note_limits(lead, cells)
        sees, activity = cells.get("sees", ""), cells.get("duty", "")
        is_off = not read.is_available(cells.get("available", "")) or read.is_time_off(activity)
        if mark := cells.get("unavailable"):
            is_off = is_off or read.is_marked_as_off(mark)
        if read.is_a_plain_duty(sees, self._types):
            sees, activity = "", sees
        duty = "" if is_off else read.duty_in(activity, self._types)
        is_an_offer = not (is_off or duty)
        if activity and not duty:
            (self._clinics if is_an_offer else self._days_off)[activity] = None
        start, end = self._hours(row, cells, is_off)
        for when in self.dates.of(row, cells, is_an_offer):
            hours = Availability(lead, when.day, start, end, site=cells.get("site", ""), duty=duty)
            hours = replace(hours, first=when.first, last=when.last, weeks=when.weeks)
            if is_an_offer:
                yield from self._offers(hours, helpers, sees, cells)
            else:
                wish = Preference.NEVER if is_off else Preference.ANY
                yield from (replace(hours, clinician=name, wish=wish) for name in (lead, *helpers))

    def _offers(
        self, hours: Availability, helpers: Sequence[str], sees: str, cells: Mapping[str, str]
    ) -> Iterator[Availability]:
        """Yield the first person's session, and one without patients for each who works in it with them."""
        wish = (
            read.read_wish(cells["wish"], self._columns["wish"].heading)
            if "wish" in cells
            else Preference.ANY
        )
        needs = read.read_company(cells.get("needs", ""), self._everyone)
        if helpers:
            if len(needs.names) > 1 and not needs.are_all_needed:
                raise InputError("a row for several people cannot also need one of several others.")
            needs = Company(tuple(dict.fromkeys((*helpers, *needs.names))), are_all_needed=True)
        most = None if self._has_no_place_limits else self._number("most_places", cells)
        if read.sees_nobody(sees, self._types):
            sees, most = "", 0
        needs = replace(needs, names=tuple(name for name in needs.names if name != hours.clinician))
        only, most_places = read.read_types(sees, self._types), None if most is None else int(most)
        yield replace(hours, wish=wish, only=only, most_places=most_places, needs=needs)
        for name in helpers:
            yield replace(hours, clinician=name, wish=wish, most_places=0, needs=Company((hours.clinician,)))

    def _people(self, text: str) -> list[str]:
        """Return the people in a cell, with the one who has the patients first."""
        parts = [part.strip().casefold() for part in text.split(",")]
        # A cell that lists people who each have a row of their own is not one more person.
        alone = [
            name for name in self._everyone if name.casefold() in parts and name.casefold() != text.casefold()
        ]
        written = read.people_in(Clinician(text).name, [*self._known, *alone])
        people = [read.known_as(name, self._everyone) or name for name in written]
        self._respelt |= {
            old: new for old, new in zip(written, people, strict=True) if key_of(old) != key_of(new)
        }
        if len(set(people)) > 1:
            people.sort(key=lambda name: bool(_ASSISTANTS.search(name)))
            self._teams[text] = people
        return list(dict.fromkeys(self._names.setdefault(name.casefold(), name) for name in people))

    def _hours(self, row: int, cells: Mapping[str, str], is_off: bool) -> tuple[float, float]:
        if is_off and not (cells["start"] or cells["end"]):
            return 0, DAY
        start, end = (
            parse_clock(cells[role]) if math.isnan(clocks[row]) else float(clocks[row])
            for role, clocks in self._clocks.items()
        )
        return _by_day(start, end, cells)

    def _number(self, role: str, cells: Mapping[str, str]) -> float | None:
        if not (text := cells.get(role)):
            return None
        number, is_whole = read_number(text), role != "most_hours"
        if not 0 <= number <= _HIGHEST[role] or (is_whole and number % 1):
            kind = "a whole number" if is_whole else "a number"
            heading = self._columns[role].heading
            raise InputError(f"“{heading}” must be {kind} from 0 to {_HIGHEST[role]}, not “{text}”.")
        return int(number) if is_whole else number

    def _note_limits(self, name: str, cells: Mapping[str, str]) -> None:
        for role in ("least", "most", "most_days", "most_hours"):
            number = self._number(role, cells)
            if number is not None and (stated := self._limits.setdefault((name, role), number)) != number:
                raise InputError(
                    f"{name} has both {stated:g} and {number:g} under “{self._columns[role].heading}”."
                )

    def clinicians(self) -> tuple[Clinician, ...]:
        def limits_of(name: str) -> dict[str, Any]:
            return {role: number for (whose, role), number in self._limits.items() if whose == name}

        return tuple(Clinician(name, **limits_of(name)) for name in self._names.values())

    def notes(self, rows: Sequence[Availability]) -> Iterator[str]:
        yield from self.dates.notes
        for written, known in self._respelt.items():
            yield f"“{written}” is taken to be {known}."
        if "" in self._columns["clinician"].texts:
            yield "A row without a name is taken to be for the person above it."
        for text, (lead, *helpers) in self._teams.items():
            others = " and ".join(helpers)
            yield f"“{text}” work together: the patients are {lead}'s, and {others} must be there too."
        if self._clinics:
            yield f"Taken as clinics, which get patients: {first_few(list(self._clinics), 20)}."
        if duties := list(dict.fromkeys(row.duty for row in rows if row.duty)):
            yield f"Taken as duties, which get no patients: {first_few(duties, 12)}."
        if off := sum(row.wish == Preference.NEVER for row in rows):
            called = f", such as {first_few(list(self._days_off), 12)}" if self._days_off else ""
            yield f"Taken as hours in which someone cannot work: {off} of the rows{called}."
        if self._has_no_place_limits:
            yield f"“{self._columns['most_places'].heading}” is 0 throughout, which is taken as no limit."


def _by_day(start: float, end: float, cells: Mapping[str, str]) -> tuple[float, float]:
    """1:30 to 5:00 is an afternoon, and 9:00 to 5:00 a day, unless they are written as 01:30 or with “am”."""
    is_open = {role: not re.search(r"(?i)(^| )0\d[:.h]|^0\d|a\.?m", cells[role]) for role in ("start", "end")}
    if 60 <= start < DAWN and end < NOON and is_open["start"]:
        start += NOON
    return start, end + NOON * (is_open["end"] and end < start < end + NOON)


def _with_slots_joined(rows: list[Availability]) -> list[Availability]:
    """Return the rows, where short ones that follow each other and are otherwise alike are one session."""
    joined: list[Availability] = []
    ending: dict[tuple[Availability, float], int] = {}  # the position of each run of slots, by where it ends
    position_of = {row: position for position, row in enumerate(rows)}
    slots = sorted((row for row in rows if row.end - row.start <= _LONGEST_SLOT), key=lambda row: row.start)
    for slot in slots:
        alike = replace(slot, start=0, end=1)
        if (number := ending.pop((alike, slot.start), None)) is None:
            number = len(joined)
            joined.append(slot)
        else:
            run = joined[number]
            most = None if slot.most_places is None else (run.most_places or 0) + slot.most_places
            joined[number] = replace(run, end=slot.end, most_places=most)
            position_of[joined[number]] = position_of[run]
        ending[alike, slot.end] = number
    sessions = [row for row in rows if row.end - row.start > _LONGEST_SLOT]
    return sorted([*sessions, *joined], key=position_of.__getitem__)
