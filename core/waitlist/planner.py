"""Possible hours, demand and a goal go in, and the sessions to run come out, with lengths and places.

The list depends only on the places, and each session's best length then follows on its own. So the search
is over the number of places in each opening, 0 meaning closed: a local search from several starts.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.clinic import MOST_PATIENTS
from core.clock import DAY
from core.errors import InputError
from core.progress import checkpoint
from core.waitlist.cycle import places_short, solve_cycle, start_of
from core.waitlist.days import share_seen_within
from core.waitlist.in_session import Intake, in_session_figures
from core.waitlist.inputs import CapacityGoal, CycleSession

LENGTH_STEP = 30.0
_OVERBOOKING = 1.2  # the work of a session with all places taken, at most, over its length
_SHOWN = 5
_RESTARTS = 12
_TRIES_A_DESCENT = 100

Places = tuple[int, ...]


@dataclass(frozen=True)
class CapacityPlan:
    """A week of sessions. `miss` is by what share the targets are missed: 0 if met, or if going by costs."""

    sessions: tuple[CycleSession, ...]
    hours: float
    mean_days: float
    overtime_chance: float  # of the session that runs over most
    overtime_hours: float
    cost: float
    miss: float
    score: tuple[float, ...]
    within: float | None = None  # the share seen in time, if that is the target


def lengths_of(opening: CycleSession, work: float) -> list[float]:
    """The lengths that can hold the opening's places, each of which brings `work` minutes."""
    shorter = np.arange(LENGTH_STEP, opening.length - 1e-6, LENGTH_STEP)
    return [*shorter[_OVERBOOKING * shorter >= opening.places * work].tolist(), opening.length]


class _Lengths(NamedTuple):
    """An opening with its places, at each length that can hold them.

    The arrays have a row a length and a column for each number served.
    """

    sessions: list[CycleSession]
    minutes: Floats
    chances: Floats
    overtime: Floats


class Planner:
    def __init__(
        self, openings: Sequence[CycleSession], per_week: float, intake: Intake, goal: CapacityGoal
    ) -> None:
        if not openings:
            raise InputError("Add the days and hours that could be opened.")
        self.openings = sorted((replace(each, week=0) for each in openings), key=start_of)
        self.per_week, self.intake, self.goal = per_week, intake, goal
        self.work = intake.length.mean * max(1 - intake.no_show, 0.05)
        self.most = [
            min(math.floor(_OVERBOOKING * each.length / self.work), MOST_PATIENTS) for each in self.openings
        ]
        self.least_total = places_short(per_week, 0)
        if sum(self.most) < self.least_total:
            raise InputError(
                f"These hours cannot hold {per_week:g} requests a week, which need about "
                f"{per_week * self.work / 60:.0f} hours. Add more days or hours."
            )
        self.tried: dict[Places, CapacityPlan] = {}
        self.explored: set[Places] = set()
        self._lengths = cache(self._work_out_lengths)

    def search(self) -> Iterator[list[CapacityPlan]]:
        """The best few so far, each with different hours, after each descent."""
        starts, exactly = self._starts(), cache(self._price)
        for done in range(len(starts) + _RESTARTS):
            checkpoint(done / (len(starts) + _RESTARTS))
            start = starts[done] if done < len(starts) else self._runner_up(cheaper=done % 2 == 0)
            if start is not None:
                self._descend(start, until=len(self.tried) + _TRIES_A_DESCENT)
            by_hours: dict[object, Places] = {}
            for places, plan in sorted(self.tried.items(), key=lambda item: item[1].score):
                by_hours.setdefault((plan.hours, len(plan.sessions)), places)
            best = map(exactly, list(by_hours.values())[:_SHOWN])
            yield sorted(best, key=lambda plan: plan.score)

    def _runner_up(self, cheaper: bool) -> Places | None:
        """The best plan not yet explored. One with fewer hours may be a step from meeting the targets."""
        best = min(self.tried.values(), key=lambda plan: plan.score)
        fresh = [each for each in self.tried if each not in self.explored]
        shorter = [each for each in fresh if self.tried[each].hours < best.hours]
        return min((cheaper and shorter) or fresh, key=lambda each: self.tried[each].score, default=None)

    def plan(self, places: Places) -> CapacityPlan:
        """These places, each open session at its best length."""
        if places not in self.tried:
            checkpoint()
            self.tried[places] = self._price(places, rough=True)
        return self.tried[places]

    def _work_out_lengths(self, index: int, places: int) -> _Lengths:
        opening = replace(self.openings[index], places=places)
        minutes = lengths_of(opening, self.work)
        by_length = [in_session_figures(self.intake, places, length, points=1) for length in minutes]
        return _Lengths(
            [replace(opening, end=opening.start + length) for length in minutes],
            np.array(minutes),
            np.array([each.beyond[:, 0] for each in by_length]),
            np.array([each.overtime for each in by_length]),
        )

    def _price(self, places: Places, rough: bool = False) -> CapacityPlan:
        goal = self.goal
        running = [self._lengths(index, count) for index, count in enumerate(places) if count]
        cycle = solve_cycle([each.sessions[-1] for each in running], 1, self.per_week, rough=rough)
        sessions, chances, overtime = [], [], 0.0
        for index, lengths in enumerate(running):
            served = cycle.served(index)
            late, over = lengths.chances @ served, lengths.overtime @ served
            if goal.by != "costs":
                chosen = next((k for k, chance in enumerate(late) if chance <= goal.overtime_chance), -1)
            else:
                chosen = int(
                    (goal.open_hour_cost * lengths.minutes + goal.overtime_hour_cost * over).argmin()
                )
            sessions.append(lengths.sessions[chosen])
            chances.append(float(late[chosen]))
            overtime += float(over[chosen]) / 60
        hours, mean_days = sum(each.length for each in sessions) / 60, cycle.mean_wait / DAY
        cost = (
            goal.open_hour_cost * hours
            + goal.overtime_hour_cost * overtime
            + goal.list_day_cost * self.per_week * mean_days
        )
        miss = 0.0
        score: tuple[float, ...] = (cost,)
        within = share_seen_within(cycle, goal.within_days) if goal.by == "share" else None
        if goal.by != "costs":
            too_late = sum(max(each - goal.overtime_chance, 0) for each in chances) / goal.overtime_chance
            excess = mean_days / goal.mean_days if within is None else (1 - within) / (1 - goal.share)
            miss = max(excess - 1, 0) + too_late
            score = miss, hours, mean_days
        return CapacityPlan(
            tuple(sessions), hours, mean_days, max(chances), overtime, cost, miss, score, within
        )

    def _starts(self) -> list[Places]:
        """For each number of sessions, the best of evenly filled sets of openings at a few loads."""
        count, starts = len(self.openings), []
        for size in range(1, count + 1):
            if math.comb(count, size) <= 20:
                sets = list(combinations(range(count), size))
            else:
                spaced = np.arange(size) * count / size
                sets = list(
                    {tuple(sorted(((spaced + k) % count).astype(int).tolist())) for k in range(count)}
                )
            filled = {self._filled(chosen, load) for chosen in sets for load in (0.97, 0.88, 0.7)}
            if allowed := sorted(
                filter(self._allowed, filled), key=lambda places: (self.plan(places).score, places)
            ):
                starts.append(allowed[:2])
        ranked = sorted(starts, key=lambda pair: self.plan(pair[0]).score)[:4]
        return [each for pair in ranked for each in pair] or [tuple(self.most)]

    def _filled(self, chosen: Sequence[int], load: float) -> Places:
        total = sum(self.openings[k].length for k in chosen)
        shares = [each.length / total * (k in chosen) for k, each in enumerate(self.openings)]
        return tuple(
            min(math.ceil(share * self.per_week / load), most)
            for share, most in zip(shares, self.most, strict=True)
        )

    def _allowed(self, places: Places) -> bool:
        within = all(0 <= count <= most for count, most in zip(places, self.most, strict=True))
        return within and sum(places) >= self.least_total

    def _descend(self, places: Places, until: int) -> None:
        while places not in self.explored:
            self.explored.add(places)
            score, start = self.plan(places).score, places
            for neighbour in filter(self._allowed, self._neighbours(start)):
                if len(self.tried) >= until:
                    return
                if self.plan(neighbour).score < score and neighbour not in self.explored:
                    places = neighbour
                    break

    def _neighbours(self, places: Places) -> Iterator[Places]:
        def changed(*changes: tuple[int, int]) -> Places:
            by = dict(changes)
            return tuple(count + by.get(k, 0) for k, count in enumerate(places))

        half_hour = max(round(LENGTH_STEP / self.work), 2)
        strides = sorted({1, 2, half_hour, half_hour + 1})
        running = [k for k, count in enumerate(places) if count]
        for stride in (2 * half_hour + 1, *reversed(strides)):
            for sign in (-1, 1):
                yield changed(*((k, sign * stride) for k in running))
                yield from (changed((k, sign * stride)) for k in range(len(places)))
        for source, target in permutations(range(len(places)), 2):
            if places[source]:
                yield changed((source, -places[source]), (target, places[source]))
                yield changed(
                    (source, places[target] - places[source]), (target, places[source] - places[target])
                )
                for taken in strides if places[target] else ():
                    yield from (
                        changed((source, -taken), (target, given))
                        for given in {taken, taken - 1, taken + 1} - {0}
                    )
