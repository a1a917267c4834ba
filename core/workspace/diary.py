"""Which sessions there are on each date: the pattern, what was changed or added, less what falls away."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from operator import is_

from core.clock import LAST_DATE, ONE_DAY, Dates, check_date, today
from core.errors import InputError, check_limit
from core.roster.absence import MIDDAY, Absences, Hours, Leave, hours_left
from core.workspace.half_days import cut_to, rejoined
from core.workspace.lines import Booking, Place
from core.workspace.pattern import PatternSession
from core.workspace.revisions import with_moved_bookings_revised
from core.workspace.sessions import DatedSession, Mode, Placed, Status, in_time_order
from core.workspace.unplaced import Reason, Removed, Unplaced

MOST_SESSIONS = 10_000
MOST_BOOKINGS = 120_000
MOST_REPEATING = 2_000
_SEARCHED_DAYS = 400  # for the next session of the pattern
REMEMBERED = 35 * ONE_DAY  # how long after their date a removed patient is kept
ARCHIVE_ADVICE = "Move the past to a file of its own, with File > Archive the past, or `slotwise archive`."


@dataclass
class _WorkedOut:
    """What a diary has worked out on one day, and need not work out again."""

    running: dict[datetime.date, list[DatedSession]] = field(default_factory=dict)
    listed: dict[datetime.date, list[DatedSession]] = field(default_factory=dict)
    needing_a_time: list[Unplaced] | None = None


@dataclass(frozen=True)
class Diary:
    """The pattern, the dated sessions that depart from it, leave, and the patients who have no session.

    `sessions` are the one-offs, and those dates of the pattern that were changed or have bookings. A session
    that is cancelled or under leave stays here with its patients, so that it can come back whole. `removed`
    are the patients who were taken out of a session lately, for calendars and the list of changes.
    `places_left_over` are those that did not fit when a week's demand was last spread over its sessions.
    """

    pattern: tuple[PatternSession, ...] = ()
    sessions: tuple[DatedSession, ...] = ()
    absences: Absences = field(default_factory=Absences)
    unplaced: tuple[Unplaced, ...] = ()
    removed: tuple[Removed, ...] = ()
    archived_before: datetime.date | None = None  # the pattern gives no sessions before it
    places_left_over: tuple[Place, ...] = ()
    erasures: int = 0  # how often the past has been erased, which tells other desks to forget it too

    def __post_init__(self) -> None:
        check_limit("A file", len(self.sessions), MOST_SESSIONS, "dated sessions", ARCHIVE_ADVICE)
        listed = sum([len(session.lines) for session in self.sessions])
        check_limit("A file", listed, MOST_BOOKINGS, "bookings and places in dated sessions", ARCHIVE_ADVICE)
        check_limit("A pattern", len(self.pattern), MOST_REPEATING, "sessions", "Use a file for each team.")
        check_date(self.archived_before)
        if len(self.stored) < len(self.sessions) or len(self._patterns) < len(self.pattern):
            raise InputError("Two sessions have the same id.")

    @cached_property
    def settled_for(self) -> list[tuple[str, float, int]]:
        """The visit types for which `settled_diary` last found that nothing here has to change."""
        return []

    @cached_property
    def stored(self) -> dict[str, DatedSession]:
        return {session.id: session for session in self.sessions}

    @cached_property
    def _patterns(self) -> dict[str, PatternSession]:
        return {pattern.id: pattern for pattern in self.pattern}

    @cached_property
    def _stand_ins(self) -> dict[tuple[str, datetime.date | None], DatedSession]:
        return {(session.pattern_id, session.pattern_date): session for session in self.sessions}

    @cached_property
    def _by_weekday(self) -> dict[int, list[PatternSession]]:
        found: dict[int, list[PatternSession]] = {day: [] for day in range(7)}
        for series in self.pattern:
            found[series.session.day].append(series)
        return found

    @cached_property
    def _by_date(self) -> dict[datetime.date, list[DatedSession]]:
        found: dict[datetime.date, list[DatedSession]] = {}
        for session in self.sessions:
            found.setdefault(session.date, []).append(session)
        return found

    @cached_property
    def _by_today(self) -> dict[datetime.date, _WorkedOut]:
        return defaultdict(_WorkedOut)

    @property
    def _known(self) -> _WorkedOut:
        """What has been worked out today. At midnight, it is too late to cover that day's sessions."""
        return self._by_today[today()]

    @property
    def templates_and_sessions(self) -> list[DatedSession]:
        return [*(pattern.session for pattern in self.pattern), *self.sessions]

    @cached_property
    def types_in_use(self) -> set[str]:
        sessions = self.templates_and_sessions
        set_aside = (place for session in sessions for place in session.set_aside)
        others = (*set_aside, *self.places_left_over, *(lost.booking for lost in self.unplaced))
        return {line.type for line in others}.union(*(session.mix for session in sessions))

    @cached_property
    def clinicians_in_use(self) -> set[str]:
        return {session.clinician for session in self.templates_and_sessions}

    @property
    def has_imports(self) -> bool:
        return any(session.imported for session in self.sessions)

    @cached_property
    def modes_to_come(self) -> set[Mode]:
        """The modes of the sessions from today on, whether they are stored or come from the pattern."""
        since = today()
        repeating = {each.session.mode for each in self.pattern if (each.repeat.last or since) >= since}
        return repeating | {session.mode for session in self.sessions if session.date >= since}

    @cached_property
    def mode_for_new_sessions(self) -> tuple[Mode, bool]:
        """The mode that a new, empty session starts with, and whether the user has chosen it."""
        since = today()
        sessions = [each for each in self.templates_and_sessions if not each.imported or each.date >= since]
        if sessions and all(each.mode is sessions[0].mode and each.mode_is_chosen for each in sessions):
            return sessions[0].mode, True
        keeps_to_slots = self.has_imports or any(each.mode is Mode.OPEN_BOOK for each in sessions)
        return (Mode.OPEN_BOOK if keeps_to_slots else Mode.FLOATING), False

    @cached_property
    def without_a_pattern(self) -> dict[str, list[DatedSession]]:
        """Each clinician's one-off sessions that have patients."""
        found: dict[str, list[DatedSession]] = {}
        for session in self.sessions:
            if session.bookings and not session.pattern_id:
                found.setdefault(session.clinician, []).append(session)
        return found

    @cached_property
    def booked_by_clinician(self) -> dict[str, Counter[str]]:
        """The number of bookings of each visit type."""
        found: dict[str, Counter[str]] = defaultdict(Counter)
        for session in self.sessions:
            found[session.clinician].update(line.type for line in session.bookings)
        return found

    def pattern_of(self, session: DatedSession) -> PatternSession | None:
        return self._patterns.get(session.pattern_id)

    def is_a_template(self, session: DatedSession) -> bool:
        """Return whether this is a pattern's own session, which stands for no one date."""
        return session.id in self._patterns

    def find(self, booking_id: str) -> Placed | Unplaced | None:
        """The booking with its date and clinician, whether it is in a session or needs a new time."""
        for session in self.sessions:
            for booking in session.bookings:
                if booking.id == booking_id:
                    return Placed(booking, session)
        return next((lost for lost in self.unplaced if lost.booking.id == booking_id), None)

    def standing_for(self, pattern: PatternSession, date: datetime.date) -> DatedSession:
        """The session that this date of the pattern has become: the stored one, or else the template."""
        return self._stand_ins.get((pattern.id, date)) or pattern.on(date)

    def whole(self, session: DatedSession) -> DatedSession:
        """Return the session, edited or not, as it is to be stored: without what leave has done to it.

        A half that was given another date or clinician, or whose cut end was moved, stands alone.
        """
        if session.status is Status.NEEDS_COVER:
            drawn = self.with_id(session.id)
            if drawn and drawn.clinician == session.clinician and self.has_lost_its_clinician(drawn):
                is_as_shown = (session.lines, session.set_aside) == (drawn.bookings, drawn.all_places)
                listed = drawn if is_as_shown else session
                return replace(session, status=Status.OPEN, lines=listed.lines, set_aside=listed.set_aside)
        drawn = self.with_id(session.id) if self.absences.on(session.date) else None
        half = drawn and self.running_part(drawn)
        if not (drawn and half) or half.hours == drawn.hours:
            return session
        cut_end = session.end if half.end == MIDDAY else session.start
        if (session.date, session.clinician, cut_end) != (half.date, half.clinician, MIDDAY):
            return session
        whole = rejoined(drawn, Hours(half.start, half.end), session)
        left = self.running_part(whole)
        is_the_same_half = left and (left.start, left.end) == (session.start, session.end)
        return whole if is_the_same_half or whole.status is not Status.OPEN else session

    def drawn_on(self, date: datetime.date) -> list[DatedSession]:
        """All sessions of this date, in order of time, those that leave takes away too."""
        repeated = (each.on(date) for each in self._by_weekday[date.weekday()] if self._repeats(each, date))
        return in_time_order([*self._by_date.get(date, ()), *repeated])

    def with_id(self, session_id: str) -> DatedSession | None:
        """The whole session that has this id, whether it is stored or comes from the pattern."""
        if session_id in self.stored:
            return self.stored[session_id]
        pattern_id, _, text = session_id.rpartition("@")
        try:
            pattern, date = self._patterns[pattern_id], datetime.date.fromisoformat(text)
        except (KeyError, ValueError):
            return None
        return pattern.on(date) if self._repeats(pattern, date) else None

    def _repeats(self, pattern: PatternSession, date: datetime.date) -> bool:
        """Whether the pattern's own template runs on this date, with nothing stored in its stead."""
        is_archived = self.archived_before is not None and date < self.archived_before
        return pattern.falls_on(date) and (pattern.id, date) not in self._stand_ins and not is_archived

    def on(self, date: datetime.date) -> list[DatedSession]:
        """The sessions that run on this date, as leave has cut them, in order of time."""
        running = self._known.running
        if date not in running:
            running[date] = in_time_order(filter(None, map(self.running_part, self.drawn_on(date))))
        return running[date]

    def listed_on(self, date: datetime.date) -> list[DatedSession]:
        """The sessions that run on this date, and those that are cancelled or need cover, by time."""
        listed = self._known.listed
        if date not in listed:
            running = {session.id for session in self.on(date)}
            others = [session for session in self.drawn_on(date) if session.id not in running]
            cancelled = (session for session in others if session.status is Status.CANCELLED)
            uncovered = (each.needing_cover() for each in others if self.has_lost_its_clinician(each))
            listed[date] = in_time_order([*self.on(date), *cancelled, *uncovered])
        return listed[date]

    def between(self, dates: Dates) -> list[DatedSession]:
        return [session for date in dates for session in self.on(date)]

    def nearest_to(self, date: datetime.date) -> list[DatedSession]:
        """The sessions of the first date from this one on that has any, or else of the last before it."""
        marked = {*self._by_date, *(pattern.repeat.first or pattern.session.date for pattern in self.pattern)}
        soon = Dates(date, min(date + _SEARCHED_DAYS * ONE_DAY, LAST_DATE)) if self.pattern else ()
        later, earlier = (day for day in marked if day >= date), (day for day in marked if day < date)
        dates = chain(soon, sorted(later), sorted(earlier, reverse=True))
        return next(filter(None, map(self.on, dates)), [])

    def last_before(self, date: datetime.date) -> list[DatedSession]:
        """The sessions of the latest earlier date that has any."""
        earlier = (date - days * ONE_DAY for days in range(1, _SEARCHED_DAYS))
        return next(filter(None, map(self.on, earlier)), [])

    def leave_of(self, session: DatedSession) -> list[Leave]:
        """Return the leave that takes this session. One that needs cover outlasts its clinician's own."""
        leave = self.absences.of(session.clinician, session.date, session.despite_closure)
        for spell in self.absences.hourly.get(session.date, ()):
            is_theirs = spell.clinician == session.clinician or not (
                spell.clinician or session.despite_closure
            )
            if is_theirs and spell.takes_all_of(session.hours):
                leave.append(spell)
        if session.status is Status.NEEDS_COVER:
            return [spell for spell in leave if not spell.clinician]
        return leave

    def has_lost_its_clinician(self, session: DatedSession) -> bool:
        """Return whether this open session is still to come, and only its clinician's leave takes it.

        Such a session needs cover. That is not stored, so that it is open again if the leave goes.
        """
        if session.status is not Status.OPEN or not (leave := self.leave_of(session)):
            return False
        certain = [spell for spell in leave if not spell.is_likely]
        closures = [spell for spell in leave if not spell.clinician]
        is_taken = hours_left(session.hours, certain) is None
        return is_taken and hours_left(session.hours, closures) is not None and session.date >= today()

    def running_part(self, session: DatedSession) -> DatedSession | None:
        """Return what runs of a session: all of it, the half that a half day's leave spares, or nothing.

        One that has lost its clinician goes on holding its patients, unless the booking system itself has
        that leave, or has been told to cancel them.
        """
        if session.status is Status.CANCELLED:
            return None
        if not (leave := self.absences.has_any_on(session.date) and self.leave_of(session)):
            return session
        if hours := hours_left(session.hours, leave):
            return session if hours == session.hours else cut_to(session, hours)
        is_called_off = any(each.system.passed_on and not each.system.where for each in session.bookings)
        can_hold_patients = session.bookings and not (is_called_off or any(each.imported for each in leave))
        return session.needing_cover() if can_hold_patients and self.has_lost_its_clinician(session) else None

    def displaced_from(self, session: DatedSession) -> list[Unplaced]:
        """Return the patients who have lost their time in this session, to leave or because it is cancelled.

        Someone who was seen all the same has not, and nor has a visit that was over when leave was entered.
        """
        unseen = [booking for booking in session.bookings if not booking.system.attended]
        if session.status is Status.CANCELLED:
            return unplaced_from(session, unseen, Reason.SESSION_CANCELLED)
        left, leave = self.running_part(session), self.leave_of(session)
        known_since = min([today(), *(spell.entered for spell in leave if spell.entered)])
        if left is session or session.date < known_since:
            return []
        staying = {booking.id for booking in left.bookings} if left else set()
        displaced = (booking for booking in unseen if booking.id not in staying)
        return unplaced_from(session, displaced, Reason.LEAVE, leave[0].reason)

    @property
    def needing_a_time(self) -> list[Unplaced]:
        """The patients who were displaced from their sessions, by date, and then those in `unplaced`."""
        known = self._known
        if known.needing_a_time is None:
            known.needing_a_time = [*self._displaced(), *self.unplaced]
        return known.needing_a_time

    def _displaced(self) -> list[Unplaced]:
        cancelled, dates_with_leave = Status.CANCELLED, set(filter(self.absences.has_any_on, self._by_date))
        disturbed = [
            session
            for session in self.sessions
            if session.status is cancelled or (session.date in dates_with_leave and self.leave_of(session))
        ]
        return [lost for session in in_time_order(disturbed) for lost in self.displaced_from(session)]

    @property
    def in_doubt(self) -> list[Unplaced]:
        """The patients who need a new time, and then those whose session to come has yet to be covered."""
        dates = {each.date for each in self.sessions if each.status is Status.NEEDS_COVER}
        dates |= set(filter(self.absences.has_any_on, self._by_date))
        sessions = (each for date in sorted(dates) if date >= today() for each in self.on(date))
        uncovered = (each for each in sessions if each.status is Status.NEEDS_COVER)
        waiting = (lost for each in uncovered for lost in unplaced_from(each, each.bookings, Reason.LEAVE))
        return [*self.needing_a_time, *waiting]

    def with_sessions(self, changed: Iterable[DatedSession], gone: Iterable[str] = ()) -> "Diary":
        """Stores each session in place of the one with its id, and drops those whose ids are `gone`.

        A date that is just as the pattern has it is not stored. A patient who is left out goes to `removed`.
        """
        changed, stored, unplaced = list(map(self._to_store, changed)), dict(self.stored), list(self.unplaced)
        were = {lost.booking.id: lost for lost in self.removed}
        for session_id in (*gone, *(session.id for session in changed)):
            if old := stored.pop(session_id, None):
                were |= {booking.id: Removed(booking, old.date, old.clinician) for booking in old.bookings}
        present = {booking.id for session in changed for booking in session.bookings}
        for session in changed:
            old = self.stored.get(session.id)
            # A half day that now stands alone no longer holds those whom the leave cut off.
            if old and self.running_part(old) and self.running_part(session) is session:
                cut_off = (lost for lost in self.displaced_from(old) if lost.booking.id not in present)
                unplaced += [replace(lost, reason=Reason.SESSION_MOVED, note="") for lost in cut_off]
            if not self.is_as_in_the_pattern(session):
                stored[session.id] = with_moved_bookings_revised(session, were)
        since = today() - REMEMBERED
        removed = (lost for key, lost in were.items() if key not in present and (lost.date or since) >= since)
        sessions = tuple([stored[key] for key in self.stored | stored if key in stored])  # in the old order
        return replace(self, sessions=sessions, unplaced=tuple(unplaced), removed=tuple(removed))

    def with_whole_sessions(self, changed: Iterable[DatedSession]) -> "Diary":
        """Store these sessions as they are, without taking any for the half that leave has spared."""
        stored = replace(self, absences=Absences()).with_sessions(changed)
        return replace(stored, absences=self.absences)

    def _to_store(self, session: DatedSession) -> DatedSession:
        if session.morning_lines is not None and self.running_part(session) is session:
            session = replace(session, morning_lines=None)
            return self.whole(session) if session.status is Status.NEEDS_COVER else session
        return self.whole(session)

    def can_leave_to_the_pattern(self, session: DatedSession) -> bool:
        """Return whether the pattern would give this very session, if it were not stored."""
        is_archived = self.archived_before is not None and session.date < self.archived_before
        return not is_archived and self.is_as_in_the_pattern(session)

    def is_as_in_the_pattern(self, session: DatedSession) -> bool:
        pattern = self.pattern_of(session)
        return bool(pattern and pattern.falls_on(session.date) and session == pattern.on(session.date))

    def with_pattern(self, changed: Iterable[PatternSession], gone: Iterable[str] = ()) -> "Diary":
        patterns = self._patterns | {pattern.id: pattern for pattern in changed}
        for pattern_id in gone:
            del patterns[pattern_id]
        return replace(self, pattern=tuple(patterns.values()))

    def with_each_session(self, change: Callable[[DatedSession], DatedSession]) -> "Diary":
        pattern = tuple(replace(repeating, session=change(repeating.session)) for repeating in self.pattern)
        return replace(self, pattern=pattern, sessions=tuple(map(change, self.sessions)))

    def with_each_booking(self, change: Callable[[Booking], Booking]) -> "Diary":
        """Applies `change` to each patient, wherever they are. It returns the very booking for no change."""

        def in_session(session: DatedSession) -> DatedSession:
            lines = tuple(change(line) if isinstance(line, Booking) else line for line in session.lines)
            return session if all(map(is_, lines, session.lines)) else replace(session, lines=lines)

        return replace(
            self,
            sessions=tuple(map(in_session, self.sessions)),
            unplaced=tuple(replace(lost, booking=change(lost.booking)) for lost in self.unplaced),
            removed=tuple(replace(lost, booking=change(lost.booking)) for lost in self.removed),
        )


def newly_needing_a_time(before: Diary, after: Diary) -> list[Unplaced]:
    """Return the patients who need a new time after an edit, and did not before it."""
    waiting = {lost.booking.id for lost in before.needing_a_time}
    return [lost for lost in after.needing_a_time if lost.booking.id not in waiting]


def unplaced_from(
    session: DatedSession, bookings: Iterable[Booking], reason: Reason, note: str = ""
) -> list[Unplaced]:
    return [Unplaced(booking, session.date, session.clinician, reason, note) for booking in bookings]
