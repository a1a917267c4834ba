"""Who could take a session over, and giving it to them."""

import datetime
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

from core.clock import ONE_DAY, Dates, today
from core.people import Clinician
from core.roster.absence import DayPart, Leave, hours_left
from core.steps.roster.halves import editable, roster_on
from core.workspace.diary import Diary
from core.workspace.edits.dated import change_this_date
from core.workspace.sessions import DatedSession, Status
from core.workspace.teams import names_of_lists
from core.workspace.workspace import Workspace

_COVERS_COUNTED = 183 * ONE_DAY  # on either side of the session: older favours are forgotten
_SWAP_REACH = 7 * ONE_DAY


class Hindrance(Enum):
    """Why someone cannot take a session."""

    AWAY = auto()
    WORKING = auto()
    DOES_NOT_SEE = auto()


class CoverCandidate(NamedTuple):
    """A clinician, their number of `covers` past and to come, and whether they want leave then."""

    name: str
    covers: int
    hindrance: Hindrance | None = None
    has_asked_for_leave: bool = False


def covers_given(diary: Diary, date: datetime.date) -> Counter[str]:
    """Return how many sessions each clinician covers for others, within half a year of this date."""
    return Counter(
        each.clinician
        for each in diary.sessions
        if each.covering_for and each.status is Status.OPEN and abs(each.date - date) <= _COVERS_COUNTED
    )


def candidates_for(workspace: Workspace, sessions: Sequence[DatedSession]) -> list[CoverCandidate]:
    """Return who could take all of these sessions, fewest covers first, and then those who cannot."""
    covers = covers_given(workspace.diary, sessions[0].date)
    found, lists = [], names_of_lists(workspace)
    for name in (each.name for each in workspace.clinicians if not each.has_left_by(sessions[-1].date)):
        if name not in lists and all(session.clinician != name for session in sessions):
            hindrances = (hindrance_to(workspace, name, session) for session in sessions)
            has_asked = any(
                each.is_requested for session in sessions for each in _leave_during(workspace, name, session)
            )
            found.append(CoverCandidate(name, covers[name], next(filter(None, hindrances), None), has_asked))
    return sorted(found, key=lambda each: (bool(each.hindrance), each.has_asked_for_leave, each.covers))


def hindrance_to(
    workspace: Workspace, clinician: str, session: DatedSession, giving_up: str = ""
) -> Hindrance | None:
    """Return what keeps this clinician from the session, if they are `giving_up` the one with that id."""
    has_leave = any(not spell.is_requested for spell in _leave_during(workspace, clinician, session))
    if has_leave or workspace.clinician(clinician).has_left_by(session.date):
        return Hindrance.AWAY
    for other in roster_on(workspace.diary, session.date):
        is_theirs = other.clinician == clinician and other.status is Status.OPEN
        if is_theirs and other.id not in (session.id, giving_up) and other.hours.overlaps(session.hours):
            return Hindrance.WORKING
    return Hindrance.DOES_NOT_SEE if unseen_types(workspace, clinician, session) else None


def unseen_types(workspace: Workspace, clinician: str, session: DatedSession) -> list[str]:
    """Return the session's visit types, booked or free, that this clinician does not see."""
    unseen = workspace.clinician(clinician).does_not_see
    return [kind for kind in unseen if session.mix[kind] or session.full_mix[kind]] if unseen else []


def _leave_during(workspace: Workspace, clinician: str, session: DatedSession) -> list[Leave]:
    def is_in_the_way(spell: Leave) -> bool:
        if spell.part is DayPart.SOME_HOURS:
            return spell.hours.overlaps(session.hours)
        return hours_left(session.hours, [spell]) != session.hours

    leave = workspace.diary.absences.all_on(session.date)
    return [spell for spell in leave if spell.clinician == clinician and is_in_the_way(spell)]


def given_to(workspace: Workspace, sessions: Sequence[DatedSession], clinician: str) -> Workspace:
    """Give these sessions to a clinician, who is added if they are new. Patients keep their times."""
    known = {each.name.casefold(): each.name for each in workspace.clinicians}
    name = known.get(clinician.strip().casefold(), clinician.strip())
    if name.casefold() not in known:
        workspace = replace(workspace, clinicians=(*workspace.clinicians, Clinician(name)))
    diary = workspace.diary
    for shown in sessions:
        diary, session = editable(diary, shown)
        diary = change_this_date(diary, replace(session, clinician=name))
    return replace(workspace, diary=diary)


def swaps_for(workspace: Workspace, session: DatedSession) -> list[DatedSession]:
    """Return the colleagues' sessions within a week that could be traded for this one, nearest first."""
    first, last = (max(date, today()) for date in (session.date - _SWAP_REACH, session.date + _SWAP_REACH))
    found = [
        other
        for date in Dates(first, last)
        for other in roster_on(workspace.diary, date)
        if other.clinician != session.clinician
        and other.status is Status.OPEN
        and not hindrance_to(workspace, other.clinician, session, giving_up=other.id)
        and not hindrance_to(workspace, session.clinician, other, giving_up=session.id)
    ]
    return sorted(found, key=lambda other: abs(other.date - session.date))
