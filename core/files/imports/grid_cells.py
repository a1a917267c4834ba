"""What people type in a cell of a diary: “Ida Quill”, “Ida Quill (New)”, “Lunch”, or a ditto mark."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from core.clock import DAY, clock_minutes
from core.files.imports.vocabulary import (
    instead_of_a_patient,
    is_a_ditto,
    is_a_status_word,
    is_nobody,
    is_visit_type,
)

_PARTS = re.compile(r" [-–/] | ?[(\[] ?| ?[)\]] ?")
_CLOCK = r"\d\d?(?:[:.h]\d\d)?(?: ?[ap]m)?"
_LENGTH = re.compile(
    r"(?i)(?:,? | [-–/] | ?[(\[])(?:(?P<count>\d+(?:\.\d+)?) ?(?:(?P<hours>h|hrs?|hours?)|mins?|minutes)"
    r"|(?<=\()(?P<bare>[1-9][05]|1[02][05])(?=\))|(?P<twice>double|dbl|x ?2)(?: appt| slot)?"
    rf"|(?:(?P<start>{_CLOCK}) ?[-–] ?|(?:until|till|til) )(?P<end>{_CLOCK}))(?:[)\]]|$|(?= [-–/(]))"
)
_PERSON = re.compile(r"[^\W\d]+(?:(?:[-'’.]|[ ,.]+)[^\W\d]+){1,4}\.?")


class BookedCell(NamedTuple):
    name: str = ""
    patient_id: str = ""
    type: str = ""
    status: str = ""
    minutes: float = 0.0  # if the cell says how long it is


def booking_in(cells: Mapping[str, str], start: float, slot: float) -> BookedCell:
    """`cells` are by what their columns hold. What follows a name may be its visit type, status or length."""
    text, minutes = _without_its_length(cells["name"], start, slot)
    text = "Not available" if text.upper() == "N/A" else text
    name, *rest = [part for part in _PARTS.split(text) if part] or [""]
    if instead_of_a_patient(name) or is_nobody(name):
        return BookedCell(text, minutes=minutes)
    kind, status = next(filter(is_visit_type, rest), ""), next(filter(is_a_status_word, rest), "")
    if is_a_status_word(name) and not rest:  # “Cancelled”, typed over the name
        return BookedCell()
    if not set(rest) <= {kind, status}:  # such as a second patient, who must not be lost
        name = text
    return BookedCell(
        name, cells.get("id", ""), cells.get("type") or kind, cells.get("status") or status, minutes
    )


def _without_its_length(text: str, start: float, slot: float) -> tuple[str, float]:
    """The rest of the text, and the minutes that “45 mins”, “(60)”, “double”, “9-10” or “until 12” gives."""
    if not (match := _LENGTH.search(text)):
        return text, 0.0
    if match["end"]:
        first, end = clock_minutes(match["start"] or ""), clock_minutes(match["end"])
        is_this_slots = not match["start"] or (first is not None and (first - start) % (DAY / 2) < slot)
        minutes = (end - start) % (DAY / 2) if end is not None and is_this_slots else 0.0
    elif match["bare"]:  # or an age, unless it is whole slots
        minutes = 0.0 if float(match["bare"]) % slot else float(match["bare"])
    else:
        minutes = 2 * slot if match["twice"] else float(match["count"]) * (60 if match["hours"] else 1)
    return (text[: match.start()] + text[match.end() :], minutes) if minutes else (text, 0.0)


def is_a_person(text: str) -> bool:
    """Whether it starts with a name of two words or more, whatever notes and numbers follow."""
    name = re.split(r" ?[(\[\d]| [-–/] ", text.lstrip("0123456789:. ").rstrip("✓✔*?! "))[0]
    return bool(_PERSON.fullmatch(name)) and not is_visit_type(name) and not instead_of_a_patient(name)


def could_fill_a_slot(text: str) -> bool:
    is_a_surname = text.istitle() and text.isalpha() and not is_visit_type(text)
    return is_a_person(text) or is_a_surname or is_a_ditto(text) or bool(instead_of_a_patient(text))


def looks_like_a_diary(columns: Sequence[Sequence[str]], one_will_do: bool) -> bool:
    """Whether each column holds people who hardly repeat, among empty and blocked slots.

    A list's columns may hold single words that hardly repeat too, but those are filled on the same rows. If
    `one_will_do`, so is a lone column of full names that has gaps.
    """
    filled, everyone = [], []
    for column in columns:
        people = {
            row: text
            for row, text in enumerate(column)
            if not (is_a_ditto(text) or is_nobody(text) or instead_of_a_patient(text))
        }
        # Where there are gaps, a name in rows that follow each other is one long visit.
        is_full = all(column)
        visits = [row for row in people if is_full or people.get(row - 1) != people[row]]
        if len(set(people.values())) < 0.6 * len(visits):
            return False
        everyone += [list(people.values())]
        filled += [set(people)] if len(set(people.values())) > 1 else []
    are_full_names = all(sum(map(is_a_person, people)) >= 0.7 * len(people) for people in everyone)
    are_words = all(text[0].isupper() and not is_visit_type(text) for people in everyone for text in people)
    go_their_own_ways = all(first - second and second - first for first, second in pairwise(filled))
    if one_will_do and len(filled) == 1:
        return are_full_names and len(filled[0]) < len(columns[0])
    return len(filled) > 1 and (are_full_names or (are_words and go_their_own_ways))
