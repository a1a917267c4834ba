"""What became of each booking, from a column of status words, marks, and a reason for cancelling."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from core.errors import Ambiguous, InputError
from core.files.imports.settings import ATTENDED, BOOKED, CANCELLED, IGNORED, MEANINGS, MISSED, ImportSettings
from core.files.imports.vocabulary import (
    BLOCKED,
    concepts_of,
    is_a_status_word,
    is_marked_cancelled,
    is_plainly,
    status_key,
    status_meaning,
    yes_or_no,
)
from core.files.tables.numbers import is_blank
from core.files.tables.table import TableColumn
from core.files.tables.text import key_of

NOT_KNOWN = "not known"
MOST_STATUSES = 500
_NEVER = re.compile(r"(1899-12-3[01]|19[07]0-01-01|0?1[./]0?1[./]19[07]0|3[01][./]12[./]1899)([ T][0:.]+Z?)?")


class StatusWord(NamedTuple):
    """One status, however it is spelled. `meaning` is blank if it is not known."""

    spelling: str
    rows: int
    meaning: str


def status_words(column: TableColumn, settings: ImportSettings) -> list[StatusWord]:
    """Each different status, commonest first."""
    counts = np.bincount(column.codes, minlength=len(column.texts)).tolist()
    found: dict[str, StatusWord] = {}
    for text, count in zip(column.texts, counts, strict=True):
        key = status_key(text)
        before = found.get(key, StatusWord(text, 0, ""))
        meaning = settings.statuses.get(key) or _meaning(text, column.heading)
        found[key] = StatusWord(before.spelling, before.rows + count, meaning)
    return sorted(found.values(), key=lambda each: -each.rows)


def _meaning(text: str, heading: str) -> str:
    concepts, answer = concepts_of(heading), yes_or_no(text)
    if "missed" in concepts and (answer is not None or not text):
        return MISSED if answer else ATTENDED
    if answer is not None and ("attended" in concepts or _asks_about_attendance(heading)):
        return ATTENDED if answer else MISSED
    return status_meaning(text)


def _asks_about_attendance(heading: str) -> bool:
    return status_meaning(heading) == ATTENDED or key_of(heading) in ("attendance", "presence", "asistencia")


def says_nothing(text: str) -> bool:
    """Blank, or a word for it such as “- None”. A lone symbol does say something."""
    return text in ("", "-", "–") or (is_blank(text) and bool(key_of(text)))


def row_meanings(columns: Mapping[str, TableColumn], settings: ImportSettings, rows: int) -> np.ndarray:
    """One of `MEANINGS` a row; blank where nothing is said, or else `NOT_KNOWN`."""
    meanings = np.full(rows, "", f"U{len(NOT_KNOWN)}")
    if status := columns.get("status"):
        if len(status.texts) > MOST_STATUSES:
            raise InputError(
                f"“{status.heading}” has too many different values to be the status. Choose another column."
            )
        known = {status_key(word.spelling): word.meaning for word in status_words(status, settings)}
        are_remarks = "note" in concepts_of(status.heading)
        says_no_status = (lambda text: not is_a_status_word(text)) if are_remarks else says_nothing
        meanings[:] = status.spread([known[status_key(text)] or NOT_KNOWN for text in status.texts])
        meanings[status.where(says_no_status) & (are_remarks | (meanings == NOT_KNOWN))] = ""
    if name := columns.get("name"):
        meanings[name.where(is_marked_cancelled)] = CANCELLED
    for cancelled in filter(None, map(columns.get, ("cancelled", "deleted"))):
        marked = cancelled.where(is_marked)
        by_words = (
            status.where(lambda text: status_meaning(text) == MISSED) if status else np.zeros(rows, bool)
        )
        meanings[marked & ~by_words] = CANCELLED
    if missed := columns.get("missed"):
        marked = missed.where(is_marked)
        # Someone who has neither arrived nor failed to is still to come.
        undecided = status.where(lambda text: yes_or_no(text) is False) if status else np.zeros(rows, bool)
        denied = (meanings == MISSED) & ~marked
        meanings[denied & missed.where(bool)] = IGNORED
        meanings[denied & undecided & missed.where(bool)] = BOOKED
        meanings[marked] = MISSED
    if blocked := columns.get("blocked"):
        meanings[blocked.where(is_marked) & (meanings != CANCELLED)] = BLOCKED
    if reason := columns.get("reason"):
        given = reason.where(is_marked)
        if is_plainly(reason.heading, "cancelled") and "cancelled" not in columns and not given.all():
            meanings[given & (meanings == "")] = CANCELLED
        meanings[reason.where(lambda text: status_meaning(text) == MISSED) & (meanings != ATTENDED)] = MISSED
    return meanings


def is_marked(text: str) -> bool:
    """A yes, or a moment at which it happened. A database may write its first day for never."""
    answer = yes_or_no(text)
    return not (is_blank(text) or _NEVER.fullmatch(text)) if answer is None else answer


def status_question(column: TableColumn, settings: ImportSettings) -> Ambiguous:
    """About the commonest status that is not known."""
    words = status_words(column, settings)
    word = next(each.spelling for each in words if not each.meaning and not says_nothing(each.spelling))
    choices = tuple(f"{word}={meaning}" for meaning in MEANINGS)
    return Ambiguous(f"What does the status “{word}” under “{column.heading}” mean?", "status", choices)
