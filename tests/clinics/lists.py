"""The invented departments, imported as a user would import them."""

import functools
import tempfile
from pathlib import Path

from core import clock
from core.files.imports.layout import layout_of, read_export
from core.files.imports.settings import ImportSettings
from core.files.imports.visit_log import interpret
from core.files.imports.waiting_columns import waiting_layout, waiting_table
from core.files.imports.waiting_list import waiting_list_in
from core.steps.learn import Records
from core.steps.size import import_waiting_list
from desktop.importing.set_up import with_clinic
from tests.clinics import department

DEPARTMENTS = department.DEPARTMENTS


@functools.cache
def _texts(name, seed, today):
    with tempfile.TemporaryDirectory() as folder:
        paths = Path(folder, "appointments.csv"), Path(folder, "list.csv")
        truth = department.write_exports(DEPARTMENTS[name], *paths, seed, today)
        return *(path.read_bytes() for path in paths), truth


def exports(name, folder, seed=1):
    """Write a department's two exports as of today. Return their paths, and who is truly waiting."""
    *texts, truth = _texts(name, seed, clock.today())
    paths = folder / "appointments.csv", folder / "list.csv"
    for path, text in zip(paths, texts, strict=True):
        path.write_bytes(text)
    return *paths, truth


def with_appointments(workspace, path):
    layout = layout_of(read_export(path, ImportSettings()), ImportSettings())
    return with_clinic(workspace, Records(interpret(layout)).clinic, layout)[0]


def read_list(path, visit_types=("Visit",), **settings):
    settings = ImportSettings(**settings)
    return waiting_list_in(waiting_layout(waiting_table(path, settings), settings), visit_types)


def with_list(workspace, path, **settings):
    read = read_list(path, [kind.name for kind in workspace.visit_types], **settings)
    return import_waiting_list(workspace, read.table).workspace


def imported(name, folder, seed=1):
    """Return the department's workspace, and who is truly waiting."""
    appointments, waiting, truth = exports(name, folder, seed)
    return with_list(with_appointments(None, appointments), waiting), truth
