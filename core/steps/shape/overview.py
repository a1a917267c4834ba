"""What clashes among dated sessions, and how full each week is."""

import datetime
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace

from core.clock import DAY, ONE_WEEK, Dates, monday_of
from core.progress import checkpoint
from core.roster.absence import Leave
from core.roster.clashes import Occupancy, clashing
from core.roster.week import Solved
from core.workspace.lines import Booking
from core.workspace.sessions import DatedSession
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
        needed: dict[Hashable, str] = {("clinician", session.clinician): session.clinician}
        if session.room:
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


@dataclass(frozen=True)
class WeekSummary:
    monday: datetime.date
    sessions: int
    places: int
    booked: int
    absent: tuple[Leave, ...]  # cut to this week
    need_a_time: int
    clashing: int  # sessions


def summarise_weeks(workspace: Workspace, first: datetime.date, count: int) -> list[WeekSummary]:
    """The counts of each of `count` weeks from this date. Nothing is solved."""
    diary, summaries = workspace.diary, []
    lost = Counter(monday_of(lost.date) for lost in diary.needing_a_time if lost.date)
    for week in (Dates.week_of(first + number * ONE_WEEK) for number in range(count)):
        checkpoint()
        sessions = diary.between(week)
        leave = dict.fromkeys(absence for date in week for absence in diary.absences.on(date))
        summaries.append(
            WeekSummary(
                monday=week.first,
                sessions=len(sessions),
                places=sum(len(session.lines) for session in sessions),
                booked=sum(len(session.bookings) for session in sessions),
                absent=tuple(
                    replace(absence, first=max(absence.first, week.first), last=min(absence.last, week.last))
                    for absence in leave
                ),
                need_a_time=lost[week.first],
                clashing=len(clashes(workspace, sessions, {})),
            )
        )
    return summaries
