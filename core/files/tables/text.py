"""Cells as clean text, and what their spellings have in common."""

import datetime
import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, TypeVar

from core.files.tables.sheets import cell_text
from core.progress import checkpoint

_STRETCH = 2000
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x00\x1a"))
# What Excel would take for a formula, or turn into a number or a date that reads differently.
_MONTH = (
    r"(?:jan|feb|fev|mar|mrt|apr|avr|abr|ma[iy]|mei|jun|jul|aug|ago|sep|o[ck]t|nov|de[cz]|dic|ene)"
    r"[a-z]{0,6}\.?"
)
RISKY_IN_EXCEL = re.compile(
    r"'*(?:[=+\-@\t\r]"
    r"|(?![1-9]\d{0,10}\Z)[(.$€£]? ?\d[\d.,/:eE+\- ]*(?:[)%€]|[AaPp][Mm]?)?\Z"
    rf"|(?i:(?:\d{{1,4}}[-/ .]*)?{_MONTH}[-/ ,]*\d[\d\-/ ,]*|\d{{1,4}}[-/ .]*{_MONTH})\Z"
    r"|(?i:true|false|#n/a|#\w+(?:/0)?[!?])\Z)"
)

Role = TypeVar("Role")


def clean(text: str) -> str:
    if not text.isascii() or not text.isprintable():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    text = " ".join(text.split())
    if text.startswith('="') and text.endswith('"'):  # how some exports keep leading zeros
        return text[2:-1]
    return text[1:] if text.startswith("'") and RISKY_IN_EXCEL.match(text, 1) else text


def all_clean(cells: list[Any]) -> list[str]:
    """Most stretches of a long column need no cleaning, which a look at them joined together shows."""
    texts: list[str] = []
    for start in range(0, len(cells), _STRETCH):
        checkpoint()
        stretch = cells[start : start + _STRETCH]
        kinds = set(map(type, stretch))
        if kinds == {datetime.datetime}:
            texts += [cell.isoformat(" ") for cell in stretch]
            continue
        stretch = stretch if kinds == {str} else list(map(cell_text, stretch))
        joined = "|".join(["", *stretch, ""])
        untidy = any(sign in joined for sign in ("  ", " |", "| ", "|'", "|="))
        texts += map(clean, stretch) if untidy or not (joined.isascii() and joined.isprintable()) else stretch
    return texts


_WORD = re.compile(r"[^\W_]+")


@lru_cache(maxsize=4096)  # every guess at a column's role asks about the same texts
def words_of(text: str) -> str:
    """Lower-case words without accents or punctuation: `No-show_Rate` and `noShowRate` read alike."""
    return key_of(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))


@lru_cache(maxsize=4096)
def key_of(text: str) -> str:
    """What all spellings of one heading or status word share, whatever their letter case."""
    plain = text.casefold()
    if not plain.isascii():
        plain = "".join(c for c in unicodedata.normalize("NFKD", plain) if not unicodedata.combining(c))
    return " ".join(_WORD.findall(plain))


def first_few(texts: Sequence[str], most: int) -> str:
    """In quotes, as a message names them."""
    return ", ".join(f"“{text}”" for text in texts[:most]) + (", …" if texts[most:] else "")


def role_by_pattern(text: str, patterns: Mapping[Role, str]) -> Role | None:
    """The first whose pattern matches the text's words."""
    spellings = words_of(text), key_of(text)
    return next(
        (role for role, pattern in patterns.items() for each in spellings if re.fullmatch(pattern, each)),
        None,
    )
