"""The times down the side of a diary that is kept as a grid, and the slots that they make."""

import re
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from core.clock import DAY, clock_minutes, clock_text
from core.files.imports.grid_cells import could_fill_a_slot
from core.files.imports.vocabulary import concepts_of

Cells = list[list[str]]
Timed = tuple[int, float, float | None]  # a row, its start and any end


class GridSlot(NamedTuple):
    row: int
    start: float
    minutes: float


def times_in(text: str) -> tuple[float, float | None] | None:
    """The start and any end, as in “9:00” or “9:00 - 9:15 am”."""
    text = re.sub(r"(?i)^(12 ?)?(noon|midday)\b", "12:00", text)
    parts = re.split(r" ?[-–] ?", text.removeprefix("1899-12-30 ").removeprefix("1899-12-31 "))
    times = [None if len(part) < 3 and part.isdecimal() else clock_minutes(part) for part in parts]
    if len(times) > 2 or None in times or not 0 < (times[0] or 0) < DAY:
        return None
    return times[0] or 0.0, times[1] if times[1:] else None


def spell_out_times(cells: Cells) -> None:
    """Under a heading such as “Time”, 9.3 is how Excel keeps 9.30, and “:15” is in the hour above it."""
    headed = {
        (r, k)
        for r, row in enumerate(cells[:10])
        for k, text in enumerate(row)
        if concepts_of(text) == {"time"}
    }
    for first, k in headed:
        hour = ""
        for row in cells[first + 1 :]:
            if match := re.fullmatch(r"(\d\d?)(?:\.([0-5]\d?))?", row[k]):
                row[k] = f"{match[1]}:{(match[2] or '').ljust(2, '0')}"
            row[k] = hour + row[k] if re.fullmatch(r":\d\d", row[k]) else row[k]
            hour = row[k].partition(":")[0] if times_in(row[k]) else hour


def with_times_between(cells: Cells, side: int) -> Cells:
    """Where only the hours are labelled, the rows between them divide their hour evenly."""
    labelled = [
        (r, times[0])
        for r, row in enumerate(cells)
        if row and (times := times_in(row[side])) and not (r and cells[r - 1][side] == row[side])
    ]
    steps = Counter((later - r, (then - time) % (DAY / 2)) for (r, time), (later, then) in pairwise(labelled))
    (rows, minutes), count = steps.most_common(1)[0] if steps else ((1, 0.0), 0)
    if rows == 1 or count <= max(steps.total() / 2, 1) or minutes not in (30, 60) or minutes % (5 * rows):
        return cells
    between = {
        r + k: time + k * minutes / rows
        for r, time in labelled
        for k in range(1, rows)
        if all(row[side] in ("", cells[r][side]) for row in cells[r + 1 : r + k + 1]) and r + k < len(cells)
    }
    texts = [text for r in between for text in cells[r][side + 1 :] if text]
    if not texts or sum(map(could_fill_a_slot, texts)) < 0.7 * len(texts):  # phone numbers, or visit types
        return cells
    return [
        [*row[:side], clock_text(between[r]), *row[side + 1 :]] if r in between else row
        for r, row in enumerate(cells)
    ]


def time_columns(cells: Cells) -> list[int]:
    """One of the first three, and any more that start a block beside it under the same heading."""
    width = len(cells[0]) if cells else 0
    timed = [k for k in range(width) if sum(bool(times_in(row[k])) for row in cells) >= 2]
    if not timed or timed[0] > 2:
        return [0]
    headings = [row for row in cells if concepts_of(row[timed[0]]) == {"time"}]
    return [
        k
        for k in timed
        if k == timed[0] or (k - 1 not in timed and any(row[k] == row[timed[0]] for row in headings))
    ]


def in_the_afternoon(time: float, before: float | None) -> float:
    follows = before is not None and time < before < time + DAY / 2 <= before + 240
    return time + DAY / 2 if time < 6 * 60 or follows else time


def slots_and_extras(timed: list[Timed]) -> tuple[list[GridSlot], list[GridSlot]]:
    """A few rows whose times are no later than one above them are patients who were squeezed in."""
    rising, extras = timed[:1], list[Timed]()
    for each in timed[1:]:
        (rising if each[1] > rising[-1][1] else extras).append(each)
    if 5 * len(extras) > len(timed):
        return _slots_of(timed), []
    slots = _slots_of(rising)
    shortest = min(slot.minutes for slot in slots)
    return slots, [GridSlot(row, start, shortest) for row, start, _ in extras]


def _slots_of(timed: list[Timed]) -> list[GridSlot]:
    """A slot lasts until the next, unless that is so much later than usual that there is a pause between."""
    gaps = [later[1] - earlier[1] for earlier, later in pairwise(timed)]
    usual = min(Counter(gaps).most_common(), key=lambda pair: (-pair[1], pair[0]), default=(15.0, 0))[0]
    slots = []
    for (row, start, end), gap in zip(timed, [*gaps, usual], strict=True):
        minutes = gap if gap <= 2 * usual and (gap < 45 or gap == usual) else usual
        slots.append(GridSlot(row, start, minutes if end is None else (end - start) % (DAY / 2) or minutes))
    return slots
