"""The window asks for the region wherever the public holidays need one."""

import datetime

from PySide6.QtCore import QLocale

from core.files.session_file import encode
from desktop.tabs.roster.leave import MissingRegion
from desktop.widgets.holiday_region import RegionDialog, computers_country
from tests.clinics.exports import PRACTICE, date_of, exported, usual_export, written
from tests.desktop.driver import choose_in, press
from tests.desktop.tabs.test_set_up import set_up
from tests.support import clinic, on

EASTER_MONDAY = datetime.date(2027, 3, 29)


def past_rows():
    return [row for row in usual_export("hospital")[0] if date_of(row) < on(0)]


def pick(box, label):
    box.activated.emit([box.itemText(k) for k in range(box.count())].index(label))


def choose_england(dialog):
    """Stands in for `RegionDialog.exec`."""
    assert not dialog.ok_button.isEnabled()
    pick(dialog.holidays.region, "England")
    return dialog.ok_button.isEnabled()


def test_the_country_is_qts_whatever_the_environment_says(app, set_region):
    set_region("nl_NL.UTF-8")
    assert computers_country() == "GB"
    QLocale.setDefault(QLocale.c())
    assert computers_country() == ""


def test_set_up_waits_for_the_region_and_keeps_it_when_the_file_is_read_again(app, tmp_path, country_from_qt):
    def choose(dialog):
        holidays = dialog.set_up.holidays
        assert not dialog.import_button.isEnabled() and holidays.notice.isVisible()
        assert holidays.country.currentText() == "United Kingdom"
        pick(holidays.region, "England")

    def read_again(dialog):
        assert dialog.import_button.isEnabled() and not dialog.set_up.holidays.notice.isVisible()
        dialog.corrections.corrected.emit(dialog.settings)

    country_from_qt()
    set_up(app, tmp_path, past_rows(), choose, read_again)
    diary = app.workspace.diary
    assert diary.absences.holidays == "GB-ENG" and not diary.on(EASTER_MONDAY) and diary.on(on(35))


def test_set_up_can_do_without_holidays(app, tmp_path, country_from_qt):
    country_from_qt()
    set_up(app, tmp_path, past_rows(), lambda dialog: pick(dialog.set_up.holidays.country, "None"))
    assert app.document.past_visits and app.workspace.diary.absences.holidays == ""


def test_a_change_that_sets_the_clinic_up_asks_too(app, tmp_path, country_from_qt, monkeypatch):
    country_from_qt()
    app.go("History")
    app.window.open_path(written(past_rows(), tmp_path / "log.csv"))
    app.go("History", "What to change")
    monkeypatch.setattr(RegionDialog, "exec", lambda dialog: False)
    app.click("Try it")
    assert not app.document.modified
    monkeypatch.setattr(RegionDialog, "exec", choose_england)
    app.click("Try it")
    assert app.workspace.diary.absences.holidays == "GB-ENG"


def test_a_file_with_a_bare_country_opens_and_the_roster_says_what_is_missing(app, tmp_path, monkeypatch):
    (path := tmp_path / "clinic.slotwise").write_bytes(encode(clinic(holidays="GB")))
    app.menu("Open…", path)
    for page in ("Find a time", "Week", "Month"):
        app.go("Roster", page)
        assert app.visible(MissingRegion)
    monkeypatch.setattr(RegionDialog, "exec", choose_england)
    app.click("Choose the region…")
    assert app.workspace.diary.absences.holidays == "GB-ENG" and not app.visible(MissingRegion)
    for country, holidays in (("United Kingdom", "GB-ENG"), ("Canada", "GB-ENG"), ("Netherlands", "NL")):
        app.prompts.steps = [choose_in("Public holidays", country), press("Save changes")]
        app.menu("Set up my clinic…")
        assert app.workspace.diary.absences.holidays == holidays
    assert "Choose your region" in app.prompts.shown[-1] and not app.visible(MissingRegion)


def test_a_closed_day_that_the_region_explains_leaves_the_likely_leave(app, tmp_path, set_clock):
    set_clock("2026-12-20 09:00")
    christmas = datetime.date(2026, 12, 25)
    rows = [
        row for row in exported(PRACTICE, today=datetime.date(2026, 12, 21))[0] if date_of(row) != christmas
    ]
    listed = []

    def choose(country):
        def step(dialog):
            listed.append(christmas in [each.item.first for each in dialog.week.leave.model.rows])
            pick(dialog.set_up.holidays.country, country)

        return step

    set_up(app, tmp_path, rows, choose("Ireland"), choose("None"), choose("Ireland"))
    absences = app.workspace.diary.absences
    assert listed == [True, False, True] and absences.holidays == "IE"
    assert christmas not in [spell.first for spell in absences.leave]
