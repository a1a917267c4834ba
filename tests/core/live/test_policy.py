import pytest

from core import Costs, Duration, InputError
from core.live.policy import best_fixed_schedule, call_policy
from core.live.value import play_both, study_calling
from tests.support import REFERENCE, assert_mean_of

LIVE = REFERENCE["live"]
EVEN = Costs(1, 1, 0)


@pytest.mark.parametrize(("to_call", "present", "cost", "delay"), LIVE["rows"])
def test_the_corrected_table(to_call, present, cost, delay):
    policy = call_policy(6, 1, EVEN)
    found = policy.cost_to_go[to_call][present], policy.call_after[to_call][present]
    assert found == pytest.approx((cost, delay), abs=LIVE["tolerance"])


def test_six_patients_against_fixed_times():
    static = best_fixed_schedule(6, Duration(1, shape="exponential"), EVEN).cost
    found = {"cost": call_policy(6, 1, EVEN).cost, "static_cost": static}
    assert found == pytest.approx(LIVE["six_patients"], abs=LIVE["tolerance"])


def test_states_that_cannot_occur_are_none():
    table = call_policy(3, 10, EVEN).call_after
    assert [[delay is not None for delay in row].count(True) for row in table] == [0, 3, 2, 1]


@pytest.mark.parametrize("costs", [Costs(1, 3, 0), Costs(5, 0.1, 0), Costs(1, 40, 0)])
def test_simulated_days_cost_what_the_recursion_says(costs):
    length, policy = Duration(12, shape="exponential"), call_policy(9, 12, costs)
    contest = play_both(policy, length, costs, days=200_000)
    assert_mean_of(contest.live.costs, policy.cost)
    assert_mean_of(contest.fixed.costs, best_fixed_schedule(9, length, costs).cost)


def test_with_steady_visits_the_exponential_policy_loses_and_the_study_says_so():
    *_, study = study_calling(10, Duration(15, 2), Costs(1, 1, 0))
    assert study.saving > 0.1 and study.real.saving < -study.real.saving_margin
    savings = [saving for _, saving in study.by_patients]
    assert savings == sorted(savings) and savings[0] == pytest.approx(0, abs=1e-6)


def test_zero_costs():
    assert call_policy(4, 10, Costs(0, 1, 0)).cost == pytest.approx(0)
    assert call_policy(1, 10, EVEN).cost == 0
    with pytest.raises(InputError, match="idle"):
        call_policy(4, 10, Costs(1, 0, 0))
