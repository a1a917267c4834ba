"""A clinic's rules and availability, applied to its dated sessions."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from statistics import fmean
from typing import TypeGuard

from core.clock import FIRST_DATE, LAST_DATE, ONE_DAY, ONE_WEEK, Dates
from core.roster.absence import Hours, hours_left
from core.roster.availability import Availability
from core.roster.draft.limit import Limit
from core.roster.draft.rules import JudgedDates, Use, WorkShift, limits_on
from core.roster.repeat import LONGEST_CYCLE
from core.steps.draft.availability import availability_of, hours_of, running_pattern
from core.steps.draft.period import Period
from core.steps.draft.sites import UNNAMED, usual_site
from core.steps.roster import sessions_in
from core.workspace.duties import counts_on, duties_of
from core.workspace.sessions import DatedSession, Status
from core.workspace.workspace import Workspace

_HOURS_IN_A_SESSION = 4  # by which a contract in hours is set beside one in sessions


class Rulebook:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self.rows = workspace, list(dict.fromkeys(availability_of(workspace)))
        self._clinicians = {clinician.name: clinician for clinician in workspace.clinicians}
        self._rows_on: dict[datetime.date, dict[str, list[Availability]]] = {}
        self._by_weekday: dict[int, list[Availability]] = defaultdict(list)
        for row in self.rows:
            self._by_weekday[row.day].append(row)

    @cached_property
    def who_has_offers(self) -> set[str]:
        return {row.clinician for row in self.rows if row.is_an_offer}

    @cached_property
    def shares(self) -> dict[str, float]:
        """Each clinician's due share of the sessions, where 1 is usual: by their most, least or contract."""
        stated = {
            each.name: size
            for each in self.workspace.clinicians
            if (size := each.most or each.least or (each.contract_hours or 0) / _HOURS_IN_A_SESSION)
        }
        usual = fmean(stated.values()) if stated else 1.0
        return {name: stated.get(name, usual) / usual for name in self._clinicians}

    def rows_on(self, date: datetime.date) -> dict[str, list[Availability]]:
        """Return each clinician's offers and duties on this date."""
        if date not in self._rows_on:
            self._rows_on[date] = defaultdict(list)
            for row in self._by_weekday[date.weekday()]:
                if counts_on(self.workspace, row, date):
                    self._rows_on[date][row.clinician].append(row)
        return self._rows_on[date]

    def offers_in(self, period: Period) -> Iterator[tuple[datetime.date, Availability]]:
        """Yield the hours that are offered on each date. A pattern has only those of every week."""
        for date in period.dates:
            for rows in self.rows_on(date).values():
                for row in rows:
                    if row.is_an_offer and (period.is_dated or row.is_weekly_from(date)):
                        yield date, row

    def offers_around(self, clinician: str, date: datetime.date, hours: Hours) -> list[Availability]:
        """Return this clinician's offers that hold all of these hours."""
        theirs = self.rows_on(date).get(clinician, ())
        return [
            row for row in theirs if row.is_an_offer and row.start <= hours.start and hours.end <= row.end
        ]

    def hours_at_work(self, clinician: str, date: datetime.date, hours: Hours) -> Hours | None:
        """Return what leave and holidays spare of these hours, or None if they spare nothing."""
        absences = self.workspace.diary.absences
        hourly = (spell for spell in absences.hourly.get(date, ()) if spell.clinician in ("", clinician))
        if self._clinicians[clinician].has_left_by(date) or any(
            each.hours.overlaps(hours) for each in hourly
        ):
            return None
        return hours_left(hours, absences.of(clinician, date))

    def has_asked_for_leave(self, clinician: str, date: datetime.date, hours: Hours) -> bool:
        leave = self.workspace.diary.absences.all_on(date)
        return any(
            each.is_requested and each.clinician == clinician and each.hours.overlaps(hours) for each in leave
        )

    def most_places(self, session: DatedSession) -> int | None:
        """Return the most patients that this session may have, by its clinician's rule and its hours'."""
        of_rows = [row.most_places for row in self._offers_for(session)]
        of_the_hours = None if None in of_rows else max(filter(_is_a_number, of_rows), default=None)
        limits = of_the_hours, self._clinicians[session.clinician].most_places
        return min(filter(_is_a_number, limits), default=None)

    def _offers_for(self, session: DatedSession) -> list[Availability]:
        """Return the offers that a session stands in: those of just its hours and role, if there are any."""
        around = self.offers_around(session.clinician, session.date, session.hours)
        around = [row for row in around if (row.most_places == 0) == session.is_assisting] or around
        around = [row for row in around if row.site.casefold() == session.site.casefold()] or around
        return [row for row in around if row.hours == session.hours] or around

    @cached_property
    def _usual_site(self) -> str:
        return usual_site(self.workspace) or UNNAMED

    def site_of(self, session: DatedSession) -> str:
        """Return the session's own site, or that of its clinician's offer, or else the usual one."""
        if session.site:
            return session.site
        owner = session.covering_for if session.covering_for in self._clinicians else session.clinician
        offers = self.offers_around(owner, session.date, session.hours)
        sites = {row.site.casefold(): row.site for row in offers}
        return (sites.popitem()[1] if len(sites) == 1 else "") or self._usual_site

    def with_its_site(self, session: DatedSession) -> DatedSession:
        """Return the session with its site written on it, unless that is the usual one."""
        site = self.site_of(session)
        return session if site == self._usual_site else replace(session, site=site)

    def shift_of(self, session: DatedSession) -> WorkShift:
        offers, needs = self._offers_for(session), self._clinicians[session.clinician].needs.groups
        if offers and all(row.needs.names for row in offers):
            # Several rows for the same hours are alternatives, so the company of any of them will do.
            alternatives = tuple(dict.fromkeys(name for row in offers for name in row.needs.names))
            needs += offers[0].needs.groups if len(offers) == 1 else (alternatives,)
        return WorkShift(
            session.clinician,
            session.date,
            session.start,
            session.end,
            self.site_of(session),
            Use.ASSISTING if session.is_assisting else Use.CLINIC,
            tuple(dict.fromkeys(needs)),
            covering_for=session.covering_for,
        )

    def duties_on(self, date: datetime.date) -> list[WorkShift]:
        """Return the duties that leave spares on this date, and the hours that someone cannot work."""
        found = []
        for name, theirs in self.rows_on(date).items():
            duties = duties_of(self.workspace, name, date) if any(row.duty for row in theirs) else []
            found += [
                _duty(row, date) for row in theirs if row in duties or not (row.duty or row.is_an_offer)
            ]
        return found

    def duty_instead_of(self, session: DatedSession) -> str:
        """Return the duty that takes the clinician for most of this open session, if there is one."""
        if session.status is not Status.OPEN:
            return ""
        taken = [
            (min(row.end, session.end) - max(row.start, session.start), row.duty)
            for row in duties_of(self.workspace, session.clinician, session.date)
            if row.hours.overlaps(session.hours)
        ]
        return max(taken)[1] if 2 * sum(minutes for minutes, _ in taken) > session.end - session.start else ""

    def sessions_around(self, dates: Dates) -> list[DatedSession]:
        """Return the sessions before and after these dates that a week's rules or a night's rest reach."""
        return sessions_in(self.workspace.diary, (date for date in reach_of(dates) if date not in dates))

    def limits(
        self, options: Sequence[DatedSession], settled: Sequence[DatedSession], period: Period
    ) -> list[Limit]:
        """Return what the rules ask of these `options`, by their positions, beside the `settled` sessions."""
        sessions = [*options, *(each for each in settled if each.status is Status.OPEN)]
        uncovered = {each.id: each for each in settled if each.status is Status.NEEDS_COVER and each.bookings}
        if period.is_dated:
            calendar = self.calendar(period.dates, period.weeks_judged)
            placed = [(number, self.shift_of(session)) for number, session in enumerate(sessions)]
            for number in (each for each, session in enumerate(options) if session.id in uncovered):
                placed[number] = number, placed[number][1]._replace(is_in_a_held_room=True)
            duties = [duty for date in reach_of(period.dates) for duty in self.duties_on(date)]
            duties += [self.shift_of(each)._replace(use=Use.AWAY) for each in uncovered.values()]
        else:
            calendar, placed, duties = self._as_repeated(sessions, period.dates)
        shifts = [*(shift for _, shift in placed), *duties]
        option_of = {position: number for position, (number, _) in enumerate(placed) if number < len(options)}
        fixed = set(range(len(shifts))) - option_of.keys()
        found = limits_on(shifts, self.workspace.clinicians, self.workspace.draft, calendar)
        binding = (new for each in found if (new := each.given(fixed, option_of)).can_bind)
        # Limits that no option can help are all alike, but each date that misses one must be named.
        return list({(each, each.date if period.is_dated else None): each for each in binding}.values())

    def _as_repeated(
        self, sessions: Sequence[DatedSession], week: Dates
    ) -> tuple[JudgedDates, list[tuple[int, WorkShift]], list[WorkShift]]:
        """Return a pattern's sessions and duties over enough weeks to meet each other in every way."""
        series = {each.id: each for each in self.workspace.diary.pattern if each.repeat.times_a_week < 1}
        count = LONGEST_CYCLE + 1 if series else 2
        period = Period(Dates(week.first, week.first + count * ONE_WEEK - ONE_DAY), is_dated=True)
        placed = []
        for number, session in enumerate(sessions):
            shift, rhythm = self.shift_of(session), series.get(session.id)
            for date in (session.date + later * ONE_WEEK for later in range(count)):
                if not rhythm or replace(rhythm.repeat, first=None, last=None).falls_on(
                    date, rhythm.session.date
                ):
                    placed.append((number, shift._replace(date=date)))
        weekly = [row for row in self.rows if not row.is_an_offer and row.is_weekly_from(week.first)]
        duties = [_duty(row, each.date_of(row.day)) for each in period.weeks for row in weekly]
        return (
            JudgedDates(period.dates, period.weeks, (), self._not_expected(period.weeks, is_dated=False)),
            placed,
            duties,
        )

    def calendar(self, dates: Dates, weeks: Sequence[Dates]) -> JudgedDates:
        """Return these dates with the clinic's closed days, and the leasts that leave excuses."""
        workspace, absences = self.workspace, self.workspace.diary.absences
        closed = {date for date in dates if absences.of("", date)}
        excuses: Counter[tuple[str, Dates]] = Counter()
        if workspace.draft.site_cover or any(clinician.least for clinician in workspace.clinicians):
            usual = hours_of(series.session for series in running_pattern(workspace, dates.first))
            for week in weeks:
                for date in filter(absences.has_any_on, week):
                    excuses.update((subject, week) for subject in self._lost_on(date, usual, date in closed))
        return JudgedDates(dates, weeks, closed, excuses + self._not_expected(weeks, is_dated=True))

    def _not_expected(self, weeks: Sequence[Dates], is_dated: bool) -> Counter[tuple[str, Dates]]:
        """Return the leasts of those who have left, or who work only on offered dates and have none then."""
        excused: Counter[tuple[str, Dates]] = Counter()
        with_a_least = [clinician for clinician in self.workspace.clinicians if clinician.least]
        for week in weeks if with_a_least else ():
            offering = {row.clinician for _, row in self.offers_in(Period(week, is_dated))}
            pattern = (
                each for each in self.workspace.diary.pattern if (each.repeat.last or week.last) >= week.first
            )
            elsewhere = self.who_has_offers - offering - {series.session.clinician for series in pattern}
            for clinician in with_a_least:
                if clinician.name in elsewhere or clinician.has_left_by(week.last):
                    excused[clinician.name, week] = clinician.least
        return excused

    def _lost_on(self, date: datetime.date, usual: Sequence[Availability], is_closed: bool) -> Iterator[str]:
        """Yield a clinician's name for each half day that leave takes, and a site's for each closed one."""
        offered = (row for rows in self.rows_on(date).values() for row in rows if row.is_an_offer)
        rows = [*offered, *(row for row in usual if row.day == date.weekday())]
        lost = [row for row in rows if not self.hours_at_work(row.clinician, date, row.hours)]
        yield from (name for name, _ in {(row.clinician, row.hours.is_in_the_morning) for row in lost})
        for cover in self.workspace.draft.site_cover if is_closed else ():
            yield from (cover.site for row in lost if row.site.casefold() == cover.site.casefold())


def reach_of(dates: Dates) -> Dates:
    """Return these dates with the rest of their weeks, and a night on either side."""
    first, last = Dates.week_of(dates.first).first, Dates.week_of(dates.last).last
    return Dates(max(first - ONE_DAY, FIRST_DATE), min(last + ONE_DAY, LAST_DATE))


def _duty(row: Availability, date: datetime.date) -> WorkShift:
    use = Use.DUTY if row.duty else Use.TIME_OFF
    return WorkShift(row.clinician, date, row.start, row.end, row.site, use, duty=row.duty)


def _is_a_number(limit: int | None) -> TypeGuard[int]:
    return limit is not None
