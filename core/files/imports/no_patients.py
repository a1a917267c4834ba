"""Rows that hold no patient: empty slots, blocked time, leave, and a calendar's all-day events."""

import numpy as np

from core.arrays import Flags
from core.clock import DAY
from core.files.imports.layout import Layout
from core.files.imports.settings import ATTENDED, BOOKED, CANCELLED, FREE, MISSED
from core.files.imports.vocabulary import (
    BLOCKED,
    LEAVE,
    concepts_of,
    instead_of_a_patient,
    is_a_ditto,
    is_a_full_name,
    is_also_a_surname,
    is_everyone,
    is_nobody,
    is_remote,
    is_visit_type,
    mentions_other_work,
    status_meaning,
    yes_or_no,
)
from core.files.tables.table import TableColumn

ALL_DAY, CONTINUED = "all-day", "ditto"
_NAMES = "name", "first_name", "last_name"


def kinds_of_rows(layout: Layout, meanings: np.ndarray) -> np.ndarray:
    """`FREE`, `BLOCKED`, `LEAVE`, `ALL_DAY` or `CONTINUED` for each row, or blank for a patient's."""
    columns, rows = layout.columns, len(layout.table)
    kinds = np.full(rows, "", f"U{len(BLOCKED)}")
    if not columns.keys() & {"booked", "start"}:  # a list without times has no slots
        return kinds
    names = [columns[role] for role in _NAMES if role in columns]
    has_id = ~columns["patient"].where(_is_no_id) if ids_are_the_patients(layout) else np.zeros(rows, bool)
    who = [*names, *filter(None, [columns.get("patient")])]
    is_nameless = np.all([~has_id, *(column.among(~has_id, is_nobody) for column in names or who)], axis=0)
    has_people = any(column.where(bool).any() for column in who)
    took_place = np.isin(meanings, (ATTENDED, MISSED)) & layout.measured
    if has_people:
        is_blank = np.all([~column.where(bool) for column in names or who], axis=0)
        kinds[is_nameless] = FREE
        is_taken = np.isin(meanings, (BOOKED, ATTENDED, MISSED))
        if status := columns.get("status"):  # an empty slot is no no-show either
            is_taken &= ~status.where(lambda text: not text or yes_or_no(text) is False)
        kinds[is_nameless & is_blank & is_taken] = ""
    said_free = layout.said(FREE)
    kinds[(meanings == FREE) & (is_nameless | said_free)] = FREE
    kinds[meanings == BLOCKED] = BLOCKED
    if kind := columns.get("type"):
        by_type = _instead(kind, whole=True)
        is_its_word_for_a_visit = ((by_type != "") & ~is_nameless).mean() > 0.5  # as “Meeting” may be
        _mark(kinds, by_type, ~has_id & (is_nameless | (not is_its_word_for_a_visit)))
    for column in _remarks(layout) if is_nameless.any() else ():
        _mark(kinds, _instead(column), is_nameless & has_people)
    for column in names:
        if column.among(~has_id, instead_of_a_patient).any():
            others = np.all([~has_id, *(_is_no_name(each) for each in names if each is not column)], axis=0)
            _mark(kinds, _instead(column), others & ~_has_such_a_surname(column, kind))
    is_all_day = (layout.moments("booked").clocks == 0) & (layout.slots() >= DAY - 1)
    if (name := columns.get("name")) and not has_id[kinds == ""].all():
        kinds[(kinds == "") & ~is_all_day & _are_reminders(layout, name, kinds == "")] = BLOCKED
    if (clinician := columns.get("clinician")) and not (is_shared := clinician.where(is_everyone)).all():
        kinds[is_shared & ~has_id & (kinds != LEAVE)] = BLOCKED
    kinds[_are_other_work(layout, (kinds == FREE) & (meanings != FREE), kinds)] = BLOCKED
    if [role for role in _NAMES if role in columns] == ["last_name"]:
        kinds[_are_surnames(columns["last_name"], kind) & np.isin(meanings, ("", BOOKED))] = ""
    kinds[took_place] = ""
    for column in names:
        kinds[column.where(is_a_ditto)] = CONTINUED
    kinds[is_all_day & ~np.isin(kinds, (BLOCKED, LEAVE))] = ALL_DAY
    return kinds


def _are_other_work(layout: Layout, nameless: Flags, kinds: np.ndarray) -> Flags:
    """Rows whose type no patient has, and whose type or remark is not the kind that empty slots have."""
    found, kind = np.zeros_like(nameless), layout.columns.get("type")
    if not nameless.any():
        return found
    if kind:
        is_a_patients = np.isin(kind.codes, kind.codes[kinds == ""]) & kind.where(bool)
        slots_have_types, nameless = (is_a_patients & nameless).any(), nameless & ~is_a_patients
        found |= kind.among(nameless, mentions_other_work)
        twice_running = kind.codes[1:][(np.diff(kind.codes) == 0) & nameless[1:]]
        if not slots_have_types:
            found |= kind.among(nameless & ~np.isin(kind.codes, twice_running), _is_no_kind_of_slot)
    for column in _remarks(layout):
        if "booked" not in concepts_of(column.heading):  # “Slot notes”
            found |= column.among(nameless & _stands_once(column), _is_no_kind_of_slot)
    return found


def _is_no_kind_of_slot(text: str) -> bool:
    concepts = concepts_of(text)
    is_a_slot = concepts == {"visit"} or concepts & {"booked", "appointment"} or "only" in text.lower()
    is_a_slot = is_a_slot or is_visit_type(text) or (is_remote(text) and " " not in text)
    return not (is_nobody(text) or is_a_slot or status_meaning(text) in (FREE, CANCELLED))


def _stands_once(column: TableColumn) -> Flags:
    return np.bincount(column.codes)[column.codes] == 1


def _are_surnames(names: TableColumn, types: TableColumn | None) -> Flags:
    """Such as “Frei”, in a list of surnames. An empty slot's word would stand there more than once."""
    is_once = _stands_once(names)
    is_a_visit = types.where(bool) & (_instead(types) == "") if types else np.ones_like(is_once)
    return names.where(is_also_a_surname) & is_once & is_a_visit


def _has_such_a_surname(names: TableColumn, types: TableColumn | None) -> Flags:
    """As “Tim Lunch” has, if he has a visit type, and rows that only say “Lunch” have none."""
    plainly = _instead(names, whole=True) != ""
    is_typed = types.where(bool) & (_instead(types) == "") if types else np.zeros_like(plainly)
    return is_typed & ~plainly & names.where(is_a_full_name) & (not (is_typed & plainly).any())


def _are_reminders(layout: Layout, names: TableColumn, patients: Flags) -> Flags:
    """Such as “School run”: unlike the other names, and without the type, ID or status that they have."""
    filled = [
        layout.columns[role].where(bool) for role in ("type", "patient", "status") if role in layout.columns
    ]
    usual = [each for each in filled if patients.any() and each[patients].mean() >= 0.6]
    is_a_name = names.where(is_a_full_name)
    if not usual or is_a_name[patients & np.any(usual, axis=0)].mean() < 0.9:
        return np.zeros_like(patients)
    is_unlike = names.where(lambda text: text.isupper() if " " not in text else not is_a_full_name(text))
    return is_unlike & names.where(lambda text: text[:1].isupper()) & ~np.any(filled, axis=0)


def note_of(layout: Layout, row: int) -> str:
    """What a row of blocked time calls itself."""
    roles = (role for role in (*_NAMES, "type", "status") if role in layout.columns)
    cells = [column[row] for column in (*map(layout.columns.__getitem__, roles), *_remarks(layout))]
    name = layout.columns["name"][row] if "name" in layout.columns else ""
    otherwise = name or (layout.columns["type"][row] if "type" in layout.columns else "")
    return next(filter(instead_of_a_patient, cells), "" if is_a_full_name(name) else otherwise)[:60]


def wording_of(layout: Layout, row: int, note: str) -> str:
    """The row's `note` with any name, so that a patient who was taken for a meeting can be seen."""
    names = " ".join(filter(None, (layout.columns[role][row] for role in _NAMES if role in layout.columns)))
    note = note or next(filter(None, (column[row] for column in _remarks(layout))), "")
    return ": ".join(filter(None, ["" if note in names else note, names]))[:60]


def _mark(kinds: np.ndarray, found: np.ndarray, among: Flags) -> None:
    rows = among & (found != "") & (kinds != LEAVE)
    kinds[rows] = found[rows]


def _instead(column: TableColumn, whole: bool = False) -> np.ndarray:
    return column.spread([instead_of_a_patient(text, whole) for text in column.texts])


def _is_no_name(column: TableColumn) -> Flags:
    return column.where(lambda text: is_nobody(text) or instead_of_a_patient(text))


def _is_no_id(text: str) -> bool:
    if text[-1:].isdecimal() and " " not in text:  # as nearly all are, and there may be a million
        return not text.strip("0-–?")
    return not text.strip("0-–?") or is_nobody(text) or bool(instead_of_a_patient(text))


def ids_are_the_patients(layout: Layout) -> bool:
    """A bare “ID” may be the row's, and then lunch has one too."""
    ids = layout.columns.get("patient")
    return ids is not None and (concepts_of(ids.heading) != {"id"} or not layout.columns.keys() & set(_NAMES))


def _remarks(layout: Layout) -> list[TableColumn]:
    columns = (each for each in layout.table.columns if each not in layout.columns.values())
    return [each for each in columns if concepts_of(each.heading) & {"note", "reason", "subject"}]
