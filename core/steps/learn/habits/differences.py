"""Parting a clinic's lists into groups that clearly work differently, such as those with a nurse.

Lists stay together unless the records leave no doubt, because a habit is learned better from more sessions.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from core.arrays import Ints
from core.history.corrections import Corrections, Habit
from core.progress import checkpoint
from core.steps.learn.habits import work_ups
from core.steps.learn.habits.gaps import gaps_in
from core.steps.learn.habits.hurrying import speeding_up_in
from core.steps.learn.habits.turns import Turns, turns_in
from core.steps.learn.recorded_sessions import RecordedSession, punctuality_in


@dataclass(frozen=True)
class DifferenceParameters:
    # Lists differ in a figure if chance would spread theirs so widely less often than this.
    chance: float = 0.01
    # The highest of many lists has a head start, so one side must be this many standard errors from 0.
    errors: float = 3.7
    # A smaller difference does not matter: in how late patients come and in the time between them, both in
    # minutes, and in the share by which a visit shortens for each patient waiting.
    least_lateness: float = 10.0
    least_minutes: float = 1.0
    least_speeding_up: float = 0.03
    # Stamps are in whole minutes at best, so no average is surer than these minutes.
    least_error: float = 0.05
    # A list is seen in booked order if arrival wins under this share of the conflicts between the two.
    share_by_arrival: float = 0.35


PARAMETERS = DifferenceParameters()
_Lists = dict[int, list[RecordedSession]]  # by the code of the clinician whose list it is


class _Estimate(NamedTuple):
    value: float
    error: float


def lists_that_work_alike(
    recorded: Sequence[RecordedSession], seers: Ints, said: Corrections
) -> list[tuple[list[RecordedSession], Corrections]]:
    """Return the sessions in groups, each with the corrections that apply to it.

    There is always a group, though it may be empty. Lists with a work-up stay together, because a visit type
    has only one length of work-up.
    """
    lists: _Lists = defaultdict(list)
    for session in recorded:
        lists[session.series.clinician].append(session)
    if len(lists) < 2:
        return [(list(recorded), said)]
    signs = _Signs(lists, seers, said)
    groups = _by_yes_or_no(list(lists), signs.has_a_work_up, lists)
    with_work_ups = [each for each in groups if any(map(signs.has_a_work_up, each))]
    groups = [each for each in groups if each not in with_work_ups]
    groups = [part for each in groups for part in _by_yes_or_no(each, signs.is_in_arrival_order, lists)]
    for estimate, least in (
        (signs.lateness, PARAMETERS.least_lateness),
        (signs.gap, PARAMETERS.least_minutes),
        (signs.speeding_up, PARAMETERS.least_speeding_up),
    ):
        groups = [part for each in groups for part in _by_size(each, estimate, least)]
    without = {**said, Habit.WORK_UP: 0} if with_work_ups else said
    return [
        (
            [each for each in recorded if each.series.clinician in group],
            said if group in with_work_ups else without,
        )
        for group in (*with_work_ups, *groups)
    ]


class _Signs:
    """What each list's own sessions show of a habit. Each method returns None if they leave it open."""

    def __init__(self, lists: _Lists, seers: Ints, said: Corrections) -> None:
        self._lists, self._seers, self._said = lists, seers, said
        self._turns: dict[int, Turns] = {}
        self._has_a_work_up: dict[int, bool | None] = {}
        for code, sessions in lists.items():
            checkpoint()
            self._turns[code] = turns_in(sessions, said.get(Habit.ARRIVAL_ORDER))
            cases = work_ups.seen_promptly(sessions, self._turns[code])
            self._has_a_work_up[code] = work_ups.shows_a_work_up(*cases)
        # A clinician who is never free shows nothing, but visit types that nobody works up are a sign.
        types = {code: _types_in(sessions) for code, sessions in lists.items()}
        worked_up = {kind for code in lists if self._has_a_work_up[code] for kind in types[code]}
        for code in lists:
            if self._has_a_work_up[code] is None and worked_up.isdisjoint(types[code]):
                self._has_a_work_up[code] = False
        if said.get(Habit.WORK_UP):  # That is for the lists which may have one, or else for all.
            may_have_one = {code: found is not False for code, found in self._has_a_work_up.items()}
            self._has_a_work_up |= may_have_one if any(may_have_one.values()) else dict.fromkeys(lists, True)
        elif Habit.WORK_UP in said:
            self._has_a_work_up = dict.fromkeys(lists, False)

    def has_a_work_up(self, code: int) -> bool | None:
        return self._has_a_work_up[code]

    def is_in_arrival_order(self, code: int) -> bool | None:
        turns = self._turns[code]
        if turns.arrival_wins is None or Habit.ARRIVAL_ORDER in self._said:
            return None
        if turns.shows_arrival_order or turns.arrival_wins < PARAMETERS.share_by_arrival:
            return turns.shows_arrival_order
        return None

    def lateness(self, code: int) -> _Estimate | None:
        found = punctuality_in(self._lists[code])
        return (
            _Estimate(found.mean, max(found.sd / math.sqrt(found.visits), PARAMETERS.least_error))
            if found
            else None
        )

    def gap(self, code: int) -> _Estimate | None:
        gaps = gaps_in(self._lists[code], self._turns[code], self._seers, self._said.get(Habit.INTERRUPTIONS))
        return _Estimate(gaps.mean, max(gaps.error, PARAMETERS.least_error)) if gaps else None

    def speeding_up(self, code: int) -> _Estimate | None:
        found = speeding_up_in(self._lists[code], self._turns[code], self._seers)
        return _Estimate(*found) if found and self._said.get(Habit.HURRY) != 0 else None


def _types_in(sessions: list[RecordedSession]) -> set[int]:
    return {kind for session in sessions for kind in session.log.types.codes[session.rows].tolist()}


def _by_yes_or_no(codes: list[int], answer: Callable[[int], bool | None], lists: _Lists) -> list[list[int]]:
    """Return those that have a habit apart from those that lack it. The unsure go with the larger side."""
    yes, no, unsure = ([code for code in codes if answer(code) is each] for each in (True, False, None))
    if not (yes and no):
        return [codes]
    smaller, larger = sorted((yes, no), key=lambda side: sum(len(lists[code]) for code in side))
    return [larger + unsure, smaller]


def _by_size(codes: list[int], estimate: Callable[[int], _Estimate | None], least: float) -> list[list[int]]:
    """Return groups whose figures are at least this far apart. The unknown go with the largest group."""
    if len(codes) < 2:
        return [codes]
    known = {code: found for code in codes if (found := estimate(code))}
    groups = _cut(sorted(known, key=known.__getitem__), known, least)
    max(groups, key=len).extend(code for code in codes if code not in known)
    return groups


def _cut(in_order: list[int], known: dict[int, _Estimate], least: float) -> list[list[int]]:
    """Cut the lists where that best explains their figures, again and again while Cochran's Q test fails."""
    if len(in_order) < 2:
        return [in_order]
    values, errors = np.array([known[code] for code in in_order]).T
    weights = errors**-2

    def mean(part: slice) -> float:
        return float(np.average(values[part], weights=weights[part]))

    def scatter(part: slice) -> float:
        return float(weights[part] @ (values[part] - mean(part)) ** 2)

    cut = min(range(1, len(values)), key=lambda at: scatter(slice(at)) + scatter(slice(at, None)))
    is_chance = chdtrc(len(values) - 1, scatter(slice(None))) > PARAMETERS.chance
    sides = slice(cut), slice(cut, None)
    is_clear = any(abs(mean(side)) * math.sqrt(weights[side].sum()) > PARAMETERS.errors for side in sides)
    if is_chance or not is_clear or mean(slice(cut, None)) - mean(slice(cut)) < least:
        return [in_order]
    return [*_cut(in_order[:cut], known, least), *_cut(in_order[cut:], known, least)]
