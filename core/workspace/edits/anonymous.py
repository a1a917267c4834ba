"""A workspace that can be shown outside the clinic."""

from collections import defaultdict
from dataclasses import fields, is_dataclass, replace
from typing import Any

from core.history.factors import HistoryInputs
from core.people import Clinician
from core.roster.absence import Leave
from core.workspace.lines import Line, new_id
from core.workspace.workspace import Workspace


def without_names(workspace: Workspace) -> Workspace:
    """A copy in which patients and clinicians are numbered.

    IDs, imported columns, own records and notes on leave go.
    """
    clinicians = {listed.name: f"Clinician {number}" for number, listed in enumerate(workspace.clinicians, 1)}
    patients: dict[str, str] = {}
    ids: dict[str, str] = defaultdict(new_id)

    def clinician(name: str) -> str:
        return name and clinicians.setdefault(name, f"Clinician {len(clinicians) + 1}")

    # It walks everything, so that a booking cannot be overlooked wherever one is held.
    def cleaned(part: Any) -> Any:
        if isinstance(part, tuple) and type(part) is tuple:
            return tuple(map(cleaned, part))
        if not is_dataclass(part) or isinstance(part, type):
            return part
        values = {field.name: cleaned(getattr(part, field.name)) for field in fields(part) if field.init}
        if "clinician" in values:
            values["clinician"] = clinician(values["clinician"])
        if isinstance(part, Line) and part.is_booking:
            name = patients.setdefault(part.who, f"Patient {len(patients) + 1}")
            values |= {"name": name, "patient_id": "", "kept": (), "id": ids[part.id]}
        elif isinstance(part, Clinician):
            values["name"] = clinician(part.name)
        elif isinstance(part, Leave):
            values["note"] = ""
        elif isinstance(part, HistoryInputs):
            values["patients"] = ()
        return replace(part, **values)

    return cleaned(workspace)
