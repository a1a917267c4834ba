"""The rows that a scheduler types in: each place's slot, the breaks, and the time left between them."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from core.booking.enterable import SlotNeed
from core.session.engines.lineup import EPSILON
from core.steps.shape.slot_rules import held_slot_need, slot_need, times_of
from core.workspace.sessions import DatedSession
from core.workspace.solver_inputs import solver_patient
from core.workspace.workspace import Workspace

BREAK = "Break"
CATCH_UP = "Catch-up time"

# A slot is stretched to meet the next row up to this many times the visit's length.
# A longer one would look like a typing mistake.
_LONGEST_STRETCH = 2
# A gap of this many minutes gets a row of its own. A shorter one is only room between two rows.
_SHORTEST_CATCH_UP = 10.0
# With this step, the clinic's present slots are kept even if they are no multiples of it.
_USUAL_STEP = 5


class TemplateRow(NamedTuple):
    """A place, a break, a held slot or catch-up time, on the clock."""

    start: float
    end: float
    what: str


@dataclass
class _SlotDraft:
    """A slot whose `length` is being worked out. A class has one slot, and a row for each of its `seats`."""

    start: float
    need: SlotNeed
    longest: float
    allowed: tuple[float, ...] = ()
    length: float = 0.0
    seats: int = 1

    def cut_to(self, minutes: float) -> None:
        """Make the slot no longer than this, and one of the allowed lengths if there are any."""
        self.length = min(self.length, minutes)
        if self.allowed:
            fitting = [each for each in self.allowed if each <= self.length + EPSILON]
            self.length = max(fitting, default=min(self.allowed))


def rows_of(
    workspace: Workspace, session: DatedSession, lengths: Sequence[float] | None = None
) -> tuple[TemplateRow, ...]:
    """Return the rows of a session whose lines all have times, in order of time.

    A slot runs to the next place, unless that would make it far too short or too long. It is then as long as
    others of its type. `lengths` are the places' slots, if a search has chosen them already.
    """
    slots = _drafts(workspace, session, lengths)
    _choose_lengths(workspace, session, slots)
    for slot in slots:
        _stop_at_breaks_and_the_end(workspace, session, slot)
    _shorten_for_later_slots(slots, session.extras.clinicians)
    rows = [TemplateRow(pause.start, pause.start + pause.minutes, BREAK) for pause in session.breaks]
    for slot in slots:
        rows += [TemplateRow(slot.start, slot.start + slot.length, slot.need.kind)] * slot.seats
    return _with_catch_up_time(session.start, sorted(rows, key=lambda row: row.start))


def _drafts(workspace: Workspace, session: DatedSession, lengths: Sequence[float] | None) -> list[_SlotDraft]:
    """Return a slot for each place, class and held slot. Only those with given `lengths` have one yet."""
    slots: list[_SlotDraft] = []
    classes: dict[tuple[str, float], _SlotDraft] = {}
    for index, (place, time) in enumerate(zip(session.lines, times_of(session), strict=True)):
        if (place.type, time) in classes:
            classes[place.type, time].seats += 1
            continue
        need = slot_need(workspace, session, place)
        longest = _LONGEST_STRETCH * max(need.usual, solver_patient(workspace, place, session).length.mean)
        allowed = workspace.allowed_slots(place) if workspace.template.allowed_only else ()
        slots.append(_SlotDraft(time, need, longest, allowed, lengths[index] if lengths else 0.0))
        if workspace.is_class(place):
            classes[place.type, time] = slots[-1]
    held = held_slot_need(workspace, session)
    return slots + [_SlotDraft(time, held, _LONGEST_STRETCH * held.usual) for time in session.held]


def _choose_lengths(workspace: Workspace, session: DatedSession, slots: list[_SlotDraft]) -> None:
    """Give each slot without a length the time until the next row, or else the usual length of its type."""
    stops = {*(pause.start for pause in session.breaks), *session.held}
    starts = {*(slot.start for slot in slots), *stops}
    gaps_by_kind: dict[str, list[float]] = {}
    for slot in slots:
        following = min((start for start in starts if start > slot.start), default=math.inf)
        gap = following - slot.start
        # In a team the next place may be a colleague's, so it is no reason to shorten this one.
        shortest = slot.need.shortest if session.extras.clinicians == 1 else slot.need.usual
        if workspace.own_priorities or slot.need.stands_alone:
            is_stretched = gap <= slot.longest or gap < slot.need.usual + _SHORTEST_CATCH_UP
        else:  # These templates have one length for each type where they can, even before a break.
            is_stretched = gap <= slot.longest and following not in stops and session.extras.clinicians == 1
        if not slot.length and is_stretched and gap >= shortest - EPSILON:
            slot.length = gap
            gaps_by_kind.setdefault(slot.need.kind, []).append(gap)
    for slot in slots:
        if slot.length:
            continue
        slot.length = slot.need.usual
        if not (workspace.own_priorities or slot.need.stands_alone):
            usual_gap = statistics.mode(gaps_by_kind.get(slot.need.kind, [slot.need.usual]))
            # Places without a type share a name, but each has a length of its own.
            if slot.need.shortest - EPSILON <= usual_gap <= slot.longest:
                slot.length = usual_gap


def _stop_at_breaks_and_the_end(workspace: Workspace, session: DatedSession, slot: _SlotDraft) -> None:
    """Shorten a slot that would run into a break or past the end, and keep it to the user's step."""
    stops = [pause.start for pause in session.breaks if pause.start > slot.start]
    # In an overfull session, the last slot runs past the end rather than being cut to a stub.
    fits_before_the_end = session.end - slot.start >= slot.need.shortest - EPSILON
    if fits_before_the_end and not (session.extras.books_past_end and workspace.own_priorities):
        stops.append(session.end)
    elif slot.allowed and not fits_before_the_end:
        slot.length = min(slot.allowed)
    slot.cut_to(min(stops, default=math.inf) - slot.start)
    step = workspace.template.step
    if (
        step
        and step != _USUAL_STEP
        and not (workspace.own_priorities or slot.allowed or slot.need.stands_alone)
    ):
        in_whole_steps = slot.length // step * step
        if in_whole_steps >= slot.need.shortest:
            slot.length = in_whole_steps


def _shorten_for_later_slots(slots: list[_SlotDraft], clinicians: int) -> None:
    """End slots early where a later one needs their clinician, unless that would leave a stub."""
    for moment in sorted({slot.start for slot in slots}):
        running = [slot for slot in slots if slot.start <= moment < slot.start + slot.length - EPSILON]
        can_end = [slot for slot in running if moment - slot.start >= slot.need.shortest - EPSILON]
        can_end.sort(key=lambda slot: slot.start + slot.length)
        for slot in can_end[: max(len(running) - clinicians, 0)]:
            slot.cut_to(moment - slot.start)


def _with_catch_up_time(start: float, rows: list[TemplateRow]) -> tuple[TemplateRow, ...]:
    """Add a row for each gap before or between these rows, so that nobody takes it for a missing place."""
    complete, reached = [], start
    for row in rows:
        if row.start - reached >= _SHORTEST_CATCH_UP - EPSILON:
            complete.append(TemplateRow(reached, row.start, CATCH_UP))
        complete.append(row)
        reached = max(reached, row.end)
    return tuple(complete)
