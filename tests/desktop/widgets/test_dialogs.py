import re

import pytest
from PySide6.QtWidgets import QFileDialog

from desktop.printing.export_formats import FORMATS
from desktop.widgets import dialogs


@pytest.mark.parametrize(
    ("typed", "kind", "saved"),
    [
        ("week", "Calendar", "week.ics"),
        ("week.ics", "CSV for Excel", "week.ics"),
        ("Dr. Ash", "PDF", "Dr. Ash.pdf"),
        ("week", "CSV for other systems", "week.plain.csv"),
        ("week.CSV", "CSV for other systems", "week.plain.csv"),
        ("week.plain.csv", "CSV for other systems", "week.plain.csv"),
        ("week.plain.csv", "CSV for Excel", "week.plain.csv"),
        ("week.csv", "CSV for Outlook or Google Calendar", "week.calendar.csv"),
    ],
)
def test_an_export_is_named_for_its_kind_and_the_system_sees_no_double_ending(
    qapp, monkeypatch, tmp_path, typed, kind, saved
):
    def system_dialog(parent, title, suggestion, filters):
        assert all(re.fullmatch(r"[\w ]+ \(\*\.\w+\)", each) for each in filters.split(";;"))
        return str(tmp_path / typed), next(each for each in filters.split(";;") if each.startswith(kind))

    monkeypatch.setattr(QFileDialog, "getSaveFileName", system_dialog)
    assert dialogs.pick_destination(None, "Export", "Week", FORMATS) == tmp_path / saved
