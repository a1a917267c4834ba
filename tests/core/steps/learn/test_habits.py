"""Each awkward clinic writes an export, and what is learned from it is set against the clinic's truth."""

import datetime

import pytest

from core.clock import today
from core.files.imports.settings import ImportSettings
from core.files.imports.visit_log import read_log
from core.history.corrections import Habit
from core.steps.learn import Records, Review
from core.workspace.teams import members_at_work
from tests.clinics import awkward
from tests.clinics.awkward_exports import records_of, rows_of, set_up
from tests.clinics.exports import log_of
from tests.clinics.patterns import current_week

HABITS = {
    "control": set(),
    "hurry": {Habit.HURRY},
    "walk_ins": {Habit.EXTRAS},
    "add_ons": {Habit.EXTRAS},
    "pool_owner": {Habit.TEAM},
    "pool_seer": {Habit.TEAM},
    "two_stage": {Habit.WORK_UP},
    "open_book": {Habit.EXTRAS},
    "blocks": {Habit.BLOCKS},
    "early_birds": {Habit.ARRIVAL_ORDER},
    "no_shows": {Habit.LEAD_TIME},
    "notes": {Habit.INTERRUPTIONS},
    "some_batched": {Habit.BATCHES, Habit.INTERRUPTIONS},
    "all_batched": {Habit.BATCHES},
}


def habits_in(records):
    return {finding.habit for finding in records.clinic.findings if finding.is_worth_a_note}


@pytest.mark.parametrize("name", HABITS)
def test_each_habit_is_found_and_no_other_and_gives_the_true_week(name):
    records, clinic = records_of(name), awkward.CLINICS[name]
    assert habits_in(records) == HABITS[name] and records.check.agrees
    week, truth = current_week(set_up(records)), awkward.when_full(clinic, clinic["sessions"], 4000)
    assert week.places == pytest.approx(truth["places"], abs=2 * (name == "open_book"))
    assert week.mean_wait == pytest.approx(truth["mean_wait"], rel=0.2)


def test_gaps_between_blocks_are_no_breaks():
    assert not any(series.session.breaks for series in set_up(records_of("blocks")).diary.pattern)


def test_blocks_are_found_where_the_export_has_no_slot_lengths():
    records = Records(log_of(without(rows_of("blocks"), "Slot (min)")))
    workspace = set_up(records)
    assert habits_in(records) == {Habit.BLOCKS} and records.check.agrees
    assert all(kind.booked_for == pytest.approx(kind.mean, abs=5) for kind in workspace.visit_types)
    assert {series.session.slot for series in workspace.diary.pattern} == {5}


@pytest.mark.parametrize(
    "extras", [{"how": "overbooked", "type": "Follow-up"}, {"how": "add-on", "type": "Same day", "defer": 10}]
)
def test_extra_patients_make_blocks_hardly_larger(extras, tmp_path):
    blocks = awkward.CLINICS["blocks"]
    same_day = {"Same day": blocks["types"]["Follow-up"] | {"lead": 0}}
    clinic = blocks | {"types": blocks["types"] | same_day, "extras": extras | {"a_session": 2}}
    awkward.write_export(clinic, path := tmp_path / "export.csv", today=today())
    records = Records(read_log(path, ImportSettings()))
    assert habits_in(records) == {Habit.BLOCKS, Habit.EXTRAS} and records.check.agrees
    assert 84 <= records.clinic.places_a_week < 84 + 2 * len(blocks["week"])


def test_a_work_up_is_no_late_start():
    workspace = set_up(records_of("two_stage"))
    assert {kind.name: kind.work_up for kind in workspace.visit_types} == pytest.approx(
        {"New": 24, "Follow-up": 14}, rel=0.2
    )
    assert all(series.session.extras.late_start < 1 for series in workspace.diary.pattern)


def without(rows, *headings):
    return [{heading: cell for heading, cell in row.items() if heading not in headings} for row in rows]


def test_a_team_is_found_without_any_clinician_column():
    records = Records(log_of(without(rows_of("pool_owner"), "Clinician")))
    assert records.check.agrees
    assert [series.session.extras.clinicians for series in set_up(records).diary.pattern] == [2, 2, 2]


@pytest.mark.parametrize("name_of_the_list", ["", "Dr Ash", "Dr Reg", "Chest clinic"])
def test_a_teams_members_keep_their_own_pace_whatever_the_list_is_called(name_of_the_list):
    rows = rows_of("pool_seer")
    if name_of_the_list:
        seers = (row["Clinician"] if row["Started"] else "" for row in rows)
        rows = [
            row | {"Clinician": name_of_the_list, "Seen by": who}
            for row, who in zip(rows, seers, strict=True)
        ]
    workspace = set_up(Records(log_of(rows)))
    consultant, registrar = (workspace.clinician(name).pace("Follow-up") for name in ("Dr Ash", "Dr Reg"))
    assert registrar / consultant == pytest.approx(1.3, rel=0.1)
    week, plain = current_week(workspace), current_week(set_up(records_of("pool_seer")))
    assert week.places == 66 and week.mean_wait == pytest.approx(plain.mean_wait, rel=0.05)
    assert sorted(members_at_work(workspace, week.pattern[0].session)) == ["Dr Ash", "Dr Reg"]


def test_arrivals_without_booked_times_give_the_wait_from_the_door():
    rows = [row for row in rows_of("control") if row["Started"]]
    waits = [awkward.minutes(row["Started"]) - awkward.minutes(row["Arrived"]) for row in rows]
    happened = Review(log_of(without(rows, "Time", "Slot (min)"))).happened()
    assert happened.wait_from_the_door.value == pytest.approx(sum(waits) / len(waits), rel=0.01)


@pytest.mark.parametrize(
    "left_out", [(), ("Date booked",), ("Date booked", "Arrived", "Started", "Finished", "Status")]
)
def test_an_old_exports_advance_bookings_are_not_history(left_out, set_clock):
    rows = [row for row in rows_of("control") if row["Status"] != "Cancelled"]
    held = sum(row["Status"] != "Booked" for row in rows)
    unmarked = [row | {"Status": row["Status"].replace("Completed", "Booked")} for row in rows]
    set_clock(f"{today() + datetime.timedelta(200)} 08:00")
    log = log_of(without(unmarked, *left_out))
    # With nothing but the dates, the first weeks of the tail are too full to tell.
    assert (log.attended | log.missed).sum() == pytest.approx(held, rel=0.1 if "Status" in left_out else 0.01)
    assert len(rows) > 1.15 * held and current_week(set_up(Records(log))).places == 44


def test_visits_that_are_stamped_when_the_nurse_begins_do_not_match_and_say_why():
    check = records_of("two_stage_roomed").check
    assert check.agrees is False and "when a nurse" in check.reasons[0]


@pytest.mark.parametrize(
    ("name", "habit", "value"),
    [("pool_owner", Habit.TEAM, 1), ("walk_ins", Habit.EXTRAS, 0), ("all_batched", Habit.BATCHES, 0)],
)
def test_a_wrong_correction_is_a_mismatch_that_offers_to_take_it_back(name, habit, value):
    check = records_of(name, (habit, value)).check
    assert check.agrees is False and check.causes[0].mend == (habit, None)


def test_a_model_that_is_right_only_on_average_does_not_match():
    def later_or_sooner(row):
        """Early in the session, visits start 8 minutes later. Late in it, patients hardly wait."""
        if not row["Started"] or "10:00" <= row["Time"] < "11:30":
            return row
        if row["Time"] < "10:00":
            return row | {
                key: awkward.clock(awkward.minutes(row[key]) + 8) for key in ("Started", "Finished")
            }
        arrival = min(awkward.minutes(max(row["Arrived"], row["Time"])) + 9, awkward.minutes(row["Started"]))
        return row | {"Arrived": awkward.clock(arrival)}

    check = Records(log_of(list(map(later_or_sooner, rows_of("control"))))).check
    assert check.wait.agrees and check.agrees is False and not all(part.agrees for part in check.parts)


def test_a_model_that_is_right_only_for_the_lists_together_does_not_match():
    rows = [row for row in rows_of("early_birds") if row["Clinician"] == "Dr Ash"]
    rows += [
        row | {"Type": f"Other {row['Type']}"} for row in rows_of("notes") if row["Clinician"] == "Dr Yew"
    ]
    check = Records(log_of(rows)).check
    assert check.agrees is False
    assert any(part.part.startswith("on the list of") and not part.agrees for part in check.parts)
