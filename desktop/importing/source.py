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
from desktop.importing.kinds import TableKind
from desktop.widgets.storage import setting, settings


class Source:
    """Its table is read once for each encoding and time zone, by whichever worker first asks."""

    def __init__(self, name: str, read: Callable[[ImportSettings], Table]) -> None:
        self.name, self.settings = name, ImportSettings()  # the settings are those that were last accepted
        self._read = lru_cache(maxsize=1)(
            lambda encoding, zone: read(ImportSettings(encoding=encoding, timezone=zone))
        )

    @classmethod
    def of(cls, path: Path) -> "Source":
        return cls(path.name, partial(read_export, path))

    @classmethod
    def pasted(cls, text: str) -> "Source":
        return cls("the pasted text", lambda _: pasted_table(text))

    def table(self, choices: ImportSettings | None = None) -> Table:
        choices = choices or ImportSettings()
        return self._read(choices.encoding, choices.timezone)


def remembered(table: Table, kind: TableKind) -> ImportSettings:
    choices = ImportSettings(drop_forgotten=True)
    with contextlib.suppress(ValueError, TypeError):
        choices = replace(choices, **json.loads(setting(_key(table, kind), "{}")))
    return _lasting(replace(choices, keep=tuple(choices.keep), ignore=tuple(choices.ignore)))


def remember(table: Table, kind: TableKind, choices: ImportSettings) -> None:
    settings().setValue(_key(table, kind), json.dumps(asdict(_lasting(choices))))


def _lasting(choices: ImportSettings) -> ImportSettings:
    """Without the answers that hold for one file only."""
    return replace(choices, clinician="", missing="", date="", visit_type="", same_clinician={}, habits={})


def _key(table: Table, kind: TableKind) -> str:
    headings = "\n".join(column.heading for column in table.columns)
    digest = hashlib.sha256(headings.encode(errors="replace")).hexdigest()[:24]
    return f"{kind.name}_choices/{digest}"
