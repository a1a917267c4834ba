"""What the other weeks show of an imported session that has no pattern: its template, or its breaks.

A list of bookings says nothing of the time between them, but the same weekday of other weeks does. This
module chooses those weeks and applies what `core.history` learns from them.
"""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from core.clock import today
from core.history.bookings import BookingState, LoggedBooking
from core.history.few_weeks import BOOKINGS_THAT_RULE_OUT_CHANCE, certain_places, certainly_closed
from core.history.templates import types_never_had
from core.progress import checkpoint
from core.roster.absence import Hours
from core.workspace.diary import Diary
from core.workspace.lines import Place
from core.workspace.sessions import DatedSession, Mode
from core.workspace.workspace import Workspace

# Only this many of the nearest weeks are read, because a template may have been different long ago.
_MOST_WEEKS = 12
# Breaks are read from any weekday, so more sessions are near enough in time.
_MOST_SESSIONS_FOR_BREAKS = 24
# The code that a `LoggedBooking` has for a clinician, a site, a row or a type that is not given.
_NOT_GIVEN = -1


class OtherWeeks:
    """The clinician's other imported sessions, as evidence of this session's places and breaks."""

    def __init__(self, workspace: Workspace, session: DatedSession) -> None:
        self._workspace, self._session = workspace, session
        is_unknown = session.imported and not session.pattern_id and session.mode is not Mode.TEMPLATE
        self._theirs = workspace.diary.without_a_pattern.get(session.clinician, []) if is_unknown else []
        at_these_hours = (
            other
            for other in self._theirs
            if other.site == session.site and other.hours.overlaps(session.hours)
        )
        self._nearest_first = sorted(at_these_hours, key=lambda other: abs(other.date - session.date))

    def with_their_template(self) -> DatedSession:
        """Return the session as a template, if the other weeks show one. Its hours may grow to hold it."""
        session, workspace = self._session, self._workspace
        if not (places := self._places()):
            return session
        others = [each for each in workspace.diary.on(session.date) if each.clinician == session.clinician]
        closed = [each.hours for each in others if each.id != session.id]

        def is_ours(time: float) -> bool:
            """A day with few bookings may have come in as several sessions."""
            return (
                min(others, key=lambda each: max(each.start - time, time - each.end), default=session).id
                == session.id
            )

        ours = [
            (hours, place)
            for hours, place in places
            if is_ours(hours.start) and not any(map(hours.overlaps, closed))
        ]
        return replace(
            session,
            start=min([session.start, *(hours.start for hours, _ in ours)]),
            end=max([session.end, *(hours.end for hours, _ in ours)]),
            mode=Mode.TEMPLATE,
            lines=session.bookings,
            set_aside=tuple(place for _, place in ours),
        )

    def _places(self) -> list[tuple[Hours, Place]]:
        """Return the template's places with their slots, or none if the same weekday shows no template."""
        workspace = self._workspace
        weeks = [other for other in self._nearest_first if other.day == self._session.day][:_MOST_WEEKS]
        if any(workspace.is_class(line) for other in weeks for line in other.bookings):
            return []
        typed = [booking for booking in self._bookings_in(weeks) if booking.type != _NOT_GIVEN]
        return [
            (Hours(time, time + slot), Place(type=workspace.visit_types[kind].name, time=time))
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

    def _bookings_in(self, sessions: Iterable[DatedSession]) -> list[LoggedBooking]:
        """Return these sessions' bookings as a log has them, with each type's position as its code."""
        workspace = self._workspace
        codes = {kind.name: code for code, kind in enumerate(workspace.visit_types)}
        return [
            LoggedBooking(
                clinician=_NOT_GIVEN,
                day=session.date.toordinal(),
                time=line.time,
                type=codes.get(line.type, _NOT_GIVEN),
                slot=max(workspace.slot_of(line), 1),
                state=BookingState.OPEN,
                site=_NOT_GIVEN,
                row=_NOT_GIVEN,
                asked=math.nan,
                started=math.nan,
            )
            for session in sessions
            for line in session.timed_bookings
        ]

    def never_has(self, kind: str) -> bool:
        """Whether the clinician has no such visit, though at colleagues' rate they would have several."""
        if not self._theirs:
            return False
        booked = self._workspace.diary.booked_by_clinician
        own, everyones = booked[self._session.clinician], sum(booked.values(), Counter[str]())
        return kind in types_never_had(own, everyones, BOOKINGS_THAT_RULE_OUT_CHANCE)


def with_usual_templates(workspace: Workspace, diary: Diary) -> Diary:
    """Return the diary with each imported open book to come as a template, if its other weeks show one."""

    def is_undecided(session: DatedSession) -> bool:
        is_an_open_book = session.mode is Mode.OPEN_BOOK and not session.mode_is_chosen
        return is_an_open_book and session.imported and not session.pattern_id and session.date >= today()

    if not any(map(is_undecided, diary.sessions)):
        return diary
    workspace = replace(workspace, diary=diary)
    sessions = []
    for session in workspace.diary.sessions:
        checkpoint()
        sessions.append(
            OtherWeeks(workspace, session).with_their_template() if is_undecided(session) else session
        )
    return replace(workspace.diary, sessions=tuple(sessions))
