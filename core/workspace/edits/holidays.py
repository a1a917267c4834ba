"""Choosing a clinic's public holidays while it is set up."""

from dataclasses import replace

from core.workspace.workspace import Workspace


def with_holidays_around_patients(workspace: Workspace, region: str) -> Workspace:
    """Return the workspace closed on this region's holidays. A session that has patients then still runs."""
    diary = workspace.diary
    if (absences := diary.absences.with_holidays(region)) is diary.absences:
        return workspace
    sessions = tuple(
        replace(session, despite_closure=True)
        if session.bookings and absences.of("", session.date) and not diary.absences.of("", session.date)
        else session
        for session in diary.sessions
    )
    return replace(workspace, diary=replace(diary, sessions=sessions, absences=absences))
