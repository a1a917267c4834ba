"""A session's free places after an import: the export's empty slots, or what is left of its own."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from operator import itemgetter

from core.roster.absence import Hours
from core.session.rules import AS_BOOKED
from core.workspace.blocked import outside
from core.workspace.edits.places import places_in_the_gaps, rough_times
from core.workspace.lines import Line
from core.workspace.sessions import DatedSession
from core.workspace.taken import taken_in, without_taken_places
from core.workspace.workspace import Workspace


def with_empty_slots(workspace: Workspace, session: DatedSession, places: Sequence[Line]) -> DatedSession:
    """The session with just these free places, as far as they lie in its hours and are not taken."""
    session = replace(session, has_set_places=True)
    own = [place for place in places if session.hours.holds(place.time or 0)]
    if own:
        session = replace(session, current=replace(session.current, kind=AS_BOOKED))
    bookings = [pair for pair in _timed(workspace, session) if pair[1].is_booking]
    open_now = [(place.time or 0.0, place) for place in own if not session.why_closed(place.time or 0)]
    session = without_taken_places(workspace, _with_lines(session, [*bookings, *open_now]))
    return _without_overfull_classes(workspace, session)


def _without_overfull_classes(workspace: Workspace, session: DatedSession) -> DatedSession:
    """A seat that was given away here is still empty in the export."""
    spare = Counter[tuple[str, float | None]]()
    for line in filter(workspace.is_class, session.lines):
        spare.setdefault((line.type, line.time), workspace.visit_type(line.type).seats)
        spare[line.type, line.time] -= line.is_booking
    kept = []
    for line in session.lines:
        is_a_seat = not line.is_booking and workspace.is_class(line)
        spare[line.type, line.time] -= is_a_seat
        kept += [line] if not is_a_seat or spare[line.type, line.time] >= 0 else []
    return replace(session, lines=tuple(kept))


def with_places_that_fit(
    workspace: Workspace, session: DatedSession, before: DatedSession | None
) -> DatedSession:
    """The session less the places that blocked time and long visits take, or with those given back."""
    lost = _minutes_lost(workspace, session) - (_minutes_lost(workspace, before) if before else 0)
    if lost > 0:
        session = _with_fewer(workspace, session, lost)
    elif lost < 0:
        session = _with_more(workspace, session, -lost)
    session = without_taken_places(workspace, session)
    return session if session == before else places_in_the_gaps(workspace, session)


def _minutes_lost(workspace: Workspace, session: DatedSession) -> float:
    """What blocked time takes beyond the session's own breaks, and long visits beyond their type's slot."""
    longer = (
        line.slot - workspace.visit_type(line.type).booked_for
        for line in session.bookings
        if line.slot and line.type and line.minutes
    )
    paused = sum(pause.minutes for pause in session.breaks)
    own = sum(pause.minutes for pause in session.extras.breaks_within(*session.hours))
    return paused - own + sum(max(minutes, 0) for minutes in longer)


def _with_fewer(workspace: Workspace, session: DatedSession, minutes: float) -> DatedSession:
    """Places without a time go, from the last, until as many minutes have gone and the rest have room."""
    closed = [stretch.hours for stretch in taken_in(workspace, session)]
    closed += [Hours(pause.start, pause.start + pause.minutes) for pause in session.breaks]
    room = sum(end - start for start, end in outside(session.hours, closed)) * session.extras.clinicians
    lines = list(session.lines)
    loose = [k for k, line in enumerate(lines) if not line.is_booking and line.time is None]
    while loose and (
        minutes >= workspace.slot_of(lines[loose[-1]]) / 2 or room < workspace.slot_of(lines[loose[-1]])
    ):
        minutes -= workspace.slot_of(lines.pop(loose.pop()))
    return replace(session, lines=tuple(lines))


def _with_more(workspace: Workspace, session: DatedSession, minutes: float) -> DatedSession:
    """The template's places that the session lacks come back, up to so many minutes."""
    if not (pattern := workspace.diary.pattern_of(session)):
        return session
    lacking, timed = pattern.session.mix - session.mix, _timed(workspace, session)
    taken = [stretch.hours for stretch in taken_in(workspace, session)]
    for time, place in _timed(workspace, pattern.session):
        is_there = any(line.time == place.time for line in session.lines) or any(
            each.holds(time) for each in taken
        )
        if (
            lacking[place.type] > 0
            and minutes >= workspace.slot_of(place) / 2
            and not (place.time is not None and is_there)
        ):
            lacking[place.type] -= 1
            minutes -= workspace.slot_of(place)
            timed.append((time, place))
    return _with_lines(session, timed)


def _timed(workspace: Workspace, session: DatedSession) -> list[tuple[float, Line]]:
    return list(zip(rough_times(workspace, session), session.lines, strict=True))


def _with_lines(session: DatedSession, timed: list[tuple[float, Line]]) -> DatedSession:
    return replace(session, lines=tuple(line for _, line in sorted(timed, key=itemgetter(0))))
