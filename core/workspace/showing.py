"""The week and the session on show. Looking at another is no edit to undo."""

import datetime
from dataclasses import replace

from core.clock import Dates
from core.workspace.sessions import DatedSession
from core.workspace.workspace import View, Workspace


def shown_session(workspace: Workspace) -> DatedSession:
    """Return the open session, or else the nearest. An empty diary offers one, which is stored if edited."""
    diary, view = workspace.diary, workspace.view
    nearest = diary.listed_on(view.date) or diary.nearest_to(view.date)
    if not nearest:
        return DatedSession(f"first@{view.date}", workspace.clinicians[0].name, view.date)
    # Someone who assists a colleague has no list of their own to show.
    first = next((session for session in nearest if not session.is_assisting), nearest[0])
    return next((session for session in nearest if session.id == view.session_id), first)


def shown_week(workspace: Workspace) -> Dates:
    return Dates.week_of(workspace.view.date)


def sessions_of_the_week(workspace: Workspace) -> list[DatedSession]:
    """Return the sessions that run in the week on show."""
    return workspace.diary.between(shown_week(workspace))


def listed_in_the_week(workspace: Workspace) -> list[DatedSession]:
    """Return the sessions of the week on show, with those that are cancelled."""
    return [session for date in shown_week(workspace) for session in workspace.diary.listed_on(date)]


def showing(workspace: Workspace, session: DatedSession) -> Workspace:
    """Return the workspace with this session open."""
    return replace(workspace, view=View(session.date, session.id))


def with_session(workspace: Workspace, session: DatedSession) -> Workspace:
    """Store `session` in place of the one that has its id, and show it."""
    if session == shown_session(workspace):
        return workspace
    diary = workspace.diary.with_sessions([session])
    return replace(workspace, diary=diary, view=View(session.date, session.id))


def roster_only(workspace: Workspace) -> Workspace:
    """Return a copy with only what the figures of the week on show depend on. The rest is at its default."""
    needed = "visit_types", "costs", "own_priorities", "template", "clinicians", "diary", "history"
    parts = {name: getattr(workspace, name) for name in needed}
    return Workspace(view=View(shown_week(workspace).first), **parts)


def still_showing(session: DatedSession, workspace: Workspace) -> Workspace:
    """Return the workspace with this session open, or else the one that is most like it."""
    if shown_session(workspace).id == session.id:
        return workspace
    same = workspace.diary.with_id(session.id)
    if same and any(listed.id == same.id for listed in workspace.diary.listed_on(same.date)):
        return showing(workspace, same)
    return showing_nearest(workspace, session.date, session)


def showing_nearest(workspace: Workspace, date: datetime.date, like: DatedSession) -> Workspace:
    """The workspace on this date's week, with the session open that is nearest and most `like` one."""
    week = workspace.diary.between(Dates.week_of(date))
    if not week:
        return replace(workspace, view=View(date))

    def distance(session: DatedSession) -> tuple[int, bool, float]:
        return (
            abs((session.date - date).days),
            session.clinician != like.clinician,
            abs(session.start - like.start),
        )

    return showing(workspace, min(week, key=distance))
