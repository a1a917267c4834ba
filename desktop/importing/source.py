"""A file being imported, and the corrections that are remembered for its layout."""

import contextlib
import hashlib
import json
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import lru_cache, partial
from pathlib import Path

from core.files.imports.day_list import pasted_table
from core.files.imports.layout import read_export
from core.files.imports.settings import ImportSettings
from core.files.tables.table import Table
from desktop.widgets.storage import setting, settings


class Source:
    """Its table is read once for each encoding, by whichever worker first asks."""

    def __init__(self, name: str, read: Callable[[ImportSettings], Table]) -> None:
        self.name = name
        self._read = lru_cache(maxsize=1)(lambda encoding: read(ImportSettings(encoding=encoding)))

    @classmethod
    def of(cls, path: Path) -> "Source":
        return cls(path.name, partial(read_export, path))

    @classmethod
    def pasted(cls, text: str) -> "Source":
        return cls("the pasted text", lambda _: pasted_table(text))

    def table(self, encoding: str = "") -> Table:
        return self._read(encoding)


def remembered(table: Table, for_list: bool) -> ImportSettings:
    choices = ImportSettings(drop_forgotten=True)
    with contextlib.suppress(ValueError, TypeError):
        choices = replace(choices, **json.loads(setting(_key(table, for_list), "{}")))
    return replace(choices, keep=tuple(choices.keep), clinician="")


def remember(table: Table, for_list: bool, choices: ImportSettings) -> None:
    settings().setValue(_key(table, for_list), json.dumps(asdict(choices)))


def _key(table: Table, for_list: bool) -> str:
    headings = "\n".join(column.heading for column in table.columns)
    digest = hashlib.sha256(headings.encode(errors="replace")).hexdigest()[:24]
    return f"{'list' if for_list else 'log'}_choices/{digest}"
