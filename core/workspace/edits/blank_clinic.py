"""A clinic that starts from nothing, and the stand-in names that it begins with."""

from collections.abc import Iterable
from dataclasses import replace

from core.workspace.diary import Diary
from core.workspace.lines import Place
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace


def new_clinic() -> Workspace:
    """One weekly session with a few places, so that there is an answer to start from."""
    blank = Workspace()
    session = DatedSession(
        clinician=blank.clinicians[0].name, lines=(Place(type=blank.visit_types[0].name),) * 12
    )
    return replace(blank, diary=Diary((PatternSession(session),)), own_priorities=False)


def unused_name(stem: str, taken: Iterable[str]) -> str:
    """`stem`, or “stem 2” and so on if that is taken."""
    used = {name.casefold() for name in taken}
    names = (f"{stem} {number}" if number > 1 else stem for number in range(1, len(used) + 2))
    return next(name for name in names if name.casefold() not in used)


def without_unused_defaults(workspace: Workspace) -> Workspace:
    """Drops a blank clinic's stand-in visit type and clinician, once there are real ones."""
    blank, diary = Workspace(), workspace.diary
    in_use = diary.types_in_use | {request.patient.type for request in workspace.requests}
    types = [kind for kind in workspace.visit_types if kind not in blank.visit_types or kind.name in in_use]
    clinicians = [
        clinician
        for clinician in workspace.clinicians
        if clinician not in blank.clinicians
        or clinician.name
        in {*diary.clinicians_in_use, *(hours.clinician for hours in workspace.draft.availability)}
    ]
    return replace(
        workspace,
        visit_types=tuple(types) or blank.visit_types,
        clinicians=tuple(clinicians) or blank.clinicians,
    )
