"""What clashes among dated sessions."""

from collections.abc import Hashable, Iterable, Mapping

from core.clock import DAY
from core.roster.clashes import Occupancy, clashing
from core.roster.week import Solved
from core.workspace.lines import Booking
from core.workspace.sessions import DatedSession, Status
from core.workspace.workspace import Workspace


def clashes(
    workspace: Workspace, sessions: Iterable[DatedSession], solved: Mapping[str, Solved]
) -> dict[str, list[str]]:
    """Says who or what is needed in two places at once, by session id.

    A patient without a stored time has their plan's.
    """
    uses: list[Occupancy] = []
    names: dict[Hashable, str] = {}
    for session in sessions:
        midnight = session.date.toordinal() * DAY
        needed: dict[Hashable, str] = {}
        if session.status is not Status.NEEDS_COVER:
            needed["clinician", session.clinician] = session.clinician
        if session.room and (session.bookings or session.status is not Status.NEEDS_COVER):
            needed["room", session.location.casefold()] = f"Room “{session.room}”"
        names |= needed
        uses += [
            Occupancy(what, midnight + session.start, midnight + session.end, session.id) for what in needed
        ]
        plan = solved.get(session.id, Solved()).plan
        planned = dict(zip(plan.order, plan.times, strict=True)) if plan else {}
        for index, line in enumerate(session.lines):
            time = session.start + planned[index] if index in planned else line.time
            if isinstance(line, Booking) and time is not None:
                minutes = line.overrides.minutes or workspace.visit_type(line.type).mean
                uses.append(
                    Occupancy(("patient", line.who), midnight + time, midnight + time + minutes, session.id)
                )
                names["patient", line.who] = line.shown_name
    found: dict[str, list[str]] = {}
    for first, second in clashing(uses):
        if first.session != second.session:  # two slots in a row are one long visit
            for session_id in (first.session, second.session):
                text = f"{names[first.what]} is needed in two places at once."
                if text not in found.setdefault(session_id, []):
                    found[session_id].append(text)
    return found
