"""A diary with times down the side, and clinicians or days across the top, becomes a list: a row a cell."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice, pairwise

from core.clock import clock_text
from core.errors import InputError
from core.files.imports.grid_cells import is_a_person, looks_like_a_diary
from core.files.imports.grid_dates import WEEKDAY, DayLabel, date_and_weekday, day_in
from core.files.imports.grid_lanes import Lane
from core.files.imports.grid_times import (
    Cells,
    GridSlot,
    Timed,
    in_the_afternoon,
    slots_and_extras,
    spell_out_times,
    time_columns,
    times_in,
    with_times_between,
)
from core.files.imports.groups import is_unnamed
from core.files.imports.vocabulary import UNKNOWN, concepts_of, has_title
from core.files.imports.weekdays import with_tuesday_spelled_out
from core.files.tables.sheets import HEAD_ROWS, Sheet
from core.files.tables.text import all_clean
from core.progress import checkpoint

_HEADER = ["Date", "Time", "Slot (min)", "Clinician", "Patient", "Patient ID", "Type", "Status", WEEKDAY]
_NOTE = "This is a diary laid out as a grid. Each cell was read as a row, and an empty one as a free place."
_BETWEEN = "Rows without a time were spaced evenly between those that have one."
_MOST_ROWS = 20_000
_DETAILS = {"patient", "name", "type", "reason", "service", "id", "record_number", "status", "note"}


class _UnreadTime(InputError):
    """The sheet is a diary, but one of its times cannot be read."""


def with_grids_as_lists(sheets: Iterable[Sheet]) -> list[Sheet]:
    """If any sheets are grids, one list of all their cells takes the place of every sheet."""
    sheets = list(sheets)
    diaries = list(filter(_starts_as_a_grid, sheets))
    if not diaries:
        return sheets
    are_clinicians = len(diaries) > 1 and not any(
        is_unnamed(sheet.name) or day_in(sheet.name).says_something for sheet in diaries
    )
    grids, numbered, unread = list[_Grid](), list[tuple[int, list[str]]](), list[Sheet]()
    for sheet in sheets:
        own = _grids_of(sheet, is_a_clinicians=are_clinicians) if sheet in diaries else []
        found = [row for grid in own for row in grid.rows()]
        grids += own
        numbered += found
        if not found:
            unread.append(sheet)
    if not numbered:
        return sheets
    used = [k for k in range(len(_HEADER)) if k < 3 or any(row[k] for _, row in numbered)]
    rows = [[row[k] for k in used] for row in (_HEADER, *(row for _, row in numbered))]
    notes = [_NOTE, *(grid.note for grid in grids), *(sheet.note for sheet in sheets), _passed_over(unread)]
    note = " ".join(dict.fromkeys(filter(None, notes)))
    return [Sheet(rows.__iter__, len(rows), note=note, numbers=[0, *(number for number, _ in numbered)])]


def _passed_over(sheets: list[Sheet]) -> str:
    """A note that names them. One that has patients beside times, like the others, must not be lost."""
    names = []
    for sheet in (each for each in sheets if each.name):
        rows = list(map(all_clean, islice(sheet.rows(), HEAD_ROWS)))
        booked = [row for row in rows if any(map(times_in, row[:3])) and any(map(is_a_person, row))]
        if booked[1:] and not any(map(_is_a_lists_header, rows)):
            raise InputError(
                f"the sheet “{sheet.name}” cannot be followed like the others. Check that its times are in "
                "order, and that each column has a heading."
            )
        names += [f"“{sheet.name}”"] if any(map(any, rows)) else []
    return f"Sheets not read: {', '.join(names[:12])}." if names else ""


def _starts_as_a_grid(sheet: Sheet) -> bool:
    try:
        return sheet.size <= _MOST_ROWS and any(_grids_of(sheet, HEAD_ROWS)[0].rows())
    except _UnreadTime:
        raise
    except InputError:  # the reader of tables says why
        return False


def _grids_of(sheet: Sheet, most_rows: int | None = None, is_a_clinicians: bool = False) -> list["_Grid"]:
    """One, unless blocks stand side by side. A title over the first is then over them all."""
    rows = list(map(all_clean, islice(sheet.rows(), most_rows)))
    width = max(map(len, rows), default=0)
    cells = [with_tuesday_spelled_out(row) + [""] * (width - len(row)) for row in rows]
    for merged_rows, columns in sheet.merged():
        _fill(cells, merged_rows, columns)
    spell_out_times(cells)
    side, *more = time_columns(cells[:HEAD_ROWS])
    clinician = sheet.name if is_a_clinicians or has_title(sheet.name) else ""
    top = next((r for r, row in enumerate(cells) if row and times_in(row[side])), 0)
    grids = []
    for first, end in pairwise([0, *more, width]):
        own = [
            row[first:end] if r >= top or any(row[first:end]) else row[: end - first]
            for r, row in enumerate(cells)
        ]
        grids.append(_Grid(own, 0 if first else side, day_in(sheet.name), clinician, bool(more)))
    return grids


def _fill(cells: Cells, rows: range, columns: range) -> None:
    """Each part of a merged cell says what the whole does."""
    if rows[0] < len(cells) and 0 <= columns[0] < len(cells[0]):
        text = cells[rows[0]][columns[0]]
        for row in cells[rows[0] : rows[-1] + 1]:
            row[columns[0] : columns[-1] + 1] = [text] * len(row[columns[0] : columns[-1] + 1])


class _Grid:
    """A sheet may hold several blocks, each under its own titles and headings."""

    def __init__(
        self, cells: Cells, side: int, title: DayLabel, clinician: str, has_neighbours: bool
    ) -> None:
        self._side, self._title, self._clinician = side, title, clinician
        self._has_neighbours = has_neighbours
        self._cells = with_times_between(cells, side)
        self.note = _BETWEEN if self._cells is not cells else ""
        self._headings: Cells = []

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Yields a list's rows, each with its number in the sheet. Nothing, if the sheet is no grid."""
        title, clinician, labels = self._title, self._clinician, Cells()
        was_a_grid = False
        if any(map(_is_a_lists_header, self._cells[:HEAD_ROWS])):
            return
        blocks = list(self._blocks())
        self._headings = [row for above, _, _ in blocks for row in above]
        for above, slots, extras in blocks:
            checkpoint()
            headings = [
                row for row in above if self._is_a_heading(row, is_last=row is above[-1] and not labels)
            ]
            titles = [text for row in above if row not in headings for text in dict.fromkeys(row) if text]
            titles += [text for row in headings for text in row[: self._side + 1] if text]
            near = title.dates[0] if title.dates else None
            days = [day for text in titles if (day := day_in(text, near)).says_something]
            title = _under(next((day for day in days if day.dates), days[0]), title) if days else title
            clinician = next(filter(None, map(_clinician_in, titles)), clinician)
            labels = headings[-3:] or labels
            lanes = self._lanes(labels, title)
            if not (lanes := self._diaries_among(lanes, slots)):
                if was_a_grid:
                    raise InputError(
                        f"the diary cannot be followed from row {slots[0].row + 1}. Check its times."
                    )
                return
            was_a_grid = True
            self._refuse_unread_times(lanes, slots)
            for lane in lanes:
                names = (self._cells[slot.row][lane.columns["name"]] for slot in (*slots, *extras))
                if len(lanes) == 1 or any(names):
                    named = replace(lane, clinician=lane.clinician or clinician)
                    yield from self._lane_rows(named, slots, extras, title)

    def _blocks(self) -> Iterator[tuple[Cells, list[GridSlot], list[GridSlot]]]:
        """Yields each run of rising times, after the rows above it, and with any extra rows among it."""
        above, timed, between = Cells(), list[Timed](), Cells()
        for number, row in enumerate(self._cells):
            if not (times := row and times_in(row[self._side])):
                between += [row] if any(row) else []
                continue
            start = in_the_afternoon(times[0], timed[-1][1] if timed else None)
            beside = [text for text in row[: self._side] if day_in(text).says_something]
            if beside and (not timed or start <= timed[-1][1]):  # the day stands beside its first time
                between.append([" ".join(beside), *[""] * (len(row) - 1)])
            is_headed_anew = any(map(self._has_labels, between))
            if not timed or (between and (start <= timed[-1][1] or is_headed_anew)):
                if timed:
                    yield above, *slots_and_extras(timed)
                above, timed, start = between, [], in_the_afternoon(times[0], None)
            timed.append((number, start, times[1]))
            between = []
        if timed:
            yield above, *slots_and_extras(timed)

    def _has_labels(self, row: list[str]) -> bool:
        return any(has_title(text) or day_in(text).dates for text in row)

    def _is_a_heading(self, row: list[str], is_last: bool) -> bool:
        labels = set(filter(None, row[self._side + 1 :])) - {row[0]}
        return len(labels) > 1 or (bool(labels) and (is_last or "time" in concepts_of(row[self._side])))

    def _lanes(self, labels: Cells, title: DayLabel) -> list[Lane]:
        """A blank in an upper row of headings continues the cell before it."""
        lanes: list[Lane] = []
        near, upper = title.dates[0] if title.dates else None, [""] * len(labels)
        day_labels = {text for row in labels for text in _days_among(row[self._side + 1 :])}
        for k in range(self._side + 1, len(labels[0]) if labels else 0):
            if not any(row[k] for row in labels):
                continue
            upper = [
                row[k] or (old if row is not labels[-1] else "")
                for row, old in zip(labels, upper, strict=True)
            ]
            texts = list(dict.fromkeys(filter(None, upper)))
            detail = _detail(texts[-1]) if texts[1:] else ""
            texts = texts[:-1] if detail else texts
            days = [text for text in texts if text in day_labels]
            who = " ".join(text for text in texts if text not in days)
            lane = Lane(who, day_in(" ".join(days), near), {detail or "name": k})
            if detail and lanes and (lanes[-1].clinician, lanes[-1].day) == (lane.clinician, lane.day):
                lanes[-1].columns.setdefault(detail, k)
            else:
                lanes.append(lane)
        return [lane for lane in lanes if "name" in lane.columns and not _is_for_remarks(lane.clinician)]

    def _diaries_among(self, lanes: list[Lane], slots: list[GridSlot]) -> list[Lane]:
        """None in a list, which has times down the side too, but headings such as “Patient” and “Type”."""
        is_rising = all(earlier.start < later.start for earlier, later in pairwise(slots))
        if not is_rising or any(re.search(r"\d:\d", lane.clinician) for lane in lanes):
            return []
        sure = [lane for lane in lanes if lane.day.says_something or _is_a_diarys_name(lane.clinician)]
        possible = [lane for lane in lanes if lane in sure or not _is_a_lists_heading(lane.clinician)]
        if sure and (possible == lanes or 2 * len(sure) >= len(lanes) > 2):
            return possible
        columns = [[self._cells[slot.row][lane.columns["name"]] for slot in slots] for lane in lanes]
        if possible != lanes or not (lanes[1:] or self._has_neighbours):
            return []
        # Beside a heading that is known, those that are not are people's names.
        is_headed = any(concepts_of(row[self._side]) == {"time"} for row in self._headings)
        is_people = len(lanes) == 1 and is_headed and any(map(is_a_person, columns[0]))
        return lanes if is_people or looks_like_a_diary(columns, one_will_do=is_headed) else []

    def _refuse_unread_times(self, lanes: list[Lane], slots: list[GridSlot]) -> None:
        """A row of patients under a label such as “10.3O” must not be passed over."""
        for slot, following in pairwise(slots):
            for number in range(slot.row + 1, following.row):
                row = self._cells[number]
                is_like_a_time = re.match(r"\W*\d", row[self._side]) and not times_in(row[self._side])
                if is_like_a_time and any(is_a_person(row[lane.columns["name"]]) for lane in lanes):
                    raise _UnreadTime(f"“{row[self._side]}” in row {number + 1} is not a time of day.")

    def _lane_rows(
        self, lane: Lane, slots: list[GridSlot], extras: list[GridSlot], title: DayLabel
    ) -> Iterator[tuple[int, list[str]]]:
        date, weekday = date_and_weekday(lane.day, title)
        for slot, booking in lane.bookings(self._cells, slots, [*extras, *self._squeezed_in(lane, slots)]):
            when = [date, clock_text(slot.start), f"{booking.minutes or slot.minutes:g}"]
            yield slot.row + 1, [*when, lane.name, *booking[:4], weekday]

    def _squeezed_in(self, lane: Lane, slots: list[GridSlot]) -> Iterator[GridSlot]:
        """Someone on a row without a time, just under a slot or under “Extras”, shares that slot."""
        for slot in slots:
            for number, row in islice(enumerate(self._cells), slot.row + 1, None):
                if not any(row) and any(map(self._is_for_extras, self._cells[number : number + 3])):
                    continue
                if not any(row) or times_in(row[self._side]) or self._starts_a_block(number):
                    break
                if is_a_person(row[lane.columns["name"]]):
                    yield slot._replace(row=number)

    def _is_for_extras(self, row: list[str]) -> bool:
        return "extra" in row[self._side].casefold()

    def _starts_a_block(self, number: int) -> bool:
        row, label = self._cells[number], self._cells[number][self._side]
        return self._has_labels(row) or row in self._headings or bool(label and not self._is_for_extras(row))


def _under(day: DayLabel, title: DayLabel) -> DayLabel:
    """A block headed only “Tuesday” lies in the week of the title before it."""
    date, _ = date_and_weekday(day, title)
    return day_in(date) if date and not day.dates else day


def _days_among(headings: list[str]) -> list[str]:
    """Only if most are days: “Mo” beside “Raj” is a clinician."""
    days = [text for text in headings if day_in(text).says_something and not has_title(text)]
    return days if 2 * len(days) > sum(map(bool, headings)) else []


def _clinician_in(title: str) -> str:
    parts = (
        re.sub(r"(?i)['’]s (diary|list|week)$| diary$", "", part)
        for part in re.split(r" [-–|·] |[;,:] ", title)
    )
    return next((part for part in parts if has_title(part) and not re.search(r"\d", part)), "")


def _detail(heading: str) -> str:
    """What a column under a clinician's name holds, if it is headed like a list's."""
    concepts = concepts_of(heading)
    if not concepts or not concepts <= _DETAILS | {"other", "visit", "appointment"} or has_title(heading):
        return ""
    named = ("id", {"id", "record_number"}), ("type", {"type", "reason", "service"}), ("status", {"status"})
    return next(
        (detail for detail, words in named if concepts & words), "other" if "other" in concepts else "name"
    )


def _is_for_remarks(label: str) -> bool:
    return concepts_of(label) == {"note", "other"}


def _is_a_diarys_name(label: str) -> bool:
    """“Dr Ash” and “Room 2” are, but “Doctor name” is not."""
    concepts = concepts_of(label)
    is_numbered = bool(re.search(r" (\d+|[A-Z])$", label)) and bool(
        concepts & {"room", "clinician", "preparation"}
    )
    return is_numbered or (has_title(label) and UNKNOWN in concepts)


def _is_a_lists_heading(label: str) -> bool:
    concepts = concepts_of(label)
    return (
        bool(concepts) and UNKNOWN not in concepts and not concepts <= {"clinician", "preparation", "diary"}
    )


def _is_a_lists_header(row: list[str]) -> bool:
    """Under clinicians' names, “Patient” and “Type” would stand more than once."""
    known = [text for text in row if text and _is_a_lists_heading(text)]
    has_diaries = any(
        _is_a_diarys_name(text) or day_in(text).says_something for text in row if text not in known
    )
    return len(known) == len(set(known)) > 2 and not has_diaries
