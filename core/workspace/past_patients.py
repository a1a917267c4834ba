"""What a workspace knows of past patients: each one's usual clinician, and their own figures.

Both are learned from a log, and both identify the patient. They serve in memory, but reach a file only if
the user has ticked `history.save_patients`.
"""

from dataclasses import replace

from core.people import patient_key
from core.workspace.workspace import Workspace

WHAT_IS_SAVED = (
    "each past patient's ID or a code from which the ID can be worked out, their usual clinician, and their "
    "own figures for visit length and no-shows"
)


def has_past_patients(workspace: Workspace) -> bool:
    """Return whether the workspace knows any patient's usual clinician or own figures."""
    return bool(workspace.history.patients) or any(each.regulars for each in workspace.clinicians)


def without_past_patients(workspace: Workspace) -> Workspace:
    """Return the workspace with no patient's usual clinician or own figures. The tick stays as it is."""
    if not has_past_patients(workspace):
        return workspace
    return replace(
        workspace,
        clinicians=tuple(replace(each, regulars="") for each in workspace.clinicians),
        history=replace(workspace.history, patients=()),
    )


def as_it_is_saved(workspace: Workspace) -> Workspace:
    """Return what a file may hold of the workspace, which is without past patients unless they are ticked."""
    return workspace if workspace.history.save_patients else without_past_patients(workspace)


def with_patients_saved(workspace: Workspace, is_ticked: bool | None) -> Workspace:
    """Return the workspace with the tick set or cleared. None leaves it as it is."""
    if is_ticked is None:
        return workspace
    return replace(workspace, history=replace(workspace.history, save_patients=is_ticked))


def with_past_patients_of(read: Workspace, known: Workspace) -> Workspace:
    """Return a workspace that was `read` from a file, with the past patients that were `known` before.

    While the tick is off, their absence from the file is no change, and a merge must not take it for one.
    """
    if read.history.save_patients or not has_past_patients(known):
        return read
    regulars = {each.name: each.regulars for each in known.clinicians}
    if len(read.clinicians) == len(known.clinicians):  # a new name in an old one's place is a renaming
        names = {each.name for each in read.clinicians}
        pairs = zip(known.clinicians, read.clinicians, strict=True)
        regulars = {new.name: old.regulars for old, new in pairs if old.name not in names} | regulars
    clinicians = (
        replace(each, regulars=each.regulars or regulars.get(each.name, "")) for each in read.clinicians
    )
    history = replace(read.history, patients=read.history.patients or known.history.patients)
    return replace(read, clinicians=tuple(clinicians), history=history)


def held_without_the_tick(opened: Workspace, file_name: str) -> str:
    """Say what a file that has just been opened holds of past patients, if its tick is off. Else blank.

    Earlier releases saved each patient's usual clinician without asking.
    """
    if opened.history.save_patients or not has_past_patients(opened):
        return ""
    codes = {code for each in opened.clinicians for code in each.regulars.split()}
    count = len(codes | {patient_key(each.patient_id) for each in opened.history.patients})
    what = "a code from which their ID can be worked out, and their usual clinician"
    if opened.history.patients:
        what = WHAT_IS_SAVED
    patients = "past patient" if count == 1 else "past patients"
    return f"{file_name} holds a record of {count:,} {patients}: {what}."
