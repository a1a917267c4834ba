"""Two windows, and commands, on one file."""

import pytest

from core.errors import TooLarge
from core.files import shared_file
from core.files.locking import locked
from core.files.session_file import encode, kept_copies, load_workspace
from core.roster.absence import Leave
from core.workspace.edits.dated import delete_dates
from core.workspace.showing import shown_session
from desktop.widgets.date_dialog import DateDialog
from tests.desktop.shell.two_desks.front_desk import booked, call, command, enter, type_name
from tests.support import FIXTURES, name_of, on


def test_two_windows_cannot_both_give_away_one_time(desk, path):
    first, second = desk(watching=False), desk(watching=False)
    type_name(first, "Ann")
    type_name(second, "Bob")
    enter(first)
    enter(second)
    assert "08:00" in second.prompts.shown[-1] and "has gone" in second.prompts.shown[-1]
    assert booked(load_workspace(path)) == {"Ann": (on(0), 480)}
    enter(second)
    assert len(set(booked(load_workspace(path)).values())) == 2
    assert not first.document.modified and not second.document.modified


def test_a_booking_is_written_without_other_edits_and_undo_spares_other_desks(desk, path):
    app = desk()
    app.document.set_value("Edit", "costs.idle", 7)
    app.document.set_value("Edit", "session.room", "Blue")
    call(app, "Ann")
    saved = load_workspace(path)
    assert list(booked(saved)) == ["Ann"] and (saved.costs.idle, shown_session(saved).room) == (3, "")
    command("book", path, "--name", "Bob")
    app.bot.waitUntil(lambda: "Bob" in booked(app.workspace))
    assert app.document.modified and (app.workspace.costs.idle, shown_session(app.workspace).room) == (
        7,
        "Blue",
    )
    for _ in range(3):
        app.menu("Undo")
    assert list(booked(load_workspace(path))) == list(booked(app.workspace)) == ["Bob"]
    assert app.workspace.costs.idle == 3 and not app.prompts.shown


def test_a_move_in_the_session_tab_is_written_at_once(desk, path):
    app = desk()
    call(app, "Ann")
    app.type_in_cell(app.go("Session", "Plan").table, 0, "Time", "08:05")
    assert booked(load_workspace(path)) == {"Ann": (on(0), 485)} and not app.document.modified


def test_a_setting_that_both_changed_is_shown_and_backed_up(desk, path):
    first, second = desk(watching=False), desk(watching=False)
    first.document.set_value("Edit", "session.slot", 15)
    second.document.set_value("Edit", "session.slot", 10)
    second.document.set_value("Edit", "costs.idle", 7)
    second.menu("Save")
    first.menu("Save")
    assert "also changed" in first.prompts.shown[-1] and shown_session(load_workspace(path)).slot == 10
    first.menu("Save")
    (backup,) = kept_copies(path)
    assert (shown_session(load_workspace(path)).slot, load_workspace(path).costs.idle) == (15, 7)
    assert shown_session(load_workspace(backup)).slot == 10


def test_overwriting_a_damaged_file_keeps_a_backup(desk, path):
    app = desk()
    path.write_bytes(b"garbled")
    app.prompts.answers.append("Overwrite")
    app.menu("Save")
    assert [each.read_bytes() for each in kept_copies(path)] == [b"garbled"] and load_workspace(path)


def test_saving_as_another_file_keeps_a_backup_of_it(app, path):
    before = path.read_bytes()
    app.menu("Save as…", path)
    assert path.read_bytes() != before and [copy.read_bytes() for copy in kept_copies(path)] == [before]


def test_work_that_is_too_large_to_save_is_still_autosaved(desk, launch, path, monkeypatch):
    crashed = desk(watching=False)
    crashed.document.set_value("Edit", "costs.idle", 7)
    with monkeypatch.context() as patch:
        patch.setattr("core.files.session_file.MOST_MEGABYTES", 0)
        with pytest.raises(TooLarge):
            encode(crashed.workspace)
        crashed.window.files.autosave.sync().result()
    crashed.window.files.autosave._lock.unlock()
    app = launch()
    app.prompts.answers.append("Recover it")
    app.window.begin()
    assert app.workspace.costs.idle == 7


def test_a_window_left_open_overnight_counts_from_the_new_day(desk, set_clock):
    app = desk()
    app.document.set_value("Edit", "diary.absences.leave", (Leave("Ash", on(7), on(7)),))
    app.document.open_date(on(7))
    app.go("Roster", "Month")
    before = app.sentence
    assert before == "1 session needs cover in March 2027."
    set_clock("2027-03-16 07:00")
    app.settle()
    assert app.sentence == before
    app.window._calendar.timeout.emit()
    app.settle()
    assert app.sentence.startswith("March 2027 has")


def test_nothing_is_booked_while_the_file_cannot_be_written(desk, path, monkeypatch):
    app = desk()
    monkeypatch.setattr(shared_file, "_PATIENCE_SECONDS", 0.05)
    with locked(path):
        call(app, "Ann")
    assert "still writing" in app.prompts.shown[0] and not booked(app.workspace)


def test_recovered_work_merges_with_what_was_saved_since(desk, launch, path):
    crashed = desk(watching=False)
    crashed.document.set_value("Edit", "costs.idle", 7)
    crashed.window.files.autosave.sync().result()
    crashed.window.files.autosave._lock.unlock()
    command("book", path, "--name", "Bob")
    app = launch()
    app.prompts.answers.append("Recover it")
    app.window.begin()
    app.menu("Save")
    assert list(booked(saved := load_workspace(path))) == ["Bob"] and saved.costs.idle == 7


def test_a_booking_in_a_version_2_file_keeps_a_copy(desk, path):
    path.write_bytes(old := (FIXTURES / "version_2.slotwise").read_bytes())
    call(desk(), "Ann")
    assert "Ann" in booked(load_workspace(path))
    assert [(each.name, each.read_bytes()) for each in kept_copies(path)] == [
        ("shared (version 2).slotwise", old)
    ]


@pytest.mark.parametrize("erase", [False, True])
def test_archiving_is_offered_early_and_reaches_the_other_desk(
    desk, launch, path, prompts, set_clock, monkeypatch, erase
):
    for name, day in (("Ann", 0), ("Bob", 210)):
        command("book", path, "--name", name, "--date", on(day))
    set_clock(f"{on(200)} 09:00")
    other = desk()
    monkeypatch.setattr("core.files.session_file.MOST_SESSIONS", 3)
    monkeypatch.setattr(DateDialog, "exec", lambda dialog: True)
    prompts.answers += ["Archive…", *(["Erase for good"] * 2 if erase else ["Move to a file…"])]
    app = launch()
    prompts.files += [path, past := path.with_stem("past")]
    app.menu("Open…")
    assert "67% full" in prompts.shown[0] and not app.document.history.canUndo()
    assert b"Ann" not in path.read_bytes() and not app.workspace.diary.on(on(7))
    assert not past.exists() if erase else list(booked(load_workspace(past))) == ["Ann"]
    other.bot.waitUntil(lambda: list(booked(other.workspace)) == ["Bob"])
    assert not other.document.modified


def test_two_names_typed_into_one_free_place(desk, path):
    first, second = desk(watching=False), desk(watching=False)
    for app, name in ((first, "Ann"), (second, "Bob")):
        app.window.activateWindow()
        app.bot.waitUntil(app.window.isActiveWindow)
        app.type_in_cell(app.go("Session", "Plan").table, 2, "Patient", name)
    assert "Another desk" in " ".join(second.problems())
    assert [name_of(each) for each in shown_session(load_workspace(path)).lines] == [
        "",
        "",
        "Ann",
        "",
        "",
        "",
    ]


@pytest.mark.parametrize("is_taken", [False, True])
def test_a_drag_is_written_when_it_ends_or_else_taken_back(desk, path, is_taken):
    command("book", path, "--name", "Ann")
    app = desk(watching=False)
    edits = app.go("Session", "Plan").edits
    edits.start_drag()
    for time in (500, 530):
        edits.drag_to(0, time)
    if is_taken:
        command("book", path, "--name", "Bob", "--date", on(0), "--time", "08:50")
    edits.end_drag()
    assert (
        booked(load_workspace(path))["Ann"]
        == booked(app.workspace)["Ann"]
        == (on(0), 480 if is_taken else 530)
    )
    assert app.document.history.count() == (not is_taken) and not app.document.modified


def test_a_caller_who_needs_a_new_time_is_not_doubled(desk, path):
    command("book", path, "--name", "Ann")
    app = desk()
    app.go("Roster", "Week")
    app.document.set_value("Edit", "diary.absences.leave", (Leave("Ash", on(0), on(0)),))
    app.go("Roster", "Find a time")
    app.prompts.answers.append("Yes")
    call(app, "Ann")
    assert not app.workspace.diary.needing_a_time and booked(load_workspace(path))["Ann"][0] > on(0)
    assert path.read_text().count('"Ann"') == 1


@pytest.mark.parametrize(
    ("typed", "answer", "booked_now", "cancelled"),
    [
        ("Mo Mosse", None, "Mo Mosse", []),
        ("Pat Pike", "Cancel", "Mo Moss", []),
        ("Pat Pike", "Yes, correct the name", "Pat Pike", []),
        ("Pat Pike", "No, replace the patient", "Pat Pike", ["Mo Moss"]),
    ],
)
def test_typing_over_a_told_patient_asks_who_is_meant(desk, path, typed, answer, booked_now, cancelled):
    command("book", path, "--name", "Mo Moss")
    app = desk()
    app.prompts.answers += [answer] if answer else []
    app.type_in_cell(app.go("Session", "Plan").table, 0, "Patient", typed)
    saved = load_workspace(path)
    assert booked(saved) == {booked_now: (on(0), 480)} and len(app.prompts.shown) == bool(answer)
    assert [each.booking.name for each in saved.diary.removed] == cancelled


def test_typing_the_name_of_someone_who_needs_a_time_rebooks_them(desk, path):
    command("book", path, "--name", "Ann", "--date", on(1))
    app = desk()
    app.document.open_date(on(0))
    app.document.set_value("Edit", "diary.absences.leave", (Leave("Birch", on(1), on(1)),))
    app.prompts.answers.append("Yes")
    app.type_in_cell(app.go("Session", "Plan").table, 1, "Patient", "ann")
    assert booked(load_workspace(path)) == {"Ann": (on(0), None)} and not app.workspace.diary.needing_a_time


def test_undoing_a_booking_spares_a_patient_who_was_moved_since_and_needs_a_time(desk, path):
    app = desk(watching=False)
    call(app, "Ann")
    command("book", path, "--name", "Ann", "--move", "--date", on(1))
    other = desk(watching=False)
    diary = other.workspace.diary
    other.document.set_value("Edit", "diary", delete_dates(diary, diary.on(on(1))))
    other.menu("Save")
    app.menu("Undo")
    assert [lost.booking.name for lost in load_workspace(path).diary.needing_a_time] == ["Ann"]
    assert "Ann stays listed" in app.prompts.shown[-1]
