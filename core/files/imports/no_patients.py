"""Rows that hold no patient: empty slots, blocked time, leave, and a calendar's all-day events."""

import numpy as np

from core.arrays import Flags
from core.clock import DAY
from core.files.imports.layout import Layout
from core.files.imports.settings import ATTENDED, BOOKED, FREE, MISSED
from core.files.imports.vocabulary import (
    BLOCKED,
    LEAVE,
    concepts_of,
    instead_of_a_patient,
    is_a_ditto,
    is_everyone,
    is_nobody,
)
from core.files.tables.table import Column

ALL_DAY, CONTINUED = "all-day", "ditto"
_NAMES = "name", "first_name", "last_name"


def kinds_of_rows(layout: Layout, meanings: np.ndarray) -> np.ndarray:
    """`FREE`, `BLOCKED`, `LEAVE`, `ALL_DAY` or `CONTINUED` for each row, or blank for a patient's."""
    columns, rows = layout.columns, len(layout.table)
    kinds = np.full(rows, "", f"U{len(BLOCKED)}")
    if not columns.keys() & {"booked", "start"}:  # a list without times has no slots
        return kinds
    names = [columns[role] for role in _NAMES if role in columns]
    has_id = ~columns["patient"].where(_is_no_id) if _ids_are_the_patients(layout) else np.zeros(rows, bool)
    who = [*names, *filter(None, [columns.get("patient")])]
    is_nameless = np.all(
        [column.where(is_nobody) for column in names or who] or [np.ones(rows, bool)], axis=0
    )
    is_nameless &= ~has_id
    has_people = any(column.where(bool).any() for column in who)
    took_place = np.isin(meanings, (ATTENDED, MISSED)) & layout.measured
    if has_people:
        is_blank = np.all([~column.where(bool) for column in names or who], axis=0)
        kinds[is_nameless] = FREE
        kinds[is_nameless & is_blank & np.isin(meanings, (BOOKED, ATTENDED, MISSED))] = ""
    said_free = layout.said(FREE)
    kinds[(meanings == FREE) & (is_nameless | said_free)] = FREE
    kinds[meanings == BLOCKED] = BLOCKED
    if kind := columns.get("type"):
        by_type = _instead(kind, whole=True)
        is_its_word_for_a_visit = ((by_type != "") & ~is_nameless).mean() > 0.5  # as “Meeting” may be
        _mark(kinds, by_type, ~has_id & (is_nameless | (not is_its_word_for_a_visit)))
    for column in _remarks(layout):
        _mark(kinds, _instead(column), is_nameless & has_people)
    for column in names:
        others = np.all(
            [np.ones(rows, bool), *(_is_no_name(each) for each in names if each is not column)], axis=0
        )
        _mark(kinds, _instead(column), ~has_id & others)
    if (clinician := columns.get("clinician")) and not (is_shared := clinician.where(is_everyone)).all():
        kinds[is_shared & ~has_id & (kinds != LEAVE)] = BLOCKED
    kinds[took_place] = ""
    for column in names:
        kinds[column.where(is_a_ditto)] = CONTINUED
    is_all_day = (layout.moments("booked").clocks == 0) & (layout.slots() >= DAY - 1)
    kinds[is_all_day & ~np.isin(kinds, (BLOCKED, LEAVE))] = ALL_DAY
    return kinds


def note_of(layout: Layout, row: int) -> str:
    """What a row of blocked time calls itself."""
    roles = (role for role in (*_NAMES, "type", "status") if role in layout.columns)
    cells = [column[row] for column in (*map(layout.columns.__getitem__, roles), *_remarks(layout))]
    return next(filter(instead_of_a_patient, cells), "")[:60]


def _mark(kinds: np.ndarray, found: np.ndarray, among: Flags) -> None:
    rows = among & (found != "") & (kinds != LEAVE)
    kinds[rows] = found[rows]


def _instead(column: Column, whole: bool = False) -> np.ndarray:
    return column.spread([instead_of_a_patient(text, whole) for text in column.texts])


def _is_no_name(column: Column) -> Flags:
    return column.where(lambda text: is_nobody(text) or instead_of_a_patient(text))


def _is_no_id(text: str) -> bool:
    return not text.strip("0-–?") or is_nobody(text) or bool(instead_of_a_patient(text))


def _ids_are_the_patients(layout: Layout) -> bool:
    """A bare “ID” may be the row's, and then lunch has one too."""
    ids = layout.columns.get("patient")
    return ids is not None and (concepts_of(ids.heading) != {"id"} or not layout.columns.keys() & set(_NAMES))


def _remarks(layout: Layout) -> list[Column]:
    columns = (each for each in layout.table.columns if each not in layout.columns.values())
    return [each for each in columns if concepts_of(each.heading) & {"note", "reason", "subject"}]
