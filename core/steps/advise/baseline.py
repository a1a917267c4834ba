"""Telling the changes that a file proposes from the corrections that were made to its model.

A better template is a gain. A better estimate of how long visits take is not, so both sides of a comparison
always have the file's own figures.
"""

from dataclasses import replace

from core.clock import FIRST_DATE, coming_monday, today
from core.likely import WORTH_RETYPING
from core.steps.learn import LearnedClinic, set_up_from, unlike_the_records
from core.steps.shape import Running, running
from core.workspace.pattern import PatternSession, standing
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace

_SHARE_APART = 0.15  # as in the check of the model


def proposals_in(workspace: Workspace, current: Running, clinic: LearnedClinic | None) -> set[str]:
    """Return the ids of the series whose places or hours have been changed since the clinic was set up.

    What was corrected in the set-up itself is how the clinic has always run. Without the `clinic` of its
    records, only changes that are still to come can be told.
    """
    if clinic is None:
        return {series.id for series in current.pattern if (series.repeat.first or today()) > coming_monday()}
    set_up_on = min(today(), *(series.repeat.first or FIRST_DATE for series in workspace.diary.pattern))
    later = [series for series in current.pattern if (series.repeat.first or FIRST_DATE) > set_up_on]
    return unlike_the_records(later, clinic)


def as_recorded(workspace: Workspace, current: Running, clinic: LearnedClinic) -> Running | None:
    """Return the week without the file's proposals and its punctual starts, or None if it has neither."""
    proposed = proposals_in(workspace, current, clinic)
    if not (proposed or any(series.session.extras.starts_on_time for series in current.pattern)):
        return None
    learned, pattern = set_up_from(Workspace(), clinic).diary.pattern, []
    for series in current.pattern:
        session = replace(series.session, extras=replace(series.session.extras, starts_on_time=False))
        if series.id not in proposed:
            pattern.append(replace(series, session=session))
        elif old := _replaced_by(series, workspace) or _counterpart(session, learned):
            pattern.append(replace(old, session=_with_the_figures_of(workspace, session, old.session)))
    return running(replace(workspace, own_priorities=False), pattern)


def unlike_the_learned_figures(workspace: Workspace, clinic: LearnedClinic) -> tuple[float, float] | None:
    """Return the recorded templates' wait with the file's figures and with the log's, if they differ."""
    as_learned = replace(set_up_from(Workspace(), clinic), own_priorities=False)
    ours, theirs = [], []
    for series in standing(workspace.diary.pattern, coming_monday()):
        if series.session.lines and (old := _counterpart(series.session, as_learned.diary.pattern)):
            ours.append(replace(old, session=_with_the_figures_of(workspace, series.session, old.session)))
            theirs.append(old)
    own, learned = (
        running(replace(workspace, own_priorities=False), ours).mean_wait,
        running(as_learned, theirs).mean_wait,
    )
    return (own, learned) if abs(own - learned) > max(_SHARE_APART * learned, WORTH_RETYPING) else None


def _replaced_by(series: PatternSession, workspace: Workspace) -> PatternSession | None:
    """Return this series as it was set up, with the user's corrections, if the file still has that."""
    own = [each for each in workspace.diary.pattern if each.history_id == series.history_id]
    first = min(own, key=lambda each: each.repeat.first or FIRST_DATE, default=None)
    if not first or first.id == series.id:
        return None
    return replace(first, repeat=replace(first.repeat, last=None))


def _counterpart(session: DatedSession, learned: tuple[PatternSession, ...]) -> PatternSession | None:
    """Return the learned series that has this session's clinician and day, and some of its hours."""
    named = {series.session.clinician for series in learned}
    for series in learned:
        other = series.session
        is_theirs = other.clinician == session.clinician or len(named) == 1
        if is_theirs and other.lines and other.day == session.day and other.hours.overlaps(session.hours):
            return series
    return None


def _with_the_figures_of(workspace: Workspace, ours: DatedSession, recorded: DatedSession) -> DatedSession:
    """Return the recorded session's hours and places, with our session's clinician and habits."""
    names = {kind.name.casefold(): kind.name for kind in workspace.visit_types}
    if not all(kind.casefold() in names for kind in recorded.mix):  # Its types have been renamed since.
        return ours
    lines = tuple(replace(line, type=names[line.type.casefold()]) for line in recorded.lines)
    extras = replace(ours.extras, breaks=recorded.extras.breaks, starts_on_time=False)
    return replace(recorded.with_template(lines), id=ours.id, clinician=ours.clinician, extras=extras)
