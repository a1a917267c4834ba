"""Whether two names, or two bookings, are the same person."""

import re
import unicodedata

from core.workspace.lines import Line


def is_same_person(first: Line, second: Line) -> bool:
    """Whether two bookings are for one patient: by ID where both have one, and otherwise by name."""
    if first.patient_id and second.patient_id:
        return first.patient_id.casefold() == second.patient_id.casefold()
    return bool(first.name) and name_key(first.name) == name_key(second.name)


def name_key(name: str) -> str:
    """A name without its case, accents, punctuation or order, so that “MARSH, Zoe” matches “Zoë Marsh”."""
    plain = name.casefold()
    if not plain.isascii():
        plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", plain))
    return " ".join(sorted(re.findall(r"\w+", plain))) or name
