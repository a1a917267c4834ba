"""Fitting patients who have a time, and places that have none, in among each other."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from operator import itemgetter

import numpy as np

from core.workspace.diary import Diary
from core.workspace.lines import Line
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace

_SLACK = 0.1  # of a stretch: what a well-booked one leaves free
_OVERFULL = 0.5  # of a visit


def rough_times(workspace: Workspace, session: DatedSession) -> list[float]:
    """Each line's stored time, or else about where it falls between the stored ones. Nothing is solved."""
    lengths = [line.minutes or workspace.visit_type(line.type).mean for line in session.lines]
    work = np.cumsum([0, *lengths])
    known = [(work[k], line.time) for k, line in enumerate(session.lines) if line.time is not None]
    last_work, last_time = known[-1] if known else (0.0, session.start)
    finish = max(min(session.end, last_time + work[-1] - last_work), last_time)
    anchors = [*known, (work[-1], finish)]
    if not session.lines or session.lines[0].time is None:
        anchors.insert(0, (0.0, session.start))
    latest = min(session.end - 1, session.extras.latest_time)
    guesses = np.minimum(np.interp(work[:-1], *zip(*anchors, strict=True)), latest).tolist()
    return [
        guess if line.time is None else line.time for line, guess in zip(session.lines, guesses, strict=True)
    ]


def with_patients(workspace: Workspace, session: DatedSession, patients: Sequence[Line]) -> DatedSession:
    """The session with each patient in the nearest free place, of their own type if there is one.

    A patient without a time takes the first. One for whom there is no place is added to the list.
    """
    lines = list(zip(rough_times(workspace, session), session.lines, strict=True))
    free, added = [k for k, line in enumerate(session.lines) if not line.is_booking], []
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
    ordered = sorted([*lines, *added], key=itemgetter(0))
    return replace(session, lines=tuple(line for _, line in ordered))


class _Stretches:
    """The lines without a time, between each two stored times, and the minutes that each stretch has left."""

    def __init__(self, workspace: Workspace, session: DatedSession) -> None:
        self._workspace, self._session = workspace, session
        self.fixed = [line for line in session.lines if line.time is not None]
        self.lines: list[list[Line]] = [[]]
        for line in session.lines:
            if line.time is None:
                self.lines[-1].append(line)
            else:
                self.lines.append([])
        starts = [session.start, *((line.time or 0) + self.work(line) for line in self.fixed)]
        ends = [*(line.time or 0 for line in self.fixed), session.end]
        closed = [(pause.start, pause.minutes) for pause in session.breaks]
        closed += [(time, workspace.visit_type(session.extras.held_type).mean) for time in session.held]
        self.lengths = [end - start for start, end in zip(starts, ends, strict=True)]
        self.room = [
            end
            - start
            - sum(minutes for time, minutes in closed if start <= time < end)
            - sum(map(self.work, lines))
            for start, end, lines in zip(starts, ends, self.lines, strict=True)
        ]

    def work(self, line: Line) -> float:
        extras = self._session.extras
        minutes = line.minutes or self._workspace.visit_type(line.type).mean
        return (minutes + extras.turnaround) / extras.clinicians

    def better_for(self, line: Line, source: int) -> int:
        """The stretch in which this line would best stand. That may be `source`, where it is."""
        work, room = self.work(line), self.room
        if source == len(room) - 1:
            for earlier in range(source):
                if room[earlier] >= work + _SLACK * self.lengths[earlier]:
                    return earlier
        is_overfull = room[source] < -_OVERFULL * work
        is_worth_moving = max(room) > room[source] + 1.5 * work
        return self.roomiest if is_overfull and is_worth_moving else source

    @property
    def roomiest(self) -> int:
        return self.room.index(max(self.room))

    def put(self, line: Line, target: int) -> None:
        self.lines[target].append(line)
        self.room[target] -= self.work(line)

    def take(self, source: int, position: int) -> Line:
        self.room[source] += self.work(self.lines[source][position])
        return self.lines[source].pop(position)

    @property
    def session(self) -> DatedSession:
        lines = (
            line for loose, after in zip_longest(self.lines, self.fixed) for line in (*loose, after) if line
        )
        return replace(self._session, lines=tuple(lines))


def balanced(workspace: Workspace, session: DatedSession) -> DatedSession:
    """The session with lines that have no time moved from overfull stretches to ones with room.

    They also leave the last stretch for any earlier one that holds them, whose time would be idle.
    """
    if len({line.time is None for line in session.lines}) < 2:
        return session
    stretches = _Stretches(workspace, session)
    for source in reversed(range(len(stretches.room))):
        for position, line in reversed(list(enumerate(stretches.lines[source]))):
            has_limits = line.not_before is not None or line.not_after is not None
            if not has_limits and (target := stretches.better_for(line, source)) != source:
                stretches.put(stretches.take(source, position), target)
    return stretches.session


def places_in_the_gaps(workspace: Workspace, session: DatedSession) -> DatedSession:
    """Puts each free place, longest first, where there is most room between the stored times."""

    def is_loose(line: Line) -> bool:
        return not line.is_booking and (line.time, line.not_before, line.not_after) == (None,) * 3

    if not any(line.told for line in session.lines):
        return session
    stretches = _Stretches(
        workspace, replace(session, lines=tuple(line for line in session.lines if not is_loose(line)))
    )
    for place in sorted(filter(is_loose, session.lines), key=stretches.work, reverse=True):
        stretches.put(place, stretches.roomiest)
    return stretches.session


def spread_evenly(mix: Mapping[str, int]) -> tuple[Line, ...]:
    """Free places, with each type spaced through the session."""
    shares = [((k + 0.5) / count, kind) for kind, count in mix.items() for k in range(count)]
    return tuple(Line(type=kind) for _, kind in sorted(shares))


def around_what_is_closed(diary: Diary, before: DatedSession, session: DatedSession) -> DatedSession:
    """After a change of breaks or held slots: free places under one go, and the template's come back."""

    def is_closed(line: Line, within: DatedSession) -> bool:
        return not (line.is_booking or line.pinned or line.time is None) and bool(
            within.why_closed(line.time)
        )

    lines = [line for line in session.lines if not is_closed(line, session)]
    pattern, times = diary.pattern_of(session), {line.time for line in lines}
    reopened = [
        place
        for place in (pattern.session.lines if pattern else ())
        if is_closed(place, before) and not is_closed(place, session) and place.time not in times
    ]
    for place in reopened:
        later = (k for k, line in enumerate(lines) if (line.time or 0) > (place.time or 0))
        lines.insert(next(later, len(lines)), place)
    return replace(session, lines=tuple(lines))
