import datetime
import itertools
from dataclasses import replace

import numpy as np
import pytest

from core.clinic import Break, Conditions, Costs, Patient, Session
from core.clock import clock_text
from core.durations import Duration
from core.errors import Ambiguous, InputError
from core.history.factors import HistoryInputs
from core.history.hours import ClinicHours
from core.history.learn import learn
from core.history.replay import Replayer
from core.history.sessions import sessions_of
from core.history.tuned_rule import tune
from core.session import memo
from core.session.rules import Rule
from core.steps.backtest import backtest
from tests.core.history.logs import invented, log_of
from tests.support import FIXTURES, alike, draw


def test_a_sessions_lengths_cannot_change_its_plan_or_earlier_ones():
    log = invented(12, people=15)
    minutes = log.minutes.copy()
    minutes[sessions_of(log)[9]] *= 5
    before, after = (
        list(backtest(each, Costs(), 5, HistoryInputs()))[-1].replays
        for each in (log, replace(log, minutes=minutes))
    )
    assert [each.plans for each in before[:4]] == [each.plans for each in after[:4]]  # sessions 6 to 9
    assert before[3].results != after[3].results
    assert before[4].plans["slotwise"] != after[4].plans["slotwise"]


def test_a_replay_worked_by_hand():
    rows = ["1,seen,8:00,10", "1,seen,8:10,14", "2,seen,9:00,25", "2,dna,9:10,", "2,seen,9:40,15"]
    (result,) = backtest(
        log_of("Session,Status,Booked time,Minutes\n" + "\n".join(rows)), Costs(1, 2, 3), 5, HistoryInputs()
    )
    # Slots of 10 minutes make a session of 50, with a break from 20 to 40 that starts 5 minutes late.
    assert result.replays[0].results["booked"] == (5, 0, 10, 35)
    # Everyone is booked before the break, at 0, 0 and 10; it is still owed when they are done at 40.
    assert result.replays[0].results["bailey_welch"] == (15, 0, 10, 45)
    assert result.mean("booked", "cost") == (35, None)


def test_knowing_the_patients_beats_every_rule():
    *_, result = backtest(invented(80, people=30, personal=0.45), Costs(), 5, HistoryInputs(), reorder=False)
    saving, margin = result.saving(result.best_rule)
    assert saving > margin > 0


def test_a_backtest_asks_for_what_it_needs():
    with pytest.raises(InputError, match="session or date"):
        sessions_of(log_of("Minutes\n10\n"))
    with pytest.raises(Ambiguous, match="day first"):
        sessions_of(log_of("Date,Minutes\n1/2/2026,10\n2/1/2026,10\n"))
    with pytest.raises(InputError, match="at least 2 sessions"):
        next(backtest(log_of("Session,Minutes\n1,10\n"), Costs(), 5, HistoryInputs()))


def clinic(days, times_of, kinds=(("Visit", 15, 6),), count=14, seed=0):
    """`times_of` books a list of patients, in minutes after 08:00; without it there are no booked times."""
    random, lines = (
        np.random.default_rng(seed),
        ["Date,Type,Status,Minutes" + (",Booked time" if times_of else "")],
    )
    for day in range(days):
        listed = [kinds[k] for k in random.integers(len(kinds), size=count)]
        patients = [Patient(Duration(mean, sd)) for _, mean, sd in listed]
        times = [f",{clock_text(480 + time)}" for time in times_of(patients)] if times_of else [""] * count
        for (name, *_), patient, time in zip(listed, patients, times, strict=True):
            date = datetime.date(2026, 1, 5) + datetime.timedelta(day)
            lines.append(f"{date},{name},Seen,{draw(patient.length, random, 1)[0]:.2f}{time}")
    return "\n".join(lines)


def replayed(text, reorder=False, **options):
    *_, result = backtest(log_of(text), Costs(), 5, HistoryInputs(), reorder, **options)
    return result


TWO_TYPES = ("Short", 10, 4), ("Long", 25, 10)


@pytest.mark.parametrize("reorder", [False, True])
def test_a_slot_length_for_each_type_leaves_little_to_gain(reorder):
    result = replayed(clinic(160, None, TWO_TYPES, count=10), reorder, ways=["slotwise"])
    assert result.saving("mean_spaced").value > 0.2 and result.best_rule in ("tuned_rule", "sized_rule")
    assert abs(result.saving("tuned_rule").value) < 0.06
    assert any(result.tuned.ranks) == reorder


@pytest.mark.parametrize("kinds", [(("Visit", 15, 6),), TWO_TYPES])
@pytest.mark.parametrize("length", [240, 270])
def test_a_log_booked_at_the_best_times_is_not_beaten(kinds, length):
    def best(patients):
        return memo.planned(Session(patients, length, conditions=Conditions(breaks=(Break(120, 30),)))).times

    rows = clinic(120, best, kinds, count=14 if len(kinds) == 1 else 12)
    saving = replayed(rows, ways=["slotwise"]).saving("booked")
    assert abs(saving.value) < 0.05


def test_the_tuned_rule_is_the_best_of_its_kind_and_books_as_a_clinic_would():
    log = log_of(clinic(20, lambda patients: [0, 20, 40, 90, 110, 130], TWO_TYPES, count=6))
    sessions = sessions_of(log)
    past = list(map(ClinicHours(log, sessions, 5).of, sessions))
    replayer, rule = Replayer(log, past, Costs()), tune(log, past, Costs(), 5, reorder=False)

    def cost(other):
        return replayer.play(other.times(log, replayer, 5)).measures.cost.mean()

    grid = itertools.product(range(6, 32), range(6, 32), range(0, 12, 2))
    assert cost(rule) <= 1.02 * min(cost(replace(rule, slots=each[:2], head_start=each[2])) for each in grid)
    session = Session(alike(6), past[0].length, conditions=Conditions(breaks=past[0].breaks))
    by_type = Rule("by_type", slots=tuple(rule.slots[kind] for kind in log.types.codes[sessions[0]]))
    assert (past[0].length, past[0].breaks) == (150, (Break(60, 30),))
    assert tuple(replace(rule, head_start=0).times(log, replayer, 5)[0]) == by_type.times(session)


def test_a_cancelled_slot_is_a_hole_for_every_way_unless_it_was_filled():
    lines = clinic(6, lambda patients: range(0, 60, 15), count=4).splitlines()
    lines[-3] = "2026-01-10,Visit,Cancelled,,08:15"
    lines += ["2026-01-09,Visit,Cancelled,,08:30", "2026-02-01,Visit,Booked,,08:00"]
    result = replayed("\n".join(lines))
    assert result.later == 3 and {
        len(plan.rows) for each in result.replays for plan in each.plans.values()
    } == {4}


def test_long_slots_are_not_taken_for_breaks():
    def by_length(patients):
        return np.cumsum([0, *(each.length.mean for each in patients[:-1])])

    log = log_of(clinic(20, by_length, (("Visit", 10, 2), ("Visit", 10, 2), ("Visit", 30, 4))))
    sessions = sessions_of(log)
    assert not any(ClinicHours(log, sessions[:10], 5).of(rows).breaks for rows in sessions)


def sizes(text):
    return [len(rows) for rows in sessions_of(log_of(text))]


def test_parallel_rooms_are_separate_sessions_with_or_without_their_column():
    text = (FIXTURES / "two_rooms.csv").read_text()
    assert sizes(text) == sizes(text.replace("OR Suite", "Unknown")) == [3] * 4


def test_one_clinician_who_uses_two_rooms_has_one_session():
    rows = (f"2026-03-17,{k % 2},{clock_text(480 + 20 * k)},{clock_text(502 + 20 * k)}" for k in range(8))
    assert sizes("Date,Room,Start,End\n" + "\n".join(rows)) == [8]


def test_long_visits_are_one_session_and_a_long_lunch_makes_two():
    assert sizes((FIXTURES / "long_visits.csv").read_text()) == [4, 4]
    for heading in ("Booked time", "Start"):
        assert sizes(
            f"Date,{heading},Minutes\n"
            + "".join(f"2026-03-17,{time},15\n" for time in ("11:30", "11:45", "14:00"))
        ) == [2, 1]


def test_two_lists_that_cannot_be_told_apart_bring_a_warning():
    assert "side by side" in replayed(clinic(4, lambda patients: 15 * (np.arange(14) // 2))).warning


def test_no_time_depends_on_a_later_caller():
    log = invented(10, people=20, personal=0.5)
    rows = sessions_of(log)[-1]
    others = log.patients.codes.copy()
    others[rows[3:]] = log.patients.names.index("P0")
    before, after = (
        list(backtest(each, Costs(), 5, HistoryInputs(), reorder=False))[-1].replays[-1].plans
        for each in (log, replace(log, patients=replace(log.patients, codes=others)))
    )
    for way in ("template", "one_at_a_time", "choosy_callers"):
        one, other = (dict(zip(*plans[way], strict=True)) for plans in (before, after))
        assert [one[row] for row in rows[:3]] == [other[row] for row in rows[:3]]
    assert before["template"] == after["template"] and before["one_at_a_time"] != after["one_at_a_time"]


@pytest.mark.parametrize(("slope", "last"), [(0, 0), (-0.3, 0.4)])
def test_the_effect_of_place_is_found_only_where_there_is_one(slope, last):
    random, effects = np.random.default_rng(1), [*(slope * np.linspace(-0.5, 0.5, 11)), last]
    rows = (f"{k},{12 * np.exp(each + random.normal(0, 0.4)):.2f}" for k in range(300) for each in effects)
    found = learn(log_of("Session,Minutes\n" + "\n".join(rows))).place_effect
    assert (found.slope, found.last) == pytest.approx((slope, last), abs=0.07 * bool(last))
