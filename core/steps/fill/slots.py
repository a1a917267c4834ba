"""The times that a book of slots has for one caller in one session, and the session with them in one."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from core.booking.option import CALLER, Figures, OfferKind, option_between
from core.clock import today
from core.roster.absence import Hours
from core.steps.fill.suitable_times import (
    classes_with_a_seat,
    figures_in,
    free_time_in,
    open_held_slots,
    without_held_slot,
)
from core.steps.fill.wish import Offer
from core.workspace.blocked import outside
from core.workspace.edits.adding import with_line_at_its_time
from core.workspace.free_time import FreeTime, is_stand_in, with_free_places
from core.workspace.lines import Booking, Line, Place, by_time, id_of
from core.workspace.other_weeks import OtherWeeks
from core.workspace.sessions import DatedSession, Mode
from core.workspace.slot_grid import on_grid, starts_in
from core.workspace.solver_inputs import own_figures
from core.workspace.waiting import Since, Wait
from core.workspace.workspace import Workspace


class OpenSlots:
    """The times that a template or an open book has for one caller. `booking` has the caller's slot."""

    def __init__(self, workspace: Workspace, session: DatedSession, booking: Booking) -> None:
        self.workspace, self.session = workspace, replace(session, lines=by_time(session.timed_lines))
        self.is_open = session.mode is Mode.OPEN_BOOK
        self._free_time = free_time_in(workspace, self.session)
        self.booking = self._sized(booking)

    def _sized(self, booking: Booking) -> Booking:
        """In an open book, the slot length nearest to what the patient's own record calls for."""
        workspace, usual = self.workspace, self.workspace.visit_type(booking.type).booked_for
        if booking.type and booking.slot == usual:
            booking = replace(booking, slot=None)
        if not self.is_open:
            return booking
        own = own_figures(workspace, booking)
        if not own or booking.slot or not booking.type or workspace.is_class(booking) or not usual:
            return booking
        lengths = workspace.visit_type(booking.type).allowed_slots or (*self.lengths, 2 * usual)
        slot = min(lengths, key=lambda length: (abs(length - usual * own.length), length != usual))
        return booking if slot == usual else replace(booking, slot=slot)

    @cached_property
    def lengths(self) -> set[float]:
        """The slot lengths of the visit types that the session has or, if it is empty, may have."""
        workspace, session = self.workspace, self.session
        pattern = workspace.diary.pattern_of(session)
        lines = (pattern.session.all_places if pattern else ()) or session.lines
        kinds = (kind for kind in workspace.visit_types if workspace.takes(session, kind.name))
        return set(map(workspace.slot_of, lines)) - {0} or {kind.booked_for or 5.0 for kind in kinds}

    @cached_property
    def stretches(self) -> list[Hours]:
        return self._free_time.stretches()

    @cached_property
    def free(self) -> dict[float, OfferKind]:
        """The times that can be entered as they are, in order, with the kind of each."""
        workspace, session, booking = self.workspace, self.session, self.booking
        if seats := classes_with_a_seat(workspace, session, booking):
            return dict.fromkeys(seats, OfferKind.SEAT)
        found: dict[float, OfferKind] = {}
        if not workspace.is_class(booking):  # a class is not started for one caller
            found |= dict.fromkeys(filter(self._fits_when_released, open_held_slots(session)), OfferKind.HELD)
            found |= dict.fromkeys(self._gaps() if self.is_open else (), OfferKind.GAP)
        places = [
            line
            for line in session.timed_lines
            if isinstance(line, Place)
            and line.type in (booking.type, "")
            and not is_stand_in(workspace, session, line)
        ]
        found |= {
            place.time: OfferKind.OWN_PLACE for place in places if self._holds_the_caller(place, places)
        }
        return {time: found[time] for time in sorted(found) if self._free_time.is_free(booking, time)}

    def _gaps(self) -> Iterator[float]:
        """Yield the times at which the caller's slot can start in an open book."""
        slot = max(self.workspace.slot_of(self.booking), 1)
        closed = OtherWeeks(self.workspace, self.session).never_booked(self.booking.type)
        for whole in self.stretches:
            for stretch in outside(whole, closed):
                yield from starts_in(self.session, stretch, slot, self.lengths)

    def _fits_when_released(self, held: float) -> bool:
        stretches = FreeTime(self.workspace, without_held_slot(self.session, held)).stretches()
        return not any(outside(self.hours_at(held), stretches))

    def _holds_the_caller(self, place: Place[float], places: list[Place[float]]) -> bool:
        """A slot for any type, or one that is too short, needs the ones after it too."""
        if not self.session.is_open_at(place.time):
            return False
        if self.booking.slot is None and (place.type or not place.slot):
            return True
        covered = (self._free_time.hours_of(each, each.time) for each in places)
        return not any(outside(self.hours_at(place.time), covered))

    def hours_at(self, time: float) -> Hours:
        return self._free_time.hours_of(self.booking, time)

    def taken_by(self, time: float) -> tuple[int, ...]:
        """The positions of the free places that start within the slot of a caller at this time."""
        kind, lines, hours = self.free.get(time), self.session.timed_lines, self.hours_at(time)
        free = [k for k, line in enumerate(lines) if isinstance(line, Place)]
        here = sorted(
            (k for k in free if lines[k].time == time), key=lambda k: lines[k].type != self.booking.type
        )
        if kind == OfferKind.SEAT:
            return tuple(k for k in here[:1] if lines[k].type == self.booking.type)
        if kind == OfferKind.OWN_PLACE and self.booking.slot is None and lines[here[0]].type:
            return (here[0],)
        if self.session.extras.clinicians > 1:
            return tuple(here[:1])
        return (*here[:1], *(k for k in free if time < lines[k].time and hours.holds(lines[k].time)))

    def squeeze_in_times(self) -> list[float]:
        """Other types' places, odd gaps, and the times of ordinary visits."""
        session = self.session
        times = {line.time for line in session.timed_lines if not self.workspace.is_class(line)}
        times |= {on_grid(session, stretch.start, self.lengths) for stretch in self.stretches}
        last = session.end if session.extras.last_booking is None else session.extras.last_booking
        return [
            time
            for time in sorted(times)
            if time <= last
            and session.is_open_at(time)
            and self._free_time.can_squeeze_in(self.booking, time)
        ]

    def is_clear(self, time: float) -> bool:
        """Whether the caller's slot would overlap no patient, break or end of the session."""
        between_patients = self._free_time.stretches(self.session.timed_bookings)
        is_within = not any(outside(self.hours_at(time), between_patients))
        return is_within and self._free_time.is_free(self.booking, time)

    def offer(self, time: float) -> Offer:
        """Return the offer of this time, priced on the very session that booking it stores."""
        workspace, kind = self.workspace, self.free.get(time, OfferKind.SQUEEZE)
        # As it will be stored, since the chance of a no-show may go by the date of the booking.
        caller = replace(
            self.booking.untimed().at(time), wait=self.booking.wait or Wait(today(), Since.BOOKING)
        )
        session = without_held_slot(self.session, time) if kind == OfferKind.HELD else self.session
        after = with_free_places(workspace, with_line_at_its_time(workspace, session, caller))
        former = self._former_positions(after, caller)
        option = option_between(self._before, figures_in(workspace, after), former, kind)
        rest = tuple(line for line in after.lines if line is not caller)
        order = list(range(len(rest)))
        order.insert(former.index(CALLER), CALLER)
        option = replace(option, order=tuple(order), time=time - session.start)
        if workspace.history.mismatch:
            option = option.without_predictions()
        without_the_caller = replace(self.session, lines=rest, set_aside=after.set_aside)
        return Offer(without_the_caller, option, workspace.early(caller), caller.slot)

    def _former_positions(self, after: DatedSession, caller: Booking) -> list[int | None]:
        """Return where each line of `after` stood before the caller came, or None for a place that is new."""
        positions: dict[tuple[str, str, float | None], list[int]] = {}
        for k, line in enumerate(self.session.lines):
            positions.setdefault((id_of(line), line.type, line.time), []).append(k)

        def former(line: Line) -> int | None:
            alike = positions.get((id_of(line), line.type, line.time))
            return alike.pop(0) if alike else None

        return [CALLER if line is caller else former(line) for line in after.lines]

    @cached_property
    def _before(self) -> Figures:
        return figures_in(self.workspace, self.session)
