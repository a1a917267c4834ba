import numpy as np
import pytest

from core import Costs, Session, evaluate_times, plan_session
from tests.benchmarks import baseline
from tests.support import alike


def test_the_baseline_solves_the_same_problem():
    session = Session(alike(8, 15, 15 * 0.5**0.5, shape="gamma"), 0, 0, Costs(1, 1, 0))
    gaps, cost = baseline.solve(8, 15, 0.5)
    assert evaluate_times(session, np.append(0, gaps.cumsum())).cost == pytest.approx(cost, rel=1e-4)
    assert plan_session(session).cost == pytest.approx(cost, rel=1e-4)
