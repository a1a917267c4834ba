"""The open visit log, and how to read it. It lives in memory only: the session file never holds it."""

import contextlib
import hashlib
import json
import threading
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal

from core.files.imports.log_columns import LogSettings
from core.files.imports.visit_log import ImportedLog, interpret, read_log_table
from core.files.tables.table import Table
from desktop.widgets import dialogs
from desktop.widgets.basics import Card, Label, button, row
from desktop.widgets.storage import setting, settings
from resources import EXAMPLE_LOG


class Reading:
    """A table under one set of choices. It is interpreted once, by the first worker that asks."""

    def __init__(self, table: Table, choices: LogSettings) -> None:
        self.table, self.choices = table, choices
        self._log: ImportedLog | None = None
        self._lock = threading.Lock()

    def log(self) -> ImportedLog:
        with self._lock:
            self._log = self._log or interpret(self.table, self.choices)
            return self._log


@dataclass(frozen=True)
class LogQuestion:
    reading: Reading


class LogSource(Card):
    changed = Signal()
    reading: Reading

    def __init__(self) -> None:
        self._name = Label()
        buttons = row(
            button(
                "Open a visit log…",
                "A CSV, text or Excel export of past visits. You can also drop it on this tab.",
                self.choose,
                primary=True,
            ),
            button(
                "Try the example",
                "An invented log",
                lambda: self._use(read_log_table(EXAMPLE_LOG), example=True),
            ),
            None,
        )
        super().__init__("Your records", buttons, self._name)
        self._use(read_log_table(EXAMPLE_LOG), example=True)

    def open(self, path: Path) -> None:
        self._use(dialogs.wait_for(self, "Reading the log…", lambda: read_log_table(path)))

    def correct(self, **changes: Any) -> None:
        """Corrections are remembered for any log with the same headings."""
        self.reading = Reading(self.reading.table, replace(self.reading.choices, **changes))
        settings().setValue(self._key, json.dumps(asdict(self.reading.choices)))
        self.changed.emit()

    def choose(self) -> None:
        if path := dialogs.pick_file(self, "Open a visit log", dialogs.TABLES):
            self.open(path)

    def _use(self, table: Table, example: bool = False) -> None:
        self.is_example = example
        headings = "\n".join(column.heading for column in table.columns)
        self._key = "log_choices/" + hashlib.sha256(headings.encode(errors="replace")).hexdigest()[:24]
        choices = LogSettings(drop_forgotten=True)
        with contextlib.suppress(ValueError, TypeError):
            choices = replace(choices, **json.loads(setting(self._key, "{}")))
        self.reading = Reading(table, choices)
        name = "An invented example log" if example else table.name
        self._name.setText(f"{name}: {len(table):,} rows. It stays on this computer.")
        self.changed.emit()
