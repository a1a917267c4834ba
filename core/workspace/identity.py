"""Whether two names, or two bookings, are the same person."""

import re

from core.workspace.lines import Line


def is_same_person(one: Line, other: Line) -> bool:
    """By ID where both have one, and otherwise by name."""
    if one.patient_id and other.patient_id:
        return one.patient_id.casefold() == other.patient_id.casefold()
    return bool(one.name) and name_key(one.name) == name_key(other.name)


def name_key(name: str) -> str:
    """“QUILL, Ida” and “Ida Quill” have the same."""
    return " ".join(sorted(re.findall(r"\w+", name.casefold()))) or name
