"""The time between patients: notes, interruptions and other work that no visit records.

Also the lengths of visits that were checked out in a batch, which only the next start can show.
"""

import math
import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.steps.learn.habits.turns import Turns, turn_bounds
from core.steps.learn.recorded_sessions import RecordedSession


@dataclass(frozen=True)
class GapParameters:
    least_gaps: int = 10
    # A longer gap is a meeting or a wrong stamp. Without interruptions, only the short ones count.
    longest: float = 60.0
    longest_without_interruptions: float = 20.0
    # Gaps whose standard deviation is under these minutes, beyond that of the stamps, are as good as steady.
    least_spread: float = 2.0
    # The first gap after a break is due that has this share of its length is the break.
    share_of_a_break: float = 0.6
    # A clinician who checks out on time in this share of sessions needs no lengths from the others.
    share_checked_out: float = 0.4
    # No visit is taken to be shorter than these minutes, or longer than this many times its type's median.
    shortest_visit: float = 0.5
    most_medians: float = 8.0


PARAMETERS = GapParameters()


class Gaps(NamedTuple):
    """The minutes between patients: their mean, their sd if they `vary`, and the mean's standard error."""

    mean: float
    sd: float
    error: float
    vary: bool


class _Handovers(NamedTuple):
    """Each visit that its clinician followed with another, and the position of both in `stamped`."""

    earlier: Ints
    later: Ints


class _Span(NamedTuple):
    """The minutes from a visit's start to the next. If nobody was waiting, it may have taken less."""

    minutes: float
    is_only_a_bound: bool
    row: int
    kind: int


def gaps_in(recorded: Sequence[RecordedSession], turns: Turns, seers: Ints, said: int | None) -> Gaps | None:
    """Return the time from one visit's end to the next start, with someone waiting, or None if unknown."""
    every = np.concatenate([np.empty(0), *(gaps_of(session, turns, seers) for session in recorded)])
    gaps = every[(every <= PARAMETERS.longest) & (every >= -PARAMETERS.longest_without_interruptions)]
    if len(gaps) < PARAMETERS.least_gaps:
        return None
    sd = math.sqrt(max(float(gaps.var()) - recorded[0].log.stamps.variance, 0))
    vary = sd >= PARAMETERS.least_spread and gaps.mean() > 0
    if not (vary if said is None else said):
        gaps, sd = gaps[gaps <= PARAMETERS.longest_without_interruptions], 0.0
    mean, error = (float(gaps.mean()), float(gaps.std()) / math.sqrt(len(gaps))) if gaps.size else (0.0, 0.0)
    return Gaps(round(max(mean, 0.0), 1), round(sd, 1), error, bool(vary))


def gaps_of(session: RecordedSession, turns: Turns, seers: Ints) -> Floats:
    """Return the session's gaps before a patient who was waiting, leaving out its breaks."""
    if session.is_batched or len(session.stamped) < 2:
        return np.empty(0)
    started = session.log.started[session.stamped]
    ended = started + session.log.minutes[session.stamped]
    handovers = _handovers(session, seers)
    gaps = started[handovers.later] - ended[handovers.earlier]
    due = np.fmax(session.came_at(session.stamped), session.log.booked[session.stamped])
    is_clean = _first_of_the_waiting(session, handovers, due) <= ended[handovers.earlier]
    is_clean &= _has_nobody_between(session, handovers, ended[handovers.earlier], turns, seers)
    return gaps[is_clean & ~_are_breaks(session, handovers, gaps) & np.isfinite(gaps)]


def lengths_from_starts(
    recorded: Sequence[RecordedSession], turns: Turns, seers: Ints, turnaround: float
) -> dict[int, float]:
    """Return, by row, the lengths of the batched visits of those clinicians who seldom check out on time.

    Each is the time to the next start, less the `turnaround`, if that patient was waiting. If not, the visit
    took that long at most. To leave those out would favour the long visits, so each is given the length of
    another visit of its type that was no longer.
    """
    by_clinician, spans = defaultdict(list), list[_Span]()
    for session in recorded:
        by_clinician[session.series.clinician].append(session)
    for sessions in by_clinician.values():
        batched = [session for session in sessions if session.is_batched]
        if len(sessions) - len(batched) < PARAMETERS.share_checked_out * len(sessions):
            spans += [span for session in batched for span in _spans(session, turns, seers)]
    longest = PARAMETERS.most_medians * float(np.median([span.minutes for span in spans] or [0]))
    lengths, so_far, chance = {}, defaultdict[int, list[float]](list), random.Random(0)
    for minutes, is_only_a_bound, row, kind in sorted(span for span in spans if span.minutes <= longest):
        if is_only_a_bound:
            minutes = chance.choice(so_far[kind] or [minutes])
        so_far[kind].append(minutes)
        lengths[row] = max(minutes - turnaround, PARAMETERS.shortest_visit)
    return lengths


def _spans(session: RecordedSession, turns: Turns, seers: Ints) -> Iterator[_Span]:
    log, handovers = session.log, _handovers(session, seers)
    began, next_began = (log.started[session.stamped[positions]] for positions in handovers)
    is_a_bound = _first_of_the_waiting(session, handovers, session.came_at(session.stamped)) >= next_began
    is_clean = _has_nobody_between(session, handovers, began, turns, seers)
    for k in np.flatnonzero(is_clean & ~_may_hold_a_break(session, handovers, turns)).tolist():
        row = int(session.stamped[handovers.earlier[k]])
        yield _Span(float(next_began[k] - began[k]), bool(is_a_bound[k]), row, int(log.types.codes[row]))


def _handovers(session: RecordedSession, seers: Ints) -> _Handovers:
    rows, positions = session.stamped, np.arange(len(session.stamped))
    if session.clinicians == 1:
        return _Handovers(positions[:-1], positions[1:])
    if len(session.members) == session.clinicians:
        order = seers[rows].argsort(kind="stable")
        is_the_same = np.diff(seers[rows][order]) == 0
        return _Handovers(order[:-1][is_the_same], order[1:][is_the_same])
    # Without names, the clinician who has been free longest is taken to call the next patient.
    by_end = (session.log.started[rows] + session.log.minutes[rows]).argsort(kind="stable")
    later = positions[session.clinicians :]
    return _Handovers(by_end[: len(later)], later)


def _first_of_the_waiting(session: RecordedSession, handovers: _Handovers, due: Floats) -> Floats:
    """Return since when someone had been waiting for each handover. `due` goes with `stamped`."""
    if session.clinicians == 1:
        return np.minimum.accumulate(due[::-1])[::-1][handovers.later]
    return due[handovers.later]  # A colleague may have taken anyone else who was waiting.


def _has_nobody_between(
    session: RecordedSession, handovers: _Handovers, since: Floats, turns: Turns, seers: Ints
) -> Flags:
    """Return whether no visit without stamps can lie in each handover, which began `since` then.

    This must not depend on how long the handover took, or the long ones would be left out more often.
    """
    rows, unstamped, (earlier, later) = session.stamped, session.unstamped, handovers
    if not unstamped.size:
        return np.ones(len(later), bool)
    came, their_arrivals = session.came_at(rows), session.came_at(unstamped)[:, None]
    could_be_next = their_arrivals <= np.maximum(since + PARAMETERS.longest, session.log.started[rows[later]])
    if session.clinicians > 1:
        if len(session.members) < session.clinicians:  # One missing visit upsets all the later pairs.
            return could_be_next.sum(axis=0) == 0
        could_be_next &= seers[unstamped][:, None] == seers[rows[later]]
    could_be_next &= turn_bounds(session, turns)[:, None] > earlier
    # Someone who is still to be seen, has an earlier turn and came no later, is sure to go first.
    ahead = np.where(turns.of(session, rows) < turns.of(session, unstamped)[:, None], came, np.inf)
    first_ahead = np.minimum.accumulate(ahead[:, ::-1], axis=1)[:, ::-1][:, later]
    return (could_be_next & (first_ahead > np.maximum(their_arrivals, since))).sum(axis=0) == 0


def _are_breaks(session: RecordedSession, handovers: _Handovers, gaps: Floats) -> Flags:
    found, next_start = np.zeros(len(gaps), bool), session.log.started[session.stamped[handovers.later]]
    for pause in session.series.shape.breaks:
        long_enough = (next_start >= pause.start) & (gaps >= PARAMETERS.share_of_a_break * pause.minutes)
        candidates = np.flatnonzero(long_enough & ~found)
        found[candidates[next_start[candidates].argsort()][: session.clinicians]] = True
    return found


def _may_hold_a_break(session: RecordedSession, handovers: _Handovers, turns: Turns) -> Flags:
    """Return the handovers in which a break came due, or the last of those booked before it was seen."""
    started, order = session.log.started[session.stamped], turns.of(session, session.stamped)
    found = np.zeros(len(handovers.later), bool)
    for pause in session.series.shape.breaks:
        was_before = (order[handovers.earlier] < pause.start) | (started[handovers.earlier] < pause.start)
        found |= (
            was_before & (started[handovers.later] >= pause.start) & (order[handovers.later] >= pause.start)
        )
    return found
