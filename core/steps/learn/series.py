"""A log's bookings, parted into series of sessions: who, on which day, when, and how often."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import groupby, pairwise
from operator import attrgetter

import numpy as np

from core.arrays import Flags
from core.history.alike import completed, models_among, unless_only_quiet
from core.history.blocks import as_the_visits_show
from core.history.bookings import BookingState, LoggedBooking, in_time_order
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

_Spells = list[list[LoggedBooking]]  # one weekday's bookings under each of its templates, in order


@dataclass(frozen=True, eq=False)
class Series:
    """Sessions of one shape. `repeat` is None if they keep no rhythm.

    It `goes_on` unless it `has_stopped`, or another shape has taken over. It `took_over` if it is such a one.
    Its bookings are at other times from `changes_on`, which is too far ahead to show the new places.
    """

    bookings: Sequence[LoggedBooking]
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
    def by_date(self) -> dict[int, list[LoggedBooking]]:
        return {day: list(own) for day, own in groupby(self.bookings, attrgetter("day"))}

    @cached_property
    def anchor(self) -> datetime.date:
        """The latest date that is most in step with the recent ones."""
        cycle, recent = 7 * (self.repeat.weeks if self.repeat else 1), list(self.by_date)[-_RECENT:]
        in_step = Counter(day % cycle for day in recent)
        return datetime.date.fromordinal(max(self.by_date, key=lambda day: (in_step[day % cycle], day)))

    def due(self, first: int, last: int) -> list[int]:
        """Its dates from `first` to `last`, as ordinals."""
        return due(self.repeat, self.anchor.toordinal(), first, last) if self.repeat else []


@dataclass(frozen=True)
class _Era:
    """One clinician's weekday at one site, while its template stayed the same. `later` is under the next."""

    clinician: int
    parts: list[Part]
    earlier: list[LoggedBooking]
    later: list[LoggedBooking] = field(default_factory=list)
    is_latest: bool = False
    perhaps_cut: Unbooked | None = None


class Weeks:
    """All the series of a log. `last_recorded` is the last date on which anyone came or failed to.

    `gaps` are the dates that the export leaves out.
    """

    def __init__(
        self, bookings: Sequence[LoggedBooking], has_booked_times: bool, may_have_blocks: bool = True
    ) -> None:
        self._has_booked_times, self._may_have_blocks = has_booked_times, may_have_blocks
        recorded = [booking.day for booking in bookings if booking.state == BookingState.KEPT]
        self.first_recorded, self.last_recorded = min(recorded, default=0), max(recorded, default=0)
        covered = set(days_covered(np.unique(np.array(recorded, int))).tolist())
        self.gaps = set(range(self.first_recorded, self.last_recorded)) - covered
        coming = sorted(booking.day for booking in bookings if booking.state == BookingState.OPEN)
        self.booked_until = max(coming[len(coming) * 3 // 4] if coming else 0, self.last_recorded)
        self._at_work: dict[int, set[int]] = defaultdict(set)
        days: dict[tuple[int, int, int], list[LoggedBooking]] = defaultdict(list)
        for booking in bookings:
            self._at_work[booking.clinician].add(week_of(booking.day))
            days[booking.clinician, booking.day % 7, booking.site].append(booking)
        eras = [era for own in days.values() for era in self._eras(own)]
        self.perhaps_cut = [(era.clinician, era.perhaps_cut) for era in eras if era.perhaps_cut]
        models = models_among(part.shape for era in eras for part in era.parts)
        self.series = [
            series
            for era in eras
            for part in _each_shape_once(completed(era.parts, models, self.last_recorded))
            for series in self._series_of(part, era)
        ]

    def _eras(self, bookings: list[LoggedBooking]) -> list[_Era]:
        checkpoint()
        spells, later, perhaps_cut = [bookings], list[LoggedBooking](), None
        if self._has_booked_times:
            spells, perhaps_cut = self._parted_at_a_cut(list(self._between_changes(bookings)))
            spells, later = self._parted_at_new_places(spells)
        eras, parts = list[_Era](), list[Part]()
        for earlier, spell in pairwise([[], *spells]):
            parts = [unless_only_quiet(part, parts) for part in parts_of_the_day(spell, self._shape_of)]
            if self._has_booked_times:
                parts = [alike for part in parts for alike in self._by_week(part)]
            eras.append(_Era(bookings[0].clinician, parts, earlier))
        return [*eras[:-1], replace(eras[-1], later=later, is_latest=True, perhaps_cut=perhaps_cut)]

    def _parted_at_a_cut(self, spells: _Spells) -> tuple[_Spells, Unbooked | None]:
        """Hours that were lately cut start a spell. A cut that is in doubt is returned instead."""
        *older, latest = spells
        if not (cut := BookedTime(latest, self.last_recorded).unbooked_lately()):
            return spells, None
        is_as_before = older and not any(cut.start <= each.time < cut.end for each in older[-1])
        return ([*older, *_parted(latest, cut.since)], None) if cut.is_sure or is_as_before else (spells, cut)

    def _parted_at_new_places(self, spells: _Spells) -> tuple[_Spells, list[LoggedBooking]]:
        """New places that are in use start a spell. Bookings of those that start later are set apart."""
        *older, latest = spells
        dates = keys_by_date(latest)
        past = sum(day <= self.last_recorded for day in dates)
        if not (change := first_with_new_places(list(dates.values()), past - _LATELY)):
            return spells, []
        before, since = _parted(latest, list(dates)[change])
        return ([*older, before, since], []) if change <= past else ([*older, before], since)

    def _shape_of(self, bookings: Sequence[LoggedBooking]) -> Shape:
        return shape_of(bookings, self.last_recorded, self._has_booked_times)

    def _past(self, bookings: Sequence[LoggedBooking]) -> dict:
        return keys_by_date(booking for booking in bookings if booking.day <= self.last_recorded)

    def _between_changes(self, bookings: list[LoggedBooking]) -> Iterator[list[LoggedBooking]]:
        past = self._past(bookings)
        if (change := first_after_a_change(list(past.values()))) is None:
            yield bookings
            return
        for side in _parted(bookings, list(past)[change]):
            yield from self._between_changes(side)

    def _by_week(self, part: Part) -> list[Part]:
        """Two series, if odd and even weeks have different places, or one week of the month has its own."""
        past, hours = self._past(part.bookings), BookedTime(part.bookings, self.last_recorded)
        if hours.differs_on(_among(hours.days.tolist(), _is_even)):
            return self._in_two(part, _is_even)
        for is_one in _KINDS_OF_WEEK:
            if differ(list(past.values()), _among(past, is_one)):
                return self._in_two(part, is_one)
        return [part]

    def _in_two(self, part: Part, is_one: Callable[[int], bool]) -> list[Part]:
        sides = ([each for each in part.bookings if is_one(each.day) == side] for side in (True, False))
        return [Part(side, self._shape_of(side)) for side in sides]

    def _series_of(self, part: Part, era: _Era) -> Iterator[Series]:
        shape = as_the_visits_show(part.shape, part.bookings) if self._may_have_blocks else part.shape
        at_work = self._at_work[part.bookings[0].clinician]
        attendance = Attendance(
            at_work, self.gaps, self.first_recorded, self.last_recorded, self.booked_until
        )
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
    alike: dict[Shape, list[LoggedBooking]] = defaultdict(list)
    for part in parts:
        alike[part.shape] += part.bookings
    return [Part(in_time_order(own), shape) for shape, own in alike.items()]


def _is_even(day: int) -> bool:
    return week_of(day) % 2 == 0


def _is_nth(nth: int, day: int) -> bool:
    return nth in places_in_month(datetime.date.fromordinal(day))


_KINDS_OF_WEEK: list[Callable[[int], bool]] = [_is_even, *(partial(_is_nth, nth) for nth in range(1, 5))]


def _among(days: Iterable[int], is_one: Callable[[int], bool]) -> Flags:
    return np.array(list(map(is_one, days)), bool)


def _parted(bookings: list[LoggedBooking], day: int) -> tuple[list[LoggedBooking], list[LoggedBooking]]:
    return [each for each in bookings if each.day < day], [each for each in bookings if each.day >= day]


def _by_repeat(
    bookings: list[LoggedBooking], repeats: Sequence[Repeat]
) -> dict[Repeat | None, list[LoggedBooking]]:
    """A date that is no repeat's goes with the first."""
    if not repeats[1:]:
        return {repeats[0] if repeats else None: bookings}
    found: dict[Repeat | None, list[LoggedBooking]] = defaultdict(list)
    for booking in bookings:
        date = datetime.date.fromordinal(booking.day)
        found[next((each for each in repeats if each.falls_on(date, date)), repeats[0])].append(booking)
    return found
