"""What is still free in a session: its places and hours, less bookings, breaks, held slots and blocked time.

Nothing else works this out. `FreeTime` says where one more visit fits. `with_free_places` leaves a session's
list with just the places that can be booked, and sets the others aside until they can be again. A `Workspace`
applies it to every session that it is given, so all pages, exports and offers count the same places.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from core.roster.absence import Hours
from core.session.tiling import fullest
from core.workspace.blocked import outside
from core.workspace.catalogue import Catalogue
from core.workspace.lines import Booking, Line, Place, TimedLine, by_time, has_time
from core.workspace.ordering import balanced
from core.workspace.sessions import DatedSession, Mode, Status
from core.workspace.slot_grid import on_grid

_ROUNDING = 1e-6  # minutes


class Taken(NamedTuple):
    """A booking's slot or, without a `booking`, blocked time."""

    hours: Hours
    booking: Booking[float] | None = None


def slot_at(catalogue: Catalogue, line: Line, time: float) -> Hours:
    """Return the whole slot that this line would fill at this time."""
    return Hours(time, time + max(catalogue.slot_of(line), 1))


def is_stand_in(catalogue: Catalogue, session: DatedSession, line: Line) -> bool:
    """Return whether this is one of an open book's places that only stand for callers, and so can move."""
    if session.mode is not Mode.OPEN_BOOK or isinstance(line, Booking):
        return False
    return line.time is None or not (line.pinned or catalogue.is_class(line))


def is_used_up_by_booking(catalogue: Catalogue, session: DatedSession, line: Line) -> bool:
    """Return whether a booking takes this place out of the session, rather than setting it aside."""
    if isinstance(line, Booking) or session.mode is Mode.TEMPLATE:
        return False
    return session.mode is Mode.FLOATING or catalogue.is_class(line) or is_stand_in(catalogue, session, line)


class FreeTime:
    """Where one more visit fits in a session. What the clinician's `other_sessions` have taken counts too."""

    def __init__(
        self, catalogue: Catalogue, session: DatedSession, other_sessions: Iterable[DatedSession] = ()
    ) -> None:
        self._catalogue, self._session, self._other_sessions = catalogue, session, other_sessions

    @cached_property
    def taken(self) -> list[Taken]:
        """The blocked time, and the bookings' slots. Floating visits have no slots, and may be close."""
        session = self._session
        taken = [Taken(block.hours) for block in session.blocked]
        if session.mode is not Mode.FLOATING:
            taken += [Taken(self.hours_of(each, each.time), each) for each in session.timed_bookings]
        for other in self._other_sessions:
            taken += FreeTime(self._catalogue, other).taken
        return taken

    @cached_property
    def _template(self) -> dict[float, list[Place[float]]]:
        """A template's places, by their time. Other modes have none."""
        found: dict[float, list[Place[float]]] = {}
        for place in self._session.template if self._session.mode is Mode.TEMPLATE else ():
            found.setdefault(place.time, []).append(place)
        return found

    @cached_property
    def _next_in_template(self) -> dict[float, float]:
        return dict(pairwise(self._template)) if self._session.extras.clinicians == 1 else {}

    def hours_of(self, line: Line, time: float) -> Hours:
        """Return the slot that this line would fill at this time. A template's next place cuts it short."""
        hours, following = slot_at(self._catalogue, line, time), self._next_in_template.get(time)
        if following is None or following >= hours.end or line.slot is not None:
            return hours
        is_its_place = any(place.type == line.type for place in self._template[time])
        return Hours(time, following) if is_its_place else hours

    def in_the_way(self, line: Line, time: float) -> list[Taken]:
        """Return what leaves no room for this line at this time, or nothing if there is room."""
        if not self.taken:
            return []
        hours = Hours(time, time + 1) if self._is_a_seat(line) else self.hours_of(line, time)
        met = [each for each in self.taken if each.hours.overlaps(hours) and each.booking is not line]
        if not met or self._is_as_the_team_books(line, time, met):
            return []
        sharing = self._sharing_with(line, time, met)
        met = [each for each in met if not any(each.booking is other for other in sharing)]
        if any(each.booking is None for each in met):
            return met
        starts = (max(each.hours.start, time) for each in met)
        at_once = (sum(each.hours.holds(start) for each in met) for start in starts)
        return met if max(at_once, default=0) >= self._session.extras.clinicians else []

    def is_free(self, line: Line, time: float) -> bool:
        return not self.in_the_way(line, time)

    def can_squeeze_in(self, line: Line, time: float) -> bool:
        """Return whether the time is free, or is that of an ordinary visit, which a squeeze-in may share."""
        met, too_long = self.in_the_way(line, time), 2 * self._catalogue.slot_of(line)

        def is_ordinary(taken: Taken) -> bool:
            is_a_visit = taken.booking is not None and not self._catalogue.is_class(taken.booking)
            return is_a_visit and taken.hours.end - taken.hours.start < too_long

        is_shared = any(abs(each.hours.start - time) < _ROUNDING for each in met)
        return not met or (is_shared and all(map(is_ordinary, met)))

    def _is_as_the_team_books(self, line: Line, time: float, met: list[Taken]) -> bool:
        """Return whether this line and all that it meets each have a place in a team's template.

        Such a template may have more slots under way than clinicians, for a few minutes.
        """
        visits = [(each.booking, each.booking.time) for each in met if each.booking]
        if self._session.extras.clinicians == 1 or len(visits) < len(met):
            return False
        slot_of, left = self._catalogue.slot_of, {at: list(places) for at, places in self._template.items()}
        for visit, at in [(line, time), *visits]:
            own = [
                each
                for each in left.get(at, [])
                if each.type == visit.type and slot_of(each) >= slot_of(visit)
            ]
            if not own:
                return False
            left[at].remove(own[0])
        return True

    def _is_a_seat(self, line: Line) -> bool:
        return isinstance(line, Place) and self._catalogue.is_class(line)

    def _sharing_with(self, line: Line, time: float, met: list[Taken]) -> list[Booking[float]]:
        """Return those whose time this line may share: its class, or a block that has a place left."""
        alongside = [each.booking for each in met if each.booking and each.booking.time == time]
        block, visits = self._template.get(time, []), [line, *alongside]
        minutes, block_minutes = (
            sum(map(self._catalogue.slot_of, visits)),
            sum(map(self._catalogue.slot_of, block)),
        )
        if len(visits) <= len(block) and minutes <= block_minutes:
            return alongside
        return [other for other in alongside if other.type == line.type and self._catalogue.is_class(line)]

    def stretches(self, around: Iterable[TimedLine] | None = None) -> list[Hours]:
        """Return the hours that are left for each of the session's clinicians.

        They lie between the breaks, the held slots and the lines to go `around`. Unless those are given, they
        are all but an open book's stand-ins.
        """
        catalogue, session = self._catalogue, self._session
        if around is None:
            around = (line for line in session.timed_lines if not is_stand_in(catalogue, session, line))
        visits = {
            (line.type, line.time) if catalogue.is_class(line) else k: line for k, line in enumerate(around)
        }
        taken = [self.hours_of(line, line.time) for line in visits.values()]
        held_for = catalogue.visit_type(session.extras.held_type).booked_for
        taken += [Hours(time, time + held_for) for time in session.held]
        lanes: list[list[Hours]] = [[] for _ in range(session.extras.clinicians)]
        for hours in sorted(taken):
            free = (lane for lane in lanes if not lane or lane[-1].end <= hours.start)
            next(free, lanes[-1]).append(hours)
        breaks = [Hours(pause.start, pause.start + pause.minutes) for pause in session.breaks]
        return sorted(stretch for lane in lanes for stretch in outside(session.hours, [*breaks, *lane]))


def with_free_places(catalogue: Catalogue, session: DatedSession) -> DatedSession:
    """Return the session with just the places that can be booked in its list, and the others set aside.

    No place is lost, so one comes back when whatever took its time has gone. If nothing has to change, the
    very same session is returned.
    """
    if not session.set_aside and len(session.bookings) == len(session.lines):
        return session
    if session.status is not Status.OPEN:
        settled = replace(session, lines=session.bookings, set_aside=session.all_places)
        return settled if session.places else session
    if session.mode is Mode.FLOATING:
        return _with_floating_places(catalogue, session)
    session = _with_set_places(catalogue, session)
    return _with_stand_ins(catalogue, session) if session.mode is Mode.OPEN_BOOK else session


def _with_set_places(catalogue: Catalogue, session: DatedSession) -> DatedSession:
    """Settle the places that keep their time: a template's, and an open book's pins and classes."""
    # Those set aside come first, so that a booking goes on covering the place that it did.
    places = (*session.set_aside, *session.places)
    timed = {
        k: each
        for k, each in enumerate(places)
        if has_time(each) and not is_stand_in(catalogue, session, each)
    }
    if not timed:
        return session
    free_time = FreeTime(catalogue, session)
    reusable = {
        k: place for k, place in timed.items() if not is_used_up_by_booking(catalogue, session, place)
    }
    covered = _covered_by_bookings(session, reusable)
    seats = Counter((each.type, each.time) for each in session.bookings)
    free = set()
    for k, place in timed.items():
        if k in covered or not _is_bookable(session, place.time) or not free_time.is_free(place, place.time):
            continue
        if catalogue.is_class(place) and k not in reusable:  # a template's own places are its seats
            seats[place.type, place.time] += 1
            if seats[place.type, place.time] > catalogue.visit_type(place.type).seats:
                continue
        free.add(k)
    returning = {k for k in free if k < len(session.set_aside)}
    leaving = {k for k in timed if k >= len(session.set_aside) and k not in free}
    return _exchanged(session, returning, leaving)


def _covered_by_bookings(session: DatedSession, places: dict[int, TimedLine]) -> set[int]:
    """Return the keys of the places that are booked. Each booking has one at its time, if there is any."""
    waiting = Counter((booking.time, booking.type) for booking in session.timed_bookings)
    covered = set()
    for k, place in places.items():
        if waiting[place.time, place.type]:
            waiting[place.time, place.type] -= 1
            covered.add(k)
    of_other_types = Counter(time for time, _ in waiting.elements())
    for k, place in places.items() if of_other_types else ():
        if k not in covered and of_other_types[place.time]:
            of_other_types[place.time] -= 1
            covered.add(k)
    return covered


def _is_bookable(session: DatedSession, time: float) -> bool:
    is_too_late = time >= session.end and not session.extras.books_past_end
    return time >= session.start and not is_too_late and not session.closure_at(time)


def _exchanged(session: DatedSession, returning: set[int], leaving: set[int]) -> DatedSession:
    """Move places into the list and out of it. They are numbered from those set aside on to the free ones."""
    if not (returning or leaving):
        return session
    places = (*session.set_aside, *session.places)
    lines, number = list[Line](), len(session.set_aside)
    for line in session.lines:
        if isinstance(line, Booking) or number not in leaving:
            lines.append(line)
        if isinstance(line, Place):
            number += 1
    for place in (places[k] for k in sorted(returning)):
        later = (
            k for k, line in enumerate(lines) if has_time(line) and has_time(place) and line.time > place.time
        )
        lines.insert(next(later, len(lines)), place)
    aside = [place for k, place in enumerate(session.set_aside) if k not in returning]
    return replace(session, lines=tuple(lines), set_aside=(*aside, *(places[k] for k in sorted(leaving))))


def _with_stand_ins(catalogue: Catalogue, session: DatedSession) -> DatedSession:
    """Lay as many of an open book's stand-ins as fit in its free hours. They move only if they must."""
    shown = [line for line in session.timed_lines if is_stand_in(catalogue, session, line)]
    waiting = [place for place in session.set_aside if is_stand_in(catalogue, session, place)]
    if not (shown or waiting):
        return session
    stretches = FreeTime(catalogue, session).stretches()
    are_in_order = _each_has_a_slot(catalogue, session, shown, stretches)
    if are_in_order and not waiting:
        return session
    stand_ins = [place for place in (*shown, *waiting) if isinstance(place, Place)]
    laid, left = _laid_out(catalogue, session, stand_ins, stretches)
    if are_in_order and len(laid) <= len(shown):
        return session
    kept = [line for line in session.timed_lines if not is_stand_in(catalogue, session, line)]
    others = [place for place in session.set_aside if not is_stand_in(catalogue, session, place)]
    settled = replace(session, lines=by_time([*kept, *laid]), set_aside=(*others, *left))
    # In their new order, one more may fit. Going on until none does makes a second call change nothing.
    is_fuller = len(laid) > len(shown) or not are_in_order
    has_settled = _each_has_a_slot(catalogue, session, laid, stretches)
    return _with_stand_ins(catalogue, settled) if left and is_fuller and has_settled else settled


def _each_has_a_slot(
    catalogue: Catalogue, session: DatedSession, places: Sequence[TimedLine], stretches: list[Hours]
) -> bool:
    """Return whether each of these places has a whole slot of its own in these stretches."""
    left = sorted(stretches, key=lambda stretch: stretch.end)
    for start, end in sorted(slot_at(catalogue, place, place.time) for place in places):
        holding = (k for k, each in enumerate(left) if each.start <= start and end <= each.end + _ROUNDING)
        k = next(holding, None)
        if k is None or start > session.extras.latest_time:
            return False
        left[k] = Hours(end - _ROUNDING, left[k].end)
    return True


def _laid_out(
    catalogue: Catalogue, session: DatedSession, places: list[Place], stretches: list[Hours]
) -> tuple[list[Place[float]], list[Place]]:
    """Return the places that fit in these stretches, one slot after another, and those that are left over."""
    left, laid, slots = places, [], set(map(catalogue.slot_of, places))

    def minutes_on_the_grid(place: Place) -> float:
        return on_grid(session, slot_at(catalogue, place, session.start).end, slots) - session.start

    for start, end in sorted(stretches, key=lambda stretch: stretch.end - stretch.start):
        time, lengths, used = on_grid(session, start, slots), tuple(map(minutes_on_the_grid, left)), set()
        for k in fullest(lengths, max(round(end - time, 6), 0)):
            if time <= session.extras.latest_time and time + lengths[k] <= end + _ROUNDING:
                laid.append(left[k].at(time).with_overrides(not_before=None, not_after=None))
                used.add(k)
            time += lengths[k]
        left = [place for k, place in enumerate(left) if k not in used]
    return laid, left


def _with_floating_places(catalogue: Catalogue, session: DatedSession) -> DatedSession:
    """Set aside the places whose stored time is closed, and as many others as the lost minutes take."""
    places, waiting = (*session.set_aside, *session.places), len(session.set_aside)
    unavailable = {k for k, place in enumerate(places) if _is_closed_while_floating(session, place)}
    lost = _minutes_lost(catalogue, session)
    for k in (*range(waiting), *reversed(range(waiting, len(places)))):
        if places[k].time is None:
            if lost <= 0 or lost < catalogue.slot_of(places[k]) / 2:
                break
            unavailable.add(k)
            lost -= catalogue.slot_of(places[k])
    returning = set(range(waiting)) - unavailable
    settled = _exchanged(session, returning, {k for k in unavailable if k >= waiting})
    return balanced(catalogue, settled) if returning else settled


def _is_closed_while_floating(session: DatedSession, place: Place) -> bool:
    """A pin in a break is the user's own doing, and the plan says so. Blocked time takes any place."""
    if place.time is None:
        return False
    if place.pinned:
        return any(block.hours.holds(place.time) for block in session.blocked)
    return session.closure_at(place.time) is not None


def _minutes_lost(catalogue: Catalogue, session: DatedSession) -> float:
    """Return what blocked time takes beyond the breaks, and what long visits take beyond their slot."""
    lost = sum(
        max(booking.slot - catalogue.visit_type(booking.type).booked_for, 0)
        for booking in session.bookings
        if booking.slot and booking.type and booking.overrides.minutes
    )
    if session.blocked:
        lost += sum(pause.minutes for pause in session.breaks)
        lost -= sum(pause.minutes for pause in session.extras.breaks_within(*session.hours))
    return lost
