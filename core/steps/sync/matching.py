"""Finding patients in the roster: by name, by ID, or as the rows of an export."""

import datetime
import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from core.progress import checkpoint
from core.steps.shape import Entry
from core.workspace.identity import name_key
from core.workspace.lines import Line
from core.workspace.listed import Listed


def without_made_up_name(booking: Line) -> Line:
    """Slotwise's exports call a free place “Follow-up 3”, and a calendar without names just “Follow-up”."""
    made_up = rf"{re.escape(booking.type)}( \d+)?" if booking.type else r"Patient \d+|Appointment"
    return replace(booking, name="") if re.fullmatch(made_up, booking.name) else booking


def match(rows: Sequence[Listed], entries: Sequence[Entry]) -> dict[int, Entry]:
    """By the row's position.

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
    candidates = [[each for key in _keys(row.line, row.date) for each in index.get(key, ())] for row in rows]
    for test in tests:
        checkpoint()
        for k, row in enumerate(rows):
            if k not in matched:
                found = next((each for each in candidates[k] if each not in taken and test(row, each)), None)
                if found:
                    matched[k] = found
                    taken.add(found)
    return matched


def _keys(booking: Line, date: datetime.date | None) -> list[object]:
    if not booking.is_booking:
        return [(date, booking.type)]
    keys = {"id": booking.id, "name": name_key(booking.name), "patient": booking.patient_id.casefold()}
    return [each for each in keys.items() if each[1]]


def _agree(one: Line, other: Line) -> bool:
    """Whatever both have must agree. An ID that is only a row number then never joins two people."""
    if one.name and other.name and name_key(one.name) != name_key(other.name):
        return False
    ids = one.patient_id.casefold().lstrip("0"), other.patient_id.casefold().lstrip("0")
    return not all(ids) or ids[0] == ids[1]
