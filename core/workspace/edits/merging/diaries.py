"""Merging two diaries: first the sessions, then who is booked, and last where each of them now goes."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from core.clock import today
from core.workspace.diary import Diary
from core.workspace.edits.adding import with_patients
from core.workspace.edits.merging.bookings import Decided, decided, rival_of
from core.workspace.edits.merging.conflicts import BOTH_IMPORTED, Conflict
from core.workspace.edits.merging.one_session import MergedSession
from core.workspace.edits.merging.records import RecordMerge
from core.workspace.edits.merging.roster import RosterMerge
from core.workspace.edits.merging.spots import Spot, is_same_session, promise, spots_in
from core.workspace.edits.merging.twice import NewBookings, booked_anew, imported_twice
from core.workspace.edits.merging.values import ValueMerger
from core.workspace.edits.session_list import with_mix
from core.workspace.freed_places import with_places_freed
from core.workspace.hourly_leave import hours_away_from
from core.workspace.identity import is_same_person
from core.workspace.lines import Booking, id_of
from core.workspace.ordering import balanced
from core.workspace.sessions import Closure, DatedSession, Status
from core.workspace.unplaced import Reason, Removal, Removed, Unplaced
from core.workspace.workspace import Workspace


class DiaryMerge:
    """`lengths` is a workspace that has the visit types of both sides. Calling `diary` fills `conflicts`."""

    def __init__(self, base: Diary, mine: Diary, theirs: Diary, lengths: Workspace) -> None:
        self._lengths = lengths
        self.conflicts: list[Conflict] = []
        roster = RosterMerge(base, mine, theirs, self.conflicts)
        self._versions = self._base, self._mine, self._theirs = roster.versions
        self._ids, self._sessions, self._roster = roster.ids, roster.sessions, roster.diary
        self._spots = [spots_in(diary, self._ids) for diary in self._versions]
        self._records = RecordMerge(self._versions, self._ids)
        self._booked: dict[str, list[Booking]] = defaultdict(list)
        self._turned_away: dict[str, Counter[str]] = defaultdict(Counter)
        self._waiting: list[Unplaced] = []

    def diary(self) -> Diary:
        if self._records.are_two_imports:
            self.conflicts.append(BOTH_IMPORTED)
        standing = list(self._standing())
        their_new: dict[tuple, list[Spot]] = defaultdict(list)
        for spot, is_mine, is_new in standing:
            if is_new and not is_mine and spot.session:
                their_new[spot.session.date, spot.session.clinician].append(spot)
        for outcome in sorted(standing, key=lambda outcome: outcome.spot.session is None):
            spot = outcome.spot
            others = their_new[spot.within.date, spot.within.clinician] if outcome.is_mine else []
            if isinstance(spot.within, Unplaced):
                self._list_or_restore(outcome, replace(spot.within, booking=spot.booking))
            elif outcome.is_new and (rival := rival_of(spot, others, self._lengths)):
                self._give_way(spot, rival, was_booked=spot.booking.id in self._spots[0])
            else:
                self._house(outcome, spot.within)
        return self._assembled()

    def _standing(self) -> Iterator[Decided]:
        """Yield the version of each booking that stands."""
        base, mine, theirs = self._spots
        my_new = NewBookings(mine, base.keys() | theirs.keys())
        their_new = NewBookings(theirs, base.keys() | mine.keys())
        cancelled = {lost.booking.id for lost in self._theirs.removed}
        doubles = {
            *booked_anew(my_new, their_new, cancelled, self.conflicts),
            *imported_twice(my_new, their_new),
        }
        for key in theirs | mine:
            if key in doubles:
                continue
            if outcome := decided(base.get(key), mine.get(key), theirs.get(key), self.conflicts):
                booking = self._records.up_to_date(outcome.spot.booking)
                yield outcome._replace(spot=outcome.spot._replace(booking=booking))
            elif self._is_undone_too_late(key) and (spot := self._as_the_system_has(theirs[key])):
                yield Decided(spot, is_mine=True, is_new=True)

    def _is_undone_too_late(self, key: str) -> bool:
        """Return whether I am undoing a booking that has reached the booking system since it was made."""
        base, mine, theirs = self._spots
        is_taken_out = key in base and key in theirs and key not in mine
        if not (is_taken_out and self._records.has_news_of(key)):
            return False
        return all(lost.booking.id != key for lost in self._mine.removed)  # a cancellation leaves a trace

    def _as_the_system_has(self, undone: Spot) -> Spot | None:
        """Return the other time that the booking system has for an undone booking, if any, and tell the user.

        That appointment was never this desk's to take back.
        """
        booking, where = undone.booking, undone.booking.system.exported
        if where is None or promise(undone) == (where.date, where.clinician, where.time):
            cause = f"{undone.who}'s appointment has already gone to the booking system."
            self.conflicts.append(Conflict(cause, "Its cancellation is listed under Changes to enter."))
            return None
        booking = replace(booking, time=where.time).revised()
        cause = f"The booking system has {undone.who} on {where.in_words}."
        for session in self._roster.on(where.date):
            if session.clinician == where.clinician and session.is_open_at(where.time):
                spot = Spot(booking, session)
                others = [Spot(each, session) for each in session.bookings if each.id != booking.id]
                if not rival_of(spot, others, self._lengths):
                    self.conflicts.append(Conflict(cause, "Undo does not cancel that appointment."))
                    return spot
        outcome = f"That time is not free, so {undone.who} is listed under Need a new time."
        self.conflicts.append(Conflict(cause, outcome))
        return Spot(booking, Unplaced(booking, where.date, where.clinician, Reason.TIME_TAKEN))

    def _give_way(self, spot: Spot, rival: Spot, was_booked: bool) -> None:
        assert spot.session
        before = self._base.with_id(spot.session.id)
        if (
            not before or spot.session.mix[spot.booking.type] > before.mix[spot.booking.type]
        ):  # it took no place
            self._turned_away[spot.session.id][spot.booking.type] += 1
        if was_booked or not is_same_person(
            spot.booking, rival.booking
        ):  # or both desks entered the same visit
            self._list(spot, f"Another desk has just given {rival.when} to {rival.who}.", Reason.TIME_TAKEN)

    def _house(self, outcome: Decided, own: DatedSession) -> None:
        spot, home = outcome.spot, self._home_of(outcome, own)
        if home is None and own.date < today():  # a visit that is over needs no new time
            home = self._sessions.setdefault(
                own.id, MergedSession(replace(own, lines=(), set_aside=()))
            ).session
        if home is None:
            who = "another desk has" if outcome.is_mine else "you have"
            reason = Reason.SESSION_MOVED if self._roster.with_id(own.id) else Reason.SESSION_DELETED
            self._list(
                spot,
                f"{spot.who} was booked on {spot.when}, but {who} moved or deleted that session.",
                reason,
            )
            return
        self._book(home, spot.booking)
        if outcome.is_new:
            self._check_still_suits(outcome, own, home)

    def _check_still_suits(self, outcome: Decided, own: DatedSession, home: DatedSession) -> None:
        """Reports what the other side has done to the time of a new booking that stays in its session."""
        spot, side = outcome.spot, self._mine if outcome.is_mine else self._theirs
        start, time = f"{spot.who} was booked on {spot.when}, but", spot.fixed_time
        if _is_away(self._roster, home, spot.booking) and not _is_away(side, own, spot.booking):
            why = "that session is now cancelled" if home.status is Status.CANCELLED else "that is now leave"
            self.conflicts.append(Conflict(f"{start} {why}.", "They are listed under Need a new time."))
        elif self._roster.has_lost_its_clinician(home) and not side.has_lost_its_clinician(own):
            outcome_text = "They keep their time, and the session needs cover."
            self.conflicts.append(Conflict(f"{start} that is now leave.", outcome_text))
        elif time is not None and _is_away_at(self._roster, home, time) and not _is_away_at(side, own, time):
            self.conflicts.append(
                Conflict(f"{start} that is now leave.", "Their time stands until you move it.")
            )
        elif home.clinician != own.clinician:
            self.conflicts.append(
                Conflict(f"{start} {home.clinician} now has that session.", "Their time stands.")
            )
        elif time is not None and home.closure_at(time) and not own.closure_at(time):
            what = "break" if home.closure_at(time) is Closure.BREAK else "held slot"
            cause = f"{start} a {what} has been put there."
            self.conflicts.append(
                Conflict(cause, f"They keep their time, and the {what} is removed.", overrules=True)
            )
            merged = self._sessions[home.id]
            self._sessions[home.id] = merged._replace(session=merged.session.opened_at([time]))

    def _home_of(self, outcome: Decided, own: DatedSession) -> DatedSession | None:
        """The patient's own session if it still holds their time, or else the one that has replaced it."""
        time, merged = outcome.spot.fixed_time, self._sessions.get(own.id)
        if merged and (not outcome.is_new or _holds(merged.session, own, time)):
            return merged.session
        others = (session for session in self._roster.drawn_on(own.date) if session.clashes_with(own))
        return next((session for session in others if _holds(session, own, time)), None)

    def _list_or_restore(self, outcome: Decided, lost: Unplaced) -> None:
        lost_meanwhile = (
            outcome.is_new
            and not outcome.is_mine
            and lost.reason in (Reason.SESSION_DELETED, Reason.SESSION_MOVED)
        )
        if lost_meanwhile and (home := self._brought_back(lost)):
            self._book(home, lost.booking)
        else:
            self._waiting.append(lost)

    def _brought_back(self, lost: Unplaced) -> DatedSession | None:
        """The session with this patient's old time free, if I have brought it back, as an undo does."""
        if lost.date is None or (time := lost.booking.time) is None:
            return None
        was_open = {session.id for session in self._base.drawn_on(lost.date) if session.is_open_at(time)}
        for session in self._mine.drawn_on(lost.date):
            home = self._roster.with_id(session.id)
            if (
                home
                and home.id not in was_open
                and home.clinician == lost.clinician
                and home.is_open_at(time)
            ):
                is_taken = any(other.time == time for other in (*session.bookings, *self._booked[home.id]))
                return None if is_taken else home
        return None

    def _book(self, session: DatedSession, booking: Booking) -> None:
        if session.id not in self._sessions:
            self._sessions[session.id] = MergedSession(session)
            self._booked[session.id] += session.bookings
        self._booked[session.id].append(booking)

    def _list(self, spot: Spot, cause: str, reason: Reason) -> None:
        self._waiting.append(Unplaced(spot.booking, spot.within.date, spot.within.clinician, reason))
        self.conflicts.append(Conflict(cause, f"{spot.who} is listed under Need a new time."))

    def _assembled(self) -> Diary:
        stored = {key: session for key, session in self._theirs.stored.items() if key in self._roster.stored}
        for key, merged in self._sessions.items():
            session = self._filled(merged)
            if self._roster.is_as_in_the_pattern(session):
                stored.pop(key, None)
            elif not is_same_session(stored.get(key), session):
                stored[key] = session
        left_over = ValueMerger().field(*self._versions, "places_left_over")
        return replace(
            self._roster,
            sessions=tuple(stored.values()),
            unplaced=tuple(self._waiting),
            removed=self._removed(),
            places_left_over=left_over,
        )

    def _removed(self) -> tuple[Removed, ...]:
        """Return the traces of those who are in no session, with what the booking system knows of them."""
        base, mine, theirs = ({lost.booking.id: lost for lost in diary.removed} for diary in self._versions)
        removed = theirs | {key: lost for key, lost in mine.items() if lost != base.get(key)}
        for key, (booking, within) in self._spots[2].items():
            if self._is_undone_too_late(key):  # an undo leaves no trace, but the system has to be told
                removed.setdefault(key, Removed(booking, within.date, within.clinician, Removal.UNDONE))
        booked = {booking.id for bookings in self._booked.values() for booking in bookings}
        return tuple(self._up_to_date(lost) for key, lost in removed.items() if key not in booked)

    def _up_to_date(self, lost: Removed) -> Removed:
        booking = self._records.up_to_date(lost.booking)
        if booking is lost.booking or lost.reason is Removal.NOT_IN_THE_EXPORT:
            return lost
        # Undoing an import does not tell the booking system of another desk's cancellation.
        is_forgotten = lost.booking.system.exported and not booking.system.exported
        return lost if is_forgotten else replace(lost, booking=booking)

    def _filled(self, merged: MergedSession) -> DatedSession:
        """The session with just the bookings that it was given."""
        session, arriving = merged.session, {each.id: each for each in self._booked[merged.session.id]}
        staying = {
            each.id: arriving.pop(each.id)
            for each in session.bookings
            if each.id in arriving and arriving[each.id].time == each.time
        }
        leaving = {each.id for each in session.bookings} - staying.keys()
        lines = tuple(staying.get(id_of(line), line) for line in session.lines)
        session = with_places_freed(self._roster, replace(session, lines=lines), leaving)
        if not (arriving or leaving) and merged.mix is None:
            return session
        newcomers = [
            each
            if each.is_fixed or (each.time is not None and session.is_open_at(each.time))
            else each.untimed()
            for each in arriving.values()
        ]
        session = with_patients(self._lengths, session, newcomers)
        if merged.mix is not None:
            session = with_mix(session, merged.mix - self._turned_away[session.id])
        return balanced(self._lengths, session)


def _holds(session: DatedSession, own: DatedSession, time: float | None) -> bool:
    """Whether a patient who had this time, if any, in `own` can keep it in `session`."""
    if time is None:
        return True
    has_the_same_hours = (session.start, session.end) == (own.start, own.end)
    return session.date == own.date and (session.start <= time < session.end or has_the_same_hours)


def _is_away(diary: Diary, session: DatedSession, booking: Booking) -> bool:
    """Whether leave, or the cancelling of the session, takes this patient's time."""
    if (left := diary.running_part(session)) is None:
        return True
    return left is not session and booking.time is not None and not left.start <= booking.time < left.end


def _is_away_at(diary: Diary, session: DatedSession, time: float) -> bool:
    """Whether leave of some hours takes this time of the session."""
    return any(spell.hours.holds(time) for spell in hours_away_from(diary.absences, session))
