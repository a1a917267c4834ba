"""Laying a session's places out again, once some are added, taken out or given other slots."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from core.clock import LATEST_CLOCK
from core.session.as_run import SessionAsRun
from core.session.nothing_worse import spread_out
from core.session.rules import RuleKind
from core.session.search.layouts import closed_stretches, in_turn
from core.workspace.lines import Line
from core.workspace.sessions import DatedSession
from core.workspace.solver_inputs import solver_session
from core.workspace.workspace import Workspace


class LaidSlot(NamedTuple):
    place: Line
    minutes: float


def can_be_relaid(workspace: Workspace, session: DatedSession) -> bool:
    """Pins, classes and limits on a place's time are the user's own arrangements."""
    return not any(
        line.is_fixed or workspace.is_class(line) or line.overrides.limits_the_time for line in session.lines
    )


def slots_of(workspace: Workspace, session: DatedSession) -> list[LaidSlot]:
    """Of a session whose lines have times, in order. A slot is cut short by the next.

    Of places that share a time, the last has all their minutes. A team takes them in turn, and each
    member's last has that member's minutes.
    """
    times, step = [line.time for line in session.timed_lines], session.extras.clinicians
    slots = []
    for k, line in enumerate(session.lines):
        sharing = [each for each in session.lines[k % step :: step] if each.time == line.time]
        until = times[k + step :][:1] or [max(session.end, times[k] + 1)]
        slots.append(LaidSlot(line, min(sum(map(workspace.slot_of, sharing)), until[0] - times[k])))
    return slots


def with_another(slots: Sequence[LaidSlot], new: LaidSlot) -> list[LaidSlot]:
    """It goes after the last of its type and any that share that time, or else at the end."""
    last = max((k for k, slot in enumerate(slots) if slot.place.type == new.place.type), default=len(slots))
    after = next((k + 1 for k in range(last, len(slots)) if slots[k].minutes), len(slots))
    return [*slots[:after], new, *slots[after:]]


def without_one(slots: Sequence[LaidSlot], kind: str) -> list[LaidSlot]:
    """The last of this type goes. One that shared its time keeps the minutes."""
    last, left = max(k for k, slot in enumerate(slots) if slot.place.type == kind), list(slots)
    gone = left.pop(last)
    if last and not left[last - 1].minutes:
        left[last - 1] = left[last - 1]._replace(minutes=gone.minutes)
    return left


def exchanged(slots: Sequence[LaidSlot], new: LaidSlot, kind: str, count: int) -> list[LaidSlot]:
    """With the new one, in place of so many of this type."""
    left = with_another(slots, new)
    for _ in range(count):
        left = without_one(left, kind)
    return left


def one_after_another(workspace: Workspace, session: DatedSession, slots: Sequence[LaidSlot]) -> DatedSession:
    """The session with these slots, around its breaks and held slots. It ends later if they need that."""
    frame = solver_session(workspace, session.floating([slots[0].place.untimed()]))
    times = in_turn((slot.minutes for slot in slots), closed_stretches(frame), session.extras.clinicians)
    places = (slot.place.at(session.start + time) for slot, time in zip(slots, times, strict=True))
    end = min(max(session.end, session.start + times[-1] + slots[-1].minutes), LATEST_CLOCK)
    return replace(
        session.with_template(places), end=end, current=replace(session.current, kind=RuleKind.AS_BOOKED)
    )


def loosened(workspace: Workspace, session: DatedSession, most_overtime: float) -> DatedSession:
    """The session with its spare time shared among the places, as far as this overtime allows."""
    if workspace.history.mismatch:
        return session
    problem = solver_session(replace(workspace, own_priorities=False), session).unpinned()
    assert isinstance(problem, SessionAsRun)
    return session.timed(spread_out(problem, most_overtime))
