"""The user's say in a draft: refusing a change, locking a session, drafting again, and applying it."""

from collections.abc import Sequence
from dataclasses import replace

from core.roster.draft_inputs import Refusal
from core.steps.draft.applying import diary_with
from core.steps.draft.period import Period
from core.steps.draft.proposal import Alteration, refusal_of
from core.steps.draft.roster import Draft
from core.steps.roster import editable
from core.workspace.sessions import DatedSession
from core.workspace.workspace import View, Workspace


def with_changes_refused(
    workspace: Workspace, draft: Draft, changes: Sequence[Alteration], are_refused: bool = True
) -> Workspace:
    """Return the workspace with these changes left out of the draft, or else accepted again."""
    named = [refusal_of(each.session, draft.is_dated) for each in changes]
    others = [each for each in workspace.draft.refused if each not in named]
    return with_refusals(workspace, [*others, *named] if are_refused else others)


def is_refused(workspace: Workspace, draft: Draft, change: Alteration) -> bool:
    return refusal_of(change.session, draft.is_dated) in workspace.draft.refused


def drafted_again(workspace: Workspace) -> Workspace:
    """Return the workspace for a draft that finds another way than the changes that were refused."""
    return with_refusals(workspace, [replace(each, is_final=True) for each in workspace.draft.refused])


def with_refusals(workspace: Workspace, refused: Sequence[Refusal]) -> Workspace:
    return replace(workspace, draft=replace(workspace.draft, refused=tuple(dict.fromkeys(refused))))


def with_a_change_locked(workspace: Workspace, draft: Draft, change: Alteration) -> Workspace:
    """Return the workspace with this proposed session in its roster, locked so that no draft alters it."""
    assert change.after
    locked = Alteration(change.before, replace(change.after, locked=True))
    diary = diary_with(workspace, [locked], Period(draft.dates, draft.is_dated), is_whole=False)
    return with_changes_refused(replace(workspace, diary=diary), draft, [change], are_refused=False)


def with_a_session_locked(
    workspace: Workspace, draft: Draft, shown: DatedSession, is_locked: bool
) -> Workspace:
    """Return the workspace with a session of the roster locked as it is, or unlocked.

    In a draft of the pattern, that holds for all of its dates.
    """
    diary = workspace.diary
    series = (
        [] if draft.is_dated else [each for each in diary.pattern if each.id in (shown.id, shown.pattern_id)]
    )
    if series:
        changed = (replace(each, session=replace(each.session, locked=is_locked)) for each in series)
        return replace(workspace, diary=diary.with_pattern(changed))
    diary, session = editable(diary, shown)
    return replace(workspace, diary=diary.with_whole_sessions([replace(session, locked=is_locked)]))


def with_the_draft_applied(workspace: Workspace, draft: Draft) -> Workspace:
    """Return the workspace with the draft as its roster. The draft may have been made from a part of it."""
    drafted = draft.workspace
    inputs = replace(drafted.draft, first=workspace.draft.first)
    return replace(workspace, view=View(drafted.view.date), diary=drafted.diary, draft=inputs)
