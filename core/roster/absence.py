"""Who is away and when the clinic is closed, and what that leaves of a session's hours."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from core.clock import DAY, Dates, check_date, today
from core.errors import InputError, check_choice, check_limit, check_number
from core.roster.public_holidays import check_region, holiday_on

MIDDAY = 13 * 60.0
MOST_LEAVE = 10_000
_WORTH_RUNNING = 120  # minutes: less than this on the other side of midday goes with the rest
_WORTH_OPENING = 30  # minutes: leave of some hours takes a whole session of which it spares less
_LONGEST_HOURLY = 366  # days: each session under such leave is stored, so a spell must not be endless


class DayPart(StrEnum):
    """The part of each day that leave takes."""

    WHOLE_DAY = "day"
    MORNING = "morning"
    AFTERNOON = "afternoon"
    SOME_HOURS = "hours"


@dataclass(frozen=True)
class Leave:
    """Dates on which a clinician is away or, with a blank `clinician`, the whole clinic is closed.

    `part` holds for each of the dates. Visits before the date on which it was `entered` had taken place
    already. Leave that was `imported` from the booking system goes again when an export no longer has it.
    It `is_likely` if the export only suggests it, by having no bookings then.

    Leave of some hours lasts from `start` to `end` on the clock. Leave that `is_requested` has yet to be
    approved, and changes no session.
    """

    clinician: str
    first: datetime.date
    last: datetime.date
    part: DayPart = DayPart.WHOLE_DAY
    note: str = ""
    entered: datetime.date | None = field(default=None, compare=False)
    imported: bool = False
    is_likely: bool = False
    start: float = 0.0
    end: float = 0.0
    is_requested: bool = False

    @classmethod
    def likely(
        cls, clinician: str, first: datetime.date, last: datetime.date, part: DayPart = DayPart.WHOLE_DAY
    ) -> "Leave":
        note = "Likely leave" if clinician else "Likely closed"
        return cls(clinician, first, last, part, note, imported=True, is_likely=True)

    def __post_init__(self) -> None:
        check_date(self.first)
        check_date(self.last)
        check_choice("The part of the day", self.part, tuple(DayPart))
        if self.last < self.first:
            raise InputError("Leave cannot end before it starts. Change either date.")
        if self.part is DayPart.SOME_HOURS:
            check_number("The start of leave, in minutes after midnight,", self.start, 0, DAY)
            check_number("The end of leave, in minutes after midnight,", self.end, 0, 2 * DAY)
            if self.end <= self.start:
                raise InputError("Leave must end after it starts. Change either time.")
            if (self.last - self.first).days >= _LONGEST_HOURLY:
                raise InputError("Leave of some hours can last a year at most. Shorten the sessions instead.")

    @property
    def hours(self) -> "Hours":
        """The stretch of the clock that it takes on each of its dates."""
        return {
            DayPart.WHOLE_DAY: Hours(0, 2 * DAY),
            DayPart.MORNING: Hours(0, MIDDAY),
            DayPart.AFTERNOON: Hours(MIDDAY, 2 * DAY),
            DayPart.SOME_HOURS: Hours(self.start, self.end),
        }[self.part]

    def takes_all_of(self, hours: "Hours") -> bool:
        """Return whether it leaves too little of these hours for a session to be worth opening."""
        away = self.hours
        spared = max(away.start - hours.start, 0) + max(hours.end - away.end, 0)
        return away.overlaps(hours) and spared < _WORTH_OPENING

    @property
    def reason(self) -> str:
        return self.note or ("Away" if self.clinician else "Closed")


class Hours(NamedTuple):
    start: float
    end: float

    def overlaps(self, other: "Hours") -> bool:
        return self.start < other.end - 1e-6 and other.start < self.end - 1e-6

    def holds(self, time: float) -> bool:
        return self.start - 1e-6 <= time < self.end - 1e-6

    @property
    def is_in_the_morning(self) -> bool:
        """Whether most of it lies before midday."""
        return self.start + self.end < 2 * MIDDAY


@dataclass(frozen=True)
class Absences:
    """All leave and closed days.

    `holidays` is the region whose public holidays close the clinic, or blank. It was chosen on
    `holidays_entered`.
    """

    leave: tuple[Leave, ...] = ()
    holidays: str = ""
    holidays_entered: datetime.date | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        check_limit("A file", len(self.leave), MOST_LEAVE, "spells of leave", "Remove old ones.")
        if self.holidays:
            check_region(self.holidays)

    def on(self, date: datetime.date) -> list[Leave]:
        """Return the approved leave of whole and half days. A public holiday comes as a closed day."""
        if date not in self._by_date:
            found = [
                spell
                for spell in self.leave
                if spell.first <= date <= spell.last
                and not spell.is_requested
                and spell.part is not DayPart.SOME_HOURS
            ]
            if name := holiday_on(self.holidays, date):
                found.insert(0, Leave("", date, date, note=name, entered=self.holidays_entered))
            self._by_date[date] = found
        return self._by_date[date]

    @cached_property
    def hourly(self) -> dict[datetime.date, list[Leave]]:
        """The approved leave of some hours, by each of its dates."""
        found: dict[datetime.date, list[Leave]] = {}
        for spell in self.leave:
            if spell.part is DayPart.SOME_HOURS and not spell.is_requested:
                for date in Dates(spell.first, spell.last):
                    found.setdefault(date, []).append(spell)
        return found

    def has_any_on(self, date: datetime.date) -> bool:
        """Return whether any approved leave or holiday falls on this date, however short."""
        return bool(self.on(date)) or date in self.hourly

    def all_on(self, date: datetime.date) -> list[Leave]:
        """Return all that a roster shows on this date: holidays, approved leave, and then requests."""
        requests = (spell for spell in self._requests if spell.first <= date <= spell.last)
        return [*self.on(date), *self.hourly.get(date, ()), *requests]

    @cached_property
    def _requests(self) -> list[Leave]:
        return [spell for spell in self.leave if spell.is_requested]

    def of(self, clinician: str, date: datetime.date, despite_closure: bool = False) -> list[Leave]:
        who = (clinician,) if despite_closure else (clinician, "")
        return [each for each in self.on(date) if each.clinician in who]

    def minutes_away(self, clinician: str, date: datetime.date, hours: Hours) -> float:
        """Return the most of these hours that one spell of this clinician's own approved leave takes."""
        spells = (*self.on(date), *self.hourly.get(date, ()))
        theirs = (spell.hours for spell in spells if spell.clinician == clinician)
        return max([0.0, *(min(away.end, hours.end) - max(away.start, hours.start) for away in theirs)])

    def with_leave(self, leave: Iterable[Leave]) -> "Absences":
        """With this leave in place of the old. A spell that starts on a new date counts as entered today."""
        entered = {(spell.clinician, spell.first): spell.entered for spell in self.leave}
        dated = (
            replace(spell, entered=entered.get((spell.clinician, spell.first)) or today()) for spell in leave
        )
        return replace(self, leave=tuple(dated))

    def with_holidays(self, region: str) -> "Absences":
        return self if region == self.holidays else replace(self, holidays=region, holidays_entered=today())

    @cached_property
    def _by_date(self) -> dict[datetime.date, list[Leave]]:
        return {}


def fills_both_halves(hours: Hours) -> bool:
    """Return whether these hours have enough on each side of midday for two sessions."""
    return min(MIDDAY - hours.start, hours.end - MIDDAY) > _WORTH_RUNNING


def hours_left(hours: Hours, leave: Iterable[Leave]) -> Hours | None:
    """Return the hours that a session keeps under this leave, or None if it does not run.

    A half day takes a session that lies mostly in it, and cuts one that fills both halves at midday. Leave of
    some hours changes no session's hours, unless it takes them all.
    """
    leave = list(leave)
    if any(spell.part is DayPart.SOME_HOURS and spell.takes_all_of(hours) for spell in leave):
        return None
    parts = {spell.part for spell in leave} - {DayPart.SOME_HOURS}
    if not parts:
        return hours
    if DayPart.WHOLE_DAY in parts or len(parts) == 2:
        return None
    morning, afternoon = MIDDAY - hours.start, hours.end - MIDDAY
    if fills_both_halves(hours):
        return Hours(MIDDAY, hours.end) if DayPart.MORNING in parts else Hours(hours.start, MIDDAY)
    return None if (DayPart.MORNING if morning > afternoon else DayPart.AFTERNOON) in parts else hours
