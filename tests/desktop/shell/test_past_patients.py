"""Past patients in the window: the tick, older files, recovery files and erasing."""

import pytest

from core.files.exports.calendar_log import read_log
from core.files.session_file import encode, load_workspace
from core.workspace.past_patients import has_past_patients
from desktop.widgets.date_dialog import DateDialog
from desktop.widgets.storage import data_folder
from tests.clinics.exports import usual_export, written
from tests.core.workspace.test_past_patients import (
    CODE,
    as_an_earlier_release_saved,
    patient,
    session,
    traces_in,
    with_past_patients,
)
from tests.desktop.driver import press
from tests.desktop.tabs.test_set_up import set_up
from tests.support import on

TICK = "Save past patients in the file"


def recovery_file(app):
    assert app.window.files.autosave.sync().result()
    (file,) = (data_folder() / "recovery").glob("*.recovery")
    return file


def everything_in(folder):
    return b"".join(each.read_bytes() for each in folder.rglob("*") if each.is_file())


@pytest.fixture
def erase(monkeypatch):
    monkeypatch.setattr(DateDialog, "exec", lambda dialog: True)

    def run(app, *further_answers):
        app.prompts.answers += ["Erase for good", "Erase for good", *further_answers]
        app.menu("Archive the past…")

    return run


@pytest.mark.parametrize("is_ticked", [False, True])
def test_set_up_offers_the_tick_and_history_shows_the_same_one(app, tmp_path, is_ticked):
    set_up(app, tmp_path, usual_export("hospital", weeks=8)[0], *[press(TICK)] * is_ticked)
    code = app.workspace.clinicians[0].regulars.split()[0].encode()
    assert app.named(TICK).isChecked() == is_ticked == (code in recovery_file(app).read_bytes())
    app.menu("Save", path := tmp_path / "clinic.slotwise")
    assert has_past_patients(load_workspace(path)) == is_ticked and has_past_patients(app.workspace)
    app.click(TICK)
    assert (code in recovery_file(app).read_bytes()) != is_ticked
    app.menu("Save")
    assert has_past_patients(load_workspace(path)) != is_ticked


@pytest.mark.parametrize("answer", ["Keep", "Forget"])
def test_an_older_file_asks_once_whether_to_keep_its_codes(app, tmp_path, answer):
    (path := tmp_path / "old.slotwise").write_bytes(as_an_earlier_release_saved(with_past_patients()))
    app.prompts.answers.append(answer)
    app.menu("Open…", path)
    assert has_past_patients(app.workspace) == (answer == "Keep")
    expected = {CODE} if answer == "Keep" else set()
    assert traces_in(recovery_file(app).read_bytes()) == expected
    app.menu("Save")
    app.menu("Open…", path)
    (question,) = app.prompts.shown
    assert "1 past patient: a code from which their ID can be worked out" in question
    assert traces_in(path.read_bytes()) == expected


def test_erasing_leaves_nothing_in_the_window_or_in_any_file_of_ours(app, tmp_path, tmp_path_factory, erase):
    ann, elsewhere = patient("Annika"), tmp_path_factory.mktemp("exports")
    workspace = with_past_patients(session(-200, ann), session(7, patient("Bob")), is_ticked=True)
    (path := tmp_path / "clinic.slotwise").write_bytes(encode(workspace))
    path.with_stem("clinic (backup 2027-01-05 0900)").write_bytes(encode(workspace))
    app.menu("Open…", path)
    app.document.set_value("Edit", "live.patients", 33)
    own = recovery_file(app)
    (leftover := own.with_stem("crashed")).write_bytes(own.read_bytes())
    app.go("History")
    app.tab.source.open(written(usual_export("hospital", weeks=8)[0], elsewhere / "log.csv"))
    assert not app.tab.source.is_example and b"Annika" in leftover.read_bytes()
    erase(app, "Delete the copies")
    assert app.window.files.autosave.sync().result()
    assert any("past patients is erased too" in each for each in app.prompts.shown)
    assert app.tab.source.is_example and not has_past_patients(app.workspace)
    left = everything_in(tmp_path)
    assert not traces_in(left) and b"Annika" not in left and ann.id.encode() not in left
    (crashed,) = app.window.files.autosave.leftovers()
    assert crashed.read()[0].live.patients == 33 and b"Bob" in leftover.read_bytes()
    crashed.discard()


def test_erasing_closes_the_export_that_taught_the_set_up(app, tmp_path, erase):
    set_up(app, tmp_path, usual_export("hospital", weeks=8)[0])
    source = app.document.past_visits
    app.menu("Save", tmp_path / "clinic.slotwise")
    assert app.tab.source.reading.source is source and has_past_patients(app.workspace)
    erase(app)
    assert app.document.past_visits is not source and app.tab.source.is_example
    assert not has_past_patients(app.workspace)


def test_erasing_reaches_the_calendar_log_and_spares_copies_unless_told(app, tmp_path, erase, monkeypatch):
    monkeypatch.setattr("desktop.shell.archiving._WEEKS_KEPT", 0)
    ann = patient("Ann")
    (path := tmp_path / "clinic.slotwise").write_bytes(encode(with_past_patients(session(-14, ann))))
    (backup := path.with_stem("clinic (version 3)")).write_bytes(path.read_bytes())
    app.menu("Open…", path)
    app.document.open_date(on(-14))
    app.export_week(tmp_path / "week.ics", with_names=True)
    assert ann.id in read_log(path)
    erase(app)
    assert not read_log(path) and backup.exists() and backup.name in app.prompts.shown[-1]


def test_another_desks_next_calendar_does_not_put_erased_dates_back_in_the_log(
    launch, tmp_path, erase, monkeypatch
):
    monkeypatch.setattr("desktop.shell.archiving._WEEKS_KEPT", 0)
    ann, bob = patient("Ann"), patient("Bob")
    workspace = with_past_patients(session(-14, ann), session(7, bob))
    (path := tmp_path / "clinic.slotwise").write_bytes(encode(workspace))
    other, app = launch(), launch()
    for desk in (other, app):
        desk.menu("Open…", path)

    def export_the_week_of(date):
        other.document.open_date(date)
        other.export_week(tmp_path / "week.ics", with_names=True)

    export_the_week_of(on(-14))
    erase(app)
    other.document.catch_up()
    export_the_week_of(on(7))
    assert ann.id in other.document.calendar_log and set(read_log(path)) == {bob.id}
