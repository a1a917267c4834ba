"""The rules of a roster, as limits on which shifts may stand together.

This is the only place that says what each rule means. A draft keeps these limits, and the month is checked
against them.
"""

import datetime
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from core.clock import DAY, Dates
from core.people import Clinician
from core.roster.absence import MIDDAY
from core.roster.draft.limit import ROUNDING, Limit
from core.roster.draft_inputs import DraftInputs, half_day_name

# When not every least can be met, a clinician's own least sessions give way first.
_IMPORTANCE_OF_COVER, _IMPORTANCE_OF_COMPANY = 2.0, 4.0
_MINUTES_THAT_COVER = 60  # of a half day


class Use(Enum):
    """What a clinician does in a shift."""

    CLINIC = auto()
    ASSISTING = auto()
    DUTY = auto()
    TIME_OFF = auto()
    AWAY = auto()  # from a session whose patients still hold its room


class WorkShift(NamedTuple):
    """A stretch of one clinician's time. One person of each group in `needs` must be at work beside them."""

    clinician: str
    date: datetime.date
    start: float
    end: float
    site: str = ""
    use: Use = Use.CLINIC
    needs: tuple[tuple[str, ...], ...] = ()
    duty: str = ""
    covering_for: str = ""
    is_in_a_held_room: bool = False  # that of the session which it covers

    @property
    def begins(self) -> float:
        """Its start, in minutes on one scale for all dates."""
        return self.date.toordinal() * DAY + self.start

    @property
    def ends(self) -> float:
        return self.date.toordinal() * DAY + self.end

    @property
    def is_a_session(self) -> bool:
        return self.use in (Use.CLINIC, Use.ASSISTING)

    def is_elsewhere(self, other: "WorkShift") -> bool:
        return bool(self.site and other.site) and self.site.casefold() != other.site.casefold()


class About(Enum):
    """What a rule is about."""

    ONE_PLACE = auto()
    DUTY = auto()
    TIME_OFF = auto()
    REST = auto()
    TRAVEL = auto()
    ROOMS = auto()
    MOST_SESSIONS = auto()
    MOST_DAYS = auto()
    MOST_HOURS = auto()
    COMPANY = auto()
    LEAST_SESSIONS = auto()
    COVER = auto()
    SITE_COVER = auto()


class RosterRule(NamedTuple):
    """One rule. Its `subject` is a clinician, a site or a half day. `detail` names a duty or a colleague."""

    about: About
    subject: str = ""
    number: float = 0
    detail: str = ""


@dataclass(frozen=True)
class JudgedDates:
    """The `dates` to be judged. Weekly leasts count only in the whole `weeks`, and none on `closed` dates.

    Leave `excuses` so many of a clinician's least sessions, by their name and the week. Closed days
    excuse a site's in the same way.
    """

    dates: Dates
    weeks: Sequence[Dates]
    closed: Collection[datetime.date]
    excuses: Mapping[tuple[str, Dates], int]


def limits_on(
    shifts: Sequence[WorkShift], clinicians: Iterable[Clinician], inputs: DraftInputs, calendar: JudgedDates
) -> Iterator[Limit]:
    """Yield the limits that the rules put on these shifts, which are named by their positions."""
    by_clinician: dict[str, list[int]] = defaultdict(list)
    by_date: dict[datetime.date, list[int]] = defaultdict(list)
    for number in sorted(range(len(shifts)), key=lambda each: shifts[each].begins):
        if shifts[number].use is not Use.AWAY:
            by_clinician[shifts[number].clinician].append(number)
        by_date[shifts[number].date].append(number)
    for clinician in clinicians:
        yield from _kept_apart(shifts, by_clinician[clinician.name], inputs)
        yield from _in_a_week(shifts, by_clinician[clinician.name], clinician, calendar)
    if inputs.rooms:
        yield from _rooms(shifts, inputs.rooms)
    for on_one_date in by_date.values():
        yield from _company(shifts, on_one_date)
    yield from _cover(shifts, by_date, inputs, calendar)


def covers(start: float, end: float, afternoon: bool) -> bool:
    """Return whether a session has over an hour, or most of itself, on that side of midday."""
    minutes = end - max(start, MIDDAY) if afternoon else min(end, MIDDAY) - start
    return minutes > min(_MINUTES_THAT_COVER, (end - start) / 2)


def rule_between(earlier: WorkShift, later: WorkShift, inputs: DraftInputs) -> RosterRule | None:
    """Return the rule that one clinician would break by having both shifts, if there is one."""
    pair, gap = (earlier, later), later.begins - earlier.ends + ROUNDING
    if not (earlier.is_a_session or later.is_a_session):
        return None
    if any(each.use is Use.TIME_OFF for each in pair):
        return RosterRule(About.TIME_OFF, earlier.clinician) if gap < 0 else None
    if gap < 0:
        duty = earlier.duty or later.duty
        return RosterRule(About.DUTY if duty else About.ONE_PLACE, earlier.clinician, detail=duty)
    if earlier.date != later.date and gap < 60 * inputs.rest:
        return RosterRule(About.REST, number=inputs.rest)
    if earlier.is_elsewhere(later) and gap < inputs.travel:
        return RosterRule(About.TRAVEL, number=inputs.travel)
    return None


def _kept_apart(shifts: Sequence[WorkShift], theirs: Sequence[int], inputs: DraftInputs) -> Iterator[Limit]:
    reach = max(60 * inputs.rest, inputs.travel)
    for position, earlier in enumerate(theirs):
        for later in map(theirs.__getitem__, range(position + 1, len(theirs))):
            if shifts[later].begins >= shifts[earlier].ends + reach:
                break
            if rule := rule_between(shifts[earlier], shifts[later], inputs):
                yield Limit((earlier, later), most=1, rule=rule, date=shifts[later].date)


def _in_a_week(
    shifts: Sequence[WorkShift], theirs: Sequence[int], clinician: Clinician, calendar: JudgedDates
) -> Iterator[Limit]:
    name = clinician.name
    if not clinician.least and (clinician.most, clinician.most_days, clinician.most_hours) == (None,) * 3:
        return
    # A draft's own weeks need not start on a Monday, and the most must hold for the calendar's weeks too.
    for week in dict.fromkeys([*calendar.weeks, *map(Dates.week_of, calendar.dates)]):
        in_week = [each for each in theirs if week.first <= shifts[each].date <= week.last]
        work = tuple(each for each in in_week if shifts[each].use is not Use.TIME_OFF)
        sessions = tuple(each for each in work if shifts[each].is_a_session)
        if sessions and (most := clinician.most) is not None:
            yield Limit(
                sessions, most=most, rule=RosterRule(About.MOST_SESSIONS, name, most), date=week.first
            )
        if sessions and (most := clinician.most_days) is not None:
            days = tuple(shifts[each].date.weekday() for each in work)
            yield Limit(
                work, most=most, days=days, rule=RosterRule(About.MOST_DAYS, name, most), date=week.first
            )
        if sessions and (hours := clinician.most_hours) is not None:
            lengths = tuple((shifts[each].end - shifts[each].start) / 60 for each in work)
            rule = RosterRule(About.MOST_HOURS, name, hours)
            yield Limit(work, most=hours, weights=lengths, rule=rule, date=week.first)
        least = clinician.least - calendar.excuses.get((name, week), 0)
        if least > 0 and week in calendar.weeks:
            rule = RosterRule(About.LEAST_SESSIONS, name, clinician.least)
            yield Limit(sessions, least, rule=rule, date=week.first)


def _rooms(shifts: Sequence[WorkShift], rooms: int) -> Iterator[Limit]:
    starting: dict[float, list[int]] = defaultdict(list)
    for number, shift in enumerate(shifts):
        if shift.use in (Use.CLINIC, Use.AWAY) and not shift.is_in_a_held_room:
            starting[shift.begins].append(number)
    running: list[int] = []
    for moment in sorted(starting):
        running = [*(each for each in running if shifts[each].ends > moment + ROUNDING), *starting[moment]]
        if len(running) > rooms:
            rule = RosterRule(About.ROOMS, number=rooms)
            yield Limit(tuple(running), most=rooms, rule=rule, date=shifts[running[-1]].date)


def _company(shifts: Sequence[WorkShift], on_one_date: Sequence[int]) -> Iterator[Limit]:
    """Yield that whoever needs company has it throughout, and that an assistant helps one at a time."""
    sessions = [each for each in on_one_date if shifts[each].is_a_session]
    for number in sessions:
        shift = shifts[number]
        for names in shift.needs:
            rule = RosterRule(About.COMPANY, shift.clinician, detail=" or ".join(names))
            company = [each for each in sessions if _is_company(shifts[each], names, shift)]
            leaving = (shifts[each].end for each in company if shift.start < shifts[each].end < shift.end)
            for moment in sorted({shift.start, *leaving}):
                there = [each for each in company if shifts[each].start <= moment < shifts[each].end]
                needy = [number]
                if there and all(shifts[each].use is Use.ASSISTING for each in there):
                    needy += [
                        each
                        for each in sessions
                        if each != number and _competes_for(shifts[each], names, shift, moment)
                    ]
                weights = (1.0,) * len(needy) + (-1.0,) * len(there)
                yield Limit(
                    (*needy, *there),
                    most=0,
                    weights=weights,
                    importance=_IMPORTANCE_OF_COMPANY,
                    is_for_company=True,
                    rule=rule,
                    date=shift.date,
                )


def _is_company(other: WorkShift, names: Collection[str], shift: WorkShift) -> bool:
    """Return whether the other shift could be company. A cover stands in, unless it is to supervise."""
    stands_in = Use.ASSISTING in (other.use, shift.use) and other.covering_for in names
    is_named = other.clinician in names or stands_in
    return is_named and other.clinician != shift.clinician and not shift.is_elsewhere(other)


def _competes_for(other: WorkShift, names: Collection[str], shift: WorkShift, moment: float) -> bool:
    needs_the_same = any(set(group) <= set(names) for group in other.needs)
    is_running = other.start <= moment < other.end and other.use is Use.CLINIC
    return needs_the_same and is_running and other.clinician not in names and not shift.is_elsewhere(other)


def _cover(
    shifts: Sequence[WorkShift],
    by_date: Mapping[datetime.date, list[int]],
    inputs: DraftInputs,
    calendar: JudgedDates,
) -> Iterator[Limit]:
    def clinics_on(date: datetime.date) -> list[int]:
        return [each for each in by_date.get(date, ()) if shifts[each].use is Use.CLINIC]

    for date in (each for each in calendar.dates if each not in calendar.closed):
        for half in (2 * date.weekday(), 2 * date.weekday() + 1):
            if least := inputs.cover[half]:
                members = tuple(
                    each
                    for each in clinics_on(date)
                    if covers(shifts[each].start, shifts[each].end, afternoon=bool(half % 2))
                )
                rule = RosterRule(About.COVER, half_day_name(half), least)
                yield Limit(members, least, importance=_IMPORTANCE_OF_COVER, rule=rule, date=date)
    for week in calendar.weeks:
        for cover in inputs.site_cover:
            site = cover.site.casefold()
            there = tuple(
                each for date in week for each in clinics_on(date) if shifts[each].site.casefold() == site
            )
            # A site is not short of what closed days alone have taken from it.
            taken = calendar.excuses.get((cover.site, week), 0) if set(week) & set(calendar.closed) else 0
            if (least := min(cover.least, max(len(there), cover.least - taken))) > 0:
                rule = RosterRule(About.SITE_COVER, cover.site, cover.least)
                yield Limit(there, least, importance=_IMPORTANCE_OF_COVER, rule=rule, date=week.first)
