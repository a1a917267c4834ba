"""The times that a book of slots has for one caller in one session, and the session with them in one."""

from dataclasses import replace
from functools import cached_property

from core.booking.option import (
    CALLER,
    GAP,
    HELD,
    OWN_PLACE,
    SEAT,
    SQUEEZE,
    Figures,
    option_between,
)
from core.roster.absence import Hours
from core.steps.fill.other_weeks import OtherWeeks
from core.steps.fill.room import Room, classes_with_a_seat, figures_in, open_held_slots, without_held_slot
from core.steps.fill.wish import Offer
from core.workspace.blocked import outside
from core.workspace.lines import Line
from core.workspace.open_book import (
    are_laid_out,
    free_stretches,
    has_template,
    in_its_template,
    keeps_its_time,
    laid_out,
    on_grid,
    starts_in,
)
from core.workspace.sessions import DatedSession
from core.workspace.taken import hours_of
from core.workspace.workspace import Workspace


def books_in_slots(workspace: Workspace, session: DatedSession) -> bool:
    """Otherwise its free times float."""
    if workspace.floats or any(booking.time is None for booking in session.bookings):
        return False
    return workspace.keeps_slots or has_template(workspace, session)


class Slots:
    """`session` is as the book has it: every line has a time, in order. `booking` has the caller's slot."""

    def __init__(self, workspace: Workspace, session: DatedSession, booking: Line) -> None:
        self._other_weeks = OtherWeeks(workspace, session)
        session = self._other_weeks.with_their_template()
        self.workspace, self.is_open = workspace, not has_template(workspace, session)
        session = session if self.is_open else in_its_template(workspace, session)
        self._kept = [
            line
            for line in session.lines
            if (keeps_its_time(workspace, line) if self.is_open else line.time is not None)
        ]
        kept = set(map(id, self._kept))
        self._loose = [line for line in session.lines if id(line) not in kept]
        self._as_stored = replace(session, has_set_places=False) if self.is_open and self._loose else session
        self.booking = self._sized(booking)

    @cached_property
    def room(self) -> Room:
        return Room(self.workspace, self._as_stored, self.booking)

    @cached_property
    def session(self) -> DatedSession:
        is_laid = are_laid_out(self.workspace, self._loose, self.stretches)
        laid = self._loose if is_laid else laid_out(self.workspace, self._as_stored, self._loose, self._kept)
        return replace(self._as_stored, lines=tuple(sorted([*self._kept, *laid], key=_time_of)))

    def _sized(self, booking: Line) -> Line:
        """In an open book, the slot length nearest to what the patient's own record calls for."""
        workspace, usual = self.workspace, self.workspace.visit_type(booking.type).booked_for
        if booking.type and booking.slot == usual:
            booking = replace(booking, slot=None)
        if not self.is_open:
            return booking
        own = workspace.own_figures(booking)
        if not own or booking.slot or not booking.type or workspace.is_class(booking) or not usual:
            return booking
        lengths = workspace.visit_type(booking.type).allowed_slots or (*self.lengths, 2 * usual)
        slot = min(lengths, key=lambda length: (abs(length - usual * own.length), length != usual))
        return booking if slot == usual else replace(booking, slot=slot)

    @cached_property
    def lengths(self) -> set[float]:
        """The slot lengths of the visit types that the session has or, if it is empty, may have."""
        workspace, session = self.workspace, self._as_stored
        pattern = workspace.diary.pattern_of(session)
        lines = pattern.session.lines if pattern and pattern.session.lines else session.lines
        kinds = (kind for kind in workspace.visit_types if workspace.takes(session, kind.name))
        return set(map(workspace.slot_of, lines)) - {0} or {kind.booked_for or 5.0 for kind in kinds}

    @cached_property
    def stretches(self) -> list[Hours]:
        return free_stretches(self.workspace, self._as_stored, self._kept)

    @cached_property
    def free(self) -> dict[float, str]:
        """The times that can be entered as they are, in order, with the kind of each."""
        workspace, session, booking = self.workspace, self._as_stored, self.booking
        if seats := classes_with_a_seat(workspace, session, booking):
            return dict.fromkeys(seats, SEAT)
        found = dict.fromkeys(filter(self._fits_when_released, open_held_slots(session)), HELD)
        has_a_loose_place = any(place.type in (booking.type, "") for place in self._loose)
        if workspace.is_class(booking):  # a class is not started for one caller
            found = {}
        if has_a_loose_place or (self.is_open and not workspace.is_class(booking)):
            slot = max(workspace.slot_of(booking), 1)
            closed = self._other_weeks.never_booked(booking.type)
            for stretch in (part for whole in self.stretches for part in outside(whole, closed)):
                found |= dict.fromkeys(starts_in(session, stretch, slot, self.lengths), GAP)
        places = [line for line in self._kept if not line.is_booking and line.type in (booking.type, "")]
        found |= {_time_of(place): OWN_PLACE for place in places if self._holds_the_caller(place, places)}
        return {time: found[time] for time in sorted(found) if self.room.is_free(time)}

    def _fits_when_released(self, held: float) -> bool:
        stretches = free_stretches(self.workspace, without_held_slot(self._as_stored, held), self._kept)
        return not any(outside(self.hours_at(held), stretches))

    def _holds_the_caller(self, place: Line, places: list[Line]) -> bool:
        """A slot for any type, or one that is too short, needs the ones after it too."""
        session, time = self._as_stored, _time_of(place)
        if not session.is_open_at(time):
            return False
        if self.booking.slot is None and (place.type or not place.slot):
            return True
        covered = (hours_of(self.workspace, each, _time_of(each), session) for each in places)
        return not any(outside(self.hours_at(time), covered))

    def hours_at(self, time: float) -> Hours:
        return hours_of(self.workspace, self.booking, time, self._as_stored)

    def taken_by(self, time: float) -> tuple[int, ...]:
        """The positions of the free places that a caller at this time would use up."""
        kind, lines, hours = self.free.get(time), self.session.lines, self.hours_at(time)
        free = [k for k, line in enumerate(lines) if not line.is_booking]
        here = sorted(
            (k for k in free if lines[k].time == time), key=lambda k: lines[k].type != self.booking.type
        )
        if kind == SEAT:
            return tuple(k for k in here[:1] if lines[k].type == self.booking.type)
        if kind == OWN_PLACE and self.booking.slot is None and lines[here[0]].type:
            return (here[0],)
        if self.session.extras.clinicians > 1:
            return tuple(here[:1])
        return (
            *here[:1],
            *(k for k in free if time < _time_of(lines[k]) and hours.holds(_time_of(lines[k]))),
        )

    def squeeze_in_times(self) -> list[float]:
        """Other types' places, odd gaps, and the times of ordinary visits."""
        session = self.session
        times = {_time_of(line) for line in session.lines if not self.workspace.is_class(line)}
        times |= {on_grid(session, stretch.start, self.lengths) for stretch in self.stretches}
        last = session.end if session.extras.last_booking is None else session.extras.last_booking
        return [
            time
            for time in sorted(times)
            if time <= last and session.is_open_at(time) and self.room.can_squeeze_in(time)
        ]

    def is_clear(self, time: float) -> bool:
        """Whether the caller's slot would overlap no patient, break or end of the session."""
        return self.room.is_free(time) and not any(
            outside(self.hours_at(time), free_stretches(self.workspace, self.session, self.session.bookings))
        )

    def offer(self, time: float) -> Offer:
        """Priced on the very session that booking it stores."""
        kind, session = self.free.get(time, SQUEEZE), self.session
        caller = replace(self.booking.untimed(), time=time)
        others = self._others(caller) if self._loose else self._around(time)
        listed = sorted([*others, (CALLER, caller)], key=lambda pair: _time_of(pair[1]))
        session = without_held_slot(session, time) if kind == HELD else session
        after = replace(session, lines=tuple(line for _, line in listed))
        option = option_between(self._before, figures_in(self.workspace, after), [k for k, _ in listed], kind)
        rest = tuple(line for k, line in listed if k != CALLER)
        order = list(range(len(rest)))
        order.insert(after.lines.index(caller), CALLER)
        option = replace(option, order=tuple(order), time=time - session.start)
        early = self.workspace.early(caller)
        return Offer(replace(self.session, lines=rest), option, early, caller.slot)

    def _around(self, time: float) -> list[tuple[int | None, Line]]:
        taken = self.taken_by(time)
        return [(k, line) for k, line in enumerate(self.session.lines) if k not in taken]

    def _others(self, caller: Line) -> list[tuple[int | None, Line]]:
        """The other lines with their former positions, and the loose places laid out again."""
        kept_ids, time = set(map(id, self._kept)), _time_of(caller)
        kept = [(k, line) for k, line in self._around(time) if id(line) in kept_ids]
        loose = [(k, line) for k, line in enumerate(self.session.lines) if id(line) not in kept_ids]
        own = [pair for pair in loose if pair[1].type in (caller.type, "")]
        if own and self.free.get(time) == GAP:
            loose.remove(min(own, key=lambda pair: abs(_time_of(pair[1]) - time)))
        session = without_held_slot(self._as_stored, time) if self.free.get(time) == HELD else self._as_stored
        laid = laid_out(
            self.workspace, session, [line for _, line in loose], [*(line for _, line in kept), caller]
        )
        was = {(line.type, line.time): k for k, line in loose}
        return [*kept, *((was.pop((line.type, line.time), None), line) for line in laid)]

    @cached_property
    def _before(self) -> Figures:
        return figures_in(self.workspace, self.session)


def _time_of(line: Line) -> float:
    return line.time or 0.0
