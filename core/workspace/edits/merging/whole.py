"""Merging two versions of the whole workspace."""

from dataclasses import replace
from typing import NamedTuple

from core.workspace.edits.archiving import archived_like
from core.workspace.edits.merging.conflicts import Conflict, changed_by_both
from core.workspace.edits.merging.diaries import DiaryMerge
from core.workspace.edits.merging.names import with_the_same_names, with_those_in_use
from core.workspace.edits.merging.values import ValueMerger, as_sets
from core.workspace.workspace import Workspace

_IN_WORDS = {
    "visit_types": "the same visit type",
    "clinicians": "the same clinician",
    "own_priorities": "the aim",
    "costs": "the priorities",
    "targets": "the targets",
    "roster": "the week's demand",
    "live": "the day in the Live tab",
    "interval": "the Interval tab's inputs",
    "waiting_list": "the Waiting list tab's inputs",
    "history": "what History has taught",
    "template": "the options of templates",
    "draft": "the draft's rules",
    "requests": "what a waiting patient asked for",
    "list_records": "the waiting list's past",
}


class Merged(NamedTuple):
    workspace: Workspace
    conflicts: tuple[Conflict, ...] = ()


def differ_in_settings(first: Workspace, second: Workspace) -> bool:
    """Return whether the two differ in anything that is merged, apart from their diaries."""
    return any(getattr(first, name) != getattr(second, name) for name in _IN_WORDS)


def merge(base: Workspace, mine: Workspace, theirs: Workspace) -> Merged:
    """A workspace with both sides' changes to `base`. It shows my week and session.

    If both gave one time away, or a patient's session has gone, that patient needs a new time. If both
    changed one setting, mine stands. Either is a conflict to show.
    """
    if theirs is base:
        return Merged(mine)
    is_my_diary_new, is_their_diary_new = (side.diary is not base.diary for side in (mine, theirs))
    base, mine, theirs = (archived_like(each, mine, theirs, base) for each in (base, mine, theirs))
    base, mine, theirs = with_the_same_names(base, mine, theirs)
    parts, conflicts = {}, []
    for name, what in _IN_WORDS.items():
        merger = ValueMerger()
        parts[name] = merger.field(base, mine, theirs, name)
        conflicts += [changed_by_both(what)] if merger.clashed else []
    parts["roster_notes"] = as_sets(base.roster_notes, mine.roster_notes, theirs.roster_notes)
    diary = mine.diary if is_my_diary_new else theirs.diary
    if is_my_diary_new and is_their_diary_new:
        kinds = {
            kind.name.casefold(): kind
            for kind in (*mine.visit_types, *theirs.visit_types, *parts["visit_types"])
        }
        diaries = DiaryMerge(base.diary, mine.diary, theirs.diary, Workspace(tuple(kinds.values())))
        diary = diaries.diary()
        conflicts += diaries.conflicts
    day = parts["live"].day
    types = diary.types_in_use.union(day.session.mix if day else ())
    clinicians = diary.clinicians_in_use | {
        record.clinician for record in (*diary.absences.leave, *parts["draft"].availability)
    }
    parts["visit_types"] = with_those_in_use(
        parts["visit_types"], types, theirs.visit_types, mine.visit_types
    )
    parts["clinicians"] = with_those_in_use(
        parts["clinicians"], clinicians, theirs.clinicians, mine.clinicians
    )
    return Merged(replace(mine, diary=diary, **parts), tuple(dict.fromkeys(conflicts)))
