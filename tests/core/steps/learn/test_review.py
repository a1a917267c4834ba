"""What the records say happened, against the invented clinics' own account and sums over their rows."""

from collections import Counter

import numpy as np
import pytest

from core.errors import InputError
from core.steps.learn import Review
from tests.clinics import world
from tests.clinics.exports import (
    CLINICS,
    HOSPITAL,
    PRACTICE,
    changed_on,
    date_of,
    exported,
    log_of,
    open_book,
    usual_export,
)
from tests.support import MONDAY, on


def assert_agrees(review):
    for pair in (review.check.wait, review.check.overtime):
        assert pair.modelled == pytest.approx(pair.observed, abs=1, rel=0.15)
    assert review.check.agrees


@pytest.mark.parametrize("seed", [1, 11])
@pytest.mark.parametrize("name", CLINICS)
def test_the_records_are_read_truly_and_the_model_agrees(name, seed):
    rows, truth = usual_export(name, 26, seed)
    review = Review(log_of(rows))
    happened = review.happened()
    assert happened.wait.value == pytest.approx(truth["mean_wait"], abs=0.1)  # stamps are to the minute
    assert happened.overtime.value == pytest.approx(truth["overtime"], abs=0.1)
    assert happened.seen_a_week.value == pytest.approx(truth["seen_a_week"], rel=0.01)
    for kind, type_name in enumerate(review.log.types.names):
        days = review.happened(kind=kind).days_to_an_appointment.value
        assert days == pytest.approx(truth["days_to_appointment"][type_name])
    assert_agrees(review)


def test_the_model_agrees_in_an_open_book():
    assert_agrees(Review(log_of(open_book(HOSPITAL))))


def test_the_model_agrees_where_visits_have_become_longer():
    slower = {name: kind | {"mean": 1.3 * kind["mean"]} for name, kind in HOSPITAL["types"].items()}
    rows = changed_on(on(-84), usual_export("hospital")[0], exported(HOSPITAL | {"types": slower})[0])
    assert_agrees(Review(log_of(rows)))


def test_work_that_the_export_lacks_is_a_disagreement_with_its_reason():
    random = np.random.default_rng(0)
    rows = [row for row in usual_export("hospital")[0] if random.random() < 0.8]
    check = Review(log_of(rows)).check
    assert check.agrees is False and "nobody is recorded" in check.reasons[0]


def test_an_extra_patient_does_not_fill_an_empty_place():
    rows = usual_export("hospital")[0]
    kept = [row for row in rows if row["Status"] in ("Completed", "No-show")]
    places = 15 * len({(row["Date"], row["Clinician"]) for row in kept})
    extras = [row | {"Patient ID": "9" + row["Patient ID"]} for row in kept[::17]]
    assert Review(log_of([*rows, *extras])).happened().left_empty.value == pytest.approx(
        1 - len(kept) / places
    )


def test_the_third_free_place_by_counting():
    rows, is_away = usual_export("practice")[0], world.leave(PRACTICE, 1)
    taken = {(date_of(row), row["Clinician"], row["Time"]) for row in rows if row["Status"] == "Booked"}
    review = Review(log_of(rows))
    for name in ("New patient", "Telephone", "Review"):
        free = Counter(
            day + 1
            for day in range(60)
            for each in PRACTICE["sessions"]
            for time, kind in each["places"]
            if (each["day"], kind) == (day % 7, name)
            and not is_away(each["clinician"], 7 * 38 + day)
            and (on(day), each["clinician"], time) not in taken
        )
        assert review.third_next_free(review.log.types.names.index(name)) == sorted(free.elements())[2]


def test_a_change_that_worked_is_clear_and_the_rest_may_be_chance():
    rows = changed_on(on(-91), usual_export("hospital")[0], exported(HOSPITAL | {"late_start": [0, 1]})[0])
    review = Review(log_of(rows))
    changes = {each.name: each.change for each in review.compared(on(-91))}
    assert changes["late_start"].value == pytest.approx(-12.8, abs=changes["late_start"].margin)
    assert changes["mean_wait"].is_clear_of_zero and not changes["no_shows"].is_clear_of_zero
    assert_agrees(review)
    with pytest.raises(InputError, match="Choose a date between"):
        review.compared(MONDAY)


def test_margins_seldom_call_chance_a_change():
    reviews = (Review(log_of(exported(HOSPITAL, weeks=12, seed=seed)[0])) for seed in range(20, 32))
    clear = [each.change.is_clear_of_zero for review in reviews for each in review.compared(on(-42))]
    assert len(clear) > 70 and np.mean(clear) < 0.12


def test_a_clinician_without_stamps_is_left_out_of_both_waits():
    blank = dict.fromkeys(("Arrived", "Started", "Finished"), "")
    review = Review(
        log_of([row | blank if row["Clinician"] == "Dr Sato" else row for row in usual_export("hospital")[0]])
    )
    assert "no start times for Dr Sato" in " ".join(review.records.clinic.notes)
    assert review.happened().like_the_wait(review.replay.waits).value == pytest.approx(
        review.modelled["mean_wait"]
    )
    assert_agrees(review)


def test_a_stray_date_or_a_missing_month_does_not_lower_the_weekly_figures():
    rows, truth = exported(PRACTICE | {"weeks_away": 0})
    stray = next(row for row in rows if row["Status"] == "Completed") | {"Date": "2025-09-01"}
    review = Review(log_of([stray, *(row for row in rows if not on(-91) <= date_of(row) < on(-63))]))
    seen, clinic = review.happened().seen_a_week, review.records.clinic
    assert seen.value == pytest.approx(truth["seen_a_week"], rel=0.02) and seen.margin < 5
    assert (
        clinic.weeks_away == 0 and clinic.places_a_week == 197 and "no visits for 30 days" in clinic.notes[0]
    )


def test_midnight_for_a_missing_stamp_is_no_stamp():
    def with_lacking(text):
        lacking = dict.fromkeys(("Arrived", "Started", "Finished"), text)
        rows = usual_export("hospital")[0]
        return Review(
            log_of([row | lacking if k % 7 == 0 or not row["Started"] else row for k, row in enumerate(rows)])
        )

    blank, midnight = with_lacking("").happened(), with_lacking("00:00").happened()
    assert (midnight.late_start, midnight.wait, midnight.overtime) == (
        blank.late_start,
        blank.wait,
        blank.overtime,
    )


def test_no_shows_that_were_never_recorded_are_named():
    rows = usual_export("hospital")[0]
    whole = Review(log_of(rows)).happened()
    review = Review(
        log_of([row | {"Status": "Booked"} if row["Status"] == "No-show" else row for row in rows])
    )
    assert review.happened().left_empty.value == pytest.approx(whole.left_empty.value, abs=0.002)
    assert review.happened().no_shows is None and "without an outcome" in review.records.clinic.notes[0]
