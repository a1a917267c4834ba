import random
from dataclasses import replace

import pypdf
import pytest

from core.clock import Dates, clock_text
from core.steps.run import moves_for
from core.workspace.lines import Booking
from core.workspace.showing import shown_session, with_session
from core.workspace.system_record import Kept, SystemRecord
from resources import EXAMPLE_LOG
from tests.desktop.driver import press
from tests.support import on


def clinic_export(path):
    """Eight weeks that are over, and one to come. Dr Yew works on alternate Thursday afternoons."""
    draw, lines = (
        random.Random(1),
        ["Appt Date;Time;Provider;Patient;Visit Type;Length;Status;Seen;Finished;Phone"],
    )
    sessions = [(on(7 * week), "Dr Ash", 540) for week in range(-8, 1)]
    sessions += [(on(7 * week + 3), "Dr Yew", 810) for week in range(-8, 1, 2)]
    for date, clinician, booked in sessions:
        free = booked
        for kind, slot, mean in [("New", 20, 30), ("Review", 10, 9), ("Review", 10, 9)] * 4:
            start = max(free, booked) + draw.randint(0, 2)
            free = start + max(round(draw.gauss(mean, mean / 4)), 2)
            ending = f"Completed;{clock_text(start)};{clock_text(free)}" if date < on(0) else "Scheduled;;"
            lines.append(
                f"{date};{clock_text(booked)};{clinician};P. "
                f"Fir{len(lines)};{kind};{slot};{ending};555 01{len(lines)}"
            )
            booked += slot
    path.write_text("\n".join(lines))
    return path


def test_from_an_empty_file_and_one_export_to_next_weeks_csv_without_typing(app, tmp_path):
    app.menu("New")
    before = app.workspace
    app.prompts.steps = [lambda dialog: dialog.corrections.columns.model.enter(9, 2, "yes")]
    app.window.open_path(path := clinic_export(tmp_path / "export.csv"))
    assert "Learns 2 repeating sessions, with 18 places a week. Patients: 24 new" in app.prompts.shown[-1]
    workspace = app.workspace
    assert app.page.title == "How it runs"
    app.go("Roster", "Week")
    assert "24 booked" in app.sentence
    assert [(each.name, round(each.mean / 3), each.slot) for each in workspace.visit_types] == [
        ("New", 10, 20),
        ("Review", 3, 10),
    ]
    assert [
        (each.date, each.start, each.end, len(each.lines))
        for each in workspace.diary.between(Dates(on(7), on(20)))
    ] == [
        (on(7), 540, 700, 12),
        (on(14), 540, 700, 12),
        (on(17), 810, 970, 12),
    ]
    rows = app.export_week(tmp_path / "week.csv")
    assert [(row["time"], row["Phone"]) for row in rows[:2]] == [
        ("09:00", "'555 0197"),
        ("09:20", "'555 0198"),
    ]

    answer = app.go("Session").answer
    assert answer.current.times == answer.shown.times
    assert not app.go("Roster", "Month").answer.troubles
    session = shown_session(app.workspace)
    lines = (
        *session.lines[:2],
        *(replace(line, time=session.start + 25) for line in session.lines[2:6]),
        *session.lines[6:],
    )
    app.document.edit("Squeeze in", with_session(app.workspace, replace(session, lines=lines)))
    page = app.settle()
    (worst,) = page.answer.troubles.values()
    assert "1 session will run badly" in page.headline.detail.text() and "will wait" in page.about.text()
    remedy = moves_for(app.workspace, worst)
    app.prompts.answers.append("Make these moves")
    app.click("More…")
    app.pick("What would help?")
    assert app.prompts.shown[-1].startswith("Move ") and app.prompts.shown[-1].endswith("Nothing gets worse.")
    app.settle()
    app.document.open_session(worst.session)
    answer = app.go("Session").answer
    assert answer.shown.mean_wait == pytest.approx(remedy.after.mean_wait)
    assert sum(not each.told for each in shown_session(app.workspace).bookings) == len(remedy.moves)

    app.window.open_path(path)
    assert "changes made here still to enter" in app.prompts.shown[-1]
    app.document.history.setIndex(0)
    assert app.workspace == before


def test_the_preview_asks_and_remembers_and_a_cancel_changes_nothing(app, tmp_path):
    (path := tmp_path / "list.csv").write_bytes("Date,Time,Name\n03/04/2027,09:00,Kovač\n".encode("cp1250"))
    app.window.open_path(path)
    assert "day first or month first" in app.prompts.shown[-1] and not app.document.modified
    app.prompts.steps = [
        press("Month first"),
        press("Start a new clinic from this file"),
        press("Dr Rowan"),
        lambda dialog: dialog.corrections.corrected.emit(replace(dialog.settings, encoding="cp1250")),
    ]
    app.window.open_path(path)
    session = shown_session(app.workspace)
    assert (session.date, session.clinician, session.names) == (on(3), "Dr Rowan", ["Kovač"])
    app.prompts.steps = [press("Dr Rowan")]
    app.window.open_path(path)
    assert "1 unchanged" in app.prompts.shown[-1]


def test_history_sets_up_the_clinic_from_a_log_of_slots_alone(app, tmp_path):
    rows = [line.split(";") for line in clinic_export(tmp_path / "log.csv").read_text().splitlines()]
    (path := tmp_path / "slots.csv").write_text("\n".join(";".join(row[:7]) for row in rows))
    app.go("History")
    app.window.open_path(path)
    assert "cannot show waiting" in app.sentence
    app.click("Set up the clinic…")
    assert [(each.session.clinician, each.repeat.weeks) for each in app.workspace.diary.pattern] == [
        ("Dr Ash", 1),
        ("Dr Yew", 2),
    ]
    assert [(each.mean, each.slot) for each in app.workspace.visit_types] == [(20, 20), (10, 10)]
    assert "has none" in app.go("History", "What to change").notice.text()


def test_an_export_of_only_past_visits_sets_the_clinic_up(app):
    app.menu("Import an export or a list…", EXAMPLE_LOG)
    assert [each.name for each in app.workspace.clinicians] == ["Dr Ash", "Dr Rowan"]
    assert app.workspace.diary.pattern and not app.window.invitation.isVisible()


def test_a_kept_phone_number_is_on_the_day_sheet(app, tmp_path):
    line = Booking(
        type=app.workspace.visit_types[0].name,
        name="Ada",
        system=SystemRecord(kept=(Kept("Phone", "07700 900123"),)),
    )
    app.document.set_value("", "session.lines", (line,))
    app.settle()
    app.prompts.files.append(path := tmp_path / "day.pdf")
    app.click("Export…")
    assert "Ada 07700 900123" in " ".join(pypdf.PdfReader(path).pages[0].extract_text().split())
