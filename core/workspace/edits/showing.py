"""Choosing the session on show. Looking at another is no edit to undo."""

import datetime
from dataclasses import replace

from core.clock import Dates
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace


def still_showing(session: DatedSession, workspace: Workspace) -> Workspace:
    """The workspace with this session open, or else the one that is most like it."""
    if workspace.session.id == session.id:
        return workspace
    same = workspace.diary.with_id(session.id)
    if same and workspace.diary.after_leave(same):
        return workspace.showing(same)
    return showing_nearest(workspace, session.date, session)


def showing_nearest(workspace: Workspace, date: datetime.date, like: DatedSession) -> Workspace:
    """The workspace on this date's week, with the session open that is nearest and most `like` one."""
    week = workspace.diary.between(Dates.week_of(date))
    if not week:
        return replace(workspace, open_date=date, open_id="")

    def distance(session: DatedSession) -> tuple[int, bool, float]:
        return (
            abs((session.date - date).days),
            session.clinician != like.clinician,
            abs(session.start - like.start),
        )

    return workspace.showing(min(week, key=distance))
