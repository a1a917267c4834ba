"""The awkward clinics' exports as rows, as records, and as the workspace that is set up from them."""

import csv
import functools
import tempfile
from dataclasses import replace
from pathlib import Path

from core.files.imports.layout import layout_of
from core.files.imports.visit_log import interpret
from core.steps.learn import Records
from desktop.importing.set_up import with_clinic
from tests.clinics import awkward
from tests.clinics.exports import log_of
from tests.support import MONDAY


@functools.cache
def rows_of(name):
    with tempfile.TemporaryDirectory() as folder:
        awkward.write_export(awkward.CLINICS[name], path := Path(folder, "export.csv"), today=MONDAY)
        with path.open(newline="", encoding="utf-8") as file:
            return list(csv.DictReader(file))


@functools.cache
def records_of(name, *corrections):
    layout = log_of(rows_of(name)).layout
    return Records(interpret(layout_of(layout.table, replace(layout.settings, habits=dict(corrections)))))


def set_up(records):
    return with_clinic(None, records.clinic, records.as_read.layout)[0]
