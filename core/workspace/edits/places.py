"""Fitting patients who have a time, and places that have none, in among each other."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from core.workspace.lines import Line
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace

_SLACK = 0.1  # of a stretch: what a well-booked one leaves free
_OVERFULL = 0.5  # of a visit


def rough_times(workspace: Workspace, session: DatedSession) -> list[float]:
    """For each line of the list: its stored time, or about where it falls between those.

    Nothing is solved.
    """
    lengths = [each.minutes or workspace.visit_type(each.type).mean for each in session.lines]
    work = np.cumsum([0, *lengths])
    known = [(work[k], each.time) for k, each in enumerate(session.lines) if each.time is not None]
    last_work, last_time = known[-1] if known else (0.0, session.start)
    finish = max(min(session.end, last_time + work[-1] - last_work), last_time)
    anchors = [*([] if known and not known[0][0] else [(0.0, session.start)]), *known, (work[-1], finish)]
    latest = min(session.end - 1, session.extras.last_booking or math.inf)
    guesses = np.minimum(np.interp(work[:-1], *zip(*anchors, strict=True)), latest).tolist()
    return [
        guess if each.time is None else each.time for each, guess in zip(session.lines, guesses, strict=True)
    ]


def with_patients(workspace: Workspace, session: DatedSession, patients: Sequence[Line]) -> DatedSession:
    """Each takes the nearest free place, of their own type if there is one. Without a time, the first."""
    lines = list(zip(rough_times(workspace, session), session.lines, strict=True))
    free, added = [k for k, each in enumerate(session.lines) if not each.is_booking], []
    for patient in patients:
        wanted = session.start if patient.time is None else patient.time
        # A place that has a time of its own is not given up for a patient who is far from it.
        near = [
            k
            for k in free
            if patient.time is None or lines[k][1].time is None or abs(lines[k][0] - wanted) < 10
        ]
        distances = {k: (lines[k][1].type != patient.type, abs(lines[k][0] - wanted)) for k in near}
        taken = min(distances, key=distances.__getitem__, default=None)
        if taken is None:
            added.append((math.inf if patient.time is None else wanted, patient))
        else:
            free.remove(taken)
            lines[taken] = (lines[taken][0] if patient.time is None else wanted), patient
    ordered = sorted([*lines, *added], key=lambda line: line[0])
    return replace(session, lines=tuple(booking for _, booking in ordered))


class _Stretches:
    """The lines without a time, between each two stored times, and the minutes that each stretch has left."""

    def __init__(self, workspace: Workspace, session: DatedSession) -> None:
        self._workspace, self._session = workspace, session
        self.fixed = [each for each in session.lines if each.time is not None]
        self.lines: list[list[Line]] = [[]]
        for booking in session.lines:
            if booking.time is None:
                self.lines[-1].append(booking)
            else:
                self.lines.append([])
        starts = [session.start, *((each.time or 0) + self.work(each) for each in self.fixed)]
        ends = [*(each.time or 0 for each in self.fixed), session.end]
        closed = [(each.start, each.minutes) for each in session.breaks]
        closed += [(time, workspace.visit_type(session.extras.held_type).mean) for time in session.held]
        self.lengths = [end - start for start, end in zip(starts, ends, strict=True)]
        self.room = [
            end
            - start
            - sum(minutes for time, minutes in closed if start <= time < end)
            - sum(map(self.work, lines))
            for start, end, lines in zip(starts, ends, self.lines, strict=True)
        ]

    def work(self, booking: Line) -> float:
        minutes, extras = (
            booking.minutes or self._workspace.visit_type(booking.type).mean,
            self._session.extras,
        )
        return (minutes + extras.turnaround) / extras.clinicians

    def put(self, booking: Line, target: int) -> None:
        self.lines[target].append(booking)
        self.room[target] -= self.work(booking)

    def take(self, source: int, position: int) -> Line:
        self.room[source] += self.work(self.lines[source][position])
        return self.lines[source].pop(position)

    @property
    def session(self) -> DatedSession:
        lines = (
            line for some, after in zip_longest(self.lines, self.fixed) for line in (*some, after) if line
        )
        return replace(self._session, lines=tuple(lines))


def balanced(workspace: Workspace, session: DatedSession) -> DatedSession:
    """Lines without a time go from an overfull stretch between stored times to one with room.

    They also leave the last stretch for any earlier one that holds them, whose time would be idle.
    """
    if len({each.time is None for each in session.lines}) < 2:
        return session
    stretches = _Stretches(workspace, session)
    room = stretches.room
    for source in reversed(range(len(room))):
        for position, booking in reversed(list(enumerate(stretches.lines[source]))):
            if booking.not_before is not None or booking.not_after is not None:
                continue
            work = stretches.work(booking)
            roomy = [k for k, length in enumerate(stretches.lengths) if room[k] >= work + _SLACK * length]
            target = next((k for k in roomy if k < source == len(room) - 1), None)
            if target is None and room[source] < -_OVERFULL * work and max(room) > room[source] + 1.5 * work:
                target = room.index(max(room))
            if target is not None and target != source:
                stretches.put(stretches.take(source, position), target)
    return stretches.session


def places_in_the_gaps(workspace: Workspace, session: DatedSession) -> DatedSession:
    """For times that were set elsewhere: the free places, longest first, each go where there is most room."""

    def is_loose(booking: Line) -> bool:
        return not booking.is_booking and (booking.time, booking.not_before, booking.not_after) == (None,) * 3

    if not any(each.told for each in session.lines):
        return session
    stretches = _Stretches(
        workspace, replace(session, lines=tuple(each for each in session.lines if not is_loose(each)))
    )
    for place in sorted(filter(is_loose, session.lines), key=stretches.work, reverse=True):
        stretches.put(place, stretches.room.index(max(stretches.room)))
    return stretches.session


def spread_evenly(mix: Mapping[str, int]) -> tuple[Line, ...]:
    """Free places, with each type spaced through the session."""
    shares = [((k + 0.5) / count, kind) for kind, count in mix.items() for k in range(count)]
    return tuple(Line(type=kind) for _, kind in sorted(shares))
