"""One desk erases the past, while another still has it in its work or its undo history."""

import pytest

from core.files.session_file import encode, load_workspace
from core.roster.absence import Leave
from core.steps.sync import amendments
from tests.desktop.shell.two_desks.front_desk import call, command
from tests.support import on


def erase(path, before):
    command("archive", path, "--before", before, "--erase")


@pytest.mark.parametrize("has_noticed", [False, True])
def test_no_undo_or_redo_brings_back_someone_whom_another_desk_has_erased(desk, path, set_clock, has_noticed):
    app = desk(watching=False)
    call(app, "Ann")
    call(app, "Bob")
    app.document.set_value("Edit", "costs.idle", 7)
    set_clock(f"{on(3)} 09:00")
    erase(path, on(3))
    if has_noticed:
        app.document.catch_up()
    history = app.document.history
    for step in [history.undo] * 3 + [history.redo] * 3:
        step()
        assert app.window.files.save()
        assert not any(
            name in data for name in (b"Ann", b"Bob") for data in (path.read_bytes(), encode(app.workspace))
        )


def test_unsaved_leave_does_not_keep_an_erased_patient_as_needing_a_time(desk, path, set_clock):
    app = desk(watching=False)
    call(app, "Ann")
    app.document.set_value("Edit", "diary.absences.leave", (Leave("", on(0), on(0)),))
    assert app.workspace.diary.needing_a_time
    set_clock(f"{on(3)} 09:00")
    erase(path, on(3))
    app.menu("Save")
    assert b"Ann" not in path.read_bytes() and not app.workspace.diary.needing_a_time


def test_a_cancellation_that_is_still_to_enter_outlasts_the_erasing_of_its_date(path, tmp_path, set_clock):
    (export := tmp_path / "export.csv").write_text(f"Date,Clinician,Time,Patient\n{on(7)},Ash,08:00,Ann")
    command("import", export, path)
    command("book", path, "--name", "Ann", "--move", "--date", on(0))
    command("cancel", path, "--name", "Ann")
    set_clock(f"{on(3)} 09:00")
    erase(path, on(3))
    (change,) = amendments(load_workspace(path))
    assert (change.before.date, change.after) == (on(7), None)
