"""Dated sessions, put to the roster model: their plans, what clashes, and how full each week is."""

import datetime
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace

from core.clock import DAY, ONE_WEEK, Dates, monday_of
from core.progress import checkpoint
from core.roster.absence import Leave
from core.roster.clashes import Use, clashing
from core.roster.week import Solved
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace


def clashes(
    workspace: Workspace, sessions: Iterable[DatedSession], solved: Mapping[str, Solved]
) -> dict[str, list[str]]:
    """By session id: who or what is in two places at once.

    A patient without a stored time has their plan's.
    """
    uses: list[Use] = []
    names: dict[Hashable, str] = {}
    for session in sessions:
        midnight = session.date.toordinal() * DAY
        needed: dict[Hashable, str] = {("clinician", session.clinician): session.clinician}
        if session.room:
            needed["room", session.room.casefold()] = f"Room “{session.room}”"
        names |= needed
        uses += [Use(what, midnight + session.start, midnight + session.end, session.id) for what in needed]
        plan = solved.get(session.id, Solved()).plan
        planned = dict(zip(plan.order, plan.times, strict=True)) if plan else {}
        for index, booking in enumerate(session.lines):
            time = session.start + planned[index] if index in planned else booking.time
            if booking.is_booking and time is not None:
                minutes = booking.minutes or workspace.visit_type(booking.type).mean
                uses.append(
                    Use(("patient", booking.who), midnight + time, midnight + time + minutes, session.id)
                )
                names["patient", booking.who] = booking.name or booking.patient_id
    found: dict[str, list[str]] = {}
    for one, other in clashing(uses):
        if one.session != other.session:  # two slots in a row are one long visit
            for session_id in (one.session, other.session):
                text = f"{names[one.what]} is needed in two places at once."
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
    """Nothing is solved for this."""
    diary, summaries = workspace.diary, []
    lost = Counter(monday_of(each.date) for each in diary.needing_a_time if each.date)
    for week in (Dates.week_of(first + number * ONE_WEEK) for number in range(count)):
        checkpoint()
        sessions, leave = (
            diary.between(week),
            dict.fromkeys(each for date in week for each in diary.absences.on(date)),
        )
        summaries.append(
            WeekSummary(
                monday=week.first,
                sessions=len(sessions),
                places=sum(len(each.lines) for each in sessions),
                booked=sum(len(each.bookings) for each in sessions),
                absent=tuple(
                    replace(each, first=max(each.first, week.first), last=min(each.last, week.last))
                    for each in leave
                ),
                need_a_time=lost[week.first],
                clashing=len(clashes(workspace, sessions, {})),
            )
        )
    return summaries
