"""Rules that cannot all hold: which are named, and what relaxing each is said to give."""

import itertools
import random
from dataclasses import replace

import pytest

from core.people import Clinician, Company
from core.roster.availability import Availability
from core.roster.draft.conflicts import Conflicts
from core.roster.draft.limit import Limit
from core.roster.draft_inputs import SiteCover
from core.steps.draft import draft_roster
from tests.core.steps.draft.drafts import TYPES, to_draft

ASH, BIRCH = Clinician("Dr Ash"), Clinician("Dr Birch")


def mornings(clinician, days, site=""):
    return [Availability(clinician.name, day, 480, 600, site=site) for day in days]


def problems(offered, clinicians, **inputs):
    return draft_roster(to_draft(offered, clinicians, (6, 0), TYPES[:2], **inputs)).problems


@pytest.mark.parametrize("exact_places", [True, False])
def test_a_branch_gets_its_sessions_or_the_rule_in_the_way_is_named(exact_places):
    offered = mornings(ASH, range(3), "North") + mornings(BIRCH, range(5), "Main")
    inputs = {"site_cover": (SiteCover("north", 3),), "rooms": 2, "exact_places": exact_places}
    assert problems(offered, [replace(ASH, most_days=2), replace(BIRCH, most=4)], **inputs) == (
        "North needs at least 3 sessions a week, and is 1 short. "
        "That conflicts with this rule: Dr Ash works at "
        "most 2 days a week. Allow Dr Ash 3 days a week, and it is met.",
    )
    assert not problems(offered, [replace(ASH, most_days=3), BIRCH], **inputs)


def test_three_rules_that_conflict_only_together_are_named_each_with_its_remedy():
    offered = mornings(ASH, range(2), "North") + mornings(BIRCH, range(2), "Main")
    clinicians = [replace(ASH, most_hours=20), replace(BIRCH, least=2, most=5)]
    (problem,) = problems(offered, clinicians, rooms=1, site_cover=(SiteCover("North", 1),))
    assert problem.startswith("Dr Birch works at least 2 sessions a week, and is 1 short.")
    assert "North needs at least 1 session a week; the clinic has 1 room." in problem
    assert "Lower the least for North to 0 sessions, and it is met; or add a room, and it is met." in problem
    assert "at most" not in problem


@pytest.mark.parametrize(
    ("clinicians", "inputs", "named"),
    [
        ([replace(ASH, least=3, most=2), BIRCH], {}, "Allow Dr Ash 3 sessions a week, and it is met"),
        ([replace(ASH, least=3, most_hours=5), BIRCH], {}, "Allow Dr Ash 6 hours a week, and it is met"),
        ([replace(ASH, least=4), BIRCH], {}, "1 short. Too few hours are on offer"),
        ([ASH, BIRCH], {"rooms": 1, "cover": (2,) + (0,) * 13}, "Add a room, and it is met"),
        (
            [replace(ASH, least=2, needs=Company(("Dr Birch",))), BIRCH],
            {},
            "Let Dr Ash work without Dr Birch",
        ),
    ],
)
def test_a_least_that_cannot_be_met_says_why(clinicians, inputs, named):
    (problem,) = problems(mornings(ASH, range(3)) + mornings(BIRCH, [0]), clinicians, **inputs)
    assert named in problem


@pytest.mark.parametrize("seed", range(30))
def test_no_named_rule_could_be_left_out_by_enumeration(seed):
    draw = random.Random(seed)
    goal = Limit(tuple(draw.sample(range(7), 5)), least=draw.randint(3, 4), rule="goal")
    limits = [
        Limit(tuple(draw.sample(range(7), draw.randint(2, 4))), most=draw.randint(1, 2), rule=k)
        for k in range(7)
    ]
    rosters = [set(itertools.compress(range(7), picks)) for picks in itertools.product((0, 1), repeat=7)]

    def most_of_the_goal(rules):
        kept = [
            each
            for each in rosters
            if all(len(each & set(limits[k].members)) <= limits[k].most for k in rules)
        ]
        return max(len(each & set(goal.members)) for each in kept)

    conflicts = Conflicts(goal, limits, given=())
    named = conflicts.fewest_rules()
    if most_of_the_goal(range(7)) >= goal.least:
        assert named is None
        return
    conflicting = (rules for size in range(8) for rules in itertools.combinations(range(7), size))
    fewest = next(rules for rules in conflicting if most_of_the_goal(rules) < goal.least)
    assert most_of_the_goal(named) < goal.least and len(named) == len(fewest)
    for rule in named:
        without = most_of_the_goal(set(range(7)) - {rule})
        assert conflicts.relief_from(rule).still_short == max(goal.least - without, 0)
