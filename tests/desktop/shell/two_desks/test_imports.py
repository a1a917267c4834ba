"""Imports at one desk, beside bookings, undo and imports at another."""

import pytest

from core.files import shared_file
from core.files.locking import locked
from core.files.session_file import load_workspace
from core.steps.fill import book, cancel, offer_at, search
from core.steps.sync import amendments
from tests.desktop.shell.two_desks.front_desk import booked, call, command
from tests.support import on


@pytest.fixture
def export(tmp_path):
    def write(**times):
        """Write an export that has these patients with Ash on Monday, and Zoe, who is always there."""
        rows = [f"{on(0)},Ash,{time},{name},Visit" for name, time in {**times, "Zoe": "09:40"}.items()]
        file = tmp_path / f"export {len(list(tmp_path.glob('*.csv')))}.csv"
        file.write_text("\n".join(["Date,Clinician,Time,Patient,Type", *rows]))
        return file

    return write


def bring(app, file):
    app.menu("Import an export or a list…", file)


def minutes_in(path):
    """Return each patient's time. Nobody may be there twice."""
    workspace = load_workspace(path)
    assert sum(len(session.bookings) for session in workspace.diary.sessions) == len(booked(workspace))
    return {name: time for name, (_, time) in booked(workspace).items()}


def to_enter(path):
    changes = amendments(load_workspace(path))
    return [
        (each.booking.name, each.before and each.before.time, each.after and each.after.time)
        for each in changes
    ]


def test_undoing_a_booking_that_another_desk_has_imported_leaves_a_cancellation_to_enter(desk, path, export):
    first, second = desk(watching=False), desk(watching=False)
    call(first, "Ann")
    bring(second, export(Ann="08:00"))
    first.menu("Undo")
    assert minutes_in(path) == {"Zoe": 580} and to_enter(path) == [("Ann", 480, None)]
    assert "Changes to enter" in first.prompts.shown[-1]
    first.menu("Redo")
    assert minutes_in(path) == {"Ann": 480, "Zoe": 580} and not to_enter(path)


def test_undoing_an_import_leaves_another_desks_cancellation_to_enter(desk, path, export):
    command("book", path, "--name", "Ann", "--date", on(0), "--time", "08:00")
    app = desk(watching=False)
    bring(app, export(Ann="08:00"))
    command("cancel", path, "--name", "Ann")
    app.menu("Undo")
    assert not minutes_in(path) and to_enter(path) == [("Ann", 480, None)]


@pytest.mark.parametrize("is_given_away", [False, True])
def test_undoing_a_booking_spares_another_time_that_the_booking_system_has(desk, path, export, is_given_away):
    first, second = desk(watching=False), desk(watching=False)
    call(first, "Ann")
    bring(second, export(Ann="09:00"))
    assert to_enter(path) == [("Ann", 540, 480)]
    if is_given_away:
        command("book", path, "--name", "Bob", "--date", on(0), "--time", "09:00")
    first.menu("Undo")
    assert "The booking system has Ann" in first.prompts.shown[-1]
    if is_given_away:
        assert [lost.booking.name for lost in load_workspace(path).diary.needing_a_time] == ["Ann"]
        assert minutes_in(path) == {"Bob": 540, "Zoe": 580}
    else:
        assert minutes_in(path) == {"Ann": 540, "Zoe": 580} and not to_enter(path)


def test_a_move_that_was_entered_and_then_undone_is_no_second_visit(desk, path, export):
    command("book", path, "--name", "Ann", "--date", on(1), "--time", "08:00")
    app = desk(watching=False)
    workspace = app.workspace
    (booking,) = workspace.diary.on(on(1))[0].bookings
    app.document.edit_bookings(
        "Move", book(workspace, booking, offer_at(workspace, booking, on(0), "Ash", 540))
    )
    app.menu("Undo")
    bring(app, export(Ann="09:00"))
    assert minutes_in(path) == {"Ann": 480, "Zoe": 580} and to_enter(path) == [("Ann", 540, 480)]


def test_undoing_an_import_does_not_make_the_next_one_double_someone_moved_since(desk, path, export):
    command("book", path, "--name", "Ann", "--date", on(0), "--time", "08:00")
    app = desk(watching=False)
    bring(app, export(Ann="08:00"))
    command("book", path, "--name", "Ann", "--move", "--date", on(1), "--time", "09:00")
    app.menu("Undo")
    bring(app, export(Ann="08:00"))
    assert minutes_in(path) == {"Ann": 540, "Zoe": 580} and to_enter(path) == [("Ann", 480, 540)]


def test_an_import_is_saved_at_once_so_that_a_later_one_doubles_nobody(desk, path, export):
    first, second = desk(watching=False), desk(watching=False)
    bring(first, export(Ann="08:00"))
    assert not first.document.modified
    bring(second, export(Ann="09:00"))
    first.menu("Undo")
    assert "cannot be undone" in first.prompts.shown[-1]
    first.menu("Save")
    assert minutes_in(path) == {"Ann": 540, "Zoe": 580}


def test_a_cancellation_is_refused_if_its_patient_has_been_imported_anew(desk, path, export):
    first = desk(watching=False)
    bring(first, export(Ann="08:00"))
    second = desk(watching=False)
    first.menu("Undo")
    bring(first, export(Ann="08:00"))
    (entry,) = search(second.workspace, lambda booking: booking.name == "Ann", on(0))
    with pytest.raises(shared_file.Overtaken):
        second.document.edit_bookings("Cancel", cancel(second.workspace, entry))


def test_nothing_is_imported_while_the_file_cannot_be_written(desk, path, export, monkeypatch):
    app = desk(watching=False)
    monkeypatch.setattr(shared_file, "_PATIENCE_SECONDS", 0)
    app.prompts.guess = lambda buttons: next(each for each in buttons if each != "Try again")
    with locked(path):
        bring(app, export(Ann="08:00"))
    assert not booked(app.workspace) and any("saved at once" in text for text in app.prompts.shown)


def test_a_booking_made_during_the_preview_is_kept_without_a_second_look(desk, path, export):
    app = desk(watching=False)
    app.prompts.steps = [lambda _: command("book", path, "--name", "Bob", "--date", on(0), "--time", "09:00")]
    bring(app, export(Ann="08:00"))
    assert minutes_in(path) == {"Ann": 480, "Bob": 540, "Zoe": 580}
    assert not any("new preview" in text for text in app.prompts.shown)


def test_an_import_never_does_more_than_its_preview_showed(desk, path, export):
    app, others = desk(watching=False), {"Bob": "08:20", "Cal": "08:40"}
    command("import", export(Ann="08:00", **others), path)
    app.prompts.steps = [lambda _: command("import", export(Ann="09:00", **others), path)]
    bring(app, export(Ann="08:00", **others))
    *_, first_preview, warning, second_preview = app.prompts.shown
    assert "0 moved" in first_preview and "new preview" in warning and "1 moved" in second_preview
