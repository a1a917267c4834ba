"""The dated roster as the forecast's supply: each clinician's free places on each day, and likely leave."""

import datetime
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from core.arrays import Floats
from core.clock import FIRST_DATE, ONE_DAY, ONE_WEEK, Dates, coming_monday, today
from core.progress import checkpoint
from core.steps.size.people import KnownList
from core.waitlist.forecast import Supply
from core.workspace.lines import Place
from core.workspace.pattern import PatternSession, places_a_week, standing
from core.workspace.requests import waits_of_bookings
from core.workspace.sessions import DatedSession, Status
from core.workspace.workspace import Workspace

_WEEKS_OF_KNOWN_LEAVE = 2  # after this one, for which all leave is taken to be entered
_WEEKS_REPEATED = 4  # of a roster that has no pattern
_YEAR = 52  # weeks


class RosterPlaces:
    """The places of so many `weeks` from `monday`. Arrays have a row for each clinician."""

    def __init__(
        self, workspace: Workspace, lists: Mapping[str, KnownList], monday: datetime.date, weeks: int
    ) -> None:
        self._workspace, self._monday, self.weeks = workspace, monday, weeks
        self._dates = Dates(monday, monday + weeks * ONE_WEEK - ONE_DAY)
        self._this_week = (today() - monday).days // 7
        self._rows = {clinician.name: row for row, clinician in enumerate(workspace.clinicians)}
        self._free = {kind: np.zeros((len(self._rows), 7 * weeks)) for kind in lists}
        self._all = {kind: np.zeros((len(self._rows), 7 * weeks)) for kind in lists}  # free or booked
        self._has_bookings = np.zeros((len(self._rows), weeks), bool)
        self._wait_of = waits_of_bookings(workspace.diary, workspace.requests)
        self._count(lists)
        self.repeats_after = self._repeat_a_roster_that_ends()
        self._fill_the_days_before_the_roster()
        self._chance_away = self._chance_of_unentered_leave()

    def supply(self, kind: str, difference: Floats | float = 0.0) -> Supply:
        return Supply(np.maximum(self._free[kind] + difference, 0), self._chance_away)

    def of_a_series(self, series: PatternSession, kind: str, since: datetime.date) -> Floats:
        """Return the places that this series gives from a date on, on the dates that leave does not take."""
        places, session = np.zeros_like(self._free[kind]), series.session
        on_top = session.extras.overbooked.a_session if self._overbooked_type(session) == kind else 0
        if count := session.mix[kind] + on_top:
            first = since + (session.day - since.weekday()) % 7 * ONE_DAY
            for day in range((first - self._monday).days, 7 * self.weeks, 7):
                date = self._monday + day * ONE_DAY
                if series.falls_on(date) and not self._workspace.diary.absences.of(session.clinician, date):
                    places[self._rows[session.clinician], day] = count
        return places

    def _count(self, lists: Mapping[str, KnownList]) -> None:
        # A pattern's sessions share their lines, which the diary keeps alive, so those are counted only once.
        counted: dict[int, Counter[str]] = {}
        for day, date in enumerate(self._dates):
            checkpoint()
            for session in self._workspace.diary.on(date):
                if session.status is Status.NEEDS_COVER:
                    continue
                if id(session.lines) not in counted:
                    counted[id(session.lines)] = Counter(
                        each.type for each in session.lines if isinstance(each, Place)
                    )
                row = self._rows[session.clinician]
                for kind, count in counted[id(session.lines)].items():
                    if kind:
                        self._free[kind][row, day] += count
                        self._all[kind][row, day] += count
                if (kind := self._overbooked_type(session)) in lists:
                    self._free[kind][row, day] += session.still_to_be_overbooked
                    self._all[kind][row, day] += session.still_to_be_overbooked
                if session.bookings:
                    self._count_the_booked(session, lists, row, day)

    def _overbooked_type(self, session: DatedSession) -> str:
        """Return the type of any who are booked on top of others. They leave the list like anyone else."""
        overbooked = session.extras.overbooked
        return self._workspace.visit_type(overbooked.type).name if overbooked.a_session else ""

    def _count_the_booked(
        self, session: DatedSession, lists: Mapping[str, KnownList], row: int, day: int
    ) -> None:
        self._has_bookings[row, day // 7] = True
        for booking in session.bookings:
            if known := lists.get(booking.type):
                self._all[booking.type][row, day] += 1
                # The forecast brings its own requests after an old list's date, and they need these places.
                if known.came_later(self._wait_of(booking)):
                    self._free[booking.type][row, day] += 1

    def _places_by_week(self) -> Floats:
        return np.sum([each.sum(axis=0) for each in self._all.values()], axis=0).reshape(-1, 7).sum(axis=1)

    def _repeat_a_roster_that_ends(self) -> datetime.date | None:
        """Carry on a roster that has no pattern with its fullest weeks, and return the date that it ends."""
        by_week = self._places_by_week()
        if self._workspace.diary.pattern or not by_week.any():
            return None
        first, last = np.flatnonzero(by_week)[[0, -1]].tolist()
        length = min(_WEEKS_REPEATED, last + 1 - first)
        fullest = int(np.convolve(by_week, np.ones(length), "valid").argmax())
        later = np.arange(7 * (last + 1), 7 * self.weeks)
        for kind, places in self._all.items():
            places[:, later] = self._free[kind][:, later] = places[
                :, 7 * fullest + (later - 7 * fullest) % (7 * length)
            ]
        return self._monday + (last + 1) * ONE_WEEK - ONE_DAY if later.size else None

    def _fill_the_days_before_the_roster(self) -> None:
        """Give past days from before the roster began, or was archived, its first pattern's places."""
        workspace, diary = self._workspace, self._workspace.diary
        if not diary.pattern:
            return
        began = min(series.repeat.first or FIRST_DATE for series in diary.pattern)
        began = max(began, diary.archived_before or began)
        first_pattern = [series for series in diary.pattern if (series.repeat.first or began) <= began]
        booked = Counter((visit.type, visit.date) for visit in workspace.list_records.open_visits)
        for day in range((min(began, today()) - self._monday).days):
            date = self._monday + day * ONE_DAY
            running = [
                each
                for each in first_pattern
                if each.session.day == date.weekday() and not diary.absences.of(each.session.clinician, date)
            ]
            for kind in self._free if not diary.on(date) else ():
                usual = places_a_week(running, kind) * (1 - workspace.history.weeks_away)
                self._free[kind][0, day] = max(usual - booked[kind, date], 0)

    def _chance_of_unentered_leave(self) -> Floats:
        """Return the chance that each clinician loses each week to leave that nobody has entered yet."""
        entered = np.array([self._share_entered(name) for name in self._rows])
        chance = np.maximum(self._workspace.history.weeks_away - entered, 0) / np.maximum(1 - entered, 0.01)
        is_unsure = ~self._has_bookings & (np.arange(self.weeks) > self._this_week + _WEEKS_OF_KNOWN_LEAVE)
        return chance[:, None] * is_unsure

    def _share_entered(self, clinician: str) -> float:
        """Return the share of this clinician's sessions in the coming year that entered leave takes."""
        diary = self._workspace.diary
        if not (diary.absences.leave or diary.absences.holidays):
            return 0.0
        theirs = [
            each for each in standing(diary.pattern, coming_monday()) if each.session.clinician == clinician
        ]
        usual = _YEAR * sum(series.repeat.times_a_week for series in theirs)
        return min(sum(self._sessions_lost(clinician, theirs)) / usual, 1.0) if usual else 0.0

    def _sessions_lost(self, clinician: str, theirs: Sequence[PatternSession]) -> Iterator[float]:
        absences, first = self._workspace.diary.absences, coming_monday()
        for series in theirs:
            for week in range(_YEAR):
                leave = absences.of(clinician, first + week * ONE_WEEK + series.session.day * ONE_DAY)
                # Likely leave lies among the booked weeks, and says nothing of the weeks after them.
                if any(not spell.is_likely for spell in leave):
                    yield series.repeat.times_a_week
