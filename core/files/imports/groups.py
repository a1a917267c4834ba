"""Reports say a clinician or a date once for many rows: in a group heading, a title, or the sheet's name."""

import re
from dataclasses import replace

import numpy as np

from core.clock import clock_minutes
from core.files.imports.vocabulary import UNKNOWN, concepts_of, has_title, is_a_ditto
from core.files.tables.dates import read_date
from core.files.tables.table import Table, TableColumn
from core.files.tables.text import key_of

_GROUP_HEADINGS = {"clinician": "Clinician", "date": "Date", "room": "Room"}
_WEEKDAY = re.compile(
    r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|(lun|mar|mercre|jeu|vendre|same)di|dimanche"
    r"|\w+(tag|dag)|mittwoch|lunes|martes|miercoles|jueves|viernes|sabado|domingo"
)
_PRINT_STAMP = re.compile(
    r"(?i)\b(printed|generated|exported|last updated|run (on|at|date)|print date|imprimé|édité|gedruckt"
    r"|afgedrukt|impreso)\b.*?\d.*?(?= [-–|·] |; |$)|^page \d+( ?(of|/) ?\d+)?$"
)
_UNNAMED_SHEET = re.compile(
    r"(?i)(sheet|page|table|data|feuil|feuille|tabelle|blad|hoja|week|export|report|diary)?[\W\d]*"
)


def with_groups_as_columns(table: Table) -> Table:
    """Group headings leave the rows. What they say becomes a column, unless there is one for it already."""
    captions = captions_of(table)
    titles = dict(each for text in table.titles for each in _facts(text, sure=True).items())
    said = {role: {-1: text} for role, text in titles.items()}
    for row, facts in captions.items():
        for role, text in facts.items():
            said.setdefault(role, {})[row] = text
    if table.sheets and "clinician" not in said and _names_clinicians(table):
        firsts = np.flatnonzero(np.diff(table.sheets.codes, prepend=-1)).tolist()
        said["clinician"] = {row: table.sheets[row] for row in firsts}
    added, notes = [], list(table.notes)
    for role, texts in said.items():
        if not any(holds(role, column) for column in table.columns):
            starts = sorted(texts)
            codes = np.searchsorted(starts, np.arange(len(table)), "right").astype(np.int32)
            added.append(TableColumn(_GROUP_HEADINGS[role], ["", *map(texts.__getitem__, starts)], codes))
            notes.append(f"The {role} was taken from a title, a group heading or a sheet's name.")
    table = replace(table, columns=[*table.columns, *added], notes=tuple(notes))
    return table.without(np.isin(np.arange(len(table)), list(captions)), "a group heading")


def holds(role: str, column: TableColumn) -> bool:
    concepts = concepts_of(column.heading)
    if role == "date":
        samples = (text for text in column.texts[:20] if len(text) > 5 and not text.isdecimal())
        return (
            not concepts & {"other", "created"}
            and sum(bool(read_date(text, "dmy") or read_date(text, "mdy")) for text in samples)
            > len(column.texts[:20]) / 2
        )
    return role in concepts and not concepts & {"type", "time", "other", "entry"}


def captions_of(table: Table) -> dict[int, dict[str, str]]:
    """By row: what each group heading says, which may be nothing of use."""
    filled = sum(
        (column.where(bool).astype(np.int8) for column in table.columns[:100]), np.zeros(len(table), np.int8)
    )
    usual = int(np.median(filled)) if len(table) else 0
    sparse = np.flatnonzero((filled <= 2) & (filled < usual)).tolist()[:20_000]
    lone = [row for row in sparse if filled[row] == 1]
    # Rows of one cell that each lead a run of full rows, from the top, are headings whatever they say.
    leading = usual >= 3 and len(lone) > 1 and lone[0] == 0 and bool((np.diff([*lone, len(table)]) > 1).all())
    found: dict[int, dict[str, str]] = {}
    for row in sparse:
        cells = [text for column in table.columns if (text := column[row])]
        if len(cells) == 2 and not cells[0].endswith(":"):
            facts = _facts(" - ".join(cells), sure=True)
            labelled = any(": " in cell for cell in cells) and not any(
                re.search(r"\d:\d", cell) for cell in cells
            )
            facts = facts if len(facts) == 2 or labelled else {}
        else:
            facts = _facts(" ".join(cells), sure=not leading)
        if not any(map(without_print_stamps, cells)):
            found[row] = {}
        elif facts or (
            len(cells) == 1
            and clock_minutes(cells[0]) is None
            and (leading or re.search(r"\D:( |$)", cells[0]))
        ):
            found[row] = facts
    return found


def without_print_stamps(text: str) -> str:
    """When a report was printed, and on which page, says nothing of its rows."""
    return _PRINT_STAMP.sub("", text)


def _facts(text: str, sure: bool) -> dict[str, str]:
    """As in “Provider: Dr Ash”, “Dr Ash - Tue 17 March 2026” or “Room: 2”.

    Unless `sure`, a bare name will do.
    """
    facts = {}
    for part in re.split(r" [-–|·] |; ", text):
        label, colon, value = part.partition(": ")
        concepts = concepts_of(label) if colon else frozenset()
        value = re.sub(r" \(\d+( \w+)?\)$", "", value if colon else part)  # a count of rows
        if concepts & {"clinician", "diary"} and not concepts & {"other", UNKNOWN}:
            facts["clinician"] = value
        elif concepts == {"room"}:
            facts["room"] = value
        elif concepts <= {"date", "appointment", "visit", "session"} and _is_only_a_date(value):
            facts["date"] = value
        elif not colon and (
            has_title(value) or (not sure and not re.search(r"\d", value) and not is_a_part_of_the_day(value))
        ):
            facts["clinician"] = value
    return facts


def _is_only_a_date(text: str) -> bool:
    """“Printed 3 March 2026” is not."""
    words = re.findall(r"[^\W\d]{3,}", text)
    if len(words) > 2 or (words and re.search(r"\d[-/.]\d", text) and not _WEEKDAY.match(key_of(words[0]))):
        return False
    if len(words) == 2 and not _WEEKDAY.match(key_of(words[0])):
        return False
    return len(text) > 7 and ":" not in text and bool(read_date(text, "dmy") or read_date(text, "mdy"))


def is_a_part_of_the_day(text: str) -> bool:
    return bool(
        re.fullmatch(r"(morning|afternoon|evening|am|pm)( \w+)?", key_of(text))
        or _WEEKDAY.fullmatch(key_of(text))
    )


def is_unnamed(sheet: str) -> bool:
    return bool(_UNNAMED_SHEET.fullmatch(sheet))


def _names_clinicians(table: Table) -> bool:
    assert table.sheets
    names = table.sheets.texts
    from_slotwise = any(column.heading == "Expected wait (min)" for column in table.columns)
    if from_slotwise or all(map(has_title, names)):
        return True
    periods = (
        re.search(r"\d\d", name) or read_date(f"1 {name} 2000", "dmy") or is_a_part_of_the_day(name)
        for name in names
    )
    return len(names) > 1 and not all(periods) and not any(map(is_unnamed, names))


def filled_down(column: TableColumn, times: TableColumn | None) -> TableColumn | None:
    """For a column that is filled only where its value changes, as merged cells are. Otherwise None."""
    filled = column.where(bool)
    said = column.codes[filled]
    if not filled[0] or filled.mean() > 0.5 or (times is None and not np.diff(said).all()):
        return None
    latest = np.maximum.accumulate(np.where(filled, np.arange(len(filled)), 0))
    return replace(column, codes=column.codes[latest])


def without_dittos(column: TableColumn) -> TableColumn:
    """With what stands above each ditto mark in its place."""
    is_ditto = column.where(is_a_ditto)
    if not is_ditto.any():
        return column
    above = np.maximum.accumulate(np.where(is_ditto, 0, np.arange(len(is_ditto))))
    return replace(column, codes=column.codes[above])
