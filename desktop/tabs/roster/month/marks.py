"""What is wrong with each session on show: first what can be seen at once, and then how it will run."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from core.clock import ONE_DAY, Dates, today
from core.progress import checkpoint
from core.roster.draft.rules import WorkShift, covers
from core.steps.draft import breaches_in
from core.steps.roster import RosterCell, sessions_in, unseen_types
from core.steps.run import Trouble, troubles_in
from core.steps.shape import clashes
from core.workspace.hourly_leave import booked_while_away
from core.workspace.sessions import DatedSession, Status
from core.workspace.teams import members_at_work, members_away
from core.workspace.workspace import Workspace
from desktop.widgets import words


@dataclass(frozen=True)
class Marks:
    """The `faults` and `troubles` of the sessions that were `checked`, each by the session's id.

    `shortfalls` are the rules that a date is short of sessions for, and a week's are under its first date.
    `duties` go by clinician and date.
    """

    checked: dict[str, DatedSession] = field(default_factory=dict)
    faults: dict[str, list[str]] = field(default_factory=dict)
    troubles: dict[str, Trouble] = field(default_factory=dict)
    is_complete: bool = False
    shortfalls: dict[datetime.date, list[str]] = field(default_factory=dict)
    duties: dict[tuple[str, datetime.date], list[WorkShift]] = field(default_factory=dict)

    def faults_of(self, session: DatedSession) -> list[str]:
        """Return what must be put right. Nothing is said of a session that has changed since the check."""
        return self.faults[session.id] if session.id in self.faults and self._is_checked(session) else []

    def trouble_of(self, session: DatedSession) -> Trouble | None:
        return (
            self.troubles[session.id] if session.id in self.troubles and self._is_checked(session) else None
        )

    def reasons_for(self, session: DatedSession) -> list[str]:
        trouble = self.trouble_of(session)
        return [*self.faults_of(session), *([_in_words(trouble)] if trouble else [])]

    def duties_in(self, cell: RosterCell) -> list[WorkShift]:
        theirs = self.duties.get((cell.clinician, cell.date), ())
        return [duty for duty in theirs if covers(duty.start, duty.end, afternoon=not cell.morning)]

    def _is_checked(self, session: DatedSession) -> bool:
        return self.checked.get(session.id) is session or self.checked.get(session.id) == session


def marks_for(workspace: Workspace, dates: Dates) -> Iterator[Marks]:
    """Yield the faults of these dates from today on, and then also the sessions that will run badly."""
    coming = [date for date in dates if date >= today()]
    nights_before = [coming[0] - ONE_DAY] if coming else []
    sessions = sessions_in(workspace.diary, [*nights_before, *coming])
    going_ahead = [session for session in sessions if session.status is not Status.CANCELLED]
    faults = clashes(workspace, going_ahead, {})
    for session in going_ahead:
        checkpoint()
        if session.status is Status.OPEN and (own := list(_faults_of(workspace, session))):
            faults.setdefault(session.id, []).extend(own)
    marks = Marks({each.id: each for each in sessions if each.date >= today()}, faults)
    if coming:
        breaches = breaches_in(workspace, Dates(coming[0], coming[-1]))
        for session_id, sentences in breaches.of_sessions.items():
            faults.setdefault(session_id, []).extend(sentences)
        for duty in breaches.duties:
            marks.duties.setdefault((duty.clinician, duty.date), []).append(duty)
        marks.shortfalls.update(breaches.of_dates)
    yield marks
    troubles = {trouble.session.id: trouble for trouble in troubles_in(workspace, dates)}
    yield replace(marks, troubles=troubles, is_complete=True)


def _faults_of(workspace: Workspace, session: DatedSession) -> Iterator[str]:
    if workspace.clinician(session.clinician).has_left_by(session.date):
        yield f"{session.clinician} has left by then."
    if unseen := unseen_types(workspace, session.clinician, session):
        yield f"{session.clinician} does not see {words.listed([f'“{kind}”' for kind in unseen])}."
    if caught := booked_while_away(workspace, workspace.diary.absences, session):
        patients = words.count(len(caught), "patient")
        yield f"{patients} {words.plural(len(caught), 'is', 'are')} booked while {session.clinician} is away."
    if away := members_away(workspace, session):
        left = words.count(len(members_at_work(workspace, session)), "clinician")
        verb = words.plural(len(away), "is", "are")
        yield f"{words.listed(away)} {verb} away, which leaves {left} for this list."
    if not (session.lines or session.imported or session.is_assisting):
        yield "It has no places."


def _in_words(trouble: Trouble) -> str:
    figures, usual = trouble.as_booked, trouble.usual
    text = (
        f"When full, patients will wait {words.minutes(figures.mean_wait)} "
        f"and it will run {words.minutes(figures.overtime)} over"
    )
    is_usual = (round(figures.mean_wait), round(figures.overtime)) == (
        round(usual.mean_wait),
        round(usual.overtime),
    )
    return (
        f"{text}."
        if is_usual
        else f"{text}; the usual is {words.short(usual.mean_wait)} and {words.short(usual.overtime)}."
    )
