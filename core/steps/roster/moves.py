"""Adding, moving, swapping, copying and deleting sessions by hand, each on its own date only."""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from core.clock import DAY, Dates, today
from core.errors import InputError
from core.roster.absence import MIDDAY, Hours, hours_left
from core.steps.roster.halves import editable, roster_on
from core.steps.roster.usual import (
    in_half_day,
    is_all_day,
    places_for,
    types_seen_by,
    usual_session,
    within_their_most,
)
from core.workspace.diary import Diary
from core.workspace.edits.dated import change_this_date, delete_dates, with_status
from core.workspace.edits.session_list import with_places_of
from core.workspace.sessions import DatedSession, Status
from core.workspace.workspace import Workspace


class RosterCell(NamedTuple):
    """One clinician's morning or afternoon on one date."""

    clinician: str
    date: datetime.date
    morning: bool

    @property
    def hours(self) -> Hours:
        return Hours(0, MIDDAY) if self.morning else Hours(MIDDAY, 2 * DAY)

    def holds(self, session: DatedSession) -> bool:
        is_in_this_half = session.is_in_the_morning == self.morning or is_all_day(session)
        return (session.clinician, session.date) == (self.clinician, self.date) and is_in_this_half


class Pasted(NamedTuple):
    """The workspace after a paste, with the sessions that it added and removed.

    Those `left_alone` were not replaced, since someone has settled them: they have patients, a lock or cover.
    """

    workspace: Workspace
    added: list[DatedSession]
    removed: list[DatedSession]
    left_alone: int


def cell_of(session: DatedSession) -> RosterCell:
    return RosterCell(session.clinician, session.date, session.is_in_the_morning or is_all_day(session))


def sessions_at(diary: Diary, cells: Iterable[RosterCell]) -> list[DatedSession]:
    """Return the sessions that the roster shows in these cells, each once."""
    found = {each.id: each for cell in cells for each in roster_on(diary, cell.date) if cell.holds(each)}
    return list(found.values())


def with_usual_sessions(
    workspace: Workspace, cells: Sequence[RosterCell]
) -> tuple[Workspace, list[DatedSession]]:
    """Add the clinician's usual session in each empty cell, and return the new sessions too.

    Among several cells, those under leave or a holiday are passed over, and so are weekends among weekdays.
    """
    diary, added = workspace.diary, []
    has_weekdays = any(cell.date.weekday() < 5 for cell in cells)
    for cell in cells:
        if any(each.status is not Status.CANCELLED for each in sessions_at(diary, [cell])):
            continue
        session = usual_session(workspace, *cell)
        is_off = hours_left(session.hours, diary.leave_of(session)) != session.hours
        if len(cells) > 1 and (is_off or (has_weekdays and cell.date.weekday() >= 5)):
            continue
        diary = change_this_date(diary, session)
        added.append(session)
    if not added:
        raise InputError("There is no free half day here. Select an empty one to add a session.")
    return replace(workspace, diary=diary), added


def moved(workspace: Workspace, moves: Sequence[tuple[DatedSession, RosterCell]]) -> Workspace:
    """Move each session to its cell. Patients keep their times only if its date and hours stay the same."""
    diary = workspace.diary
    for shown, cell in moves:
        diary, session = editable(diary, shown)
        diary = change_this_date(diary, _in_cell(workspace, session, cell))
    return replace(workspace, diary=diary)


def swapped(workspace: Workspace, first: DatedSession, second: DatedSession) -> Workspace:
    """Have two clinicians take each other's session, so that every patient keeps their time.

    Two sessions of one clinician trade their dates and half days instead.
    """
    if Status.CANCELLED in (first.status, second.status):
        raise InputError("A cancelled session cannot be swapped. Open it again, or delete it.")
    if first.clinician == second.clinician:
        return moved(workspace, [(first, cell_of(second)), (second, cell_of(first))])
    diary = workspace.diary
    for shown, other in ((first, second), (second, first)):
        diary, session = editable(diary, shown)
        diary = change_this_date(diary, replace(session, clinician=other.clinician))
        if (stored := diary.stored.get(session.id)) and stored.covering_for and not session.covering_for:
            diary = diary.with_sessions([replace(stored, covering_for="")])  # a trade is no favour
    return replace(workspace, diary=diary)


def without_sessions(workspace: Workspace, sessions: Sequence[DatedSession]) -> Workspace:
    """Delete these sessions, on their dates only. Their patients need a new time.

    One that was covering for somebody goes back to needing cover, with its patients.
    """
    diary = workspace.diary
    for shown in sessions:
        diary, session = editable(diary, shown)
        if is_a_cover(workspace, session):
            back = replace(session, clinician=session.covering_for, covering_for="", status=Status.OPEN)
            diary = with_status(diary, back, Status.NEEDS_COVER)
        else:
            diary = delete_dates(diary, [session])
    return replace(workspace, diary=diary)


def with_their_own_types(workspace: Workspace, sessions: Sequence[DatedSession]) -> Workspace:
    """Give these sessions a fresh template of the types that their clinicians see, within their most.

    Patients stay as they are.
    """
    diary = workspace.diary
    for shown in sessions:
        diary, session = editable(diary, shown)
        places = places_for(types_seen_by(workspace, session.clinician), session.hours, session.extras.breaks)
        template = within_their_most(workspace, session.with_template(places))
        if not session.bookings:
            session = replace(session, is_assisting=template.is_assisting, room=template.room)
        diary = diary.with_sessions([with_places_of(session, template)])
    return replace(workspace, diary=diary)


def is_a_cover(workspace: Workspace, session: DatedSession) -> bool:
    """Return whether somebody has taken this session over, and it could go back to needing cover."""
    is_still_listed = any(each.name == session.covering_for for each in workspace.clinicians)
    return is_still_listed and session.status is Status.OPEN and session.date >= today()


def copy_for(workspace: Workspace, session: DatedSession, cell: RosterCell) -> DatedSession:
    """Return a new session like this one in that cell, with its places and none of its patients."""
    return _in_cell(workspace, replace(session.emptied(), locked=False), cell)


def pasted(
    workspace: Workspace, copies: Sequence[DatedSession], cells: Iterable[RosterCell], is_a_week: bool = False
) -> Pasted:
    """Make these cells hold just the copies.

    Nothing is pasted on a closed day, over what is settled, or for someone who has left by then.
    """
    diary = workspace.diary
    wanted = [
        each
        for each in copies
        if not (_is_closed(diary, each) or _is_with_another(diary, each))
        and not workspace.clinician(each.clinician).has_left_by(each.date)
    ]
    cells = {*cells, *map(cell_of, wanted)}
    dates = sorted({cell.date for cell in cells})
    present = [
        session
        for date in dates
        for session in diary.drawn_on(date)
        if (cell_of(session) in cells or any(_meet(session, copy) for copy in wanted))
        and not _is_closed(diary, session)
    ]
    gone, left_alone = [], 0
    for session in present:
        same = next((copy for copy in wanted if _are_alike(copy, session)), None)
        if same:
            wanted.remove(same)
        elif _is_settled(session) or (is_a_week and _is_not_weekly(diary, session)):
            wanted = [copy for copy in wanted if not _meet(session, copy)]
            left_alone += 1
        else:
            gone.append(session)
    diary = delete_dates(diary, gone).with_sessions(wanted)
    return Pasted(replace(workspace, diary=diary), wanted, gone, left_alone)


def with_week_copied(workspace: Workspace, week: Dates, clinicians: Sequence[str], times: int) -> Pasted:
    """Make so many following weeks like this one, for these clinicians.

    The week is copied as it would be without its leave and holidays, which the later weeks do not share.
    Sessions that repeat less often than weekly keep their own rhythm.
    """
    sources = [
        replace(session, clinician=session.covering_for or session.clinician)
        for date in week
        for session in workspace.diary.drawn_on(date)
        if (session.covering_for or session.clinician) in clinicians
        and not _is_not_weekly(workspace.diary, session)
    ]
    shifts = [datetime.timedelta(weeks=number) for number in range(1, times + 1)]
    copies = [
        replace(session.emptied(), date=session.date + shift, locked=False)
        for shift in shifts
        for session in sources
        if session.date + shift >= today()
    ]
    later = [date + shift for shift in shifts for date in week if date + shift >= today()]
    cells = [
        RosterCell(name, date, morning) for name in clinicians for date in later for morning in (True, False)
    ]
    return pasted(workspace, copies, cells, is_a_week=True)


def _in_cell(workspace: Workspace, session: DatedSession, cell: RosterCell) -> DatedSession:
    return replace(in_half_day(workspace, session, cell.date, cell.morning), clinician=cell.clinician)


def _is_closed(diary: Diary, session: DatedSession) -> bool:
    closures = [spell for spell in diary.leave_of(session) if not spell.clinician]
    return hours_left(session.hours, closures) is None


def _is_not_weekly(diary: Diary, session: DatedSession) -> bool:
    series = diary.pattern_of(session)
    return series is not None and series.repeat.times_a_week != 1


def _is_settled(session: DatedSession) -> bool:
    return (
        bool(session.bookings or session.locked or session.covering_for) or session.status is not Status.OPEN
    )


def _is_with_another(diary: Diary, copy: DatedSession) -> bool:
    """Return whether a colleague has taken this very session over, and will keep it.

    A copy would double it.
    """

    def usual_clinician(session: DatedSession) -> str:
        series = diary.pattern_of(session)
        return session.covering_for or (series.session.clinician if series else session.clinician)

    return any(
        _is_settled(other)
        and other.clinician != copy.clinician == usual_clinician(other)
        and other.hours.overlaps(copy.hours)
        for other in diary.drawn_on(copy.date)
    )


def _meet(first: DatedSession, second: DatedSession) -> bool:
    return first.date == second.date and first.clashes_with(second)


def _are_alike(copy: DatedSession, session: DatedSession) -> bool:
    """Return whether pasting the copy over this session would change nothing that the roster shows."""
    is_where_it_is = _meet(copy, session) and (copy.hours, copy.location) == (session.hours, session.location)
    has_its_places = bool(session.bookings) or copy.full_mix == session.full_mix
    return is_where_it_is and has_its_places and session.status is Status.OPEN
