from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from core.files.session_file import encode, load_workspace
from core.steps.fill import book, offer_at, search
from core.steps.size import import_waiting_list
from core.workspace.lines import Booking
from core.workspace.showing import shown_session
from core.workspace.system_record import Kept, SystemRecord
from core.workspace.waiting import Wait
from core.workspace.waiting_rows import WaitingRow, WaitingTable
from desktop.widgets import dialogs
from tests.core.steps.fill.books import filled, slotted
from tests.desktop.driver import CTRL, press
from tests.support import on

Key = Qt.Key


def where(app, name):
    return [
        (each.date, each.booking.type, each.booking.told)
        for each in search(app.workspace, lambda one: one.name == name, on(0))
    ]


def test_a_caller_is_booked_moved_and_cancelled_from_the_keyboard(app):
    app.keys(Key.Key_B, CTRL)
    app.bot.keyClicks(QApplication.focusWidget(), "Ida Quill 4711")
    app.keys(Key.Key_Tab)
    app.keys(Key.Key_N)
    app.keys(Key.Key_Return)  # before the answer has come
    app.bot.waitUntil(lambda: bool(where(app, "Ida Quill")))
    assert where(app, "Ida Quill") == [(on(0), "New", True)] and app.tab.caller.name.hasFocus()

    app.bot.keyClicks(app.tab.caller.name, "4711")
    assert app.settle().answer.booking.name == "Ida Quill"
    app.click("Move…")
    app.type("From", "3 Mar")
    app.settle()
    assert where(app, "Ida Quill") == [(on(0), "New", True)]
    app.tab.caller.name.setFocus()
    app.keys(Key.Key_Down)
    chosen = app.page.answer.offers[1]
    app.keys(Key.Key_Return)
    assert where(app, "Ida Quill") == [(chosen.session.date, "New", True)]

    app.bot.keyClicks(app.tab.caller.name, "qui")
    app.settle()
    app.click("Cancel it")
    assert where(app, "Ida Quill") == []
    app.keys(Key.Key_Z, CTRL)
    assert where(app, "Ida Quill") == [(chosen.session.date, "New", True)]


def test_those_who_lost_their_session_are_rebooked_from_the_list(app, tmp_path):
    app.go("Roster", "Week")
    app.prompts.steps = [press("Mark all as entered")]
    app.menu("Changes to enter…")
    app.add_leave("Whole clinic", on(0))
    first = app.workspace.diary.needing_a_time[0].booking
    app.click("Find a time")
    app.settle()
    app.keys(Key.Key_Return)
    assert (
        len(app.workspace.diary.needing_a_time) == 13
        and shown_session(app.workspace).bookings[0].id == first.id
    )
    app.prompts.steps = [press("Export…")]
    before = app.workspace, app.document.history.count()
    app.menu("Changes to enter…", path := tmp_path / "changes.csv")
    assert (app.workspace, app.document.history.count()) == before
    kinds = [line.split(",")[0] for line in path.read_text(encoding="utf-8-sig").splitlines()[1:]]
    assert kinds == ["session closed"] * 2 + ["cancelled"] * 13 + ["moved"]
    app.document.set_value("", "diary.absences.leave", ())
    assert len(app.workspace.diary.on(on(0))[0].bookings) == 13 and where(app, first.name) == [
        (on(1), first.type, True)
    ]


def test_a_calendar_has_no_names_unless_asked(app, tmp_path):
    for named in (False, True):
        app.export_week(path := tmp_path / "week.ics", with_names=named)
        assert (b"Alder" in path.read_bytes()) == named


def test_a_template_is_stored_in_the_pattern_and_leaves_booked_dates_alone(app, tmp_path):
    before = shown_session(app.workspace).lines
    page = app.go("Session", "Template")
    app.click("Only slot lengths that our system allows")
    app.settle()
    app.type_in_cell(app.grid("Allowed slot lengths"), 0, "Allowed (min)", "15")
    app.settle()
    assert {row["length"] for row in app.export(tmp_path / "template.csv") if row["type"] == "Follow-up"} == {
        "15"
    }
    app.click("Use it from now on")
    assert app.workspace.diary.on(on(0))[0].lines == before
    assert [each.time for each in app.workspace.diary.on(on(7))[0].lines] == [
        row.start for row in page.answer.rows
    ]


def type_name(app, name):
    app.keys(Key.Key_B, CTRL)
    app.bot.keyClicks(QApplication.focusWidget(), name)
    return app.settle()


def test_a_series_is_one_undo_step_and_is_moved_or_cancelled_from_a_date_on(app):
    app.document.load(slotted(days=(0, 2)))
    type_name(app, "Ida Quill")
    app.type("Visits", "4")
    assert app.settle().headline.sentence.text().startswith("Offer 4 visits")
    app.keys(Key.Key_Return)
    assert [date for date, *_ in where(app, "Ida Quill")] == [on(0), on(7), on(14), on(21)]
    app.keys(Key.Key_Z, CTRL)
    assert where(app, "Ida Quill") == []
    app.keys(Key.Key_Y, CTRL)

    type_name(app, "Ida Quill").booked.grid.select(2)
    app.prompts.answers.append("Move all 2")
    app.click("Move…")
    app.click("Mo")
    app.settle()
    app.click("Book it")
    assert [date for date, *_ in where(app, "Ida Quill")] == [on(0), on(7), on(16), on(23)]
    for answer, left in (("Cancel this one", [0, 16, 23]), ("Cancel all 2", [0])):
        type_name(app, "Ida Quill").booked.grid.select(1)
        app.prompts.answers.append(answer)
        app.click("Cancel it")
        assert [date for date, *_ in where(app, "Ida Quill")] == list(map(on, left))


def test_one_key_gives_a_freed_place_to_whoever_asked_and_the_file_has_it_at_once(app, tmp_path):
    (path := tmp_path / "clinic.slotwise").write_bytes(encode(filled(slotted())))
    app.window.open_path(path)
    type_name(app, "Ida Quill")
    app.click("Sooner, if something comes up")
    app.click("Book it")
    type_name(app, "Jo Reed")
    app.type("To", "30 Jun")
    app.click("Not now: due back")
    assert [each.patient.name for each in load_workspace(path).requests] == ["Ida Quill", "Jo Reed"]
    page = type_name(app, "P0A585")
    app.click("Cancel it")
    app.bot.waitUntil(lambda: [bool(each.offer) for each in page.waiting.grid.model.rows] == [True, True])
    app.keys(Key.Key_F8)
    assert where(app, "Ida Quill") == [(on(0), "Short", True)] and len(load_workspace(path).requests) == 1
    app.keys(Key.Key_Z, CTRL)
    assert where(app, "Ida Quill") == [(on(7), "Short", True)] and len(app.workspace.requests) == 2


def test_a_shared_name_is_not_taken_for_one_patient_and_an_id_brings_the_phone_number(app):
    workspace = slotted(days=(0, 1), who="AB")
    for time, patient_id in ((570, "11"), (585, "22")):
        line = Booking(
            name="Eli Iqbal",
            type="Short",
            patient_id=patient_id,
            system=SystemRecord(kept=(Kept("Mobile", patient_id), Kept("Why", "x"))),
        )
        workspace = book(workspace, line, offer_at(workspace, line, on(1), "B", time))
    app.document.load(workspace)
    app.keys(Key.Key_B, CTRL)
    app.bot.keyClicks(app.tab.caller.name, "Eli Iqbal")
    assert "“11”, “22”" in (detail := app.settle().headline.detail.text()) and "usually" not in detail
    app.prompts.answers.append("Type the ID")
    app.click("Book it")
    assert app.workspace == workspace
    app.bot.keyClicks(app.tab.caller.name, " 22")
    assert app.settle().answer.booking.system.kept == (Kept("Mobile", "22"),)


def test_a_booking_that_brings_a_message_is_not_called_gone(app, tmp_path, monkeypatch):
    app.document.load(slotted(days=(1,)))
    app.menu("Save as…", tmp_path / "clinic.slotwise")
    app.document.edit("Draft", slotted(days=(0, 1, 2)))
    app.keys(Key.Key_B, CTRL)
    app.bot.keyClicks(app.tab.caller.name, "Ada")
    app.settle()
    behind = []

    def read_slowly(*_):
        app.bot.waitUntil(lambda: not app.page.worker.busy)
        behind.append(app.page.headline.sentence.text())

    monkeypatch.setattr(dialogs, "choose", read_slowly)
    app.click("Book it")
    assert where(app, "Ada") and behind and not any("gone" in text for text in (*behind, app.sentence))


def test_a_patient_is_taken_from_the_list_only_when_it_is_plain_who_and_for_what(app):
    rows = [WaitingRow("Ida Quill", key, "Long", Wait(on(-days))) for key, days in (("A1", 90), ("A2", 60))]
    app.document.load(import_waiting_list(slotted(), WaitingTable(tuple(rows), (), on(-7))).workspace)
    type_name(app, "Ida Quill")
    app.click("Book it")
    assert "the IDs “A1”, “A2”" in app.prompts.shown[-1]
    page = type_name(app, "A2")
    app.click("Book it")
    assert "is waiting for “Long”" in app.prompts.shown[-1] and not where(app, "Ida Quill")
    app.bot.waitUntil(lambda: len(page.waiting.grid.model.rows) == 2)
    page.waiting.grid.select(
        [each.request.patient.patient_id for each in page.waiting.grid.model.rows].index("A1")
    )
    app.click("Take off the list")
    assert "Ida Quill (A1)" in app.prompts.shown[-1] and len(app.workspace.requests) == 2
    app.click("Other times")
    app.settle()
    app.click("Book it")
    ((booking,),) = (session.bookings for session in app.workspace.diary.sessions)
    assert (booking.patient_id, booking.type, booking.wait) == ("A1", "Long", Wait(on(-90)))
