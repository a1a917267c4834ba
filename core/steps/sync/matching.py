"""Finding the rows of an export among the roster's lines."""

import datetime
import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from core.progress import checkpoint
from core.steps.shape import Entry
from core.workspace.identity import name_key
from core.workspace.lines import Line
from core.workspace.listed import Listed


def without_made_up_name(line: Line) -> Line:
    """The line as a free place, if its name is one that Slotwise made up for an export.

    Exports call a free place “Follow-up 3”, and a calendar without names just “Follow-up”.
    """
    made_up = rf"{re.escape(line.type)}( \d+)?" if line.type else r"Patient \d+|Appointment"
    return replace(line, name="") if re.fullmatch(made_up, line.name) else line


def match(rows: Sequence[Listed], entries: Sequence[Entry]) -> dict[int, Entry]:
    """Pairs rows with the roster's entries, and returns each paired row's entry by the row's position.

    The surest pairs are made first, so that a second visit is not taken for a move.
    """
    matched: dict[int, Entry] = {}
    taken: set[Entry] = set()
    index: dict[object, list[Entry]] = {}
    for entry in entries:
        for key in _keys(entry.line, entry.date):
            index.setdefault(key, []).append(entry)
    tests: list[Callable[[Listed, Entry], bool]] = [
        lambda row, entry: row.line.is_booking and row.line.id == entry.line.id,
        lambda row, entry: entry.is_at(row) and _agree(row.line, entry.line),
        lambda row, entry: row.line.is_booking and row.date == entry.date and _agree(row.line, entry.line),
        lambda row, entry: row.line.is_booking and _agree(row.line, entry.line),
    ]
    candidates = [
        [entry for key in _keys(row.line, row.date) for entry in index.get(key, ())] for row in rows
    ]
    for test in tests:
        checkpoint()
        for k, row in enumerate(rows):
            if k not in matched:
                found = next(
                    (entry for entry in candidates[k] if entry not in taken and test(row, entry)), None
                )
                if found:
                    matched[k] = found
                    taken.add(found)
    return matched


def _keys(line: Line, date: datetime.date | None) -> list[object]:
    if not line.is_booking:
        return [(date, line.type)]
    keys = {"id": line.id, "name": name_key(line.name), "patient": line.patient_id.casefold()}
    return [key for key in keys.items() if key[1]]


def _agree(first: Line, second: Line) -> bool:
    """Whether the names and the IDs agree, as far as both lines have them.

    An ID that is only a row number then never joins two people.
    """
    if first.name and second.name and name_key(first.name) != name_key(second.name):
        return False
    ids = first.patient_id.casefold().lstrip("0"), second.patient_id.casefold().lstrip("0")
    return not all(ids) or ids[0] == ids[1]
