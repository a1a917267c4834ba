"""Another copy takes the open file's place, or the drive fails to answer."""

import contextlib
from dataclasses import replace

import pytest

from core import InputError
from core.files import shared_file
from core.files.session_file import encode, kept_copies, load_workspace
from core.files.session_file.saves import Saves
from core.files.shared_file import SharedFile
from core.roster.absence import Leave
from core.workspace.edits.dated import with_status
from core.workspace.past_patients import with_patients_saved
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession, Status
from desktop.widgets.date_dialog import DateDialog
from tests.core.files.failing_drive import each_failed_look
from tests.core.workspace.test_past_patients import CODE
from tests.desktop.shell.two_desks.front_desk import CLINIC, booked, call, command
from tests.support import on


def book(path, name, day, time, *more):
    command("book", path, "--name", name, "--date", on(day), "--time", time, *more)


def test_an_older_copy_undoes_no_booking_move_or_cancellation(desk, path):
    book(path, "Ann", 0, "08:00")
    book(path, "Bob", 0, "09:00")
    older = path.read_bytes()
    book(path, "Ann", 1, "08:00", "--move")
    command("cancel", path, "--name", "Bob")
    book(path, "Cal", 2, "08:00")
    app = desk()
    path.write_bytes(older)
    app.bot.waitUntil(lambda: bool(app.prompts.shown))
    assert booked(load_workspace(path)) == booked(app.workspace) == {"Ann": (on(1), 480), "Cal": (on(2), 480)}
    (backup,) = kept_copies(path)
    assert backup.read_bytes() == older and backup.name in app.prompts.shown[0]
    assert not app.document.modified


@pytest.mark.parametrize("is_remembered", [True, False], ids=["parted lately", "parted long ago"])
def test_a_copy_with_news_of_its_own_adds_that_and_undoes_nothing(desk, path, set_clock, is_remembered):
    for name, time in (("Ann", "08:00"), ("Bob", "08:40"), ("Cal", "09:20")):
        book(path, name, 0, time)
    (other := path.with_stem("other")).write_bytes(path.read_bytes())
    app = desk(watching=False) if is_remembered else None
    set_clock("2027-02-28 10:00")
    book(path, "Ann", 1, "08:00", "--move")
    book(other, "Bob", 2, "08:00", "--move")
    book(other, "Dee", 7, "08:00")
    command("cancel", other, "--name", "Cal")
    app = app or desk(watching=False)
    app.document.catch_up()
    other.replace(path)
    app.document.catch_up()
    expected = {"Ann": (on(1), 480), "Bob": (on(2), 480), "Dee": (on(7), 480)}
    if not is_remembered:
        expected["Cal"] = on(0), 560
    assert booked(load_workspace(path)) == booked(app.workspace) == expected
    assert ("has Cal as cancelled" in app.prompts.shown[0]) != is_remembered


@pytest.mark.parametrize(("away", "named"), [("Birch", "Birch"), ("", "the whole clinic")])
def test_what_cannot_be_taken_from_a_copy_that_parted_long_ago_is_named(desk, path, away, named):
    diary = CLINIC.diary
    diary = with_status(diary, diary.on(on(9))[0], Status.CANCELLED)
    diary = replace(diary, absences=diary.absences.with_leave([Leave(away, on(8), on(8))]))
    copy = encode(replace(CLINIC, diary=diary), after=Saves.in_file(path.read_bytes()))
    book(path, "Ann", 0, "08:00")
    app = desk(watching=False)
    path.write_bytes(copy)
    app.document.catch_up()
    assert f"differs in the leave of {named}; the sessions of Wed 10 Mar 2027." in app.prompts.shown[0]
    assert [each.read_bytes() for each in kept_copies(path)] == [copy]


def test_a_copy_from_before_an_undo_does_not_redo_it(desk, path, set_clock):
    book(path, "Ann", 0, "08:00")
    first = desk(watching=False)
    set_clock("2027-02-28 10:00")
    first.type_in_cell(first.go("Session", "Plan").table, 0, "Time", "08:05")
    (other := path.with_stem("other")).write_bytes(path.read_bytes())
    book(other, "Bob", 1, "08:00")
    first.menu("Undo")
    second = desk(watching=False)
    other.replace(path)
    second.document.catch_up()
    assert booked(load_workspace(path)) == {"Ann": (on(0), 480), "Bob": (on(1), 480)}


def test_another_clinics_file_is_not_merged_in(desk, path):
    book(path, "Ann", 0, "08:00")
    app = desk(watching=False)
    series = PatternSession(DatedSession("elm", "Ash", on(3), 480, 600))
    path.write_bytes(other := encode(replace(CLINIC, diary=replace(CLINIC.diary, pattern=(series,)))))
    call(app, "Bob")
    assert "quite another roster" in app.prompts.shown[0] and path.read_bytes() == other
    assert list(booked(app.workspace)) == ["Ann"]


def test_a_copy_from_before_an_erasing_brings_nobody_back(desk, path, set_clock, monkeypatch):
    book(path, "Ann", 0, "08:00")
    older = path.read_bytes()
    set_clock(f"{on(200)} 09:00")
    app = desk(watching=False)
    monkeypatch.setattr(DateDialog, "exec", lambda dialog: True)
    app.prompts.answers += ["Erase for good"] * 2
    app.menu("Archive the past…")
    path.write_bytes(older)
    app.document.catch_up()
    assert "erased again" in app.prompts.shown[-1] and kept_copies(path)
    assert not any(b"Ann" in each.read_bytes() for each in (path, *kept_copies(path)))


def test_the_backup_of_an_older_copy_has_no_past_patients_once_they_are_unticked(desk, path):
    clinicians = (replace(CLINIC.clinicians[0], regulars=CODE), *CLINIC.clinicians[1:])
    path.write_bytes(ticked := encode(with_patients_saved(replace(CLINIC, clinicians=clinicians), True)))
    app = desk(watching=False)
    app.document.set_value("Edit", "history.save_patients", False)
    app.menu("Save")
    path.write_bytes(ticked)
    app.document.catch_up()
    (backup,) = kept_copies(path)
    assert CODE in ticked.decode() and CODE not in path.read_text() + backup.read_text()


@pytest.mark.parametrize("answer", ["Write it again", "Cancel"])
def test_saving_asks_before_it_writes_a_file_that_was_renamed_away(desk, path, answer):
    app = desk(watching=False)
    path.rename(path.with_stem("elsewhere"))
    app.prompts.answers.append(answer)
    app.menu("Save")
    assert "no longer in its folder" in app.prompts.shown[0] and path.exists() == (answer != "Cancel")


def test_no_failed_look_at_the_drive_lets_a_save_overwrite_another_desks_booking(path, monkeypatch):
    monkeypatch.setattr(shared_file, "_PATIENCE_SECONDS", 0)
    known = SharedFile(path, path.read_bytes(), CLINIC)
    book(path, "Ann", 0, "08:00")
    with_ann, work = path.read_bytes(), replace(CLINIC, costs=replace(CLINIC.costs, idle=7))
    for failing in each_failed_look(monkeypatch, path.parent):
        path.write_bytes(with_ann)
        with contextlib.suppress(InputError):
            known.saved(work)
        failing.undo()
        assert "Ann" in booked(load_workspace(path))
    assert load_workspace(path).costs.idle == 7
