"""Every page and command gives the same figure for the same question."""

import json
import re
from dataclasses import replace

import pytest

from core.files.session_file import load_workspace
from core.roster.availability import Availability
from core.steps.advise import with_choice
from core.steps.size import access_of
from desktop.cli import main
from desktop.printing import report
from desktop.widgets import words
from tests.clinics.exports import usual_export, written
from tests.clinics.lists import exports


@pytest.fixture
def command(capsys):
    def run(*arguments):
        assert main([*map(str, arguments), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def days_of(access):
    return {kind: each.days for kind, each in access.items()}


def test_a_departments_list_on_every_page_and_in_every_command(app, command, tmp_path):
    appointments, waiting, truth = exports("ears", tmp_path)
    command("import", appointments, path := tmp_path / "ears.slotwise", "--set-up")
    app.window.open_path(path)
    app.window.open_path(waiting)  # as if it were dropped on the window
    assert app.settle().title == "Forecast"
    forecast = command("forecast", path)["types"]
    days = {kind: each["days_in_six_months"] for kind, each in forecast.items()}
    waiting_then = {kind: each["waiting"][26] for kind, each in forecast.items()}

    lists = app.page.answer.outlook.lists
    assert {each.type: each.six_months.days for each in lists} == days
    assert {each.type: each.six_months.waiting for each in lists} == waiting_then
    assert (
        f"{truth['New']['waiting']} waiting now, and about {waiting_then['New']:.0f} in six months"
        in app.sentence
    )
    exported = [row for row in app.export(tmp_path / "forecast.csv") if row["Visit type"] == "New"]
    assert [float(row["Waiting"]) for row in exported] == pytest.approx(forecast["New"]["waiting"], abs=0.051)
    assert command("forecast", path, "--weeks", 4)["types"]["New"]["days"] == forecast["New"]["days"][:5]

    assert days_of(app.go("Roster", "Draft").answer.figures.old.access) == days
    drafted = command("draft", path, tmp_path / "drafted.slotwise")["current"]["days_to_appointment"]
    assert drafted == {
        kind: None if forecast[kind]["trend"] == "growing" else each for kind, each in days.items()
    }

    (copy := tmp_path / "copy.slotwise").write_bytes(path.read_bytes())
    assert command("review", appointments, "--save", copy)["current"]["days_to_appointment"] == pytest.approx(
        drafted, rel=0.01
    )

    changes = app.go("History", "What to change").answer
    assert days_of(changes.advice.current.access) == days
    cells = re.findall(
        r">([^<]+)</td>", report._waiting_list(report.Report(changes.workspace, changes.advice, None, None))
    )
    assert cells[1] == str(truth["New"]["waiting"]) and cells[2].startswith(f"{waiting_then['New']:.0f} (")
    assert cells[4] == words.number(days["New"])
    for choice in changes.advice.choices:
        assert days_of(choice.after.access) == days_of(
            access_of(with_choice(changes.workspace, changes.advice, choice))
        )


def test_review_gives_the_forecasts_days_and_a_draft_gives_what_its_file_then_has(app, command, tmp_path):
    export, path = (
        written(usual_export("hospital")[0], tmp_path / "export.csv"),
        tmp_path / "hospital.slotwise",
    )
    reviewed = command("review", export, "--save", path)["current"]["days_to_appointment"]
    assert reviewed == {
        kind: each["days_in_six_months"] for kind, each in command("forecast", path)["types"].items()
    }

    workspace = load_workspace(path)
    free = Availability("Dr Haddad", 1, 810, 1000), Availability("Dr Brandt", 0, 810, 1000)
    app.document.load(replace(workspace, draft=replace(workspace.draft, availability=free)))
    app.go("Waiting list")
    app.type_in_cell(app.grid("The list"), 0, "Requests\na week", "27")
    assert "“New” is growing" in app.sentence
    app.go("Waiting list", "Long run")
    app.choose("Visit type", "New")
    assert app.named("Requests").text() == "27"
    promised = app.go("Roster", "Draft").answer.figures.new.access
    assert app.grid("Demand").model.rows[0].patients == 27 and app.sentence.endswith("no list grows.")
    app.click("Apply")
    assert {
        each.type: each.six_months for each in app.go("Waiting list", "Forecast").answer.outlook.lists
    } == promised
