"""What the other weeks show of an imported session that has no pattern: its template, or its breaks.

A list of bookings says nothing of the time between them, but the same weekday of other weeks does.
"""

import math
from collections import Counter
from dataclasses import replace

from core.roster.absence import Hours
from core.workspace.blocked import outside
from core.workspace.lines import Line
from core.workspace.sessions import DatedSession
from core.workspace.taken import hours_of
from core.workspace.workspace import Workspace

_LEAST_WEEKS, _MOST_WEEKS = 3, 12
_IN_PLACES = 0.9  # of the bookings, in a book that has a template
_WOULD_HAVE_HAD = 4.0  # bookings, from which having none is no chance


class OtherWeeks:
    def __init__(self, workspace: Workspace, session: DatedSession) -> None:
        self._workspace, self._session = workspace, session
        is_unknown = session.is_imported and not session.pattern_id and not session.has_set_places
        self._theirs = workspace.diary.without_a_pattern.get(session.clinician, []) if is_unknown else []
        alike = (
            other
            for other in self._theirs
            if (other.day, other.site) == (session.day, session.site) and other.hours.overlaps(session.hours)
        )
        self._alike = sorted(alike, key=lambda other: abs(other.date - session.date))[:_MOST_WEEKS]

    def with_their_template(self) -> DatedSession:
        """The session with the places that it has free, if there is a template. Its hours may grow."""
        session, workspace = self._session, self._workspace
        if not (places := self._places()):
            return session
        others = [each for each in workspace.diary.on(session.date) if each.clinician == session.clinician]
        closed = [each.hours for each in others if each.id != session.id]
        closed += [hours_of(workspace, line, line.time or 0) for line in session.bookings]

        def is_ours(time: float) -> bool:
            """A day with few bookings may have come in as several sessions."""
            return (
                min(others, key=lambda each: max(each.start - time, time - each.end), default=session).id
                == session.id
            )

        free = [
            (hours, place)
            for hours, place in places
            if is_ours(hours.start) and not any(map(hours.overlaps, closed))
        ]
        lines = (*session.bookings, *(place for _, place in free))
        return replace(
            session,
            start=min([session.start, *(hours.start for hours, _ in free)]),
            end=max([session.end, *(hours.end for hours, _ in free)]),
            lines=tuple(sorted(lines, key=lambda line: line.time or 0)),
            has_set_places=True,
        )

    def _places(self) -> list[tuple[Hours, Line]]:
        booked = [
            line for other in self._alike for line in other.bookings if line.type and line.time is not None
        ]
        seen = Counter((line.time or 0.0, line.type) for line in booked)
        is_enough = len({other.date for other in self._alike}) >= _LEAST_WEEKS and len(booked) >= 1.5 * len(
            seen
        )
        if not is_enough or any(map(self._workspace.is_class, booked)):
            return []
        places: list[tuple[Hours, Line]] = []
        for (time, kind), _ in seen.most_common():
            hours = hours_of(self._workspace, place := Line(type=kind, time=time), time)
            if not any(hours.overlaps(other) for other, _ in places):
                places.append((hours, place))
        in_places = sum(seen[hours.start, place.type] for hours, place in places)
        return places if in_places >= _IN_PLACES * len(booked) else []

    def never_booked(self, kind: str) -> list[Hours]:
        """Time that would have had bookings if it were open. All of it, for a type that is never seen."""
        session = self._session
        if self.never_has(kind):
            return [session.hours]
        others = [
            other
            for other in self._theirs
            if other.hours.overlaps(session.hours) and other.site == session.site
        ]
        others = sorted(others, key=lambda other: abs(other.date - session.date))[: 2 * _MOST_WEEKS]
        taken = [
            hours_of(self._workspace, line, line.time or 0) for other in others for line in other.bookings
        ]
        filled = sum(end - start for start, end in taken) / (
            sum(each.end - each.start for each in others) or 1
        )
        evidence = -math.log(max(1 - filled, 0.2))  # of each session that has left a time empty
        return [
            gap
            for gap in outside(session.hours, taken)
            if evidence * sum(each.start <= gap.start and gap.end <= each.end for each in others)
            >= _WOULD_HAVE_HAD
        ]

    def never_has(self, kind: str) -> bool:
        """Whether the clinician has no such visit, though at colleagues' rate they would have several."""
        if not self._theirs:
            return False
        booked = self._workspace.diary.booked_by_clinician
        own, everyones = booked[self._session.clinician], sum(booked.values(), Counter[str]())
        rest = everyones - own
        return not own[kind] and own.total() * rest[kind] >= _WOULD_HAVE_HAD * max(rest.total(), 1)
