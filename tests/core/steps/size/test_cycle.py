from dataclasses import replace

from core.steps.size import cycle_of, from_capacity_plan
from core.waitlist.inputs import CycleSession
from core.workspace.workspace import View
from tests.core.steps.weeks import week
from tests.support import on


def test_a_capacity_plan_becomes_a_pattern_and_back():
    plan = (CycleSession(2, 540, 660, 9), CycleSession(4, 540, 600, 4))
    roster = from_capacity_plan(week([60, 60]), plan, "Doctor")
    assert cycle_of(replace(roster, view=View(on(70)))).sessions == plan
