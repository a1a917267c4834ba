"""Visit types and clinicians in a merge. All else refers to them by name, so the names must agree."""

import contextlib
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import TypeVar

from core.errors import InputError
from core.people import Clinician, VisitType
from core.workspace.edits.clinicians import set_clinicians
from core.workspace.edits.visit_types import set_visit_types
from core.workspace.workspace import Workspace

Named = TypeVar("Named", VisitType, Clinician)


def with_the_same_names(*versions: Workspace) -> list[Workspace]:
    """Base, mine and theirs, with either side's renamings made in all three."""
    base, mine, theirs = versions
    if _names(base) == _names(mine) == _names(theirs):
        return list(versions)
    types = _renamed([version.visit_types for version in versions], base.types_in_use)
    clinicians = _renamed([version.clinicians for version in versions], base.diary.clinicians_in_use)
    with contextlib.suppress(InputError):  # a new name is one that the other side has given to another
        return [
            set_clinicians(set_visit_types(version, kinds), people)
            for version, kinds, people in zip(versions, types, clinicians, strict=True)
        ]
    return list(versions)


def with_those_in_use(
    merged: Sequence[Named], used: Collection[str], *sides: Sequence[Named]
) -> tuple[Named, ...]:
    """The merged list, and any that one side removed while the other began to use it."""
    listed = {item.name: item for item in merged}
    for side in sides:
        listed |= {item.name: item for item in side if item.name in used and item.name not in listed}
    return tuple(listed.values() or sides[0])


def _names(workspace: Workspace) -> list[str]:
    return [kind.name for kind in workspace.visit_types] + [
        clinician.name for clinician in workspace.clinicians
    ]


def _renamed(lists: Sequence[Sequence[Named]], in_use: Collection[str]) -> list[list[Named]]:
    base, mine, theirs = lists
    my, their = _renamings(base, mine, in_use), _renamings(base, theirs, in_use)
    final = my | their
    spelling = {item.name.casefold(): item.name for item in theirs}  # for a name that both have added
    renamed = []
    for items, own in ((base, {}), (mine, my), (theirs, their)):
        names = {own.get(old, old): new for old, new in final.items()}
        renamed.append(
            [
                replace(item, name=names.get(item.name) or spelling.get(item.name.casefold(), item.name))
                for item in items
            ]
        )
    return renamed


def _renamings(before: Sequence[Named], after: Sequence[Named], in_use: Collection[str]) -> dict[str, str]:
    """The new name of each old one. One that is in use cannot be removed, so a new one in its row is it."""
    old_names, new_names = {item.name for item in before}, {item.name for item in after}
    return {
        old.name: new.name
        for old, new in zip(before, after, strict=False)
        if old.name not in new_names
        and new.name not in old_names
        and (old.name in in_use or old.name.casefold() == new.name.casefold())
    }
