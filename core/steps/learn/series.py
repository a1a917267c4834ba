"""A log's bookings, parted into series of sessions: who, on which day, when, and how often."""

import datetime
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import groupby
from operator import attrgetter

import numpy as np

from core.history.alike import completed, models_among, unless_only_quiet
from core.history.bookings import KEPT, OPEN, Booking
from core.history.changes import differ, first_after_a_change, first_with_new_places
from core.history.day_parts import Part, parts_of_the_day
from core.history.learn import days_covered
from core.history.shorter import BookedTime, Unbooked
from core.history.templates import Shape, keys_by_date, shape_of
from core.progress import checkpoint
from core.roster.repeat import Repeat, places_in_month
from core.steps.learn.rhythm import Attendance, due, week_of

_RECENT = 5  # dates, which say in which weeks a session runs now
_LATELY = 3  # dates held: a change since then may show only together with the bookings to come


@dataclass(frozen=True, eq=False)
class Series:
    """Sessions of one shape. `repeat` is None if they keep no rhythm.

    It `goes_on` unless it `has_stopped`, or another shape has taken over. It `took_over` if it is such a one.
    Its bookings are at other times from `changes_on`, which is too far ahead to show the new places.
    """

    bookings: Sequence[Booking]
    shape: Shape
    repeat: Repeat | None
    goes_on: bool
    has_stopped: bool
    took_over: bool
    changes_on: int | None

    @property
    def clinician(self) -> int:
        return self.bookings[0].clinician

    @cached_property
    def by_date(self) -> dict[int, list[Booking]]:
        return {day: list(own) for day, own in groupby(self.bookings, attrgetter("day"))}

    @cached_property
    def anchor(self) -> datetime.date:
        return datetime.date.fromordinal(max(self.by_date, key=lambda day: (self._fit(day), day)))

    def _fit(self, day: int) -> int:
        weeks = self.repeat.weeks if self.repeat else 1
        recent = list(self.by_date)[-_RECENT:]
        return 0 if weeks == 1 else sum((other - day) % (7 * weeks) == 0 for other in recent)

    def due(self, first: int, last: int) -> list[int]:
        """Its dates from `first` to `last`, as ordinals."""
        return due(self.repeat, self.anchor.toordinal(), first, last) if self.repeat else []


@dataclass(frozen=True)
class _Era:
    """One clinician's weekday at one site, while its template stayed the same. `later` is under the next."""

    parts: list[Part]
    earlier: list[Booking]
    later: list[Booking]
    is_latest: bool


class Weeks:
    """All the series of a log. `last_held` is the last date on which anyone came or failed to.

    `gaps` are the dates that the export leaves out.
    """

    def __init__(self, bookings: Sequence[Booking], has_booked_times: bool) -> None:
        self._has_booked_times = has_booked_times
        held = [booking.day for booking in bookings if booking.state == KEPT]
        self.first_held, self.last_held = min(held, default=0), max(held, default=0)
        covered = set(days_covered(np.unique(np.array(held, int))).tolist())
        self.gaps = set(range(self.first_held, self.last_held)) - covered
        coming = sorted(booking.day for booking in bookings if booking.state == OPEN)
        self.booked_until = max(coming[len(coming) * 3 // 4] if coming else 0, self.last_held)
        self._at_work: dict[int, set[int]] = defaultdict(set)
        days: dict[tuple[int, int, int], list[Booking]] = defaultdict(list)
        for booking in bookings:
            self._at_work[booking.clinician].add(week_of(booking.day))
            days[booking.clinician, booking.day % 7, booking.site].append(booking)
        self.perhaps_cut: list[tuple[int, Unbooked]] = []  # with the clinician
        eras = [era for own in days.values() for era in self._eras(own)]
        models = models_among(part.shape for era in eras for part in era.parts)
        self.series = [
            series
            for era in eras
            for part in _each_shape_once(completed(era.parts, models, self.last_held))
            for series in self._series_of(part, era)
        ]

    def _eras(self, bookings: list[Booking]) -> Iterator[_Era]:
        checkpoint()
        *older, latest = self._between_changes(bookings)
        cut = BookedTime(latest, self.last_held).unbooked_lately() if self._has_booked_times else None
        is_as_before = cut and older and not any(cut.start <= each.time < cut.end for each in older[-1])
        if cut and (cut.is_sure or is_as_before):
            before, latest = _parted(latest, cut.since)
            older.append(before)
        elif cut:
            self.perhaps_cut.append((latest[0].clinician, cut))
        dates, later = keys_by_date(latest), list[Booking]()
        past = sum(day <= self.last_held for day in dates)
        if self._has_booked_times and (change := first_with_new_places(list(dates.values()), past - _LATELY)):
            before, since = _parted(latest, list(dates)[change])
            older, latest, later = ([*older, before], since, []) if change <= past else (older, before, since)
        parts: list[Part] = []
        for k, era in enumerate([*older, latest]):
            found = [unless_only_quiet(part, parts) for part in parts_of_the_day(era, self._shape_of)]
            parts = [alike for part in found for alike in self._by_week(part)]
            yield _Era(parts, older[k - 1] if k else [], later if era is latest else [], era is latest)

    def _shape_of(self, bookings: Sequence[Booking]) -> Shape:
        return shape_of(bookings, self.last_held, self._has_booked_times)

    def _past(self, bookings: Sequence[Booking]) -> dict:
        return keys_by_date(booking for booking in bookings if booking.day <= self.last_held)

    def _between_changes(self, bookings: list[Booking]) -> Iterator[list[Booking]]:
        past = self._past(bookings)
        if not self._has_booked_times or (change := first_after_a_change(list(past.values()))) is None:
            yield bookings
            return
        for side in _parted(bookings, list(past)[change]):
            yield from self._between_changes(side)

    def _by_week(self, part: Part) -> list[Part]:
        """Two series, if odd and even weeks have different places, or one week of the month has its own."""
        past = self._past(part.bookings)
        hours, dates = BookedTime(part.bookings, self.last_held), list(past.values())
        for is_one in _KINDS_OF_WEEK if self._has_booked_times else ():
            if differ(dates, np.array(list(map(is_one, past)), bool)) or (
                is_one is _is_even
                and hours.differs_on(np.array(list(map(is_one, hours.days.tolist())), bool))
            ):
                sides = (
                    [each for each in part.bookings if is_one(each.day) == side] for side in (True, False)
                )
                return [Part(side, self._shape_of(side)) for side in sides]
        return [part]

    def _series_of(self, part: Part, era: _Era) -> Iterator[Series]:
        shape, at_work = part.shape, self._at_work[part.bookings[0].clinician]
        attendance = Attendance(at_work, self.gaps, self.first_held, self.last_held, self.booked_until)
        earlier, later = (
            [booking for booking in others if shape.start <= booking.time < shape.end]
            for others in (era.earlier, era.later)
        )
        bookings = [*part.bookings, *later]
        days = sorted({booking.day for booking in bookings})
        # A new template's first few dates are too few to show a rhythm, so it keeps the old one's.
        repeats = attendance.repeats(days) or (
            attendance.repeats(sorted({*days, *(booking.day for booking in earlier)})) if days[1:] else ()
        )
        is_current = era.is_latest and bool(repeats)
        has_stopped = is_current and attendance.has_stopped(repeats, days[-1])
        for repeat, own in _by_repeat(bookings, repeats).items():
            yield Series(
                own,
                shape,
                repeat,
                goes_on=is_current and not has_stopped,
                has_stopped=has_stopped,
                took_over=bool(era.earlier),
                changes_on=later[0].day if later else None,
            )


def _each_shape_once(parts: list[Part]) -> list[Part]:
    """Weeks that only seemed to differ are one series again."""
    alike: dict[Shape, list[Booking]] = defaultdict(list)
    for part in parts:
        alike[part.shape] += part.bookings
    return [Part(sorted(own, key=attrgetter("day", "time")), shape) for shape, own in alike.items()]


def _is_even(day: int) -> bool:
    return week_of(day) % 2 == 0


def _is_nth(nth: int, day: int) -> bool:
    return nth in places_in_month(datetime.date.fromordinal(day))


_KINDS_OF_WEEK: list[Callable[[int], bool]] = [_is_even, *(partial(_is_nth, nth) for nth in range(1, 5))]


def _parted(bookings: list[Booking], day: int) -> tuple[list[Booking], list[Booking]]:
    return [each for each in bookings if each.day < day], [each for each in bookings if each.day >= day]


def _by_repeat(bookings: list[Booking], repeats: Sequence[Repeat]) -> dict[Repeat | None, list[Booking]]:
    """A date that is no repeat's goes with the first."""
    if not repeats[1:]:
        return {repeats[0] if repeats else None: bookings}
    found: dict[Repeat | None, list[Booking]] = defaultdict(list)
    for booking in bookings:
        date = datetime.date.fromordinal(booking.day)
        found[next((each for each in repeats if each.falls_on(date, date)), repeats[0])].append(booking)
    return found
