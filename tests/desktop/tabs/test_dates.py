import csv
import io
import shutil
import zoneinfo

import pytest
import vobject
from PySide6.QtCore import QDate, QLocale, Qt
from PySide6.QtWidgets import QCalendarWidget

from core.clock import Dates
from core.files.exports import calendar_file
from core.workspace.showing import shown_session, shown_week
from desktop.widgets.formats import DATE
from tests.support import FIXTURES, on


def test_an_alternating_pattern_leave_undo_reopening_and_a_range_across_the_clock_change(
    app, launch, tmp_path, monkeypatch
):
    app.menu("New")
    app.go("Roster", "Week")
    app.type("Go to date", "15 Mar")
    app.choose("Repeats", "Every 2 weeks")
    app.click("Copy")
    app.type("Date", "23 March 2027")
    app.choose("Repeats", "Every 2 weeks")
    days = [each.date for each in app.workspace.diary.between(Dates(on(0), on(50)))]
    assert days == [on(k) for k in (0, 7, 14, 22, 28, 36, 42, 50)]

    app.go("Session")
    app.type_in_cell(app.grid("Patients"), 0, "Patient", "Ada")
    app.settle()
    app.click("All told")
    (ada,) = shown_session(app.workspace).bookings
    app.go("Roster", "Week")
    app.add_leave("Whole clinic", "2027-03-23")
    assert app.sentence == "No session runs in this week."
    assert app.grid("Need a new time").cells()[1] == ["Ada", "Visit", "23 Mar 08:00", "Closed"]
    app.menu("Undo")
    assert shown_session(app.workspace).bookings == (ada,) and not app.workspace.diary.needing_a_time

    app.menu("Save", path := tmp_path / "clinic.slotwise")
    again = launch()
    again.window.open_path(path)
    assert again.workspace == app.workspace and shown_session(again.workspace).bookings[0].id == ada.id
    monkeypatch.setattr(calendar_file, "zone_named", lambda _: zoneinfo.ZoneInfo("Europe/London"))
    for name in ("range.ics", "range.csv"):
        again.settle()
        again.export(tmp_path / name, first="2027-03-23", last="29/3/2027")
    events = vobject.readOne((tmp_path / "range.ics").read_text(encoding="utf-8")).vevent_list
    assert [f"{events[k].dtstart.value:%d %H:%M}" for k in (0, 12)] == ["23 08:00", "29 07:00"]
    assert events[0].uid.value.startswith(ada.id)
    rows = list(csv.DictReader(io.StringIO((tmp_path / "range.csv").read_text(encoding="utf-8-sig"))))
    assert len(rows) == 24
    assert [(rows[k]["date"], rows[k]["time"]) for k in (0, 12)] == [
        ("2027-03-23", "08:00"),
        ("2027-03-29", "08:00"),
    ]


def test_turning_weeks_is_no_edit(app):
    page = app.go("Roster", "Week")
    app.click("›")
    assert shown_week(app.workspace).first == on(7) and "in 5 sessions" in app.sentence
    app.click("Today")
    assert shown_week(app.workspace).first == on(-7)
    app.bot.keyClick(page.date, Qt.Key.Key_Down, Qt.KeyboardModifier.AltModifier)
    page.date.findChild(QCalendarWidget).clicked.emit(QDate(2027, 5, 4))
    assert shown_session(app.workspace).date == on(64) and not app.document.modified


def test_a_cancelled_question_changes_nothing(app):
    app.go("Roster", "Week")
    app.choose("Clinician", "Dr Rowan")
    app.type("Ends", "13:00")
    assert len(app.prompts.shown) == 2 and not app.document.modified
    assert (app.named("Clinician").currentText(), app.named("Ends").text()) == ("Dr Ash", "12:00")


def test_a_change_in_session_is_for_that_date_until_it_is_spread(app):
    app.type("Date", "4 Mar")
    app.type("Ends", "17:30")
    assert app.workspace.diary.on(on(10))[0].end == 1020
    app.click("Use from now on")
    assert [app.workspace.diary.on(on(k))[0].end for k in (-4, 3, 10)] == [1020, 1050, 1050]


def test_a_change_from_now_on_says_when_a_later_one_takes_over(app):
    for date, end in (("18 Mar", "18:00"), ("4 Mar", "17:30")):
        assert not app.prompts.shown
        app.type("Date", date)
        app.type("Ends", end)
        app.click("Use from now on")
    assert [app.workspace.diary.on(on(k))[0].end for k in (3, 10, 17)] == [1050, 1050, 1080]
    assert "holds until 17 March 2027" in app.prompts.shown[0]


def test_live_opens_on_todays_session_and_prints_todays_date(launch, set_clock):
    set_clock("2027-03-03 08:10")
    app = launch()
    app.go("Live")
    assert app.sentence == "Ready to run Wed 3 Mar, 08:00, Dr Rowan."
    assert app.tab.print_start().session.date == on(2)
    app.click("Start this day")
    assert app.workspace.live.clock is None and app.workspace.live.day.session.date == on(2)


def test_a_version_1_file_says_where_its_patients_went_and_is_kept_on_saving(app, tmp_path):
    path = shutil.copy(FIXTURES / "version_1.slotwise", tmp_path / "old.slotwise")
    app.window.open_path(path)
    assert "week of Mon 1 Mar 2027" in app.prompts.shown[-1]
    app.menu("Save")
    assert (tmp_path / "old (version 1).slotwise").read_bytes() == (
        FIXTURES / "version_1.slotwise"
    ).read_bytes()


@pytest.mark.parametrize(
    ("locale", "text", "days"),
    [
        ("en_GB", "4/3/27", 3),
        ("en_US", "3/4/2027", 3),
        ("de_DE", "4.3.", 3),
        ("en_US", "Mar 4", 3),
        ("en_GB", "1 Dec", 275),
    ],
)
def test_dates_are_typed_as_the_locale_writes_them(locale, text, days):
    QLocale.setDefault(QLocale(locale))
    assert DATE.read(text) == on(days) == DATE.read(DATE.show(on(days)))
