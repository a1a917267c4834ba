import numpy as np
import pytest

from core.clock import DAY, WEEK
from core.waitlist.from_a_backlog import Places, project
from tests.support import assert_mean_of


def test_the_list_its_band_and_the_wait_agree_with_a_simulation():
    pairs = [
        (week * WEEK + day * DAY + 540, count)
        for week in range(30)
        if week != 3
        for day, count in ((0, 9), (3, 6))
    ]
    weeks, random = project(35, 11, Places.of(pairs), 12), np.random.default_rng(0)
    slots = np.repeat(*zip(*pairs, strict=True))
    sizes, waits = {2: [], 6: [], 12: []}, {2: [], 6: [], 12: []}
    for _ in range(4000):
        asked = np.r_[np.zeros(35), np.sort(random.uniform(0, 13 * WEEK, random.poisson(11 * 13)))]
        turns = np.arange(len(asked))
        seen = slots[turns + np.maximum.accumulate(slots.searchsorted(asked) - turns)]
        for week in sizes:
            sizes[week].append(((asked < week * WEEK) & (seen >= week * WEEK)).sum())
            waits[week] += list((seen - asked)[asked // WEEK == week] / DAY)
    for week, ours in ((week, weeks[week]) for week in sizes):
        assert_mean_of(np.array(sizes[week]), ours.listed.mean)
        assert ours.listed[1:] == pytest.approx(np.quantile(sizes[week], [0.05, 0.95]), abs=1)
        assert ours.wait.mean == pytest.approx(np.mean(waits[week]), rel=0.02)
        assert ours.wait[1:] == pytest.approx(np.quantile(waits[week], [0.05, 0.95]), abs=0.6)
