"""Each awkward clinic writes an export, and what is learned from it is set against the clinic's truth."""

import csv
import datetime
from dataclasses import replace

import pytest

from core.clock import today
from core.files.imports.layout import layout_of
from core.files.imports.settings import ImportSettings
from core.files.imports.visit_log import interpret, read_log
from core.files.session_file import decode, encode
from core.history.corrections import Habit
from core.steps.learn import Records, Review
from core.steps.roster import candidates_for
from core.steps.shape import when_full
from core.workspace.solver_inputs import solver_session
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


def test_punctual_blocks_that_are_seen_as_they_come_are_in_order_of_arrival(tmp_path):
    clinic = awkward.CLINICS["first_come"] | {"arrival": [-7, 6]}
    awkward.write_export(clinic, path := tmp_path / "export.csv", today=today())
    assert habits_in(Records(read_log(path, ImportSettings()))) == {Habit.BLOCKS, Habit.ARRIVAL_ORDER}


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


def test_nurses_who_start_before_the_clinician_are_told_from_those_who_do_not(tmp_path):
    usual = awkward.CLINICS["two_stage"]
    # The nurses start with these earlier hours, and the doctor at 09:00 as ever.
    sessions = [session | {"start": "08:00"} for session in usual["sessions"]]
    clinic = usual | {"sessions": sessions, "late_start": [60, 0], "arrival": [-20, 10]}
    awkward.write_export(clinic, path := tmp_path / "export.csv", today=today())
    records = Records(read_log(path, ImportSettings()))
    assert records.work_ups.staff.start_early and not records_of("two_stage").work_ups.staff.start_early
    assert sorted(records.work_ups.minutes) == pytest.approx([14, 24], rel=0.2)
    truth = awkward.when_full(clinic, sessions, 4000)
    assert current_week(set_up(records)).mean_wait == pytest.approx(truth["mean_wait"], rel=0.2)


def test_notes_beside_a_long_queue_are_no_work_up(tmp_path):
    clinic = awkward.CLINICS["first_come"] | {"notes": [4, 4], "interruptions": [0.12, 12]}
    awkward.write_export(clinic, path := tmp_path / "export.csv", today=today())
    records = Records(read_log(path, ImportSettings()))
    assert habits_in(records) == {Habit.BLOCKS, Habit.ARRIVAL_ORDER, Habit.INTERRUPTIONS}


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
    [
        ("pool_owner", Habit.TEAM, 1),
        ("blocks", Habit.TEAM, 2),
        ("walk_ins", Habit.EXTRAS, 0),
        ("all_batched", Habit.BATCHES, 0),
    ],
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


def side_by_side(ash, yew):
    """Return the rows of a clinic in which each doctor works as in another awkward clinic."""
    rows = [row for row in rows_of(ash) if row["Clinician"] == "Dr Ash"]
    others = (row for row in rows_of(yew) if row["Clinician"] == "Dr Yew")
    return rows + [row | {"Type": f"Other {row['Type']}"} for row in others]


@pytest.mark.parametrize(
    ("ash", "yew"), [("early_birds", "notes"), ("blocks", "two_stage"), ("hurry", "walk_ins")]
)
def test_each_list_has_only_its_own_habits(ash, yew):
    records = Records(log_of(side_by_side(ash, yew)))
    workspace = decode(encode(set_up(records)), "saved")
    assert records.check.agrees and habits_in(records) == HABITS[ash] | HABITS[yew]
    for clinician, name in (("Dr Ash", ash), ("Dr Yew", yew)):
        session = next(
            each.session for each in workspace.diary.pattern if each.session.clinician == clinician
        )
        habits, clinic = solver_session(workspace, session).conditions.habits, awkward.CLINICS[name]
        assert (bool(habits.hurry), bool(habits.work_up), habits.in_arrival_order) == (
            "hurry" in clinic,
            "work_up" in clinic,
            clinic.get("order") == "arrival",
        )
        truth = awkward.when_full(clinic, clinic["sessions"], 4000)["mean_wait"]
        assert when_full(workspace, session).mean_wait == pytest.approx(truth, rel=0.25)
        for finding in records.clinic.findings:
            if finding.habit in HABITS[name]:
                assert finding.sentence.startswith(f"With {clinician}, ")


@pytest.mark.parametrize("name", HABITS)
def test_lists_that_work_alike_are_learned_together(name):
    assert len(records_of(name).ways) == 1


def test_without_a_slot_column_one_lists_short_slots_give_another_no_breaks():
    rows = [
        row | {"Type": row["Type"].removeprefix("Other ")} for row in side_by_side("control", "two_stage")
    ]
    pattern = Records(log_of(without(rows, "Slot (min)"))).clinic.pattern
    assert {(each.session.clinician, each.session.end, *each.session.breaks) for each in pattern} == {
        ("Dr Ash", 750),
        ("Dr Yew", 740),
    }


def test_a_booked_visit_keeps_its_measured_length_unless_it_has_a_double_slot():
    rows = [
        row | {"Type": row["Type"].removeprefix("Other ")} for row in side_by_side("control", "two_stage")
    ]
    double = next(k for k, row in enumerate(rows) if row["Status"] == "Booked" and row["Slot (min)"] == "10")
    rows[double] = rows[double] | {"Slot (min)": "20"}
    workspace = set_up(Records(log_of(rows)))
    bookings = [line for session in workspace.diary.sessions for line in session.bookings]
    assert len({line.slot for line in bookings}) == 4
    assert [line.patient_id for line in bookings if line.overrides.minutes] == [rows[double]["Patient ID"]]


def test_a_nurse_is_found_though_nobody_is_seen_before_their_time():
    def kept_until_their_time(row):
        if not row["Started"] or row["Started"] >= row["Time"]:
            return row
        return row | {"Started": row["Time"], "Finished": max(row["Finished"], row["Time"])}

    found = [
        Records(log_of(list(map(kept_until_their_time, rows_of(name))))).ways[0].shows_work_ups
        for name in ("two_stage", "control")
    ]
    assert found == [True, False]


def test_a_list_without_a_nurse_skips_the_work_up_of_a_type_that_it_shares():
    rows = [
        row | {"Type": row["Type"].removeprefix("Other ")} for row in side_by_side("control", "two_stage")
    ]
    workspace = set_up(Records(log_of(rows)))
    sessions = [series.session for series in workspace.diary.pattern]
    assert {
        each.clinician for each in sessions if solver_session(workspace, each).conditions.habits.work_up
    } == {"Dr Yew"}


def test_lists_that_share_a_nurse_keep_their_own_late_start(tmp_path):
    late = awkward.CLINICS["two_stage"] | {"late_start": [40, 5]}
    awkward.write_export(late, path := tmp_path / "export.csv", today=today())
    with path.open(newline="", encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["Clinician"] == "Dr Yew"]
    rows += [row for row in rows_of("two_stage") if row["Clinician"] == "Dr Ash"]
    pattern = Records(log_of(rows)).clinic.pattern
    late_starts = {each.session.clinician: each.session.extras.late_start for each in pattern}
    # Dr Ash's 8 minutes are hidden by the first work-up.
    assert late_starts["Dr Ash"] < 15 and late_starts["Dr Yew"] == pytest.approx(40, abs=5)


def test_saying_that_there_is_a_nurse_gives_none_to_a_list_that_clearly_has_none():
    layout = log_of(side_by_side("notes", "two_stage")).layout
    records = Records(interpret(layout_of(layout.table, replace(layout.settings, habits={Habit.WORK_UP: 1}))))
    assert [records.names[code] for way in records.ways if way.work_ups for code in way.lists] == ["Dr Yew"]
    assert habits_in(records) == {Habit.WORK_UP, Habit.INTERRUPTIONS}


def test_without_booked_times_no_shows_are_unknown_and_not_none():
    assert Review(log_of(without(rows_of("control"), "Time", "Slot (min)"))).happened().no_shows is None


def test_a_model_that_is_right_only_for_the_lists_together_does_not_match():
    layout = log_of(side_by_side("blocks", "walk_ins")).layout
    said = replace(layout.settings, habits={Habit.EXTRAS: 0})
    check = Records(interpret(layout_of(layout.table, said))).check
    assert check.wait.agrees and check.agrees is False
    assert [part.part for part in check.parts if "list" in part.part] == ["on the list of Dr Yew"]


@pytest.mark.parametrize("breaks", [[], [["10:45", 15]]])
@pytest.mark.parametrize("seed", [1, 2])
def test_waiting_for_the_nurse_at_the_start_of_a_block_is_no_break(breaks, seed, tmp_path):
    blocks = awkward.CLINICS["blocks"]
    clinic = blocks | {
        "types": {name: kind | {"work_up": [14, 4]} for name, kind in blocks["types"].items()},
        "sessions": [session | {"breaks": breaks} for session in blocks["sessions"]],
        "work_up": {"nurses": 2, "rooms": 4},
        "arrival": [0, 6],
        "order": "arrival",
    }
    awkward.write_export(clinic, path := tmp_path / "export.csv", seed=seed, today=today())
    pattern = Records(read_log(path, ImportSettings())).clinic.pattern
    assert [[pause.start for pause in each.session.breaks] for each in pattern] == [[645] * len(breaks)] * 4


@pytest.mark.parametrize("heading", ["Clinic List", "Diary", "Consultant"])
def test_a_column_of_lists_is_found_beside_who_saw_the_patient(heading):
    rows = [
        row | {heading: "Chest clinic", "Seen By": row["Clinician"] if row["Started"] else ""}
        for row in rows_of("pool_seer")
    ]
    workspace = set_up(Records(log_of(without(rows, "Clinician"))))
    (session,) = {
        each.session for each in workspace.diary.pattern if each.session.lines and not each.session.day
    }
    assert sorted(members_at_work(workspace, session)) == ["Dr Ash", "Dr Reg"]
    assert {each.clinician for each in workspace.diary.sessions if each.bookings} == {"Chest clinic"}
    gap = next(each for each in workspace.diary.on(session.date) if each.is_assisting)
    assert "Chest clinic" not in [each.name for each in candidates_for(workspace, [gap])]
