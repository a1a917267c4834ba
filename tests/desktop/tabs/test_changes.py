"""What to change, in the window."""

from dataclasses import replace

import pypdf
import pytest

from core.roster.repeat import Repeat
from core.workspace.pattern import PatternSession
from desktop.printing.report import Report, report_pdf
from tests.clinics.exports import usual_export, written
from tests.clinics.patterns import current_week
from tests.support import on


def opened(app, tmp_path, name, rows=None):
    app.go("History")
    app.window.open_path(written(rows or usual_export(name)[0], tmp_path / f"{name}.csv"))
    return app.go("History", "What to change")


def pages_of(path):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(path).pages]


def test_one_click_tries_a_change_and_one_undo_takes_it_back(app, tmp_path):
    before, page = app.workspace, opened(app, tmp_path, "hospital")
    assert app.sentence.startswith("New templates, and start on time: 1")
    assert "Nobody who is booked is moved" in page.effects.text()
    assert [way.name for way in page.evidence.model.rows] == [
        "As booked",
        "As advised",
        "The best simple rule",
    ]
    promised = page.answer.advice.best.after.mean_wait
    app.click("Try it")
    assert current_week(app.workspace).mean_wait == pytest.approx(promised)
    assert any(session.bookings for session in app.workspace.diary.sessions)
    assert app.sentence == "Keep what you have." and not page.try_button.isEnabled()
    app.prompts.files.append(path := tmp_path / "tried.pdf")
    app.click("Save as a report…")
    text = " ".join(pages_of(path))
    assert "Proposed: new templates for 6 sessions and starting on time. Better: the wait from" in text
    assert all(part in text for part in ("“As now” includes", "Follow-up, 11 × 10 min", ", from "))
    assert "Keep what you have" not in text
    app.document.history.undo()
    assert app.workspace == before and app.sentence.startswith("New templates")


def test_a_change_with_a_price_names_it(app, tmp_path):
    page = opened(app, tmp_path, "hospital")
    rows = app.export(tmp_path / "changes.csv")
    page.table.select(number := next(k for k, row in enumerate(rows) if row["Change"].startswith("End ")))
    assert rows[number]["Price"] == "Hours" and "Worse: hours a week from 19 to 22" in page.effects.text()


def test_the_report_has_two_or_three_pages_and_no_patient(app, tmp_path):
    rows = [
        row | {"Clinician": row["Clinician"].replace("Sato", "<b>Sato & Co")}
        for row in usual_export("hospital")[0]
    ]
    opened(app, tmp_path, "hospital", rows)
    app.prompts.files.append(path := tmp_path / "report.pdf")
    app.click("Save as a report…")
    text = " ".join(pages := pages_of(path))
    assert 2 <= len(pages) <= 3 and "Patient 1" not in text and "Dr <b>Sato & Co" in text
    for part in (
        "How it runs",
        "Does the model match",
        "What to change",
        "The templates to enter",
        "Follow-up, 11 × 10 min",
    ):
        assert part in text


def test_the_report_gives_the_templates_of_the_change_that_it_advises(app, tmp_path):
    """Those that suit a punctual start need not be the ones that are best with late starts."""
    answer = opened(app, tmp_path, "hospital").answer
    advice = replace(answer.advice, advised=answer.advice.current)
    (path := tmp_path / "report.pdf").write_bytes(report_pdf(Report(answer.workspace, advice, None, None)))
    templates = pages_of(path)[-1].partition(f"These are for “{advice.best.change}”")[2]
    assert "09:00 – Follow-up, 11 × 10 min" in templates and "09:00 – New" not in templates


def test_without_a_log_of_its_own_a_file_is_advised_as_it_stands(app):
    app.document.set_value("", "roster.most_load", 0.9)
    page = app.go("History", "What to change")
    assert page.answer.workspace == app.workspace and page.answer.evidence is None
    assert page.answer.advice.current.places == current_week(app.workspace).places


def test_the_report_names_a_change_of_hours_and_a_new_session_and_gives_their_templates(app, tmp_path):
    page = opened(app, tmp_path, "hospital")
    page.table.select(next(k for k, row in enumerate(page.table.model.rows) if row.change.startswith("End ")))
    app.click("Try it")
    series = app.workspace.diary.pattern[0]
    extra = PatternSession(replace(series.session, id="extra", date=on(5)), Repeat(first=on(5)))
    app.document.edit("Draft", replace(app.workspace, diary=app.workspace.diary.with_pattern([extra])))
    app.settle()
    app.prompts.files.append(path := tmp_path / "report.pdf")
    app.click("Save as a report…")
    text = " ".join(pages_of(path))
    assert "Proposed: adding 1 session and other hours for 6 sessions." in text
    assert "Sat 09:00" in text and "These are for" not in text
