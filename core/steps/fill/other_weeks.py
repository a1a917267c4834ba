"""What the other weeks show of an imported session that has no pattern: its template, or its breaks.

A list of bookings says nothing of the time between them, but the same weekday of other weeks does. This
module chooses those weeks and applies what `core.history` learns from them.
"""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from core.history.bookings import OPEN, Booking
from core.history.few_weeks import BOOKINGS_THAT_RULE_OUT_CHANCE, certain_places, certainly_closed
from core.history.templates import types_never_had
from core.roster.absence import Hours
from core.workspace.lines import Line
from core.workspace.sessions import DatedSession
from core.workspace.taken import hours_of
from core.workspace.workspace import Workspace

# Only this many of the nearest weeks are read, because a template may have been different long ago.
_MOST_WEEKS = 12
# Breaks are read from any weekday, so more sessions are near enough in time.
_MOST_SESSIONS_FOR_BREAKS = 24
# The code that a `Booking` has for a clinician, a site, a row or a type that is not given.
_NOT_GIVEN = -1


class OtherWeeks:
    """The clinician's other imported sessions, as evidence of this session's places and breaks."""

    def __init__(self, workspace: Workspace, session: DatedSession) -> None:
        self._workspace, self._session = workspace, session
        is_unknown = session.is_imported and not session.pattern_id and not session.has_set_places
        self._theirs = workspace.diary.without_a_pattern.get(session.clinician, []) if is_unknown else []
        at_these_hours = (
            other
            for other in self._theirs
            if other.site == session.site and other.hours.overlaps(session.hours)
        )
        self._nearest_first = sorted(at_these_hours, key=lambda other: abs(other.date - session.date))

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
        """Return the template's places with their slots, or none if the same weekday shows no template."""
        workspace = self._workspace
        weeks = [other for other in self._nearest_first if other.day == self._session.day][:_MOST_WEEKS]
        if any(workspace.is_class(line) for other in weeks for line in other.bookings):
            return []
        typed = [booking for booking in self._bookings_in(weeks) if booking.type != _NOT_GIVEN]
        return [
            (Hours(time, time + slot), Line(type=workspace.visit_types[kind].name, time=time))
            for time, kind, slot in certain_places(typed)
            if time is not None
        ]

    def never_booked(self, kind: str) -> list[Hours]:
        """Return the time that would have had bookings if it were open: all of it, for a type never seen."""
        hours = self._session.hours
        if self.never_has(kind):
            return [hours]
        others = self._nearest_first[:_MOST_SESSIONS_FOR_BREAKS]
        closed = certainly_closed(hours, self._bookings_in(others), [other.hours for other in others])
        return [Hours(start, end) for start, end in closed]

    def _bookings_in(self, sessions: Iterable[DatedSession]) -> list[Booking]:
        """Return these sessions' bookings as a log has them, with each type's position as its code."""
        workspace = self._workspace
        codes = {kind.name: code for code, kind in enumerate(workspace.visit_types)}
        return [
            Booking(
                clinician=_NOT_GIVEN,
                day=session.date.toordinal(),
                time=line.time,
                type=codes.get(line.type, _NOT_GIVEN),
                slot=max(workspace.slot_of(line), 1),
                state=OPEN,
                site=_NOT_GIVEN,
                row=_NOT_GIVEN,
                asked=math.nan,
                started=math.nan,
            )
            for session in sessions
            for line in session.bookings
            if line.time is not None
        ]

    def never_has(self, kind: str) -> bool:
        """Whether the clinician has no such visit, though at colleagues' rate they would have several."""
        if not self._theirs:
            return False
        booked = self._workspace.diary.booked_by_clinician
        own, everyones = booked[self._session.clinician], sum(booked.values(), Counter[str]())
        return kind in types_never_had(own, everyones, BOOKINGS_THAT_RULE_OUT_CHANCE)
