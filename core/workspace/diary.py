"""Which sessions there are on each date: the pattern, what was changed or added, less what falls away."""

import datetime
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain

from core.clock import LAST_DATE, ONE_DAY, Dates, today
from core.errors import InputError, check_limit
from core.roster.absence import Absences, Hours, Leave, hours_left
from core.workspace.lines import Line, Unplaced
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession, in_time_order

MOST_SESSIONS = 10_000
MOST_BOOKINGS = 120_000
MOST_REPEATING = 2_000
_SEARCHED_DAYS = 400  # for the next session of the pattern
_REMEMBERED = 35 * ONE_DAY  # how long after their date a removed patient is kept
_START_AFRESH = "Save a copy, and delete the sessions that are over."


@dataclass(frozen=True)
class Diary:
    """`sessions` are the one-offs, and those dates of the pattern that were changed or have bookings.

    A session under leave stays here with its patients, so that it comes back whole if the leave goes.
    `removed` are the patients who were taken out of a session lately, for calendars and the list of changes.
    """

    pattern: tuple[PatternSession, ...] = ()
    sessions: tuple[DatedSession, ...] = ()
    absences: Absences = field(default_factory=Absences)
    unplaced: tuple[Unplaced, ...] = ()
    removed: tuple[Unplaced, ...] = ()

    def __post_init__(self) -> None:
        check_limit("A file", len(self.sessions), MOST_SESSIONS, "dated sessions", _START_AFRESH)
        listed = sum(len(each.lines) for each in self.sessions)
        check_limit("A file", listed, MOST_BOOKINGS, "bookings and places in dated sessions", _START_AFRESH)
        check_limit("A pattern", len(self.pattern), MOST_REPEATING, "sessions", "Use a file for each team.")
        if len(self.stored) < len(self.sessions) or len(self._patterns) < len(self.pattern):
            raise InputError("Two sessions have the same id.")

    @cached_property
    def stored(self) -> dict[str, DatedSession]:
        return {each.id: each for each in self.sessions}

    @cached_property
    def _patterns(self) -> dict[str, PatternSession]:
        return {each.id: each for each in self.pattern}

    @cached_property
    def _stand_ins(self) -> dict[tuple[str, datetime.date | None], DatedSession]:
        return {(each.pattern_id, each.pattern_date): each for each in self.sessions}

    @cached_property
    def _by_date(self) -> dict[datetime.date, list[DatedSession]]:
        found: dict[datetime.date, list[DatedSession]] = {}
        for each in self.sessions:
            found.setdefault(each.date, []).append(each)
        return found

    @cached_property
    def _running(self) -> dict[datetime.date, list[DatedSession]]:
        return {}

    @property
    def templates_and_sessions(self) -> list[DatedSession]:
        return [*(each.session for each in self.pattern), *self.sessions]

    @cached_property
    def types_in_use(self) -> set[str]:
        unplaced = (each.line.type for each in self.unplaced)
        return set(unplaced).union(*(each.mix for each in self.templates_and_sessions))

    @cached_property
    def clinicians_in_use(self) -> set[str]:
        return {each.clinician for each in self.templates_and_sessions}

    def pattern_of(self, session: DatedSession) -> PatternSession | None:
        return self._patterns.get(session.pattern_id)

    def standing_for(self, pattern: PatternSession, date: datetime.date) -> DatedSession:
        return self._stand_ins.get((pattern.id, date)) or pattern.on(date)

    def whole(self, session: DatedSession) -> DatedSession:
        """As it was drawn, before any half day cut it."""
        return next((each for each in self.drawn_on(session.date) if each.id == session.id), session)

    def drawn_on(self, date: datetime.date) -> list[DatedSession]:
        """Whether or not they fall away."""
        repeated = (
            each.on(date)
            for each in self.pattern
            if each.falls_on(date) and (each.id, date) not in self._stand_ins
        )
        return in_time_order([*self._by_date.get(date, ()), *repeated])

    def on(self, date: datetime.date) -> list[DatedSession]:
        """The sessions that run, in order of time."""
        if date not in self._running:
            self._running[date] = in_time_order(filter(None, map(self.after_leave, self.drawn_on(date))))
        return self._running[date]

    def between(self, dates: Dates) -> list[DatedSession]:
        return [each for date in dates for each in self.on(date)]

    def nearest_to(self, date: datetime.date) -> list[DatedSession]:
        """The sessions of the first date from this one on that has any, or else of the last before it."""
        marked = {*self._by_date, *(each.repeat.first or each.session.date for each in self.pattern)}
        soon = Dates(date, min(date + _SEARCHED_DAYS * ONE_DAY, LAST_DATE)) if self.pattern else ()
        later, earlier = (each for each in marked if each >= date), (each for each in marked if each < date)
        dates = chain(soon, sorted(later), sorted(earlier, reverse=True))
        return next(filter(None, map(self.on, dates)), [])

    def last_before(self, date: datetime.date) -> list[DatedSession]:
        """The sessions of the latest earlier date that has any."""
        earlier = (date - days * ONE_DAY for days in range(1, _SEARCHED_DAYS))
        return next(filter(None, map(self.on, earlier)), [])

    def leave_of(self, session: DatedSession) -> list[Leave]:
        return self.absences.of(session.clinician, session.date, session.despite_closure)

    def after_leave(self, session: DatedSession) -> DatedSession | None:
        """What is left of a session: all of it, the half that a half day spares, or nothing."""
        if not self.absences.on(session.date):
            return session
        hours = hours_left(Hours(session.start, session.end), self.leave_of(session))
        return hours and (session if hours == (session.start, session.end) else _cut_to(session, hours))

    def displaced_from(self, session: DatedSession) -> list[Unplaced]:
        if (left := self.after_leave(session)) is session:
            return []
        staying, reason = (
            {each.id for each in left.bookings} if left else set(),
            self.leave_of(session)[0].reason,
        )
        return unplaced_from(session, (each for each in session.bookings if each.id not in staying), reason)

    @cached_property
    def needing_a_time(self) -> list[Unplaced]:
        """Those whose session has fallen away, by date, and then those who were listed."""
        affected = (each for date, some in self._by_date.items() if self.absences.on(date) for each in some)
        displaced = [each for session in in_time_order(affected) for each in self.displaced_from(session)]
        return [*displaced, *self.unplaced]

    def with_sessions(self, changed: Iterable[DatedSession], gone: Iterable[str] = ()) -> "Diary":
        """Each takes the place of the one with its id.

        A date that is just as the pattern has it is not stored.
        """
        changed, stored, unplaced = list(changed), dict(self.stored), list(self.unplaced)
        replaced = [stored[key] for key in (*gone, *(each.id for each in changed)) if key in stored]
        were = {each.line.id: each for each in self.removed}
        were |= {
            each.line.id: each for old in replaced for each in unplaced_from(old, old.bookings, "Cancelled")
        }
        for old in replaced:
            stored.pop(old.id, None)
        present = {each.id for session in changed for each in session.bookings}
        for session in changed:
            if (whole := self.stored.get(session.id)) and self.after_leave(whole):  # the half that runs
                unplaced += [each for each in self.displaced_from(whole) if each.line.id not in present]
            pattern = self.pattern_of(session)
            if not (pattern and pattern.falls_on(session.date) and session == pattern.on(session.date)):
                stored[session.id] = _revised(session, were)
        since = today() - _REMEMBERED
        removed = tuple(
            each for key, each in were.items() if key not in present and (each.date or since) >= since
        )
        order = dict.fromkeys(key for key in (*self.stored, *stored) if key in stored)
        return replace(
            self, sessions=tuple(stored[key] for key in order), unplaced=tuple(unplaced), removed=removed
        )

    def with_pattern(self, changed: Iterable[PatternSession], gone: Iterable[str] = ()) -> "Diary":
        patterns = self._patterns | {each.id: each for each in changed}
        for pattern_id in gone:
            del patterns[pattern_id]
        return replace(self, pattern=tuple(patterns.values()))

    def with_each_session(self, change: Callable[[DatedSession], DatedSession]) -> "Diary":
        pattern = tuple(replace(each, session=change(each.session)) for each in self.pattern)
        return replace(self, pattern=pattern, sessions=tuple(map(change, self.sessions)))


def unplaced_from(session: DatedSession, people: Iterable[Line], reason: str) -> list[Unplaced]:
    return [Unplaced(each, session.date, session.clinician, reason) for each in people]


def _revised(session: DatedSession, were: dict[str, Unplaced]) -> DatedSession:
    def has_moved(booking: Line) -> bool:
        was = were.get(booking.id)
        here = session.date, session.clinician, booking.time
        return booking.is_booking and (was is None or (was.date, was.clinician, was.line.time) != here)

    if not any(map(has_moved, session.bookings)):
        return session
    return replace(
        session, lines=tuple(each.revised() if has_moved(each) else each for each in session.lines)
    )


def _cut_to(session: DatedSession, hours: Hours) -> DatedSession:
    """Whoever has a time keeps it or goes. Of the others, that end of the list stays."""
    share, count = (hours.end - hours.start) / (session.end - session.start), len(session.lines)
    stays = (
        range(round(share * count))
        if hours.start == session.start
        else range(round((1 - share) * count), count)
    )
    bookings = tuple(
        each
        for k, each in enumerate(session.lines)
        if (k in stays if each.time is None else hours.start <= each.time < hours.end)
    )
    extras = session.extras
    if extras.last_booking is not None and extras.last_booking < hours.start:
        extras = replace(extras, last_booking=hours.start)
    return replace(session, start=hours.start, end=hours.end, lines=bookings, extras=extras)
