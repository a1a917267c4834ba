"""What people type in a cell of a diary: “Ida Quill”, “Ida Quill (New)”, “Lunch”, or a ditto mark."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from core.files.imports.vocabulary import instead_of_a_patient, is_a_status_word, is_nobody, is_visit_type

_DITTO = re.compile(r"""(?i)["“”″〃↓⬇|^]+|''|ditto|\(?cont(inued|'?d)?\.?\)?""")
_PARTS = re.compile(r" [-–/] | ?[(\[] ?| ?[)\]] ?")
_PERSON = re.compile(r"[^\W\d]+(?:(?:[-'’.]|[ ,.]+)[^\W\d]+){1,4}\.?")


class Booking(NamedTuple):
    name: str = ""
    patient_id: str = ""
    type: str = ""
    status: str = ""


def is_a_ditto(text: str) -> bool:
    return bool(_DITTO.fullmatch(text))


def booking_in(cells: Mapping[str, str]) -> Booking:
    """`cells` are by what their columns hold. What follows a name may be its visit type or a status."""
    name, *rest = [part for part in _PARTS.split(cells["name"]) if part] or [""]
    if instead_of_a_patient(name) or is_nobody(name):
        return Booking(cells["name"])
    kind, status = next(filter(is_visit_type, rest), ""), next(filter(is_a_status_word, rest), "")
    if is_a_status_word(name) and not rest:  # “Cancelled”, typed over the name
        return Booking()
    if not set(rest) <= {kind, status}:  # such as a second patient, who must not be lost
        name = cells["name"]
    return Booking(name, cells.get("id", ""), cells.get("type") or kind, cells.get("status") or status)


def looks_like_a_diary(columns: Sequence[Sequence[str]]) -> bool:
    """Whether each column holds people's names that hardly repeat, among empty and blocked slots."""
    filled = 0
    for column in columns:
        names = [booking_in({"name": text}).name for text in column if not is_a_ditto(text)]
        people = [name for name in names if not is_nobody(name) and not instead_of_a_patient(name)]
        are_names = sum(bool(_PERSON.fullmatch(name)) and not is_visit_type(name) for name in people)
        if are_names < 0.7 * len(people) or len(set(people)) < 0.6 * len(people):
            return False
        filled += len(set(people)) > 1
    return filled > 1
