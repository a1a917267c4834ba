"""The order of a floating session's list: where lines that have no time stand among those that have."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from core.workspace.catalogue import Catalogue
from core.workspace.lines import Line, Place
from core.workspace.sessions import DatedSession

_SLACK = 0.1  # of a stretch: what a well-booked one leaves free
_OVERFULL = 0.5  # of a visit


def rough_times(catalogue: Catalogue, session: DatedSession) -> list[float]:
    """Each line's stored time, or else about where it falls between the stored ones. Nothing is solved."""
    lengths = [line.overrides.minutes or catalogue.visit_type(line.type).mean for line in session.lines]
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


class _Stretches:
    """The lines without a time, between each two stored times, and the minutes that each stretch has left."""

    def __init__(self, catalogue: Catalogue, session: DatedSession) -> None:
        self._catalogue, self._session = catalogue, session
        self.fixed = session.timed_lines
        self.lines: list[list[Line]] = [[]]
        for line in session.lines:
            if line.time is None:
                self.lines[-1].append(line)
            else:
                self.lines.append([])
        starts = [session.start, *(line.time + self.work(line) for line in self.fixed)]
        ends = [*(line.time for line in self.fixed), session.end]
        closed = [(pause.start, pause.minutes) for pause in session.breaks]
        closed += [(time, catalogue.visit_type(session.extras.held_type).mean) for time in session.held]
        self.lengths = [end - start for start, end in zip(starts, ends, strict=True)]
        self.spare = [
            end
            - start
            - sum(minutes for time, minutes in closed if start <= time < end)
            - sum(map(self.work, lines))
            for start, end, lines in zip(starts, ends, self.lines, strict=True)
        ]

    def work(self, line: Line) -> float:
        extras = self._session.extras
        minutes = line.overrides.minutes or self._catalogue.visit_type(line.type).mean
        return (minutes + extras.turnaround) / extras.clinicians

    def better_for(self, line: Line, source: int) -> int:
        """The stretch in which this line would best stand. That may be `source`, where it is."""
        work, spare = self.work(line), self.spare
        if source == len(spare) - 1:
            for earlier in range(source):
                if spare[earlier] >= work + _SLACK * self.lengths[earlier]:
                    return earlier
        is_overfull = spare[source] < -_OVERFULL * work
        is_worth_moving = max(spare) > spare[source] + 1.5 * work
        return self.roomiest if is_overfull and is_worth_moving else source

    @property
    def roomiest(self) -> int:
        return self.spare.index(max(self.spare))

    def put(self, line: Line, target: int) -> None:
        self.lines[target].append(line)
        self.spare[target] -= self.work(line)

    def take(self, source: int, position: int) -> Line:
        self.spare[source] += self.work(self.lines[source][position])
        return self.lines[source].pop(position)

    @property
    def session(self) -> DatedSession:
        lines = (
            line for loose, after in zip_longest(self.lines, self.fixed) for line in (*loose, after) if line
        )
        return replace(self._session, lines=tuple(lines))


def balanced(catalogue: Catalogue, session: DatedSession) -> DatedSession:
    """The session with lines that have no time moved from overfull stretches to ones with room.

    They also leave the last stretch for any earlier one that holds them, whose time would be idle.
    """
    if len({line.time is None for line in session.lines}) < 2:
        return session
    stretches = _Stretches(catalogue, session)
    for source in reversed(range(len(stretches.spare))):
        for position, line in reversed(list(enumerate(stretches.lines[source]))):
            if (
                not line.overrides.limits_the_time
                and (target := stretches.better_for(line, source)) != source
            ):
                stretches.put(stretches.take(source, position), target)
    return stretches.session


def places_in_the_gaps(catalogue: Catalogue, session: DatedSession) -> DatedSession:
    """Puts each free place, longest first, where there is most room between the stored times."""

    def is_loose(line: Line) -> bool:
        return isinstance(line, Place) and line.time is None and not line.overrides.limits_the_time

    if not any(booking.told for booking in session.bookings):
        return session
    stretches = _Stretches(
        catalogue, replace(session, lines=tuple(line for line in session.lines if not is_loose(line)))
    )
    for place in sorted(filter(is_loose, session.lines), key=stretches.work, reverse=True):
        stretches.put(place, stretches.roomiest)
    return stretches.session


def spread_evenly(mix: Mapping[str, int]) -> tuple[Place, ...]:
    """Free places, with each type spaced through the session."""
    shares = [((k + 0.5) / count, kind) for kind, count in mix.items() for k in range(count)]
    return tuple(Place(type=kind) for _, kind in sorted(shares))
