import datetime
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from core import Costs, InputError
from core.errors import Ambiguous
from core.files.imports.log_columns import LogSettings, role_of
from core.files.imports.visit_log import interpret
from core.files.session_file import encode
from core.files.tables.table import parse_table
from core.history.backtest import backtest
from core.history.factors import HistoryInputs
from core.history.fit import fit_visits
from core.history.learn import learn
from core.history.sessions import sessions_of
from core.workspace.learning import with_lessons
from core.workspace.sessions import Booking, ClinicSession
from core.workspace.workspace import Workspace


def log_of(text):
    return interpret(parse_table(text.encode(), "log", role_of), LogSettings())


def invented(days, people=60, personal=0.3, crowding=0.0, seed=0):
    """Daily sessions. Person 0 takes twice as long and misses half the time; Dr B is a quarter slower."""
    random, lines = np.random.default_rng(seed), ["Date,Doctor,Patient ID,Status,Booked time,Arrival,Minutes"]
    own = np.append(np.log(2), random.normal(0, personal, people - 1))
    for day in range(days):
        count, date = random.integers(5, 12), datetime.date(2026, 1, 5) + datetime.timedelta(day)
        for place, who in enumerate(random.choice(people, count, replace=False)):
            minutes = (
                12 * np.exp(own[who] + random.normal(0, 0.3)) * [1, 1.25][day % 2] * (count / 8) ** crowding
            )
            missed = random.random() < (0.5 if who == 0 else 0.08)
            booked, arrived = (
                f"{t // 60}:{t % 60:02}"
                for t in 480 + 15 * place + np.array([0, round(random.normal(-4, 5))])
            )
            status, length = ("DNA", "") if missed else ("Seen", round(minutes, 2))
            lines.append(f"{date},Dr {'AB'[day % 2]},P{who},{status},{booked},{arrived},{length}")
    return log_of("\n".join(lines))


@pytest.mark.parametrize(
    ("shape", "law"),
    [
        ("lognormal", stats.lognorm(0.5, scale=12)),
        ("gamma", stats.gamma(3, scale=4)),
        ("exponential", stats.expon(scale=12)),
    ],
)
def test_the_likeliest_shape_is_chosen_with_scipys_parameters(shape, law):
    minutes = law.rvs(3000, random_state=1)
    fit = fit_visits("", minutes, 3000, 0)
    theirs = law.dist(*law.dist.fit(minutes, floc=0))
    assert fit.shape == shape
    assert (fit.curves[0].mean, fit.curves[0].sd) == pytest.approx((theirs.mean(), theirs.std()), rel=1e-4)


def test_margins_cover_the_truth_about_95_times_in_100():
    law, random = stats.gamma(6, scale=2), np.random.default_rng(0)
    fits = [
        fit_visits("", law.rvs(200, random_state=random), 200 - (missed := random.binomial(200, 0.1)), missed)
        for _ in range(600)
    ]
    covered = [
        (
            abs(f.mean - 12) < f.mean_margin,
            abs(f.sd - law.std()) < f.sd_margin,
            f.no_show_range[0] < 0.1 < f.no_show_range[1],
        )
        for f in fits
    ]
    assert np.mean(covered, axis=0) == pytest.approx([0.95] * 3, abs=0.03)


def test_thin_and_uniform_data():
    assert fit_visits("", np.array([9.0]), 1, 0).sd is None
    same = fit_visits("", np.full(5, 9.0), 5, 0)
    assert (same.mean, same.sd, same.thin) == (9, 0, True)


def test_learning_recovers_what_was_planted():
    lessons = learn(invented(420, crowding=-0.3))
    fast, slow = (each.pace for each in lessons.by_clinician)
    assert slow / fast == pytest.approx(1.25, rel=0.06)
    assert lessons.crowding.exponent == pytest.approx(-0.3, abs=0.1)
    assert (lessons.punctuality.mean, lessons.punctuality.sd) == pytest.approx((-4, 5), abs=0.3)
    assert lessons.weekly == pytest.approx([56], rel=0.05)
    own = next(each for each in lessons.patients if each.patient_id == "P0")
    assert 1.5 < own.length < 2.2 and own.spread < 0.85 and own.no_show > 1.5


def test_no_effect_is_invented_where_there_is_none():
    lessons = learn(invented(200, people=400, personal=0))
    assert lessons.crowding.exponent == 0
    assert np.std([each.length for each in lessons.patients]) < 0.03


def test_own_figures_are_used_can_be_switched_off_and_stay_out_of_the_file():
    workspace = with_lessons(Workspace(), learn(invented(200)), has_status=True)
    known, stranger = (
        Booking(type="All visits", patient_id="p0"),
        Booking(type="All visits", patient_id="new"),
    )
    usual = workspace.patient(stranger)
    assert (
        workspace.patient(known).length.mean > 1.4 * usual.length.mean
        and workspace.patient(known).no_show > usual.no_show
    )
    assert workspace.patient(stranger, ClinicSession(clinician="Dr B")).length.mean > usual.length.mean
    off = replace(
        workspace,
        history=replace(
            workspace.history, use_own_length=False, use_own_no_show=False, use_clinician_pace=False
        ),
    )
    assert off.patient(known, ClinicSession(clinician="Dr B")) == usual and off.own_figures(known) is None
    assert b"P0" not in encode(workspace) and b"2026" not in encode(workspace)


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
    rows = ["1,seen,8:00,10", "1,seen,8:10,14", "2,seen,9:00,20", "2,dna,9:05,", "2,seen,9:30,15"]
    (result,) = backtest(
        log_of("Session,Status,Booked time,Minutes\n" + "\n".join(rows)), Costs(1, 2, 3), 5, HistoryInputs()
    )
    # Three patients at the learned mean of 12 minutes make a session of 40.
    assert result.replays[0].results["every_10"] == (0, 0, 0, 0)
    assert result.replays[0].results["booked"] == (0, 10, 5, 35)
    assert result.replays[0].results["bailey_welch"] == (10, 0, 0, 10)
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
