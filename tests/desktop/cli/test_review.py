import pypdf
import pytest

from core.files.session_file import load_workspace
from tests.clinics import world
from tests.clinics.exports import HOSPITAL, usual_export, written
from tests.clinics.patterns import as_printed


@pytest.fixture
def export(tmp_path):
    return written(usual_export("hospital")[0], tmp_path / "export.csv")


def test_the_keys_hold_the_records_the_model_and_the_week(slotwise, export):
    answer, truth = slotwise("review --json", export), usual_export("hospital")[1]
    for key in ("mean_wait", "overtime", "seen_a_week"):
        assert answer["observed"][key] == pytest.approx(truth[key], rel=0.01)
        assert answer["modelled"][key] == pytest.approx(truth[key], rel=0.15)
    current, full = answer["current"], world.when_full(HOSPITAL, HOSPITAL["sessions"], 4000)
    assert sorted(current["pattern"], key=str) == sorted(as_printed(HOSPITAL["sessions"]), key=str)
    assert current["places"] == 90 and current["mean_wait"] == pytest.approx(full["mean_wait"], rel=0.15)


def test_what_a_log_cannot_tell_is_null(slotwise, tmp_path):
    export = written(usual_export("hospital")[0], tmp_path / "bare.csv", ("Arrived", "Started", "Finished"))
    answer = slotwise("review --json", export)
    assert answer["observed"]["mean_wait"] is answer["modelled"]["overtime"] is answer["agrees"] is None
    assert answer["current"]["places"] == 90 and answer["observed"]["seen_a_week"] > 50
    assert "cannot be checked" in slotwise("review", export)


def test_before_and_since(slotwise, export):
    wait = slotwise("review --json --since 2026-12-01", export)["since"]["mean_wait"]
    assert wait["change"]["value"] == pytest.approx(wait["after"]["value"] - wait["before"]["value"])
    assert "may be chance" in slotwise("review --since 2026-12-01", export)
    assert "Choose a date between" in slotwise("review --since 2020-01-01", export)


def test_the_saved_clinic_has_the_bookings_to_come_and_saving_again_adds_nothing(slotwise, export, tmp_path):
    path, coming = (
        tmp_path / "clinic.slotwise",
        [row for row in usual_export("hospital")[0] if row["Status"] == "Booked"],
    )
    for _ in range(2):
        slotwise("review", export, "--save", path)
        diary = load_workspace(path).diary
        assert len(diary.pattern) == 6 and {len(session.lines) for session in diary.sessions} == {15}
        booked = [line.patient_id for session in diary.sessions for line in session.bookings]
        assert sorted(booked) == sorted(row["Patient ID"] for row in coming)


def test_the_advised_pattern_and_the_report(slotwise, export, tmp_path):
    answer = slotwise("review --json --report", report := tmp_path / "report.pdf", export)
    played = world.when_full(HOSPITAL, answer["advised"]["pattern"], 4000)
    assert played["places"] == answer["advised"]["places"] == 90 and played["mean_wait"] <= 22
    assert answer["advised"]["mean_wait"] == pytest.approx(played["mean_wait"], rel=0.15)
    assert answer["choices"][0]["price"] == [] and answer["choices"][-1]["price"]
    assert 2 <= len(pypdf.PdfReader(report).pages) <= 3
    assert "must end in .pdf" in slotwise("review --report", tmp_path / "report.doc", export)
