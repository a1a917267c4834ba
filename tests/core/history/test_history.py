import datetime
import itertools

import numpy as np
import pytest
from scipy import stats

from core.clock import clock_text
from core.durations import Duration
from core.history.fit import fit_visits
from core.history.learn import fit_types, learn, weekly_demand
from core.history.sessions import sessions_of
from tests.core.history.logs import invented, log_of
from tests.support import draw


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


def dated(dates, minutes, doctors=None):
    lines = (
        f"{date},{doctor},{length:.2f}"
        for date, doctor, length in zip(dates, doctors or itertools.repeat("A"), minutes, strict=False)
    )
    return log_of("Date,Doctor,Minutes\n" + "\n".join(lines))


def weekdays(first, days):
    dates = (first + datetime.timedelta(day) for day in range(days))
    return [date for date in dates if date.weekday() < 5]


@pytest.mark.parametrize("first", range(1, 8))
@pytest.mark.parametrize("days", [16, 30, 45])
def test_part_weeks_do_not_lower_the_weekly_demand(first, days):
    log = dated(20 * weekdays(datetime.date(2026, 6, first), days), itertools.repeat(10))
    assert weekly_demand(log) == pytest.approx([100])


def test_nor_do_a_gap_in_the_export_or_a_mistyped_year():
    dates = weekdays(datetime.date(2026, 1, 1), 31) + weekdays(datetime.date(2026, 6, 1), 30)
    assert weekly_demand(
        dated([*20 * dates, datetime.date(2016, 6, 1)], itertools.repeat(10))
    ) == pytest.approx([100])
    fortnights = [datetime.date(2026, 1, 6) + datetime.timedelta(14 * k) for k in range(4)]
    assert weekly_demand(dated(20 * fortnights, itertools.repeat(10))) == pytest.approx([10])


@pytest.mark.parametrize(
    ("mean", "sd", "step"), [(4, 1.6, 5), (8, 3, 5), (15, 6, 5), (12, 5, 15), (1.5, 0.6, 1)]
)
def test_coarse_stamps_are_allowed_for(mean, sd, step):
    random = np.random.default_rng(0)
    starts = random.uniform(480, 1000, 6000)
    stamps = step * np.floor(np.array([starts, starts + draw(Duration(mean, sd), random, 6000)]) / step)
    log = log_of(
        "Start,End\n" + "\n".join(f"{clock_text(start)},{clock_text(end)}" for start, end in stamps.T)
    )
    (fit,) = learn(log).types
    assert fit.mean == pytest.approx(mean, rel=0.03) and f"to {step} min" in log.notes[0]
    assert fit.sd == pytest.approx(sd, abs=0.15 if step < 15 else 0.5)


def test_a_zero_among_long_visits_is_still_no_length():
    log = log_of("Minutes\n" + "15\n20\n25\n" * 20 + "0\n" * 6)
    assert (fit_types(log)[0].mean, len(log.skipped)) == (20, 6)


def test_forgotten_check_outs_are_found_and_a_long_tail_is_not():
    random = np.random.default_rng(0)
    minutes = draw(Duration(15, 6), random, 3000)
    minutes[::50] += random.uniform(75, 200, 60)
    text = "Minutes\n" + "\n".join(f"{each:.1f}" for each in minutes)
    counted, left_out = log_of(text), log_of(text, drop_forgotten=True)
    assert fit_types(counted)[0].sd > 20 and "counted" in counted.forgotten
    assert fit_types(left_out)[0].sd == pytest.approx(6, abs=0.3) and "60 visits" in left_out.forgotten
    erratic = "Minutes\n" + "\n".join(f"{each + 0.1:.1f}" for each in random.exponential(20, 5000))
    assert not log_of(erratic, drop_forgotten=True).skipped


YEAR = sorted(8 * weekdays(datetime.date(2026, 1, 1), 365))
THROUGH = np.linspace(0, 1, len(YEAR))


@pytest.mark.parametrize(
    "level",
    [12 + 6 * THROUGH, 24 - 6 * THROUGH, np.where(THROUGH < 0.8, 12, 18), np.minimum(12 + 12 * THROUGH, 18)],
)
def test_drifting_lengths_are_planned_at_their_recent_level(level):
    (fit,) = learn(dated(YEAR, level * draw(Duration(1, 0.4), np.random.default_rng(1), len(YEAR)))).types
    assert abs(fit.mean - 18) < min(1.5 * fit.mean_margin, 1) and fit.sd == pytest.approx(7.2, rel=0.1)
    assert fit.drift.earliest == pytest.approx(level[0], abs=1)


def test_no_drift_is_invented_from_slow_days_or_a_slow_newcomer():
    for seed in range(30):
        random = np.random.default_rng(seed)
        by_day = random.lognormal(0, 0.15, len(YEAR) // 8).repeat(8)
        assert fit_types(dated(YEAR, by_day * draw(Duration(15, 6), random, len(YEAR))))[0].drift is None
    joined = (THROUGH > 0.6) & (np.arange(len(YEAR)) % 2 == 0)
    minutes = np.where(joined, 1.5, 1) * draw(Duration(15, 6), random, len(YEAR))
    assert fit_types(dated(YEAR, minutes, np.where(joined, "B", "A").tolist()))[0].drift is None


def test_a_long_log_keeps_each_rows_own_stamps_and_parts_only_the_days_that_need_it():
    first, lines, expected = datetime.datetime(2020, 1, 1, 8), ["Patient ID,Booked time,Start,End"], []
    together = (0, 1, 20, 21), [[0, 2], [1, 3]]
    with_a_pause = (0, 20, 300, 320), [[0, 1], [2, 3]]
    plain = (0, 20, 40, 60), [[0, 1, 2, 3]]
    for day, (minutes, parts) in enumerate([together, with_a_pause, plain] * 150):
        for start in (first + datetime.timedelta(days=day, minutes=each) for each in minutes):
            lines.append(f"P{len(lines)},{start},{start},{start + datetime.timedelta(seconds=600 + day)}")
        expected += [[4 * day + row for row in part] for part in parts]
    log, days = log_of("\n".join(lines)), np.arange(450).repeat(4)
    assert log.minutes == pytest.approx(10 + days / 60) and (log.days == first.toordinal() + days).all()
    assert [rows.tolist() for rows in sessions_of(log)] == expected
