"""Who is away and when the clinic is closed, and what that leaves of a session's hours."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from core.clock import check_date, today
from core.errors import InputError, check_choice, check_limit
from core.roster.public_holidays import check_region, holiday_on

MIDDAY = 13 * 60.0
MOST_LEAVE = 10_000
_WORTH_RUNNING = 120  # minutes: less than this on the other side of midday goes with the rest


class DayPart(StrEnum):
    """The part of each day that leave takes."""

    WHOLE_DAY = "day"
    MORNING = "morning"
    AFTERNOON = "afternoon"


@dataclass(frozen=True)
class Leave:
    """Dates on which a clinician is away or, with a blank `clinician`, the whole clinic is closed.

    `part` holds for each of the dates. Visits before the date on which it was `entered` had taken place
    already. Leave that was `imported` from the booking system goes again when an export no longer has it.
    It `is_likely` if the export only suggests it, by having no bookings then.
    """

    clinician: str
    first: datetime.date
    last: datetime.date
    part: DayPart = DayPart.WHOLE_DAY
    note: str = ""
    entered: datetime.date | None = field(default=None, compare=False)
    imported: bool = False
    is_likely: bool = False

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
        """A public holiday comes as a closed day."""
        if date not in self._by_date:
            found = [each for each in self.leave if each.first <= date <= each.last]
            if name := holiday_on(self.holidays, date):
                found.insert(0, Leave("", date, date, note=name, entered=self.holidays_entered))
            self._by_date[date] = found
        return self._by_date[date]

    def of(self, clinician: str, date: datetime.date, despite_closure: bool = False) -> list[Leave]:
        who = (clinician,) if despite_closure else (clinician, "")
        return [each for each in self.on(date) if each.clinician in who]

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


def hours_left(hours: Hours, leave: Iterable[Leave]) -> Hours | None:
    """A half day takes a session that lies mostly in it, and cuts one that fills both halves at midday."""
    parts = {each.part for each in leave}
    if not parts:
        return hours
    if DayPart.WHOLE_DAY in parts or len(parts) == 2:
        return None
    morning, afternoon = MIDDAY - hours.start, hours.end - MIDDAY
    if min(morning, afternoon) > _WORTH_RUNNING:
        return Hours(MIDDAY, hours.end) if DayPart.MORNING in parts else Hours(hours.start, MIDDAY)
    return None if (DayPart.MORNING if morning > afternoon else DayPart.AFTERNOON) in parts else hours
