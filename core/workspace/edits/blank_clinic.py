"""A clinic that starts from nothing, and the stand-in names that it begins with."""

from collections.abc import Iterable
from dataclasses import replace

from core.workspace.diary import Diary
from core.workspace.lines import Line
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace


def new_clinic() -> Workspace:
    """One weekly session with a few places, so that there is an answer to start from."""
    blank = Workspace()
    session = DatedSession(
        clinician=blank.clinicians[0].name, lines=(Line(type=blank.visit_types[0].name),) * 12
    )
    return replace(blank, diary=Diary((PatternSession(session),)))


def unused_name(stem: str, taken: Iterable[str]) -> str:
    used = {name.casefold() for name in taken}
    names = (f"{stem} {number}" if number > 1 else stem for number in range(1, len(used) + 2))
    return next(name for name in names if name.casefold() not in used)


def without_unused_defaults(workspace: Workspace) -> Workspace:
    """For a clinic that began blank: the stand-in type and clinician go, once there are real ones."""
    blank, diary = Workspace(), workspace.diary
    types = [
        each
        for each in workspace.visit_types
        if each not in blank.visit_types or each.name in diary.types_in_use
    ]
    people = [
        each
        for each in workspace.clinicians
        if each not in blank.clinicians
        or each.name in {*diary.clinicians_in_use, *(one.clinician for one in workspace.draft.availability)}
    ]
    return replace(
        workspace, visit_types=tuple(types) or blank.visit_types, clinicians=tuple(people) or blank.clinicians
    )
