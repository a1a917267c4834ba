"""Drafting the roster: a weekly pattern, or dated weeks in which what leave takes is made up for nearby."""

import math
from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from core.arrays import Ints
from core.clock import ONE_DAY, ONE_WEEK, Dates, check_date, date_text
from core.progress import aside, checkpoint
from core.roster.availability import UNWANTED
from core.roster.draft.problem import Drafted, Kind, Mix
from core.roster.draft.search import Drafter
from core.steps.draft.applying import Alteration, alterations, applied, with_rooms
from core.steps.draft.availability import first_date
from core.steps.draft.kinds import kind_of, numbered, real_cost, with_newcomers
from core.steps.draft.reasons import check_rules, problems_of
from core.steps.draft.week import DraftWeek, Option, problem_of, week_to_draft
from core.workspace.lines import Line
from core.workspace.sessions import DatedSession, in_time_order
from core.workspace.workspace import Workspace

_NEARBY = (1, -1, 2, -2)  # weeks


@dataclass(frozen=True)
class Draft:
    """A drafted roster, with its cost and what it could not do.

    `workspace` has the draft applied, and `sessions` are all of its weeks', those that stayed too. `present`
    are the sessions that those weeks had. `bound` is what the best draft might cost. `unwanted` counts each
    clinician's unwanted sessions.
    """

    workspace: Workspace
    dates: Dates
    sessions: tuple[DatedSession, ...]
    present: tuple[DatedSession, ...]
    cost: float
    bound: float
    unmet: dict[str, int]
    problems: tuple[str, ...]
    notes: tuple[str, ...]
    altered: tuple[Alteration, ...]
    unwanted: Counter[str]


def draft_roster(workspace: Workspace) -> Draft:
    """Drafts the sessions that meet the demand, from the workspace's availability and rules."""
    check_rules(workspace)
    first, count = first_date(workspace), workspace.draft.weeks or 1
    dates = Dates(first, first + count * ONE_WEEK - ONE_DAY)
    check_date(dates.last)
    weeks = [week_to_draft(workspace, Dates(start, start + 6 * ONE_DAY)) for start in list(dates)[::7]]
    run = _Run(workspace, weeks)
    for number in range(count):
        checkpoint(0.9 * number / count)
        run.draft(number)
    notes = tuple(run.make_up())
    names, opened = [kind.name for kind in workspace.visit_types], list(map(run.sessions, range(count)))
    unmet = [+Counter(dict(zip(names, short.tolist(), strict=True))) for short in run.unmet]
    problems = tuple(problems_of(workspace, weeks, opened, unmet))
    opened = with_rooms(workspace, weeks, opened)
    staying = [session for week in weeks for session in week.staying]
    costs = [real_cost(workspace, session) for session in staying]
    cost = sum(drafted.cost for drafted in run.drafted.values()) + sum(filter(math.isfinite, costs))
    cost += workspace.draft.hour_cost * sum(session.end - session.start for session in staying) / 60
    return Draft(
        workspace=applied(workspace, weeks, opened),
        dates=dates,
        sessions=tuple(
            in_time_order([*staying, *(session for sessions in opened for session in sessions if session)])
        ),
        present=tuple(in_time_order([*staying, *(session for week in weeks for session in week.replaced)])),
        cost=cost,
        bound=cost - sum(drafted.gap for drafted in run.drafted.values()),
        unmet=dict(sum(unmet, Counter[str]())),
        problems=problems,
        notes=notes,
        altered=tuple(
            alteration for pair in zip(weeks, opened, strict=True) for alteration in alterations(*pair)
        ),
        unwanted=run.unwanted_before(count),
    )


class _Run:
    """The drafting of consecutive weeks, which share their prices and their turns at unwanted sessions."""

    def __init__(self, workspace: Workspace, weeks: list[DraftWeek]) -> None:
        self._workspace, self._weeks = workspace, weeks
        self._places = [Line(type=kind.name) for kind in workspace.visit_types]
        different: dict[Hashable, Option] = {}
        for week in weeks:
            for option in week.options:
                different.setdefault(_traits(option), option)
        kinds, numbers = numbered(map(self._kind_of, different.values()))
        number_of = dict(zip(different, numbers, strict=True))
        self._kinds = [[number_of[_traits(option)] for option in week.options] for week in weeks]
        self._drafter = Drafter(kinds, workspace.costs) if kinds else None
        wanted = Counter({demand.type: demand.places for demand in workspace.roster.demand})
        left = (wanted - sum((session.mix for session in week.staying), Counter[str]()) for week in weeks)
        self._demand = np.array([[week[place.type] for place in self._places] for week in left])
        self.unmet = self._demand.copy()
        self.drafted: dict[int, Drafted] = {}

    def _kind_of(self, option: Option) -> Kind:
        hour_cost = self._workspace.draft.hour_cost
        return kind_of(self._workspace, option.session, self._places, hour_cost, option.offered.only)

    def draft(self, number: int) -> None:
        self.drafted[number] = self._solved(number, self._demand[number])
        self.unmet[number] = self.drafted[number].unmet

    def _solved(self, number: int, demand: Ints) -> Drafted:
        week = problem_of(
            self._workspace,
            self._weeks[number],
            self._kinds[number],
            tuple(demand.tolist()),
            self.unwanted_before(number),
        )
        with aside():
            return self._drafter.draft(week) if self._drafter else Drafted((), week.demand, 0.0, 0.0)

    def unwanted_before(self, number: int) -> Counter[str]:
        return Counter(
            option.offered.clinician
            for k in range(number)
            for option, mix in zip(self._weeks[k].options, self.drafted[k].mixes, strict=True)
            if mix is not None and option.offered.wish == UNWANTED
        )

    def make_up(self) -> Iterator[str]:
        """Moves what a week cannot hold to the nearest weeks that have room, and yields a note of each."""
        is_full = self.unmet > 0
        for number, distance in product(range(len(self._weeks)), _NEARBY):
            other = number + distance
            if not 0 <= other < len(self._weeks) or not (extra := self.unmet[number] * ~is_full[other]).any():
                continue
            checkpoint(0.9 + 0.1 * number / len(self._weeks))
            placed = self._demand[other] - self.drafted[other].unmet
            trial = self._solved(other, placed + extra)
            if any(trial.unmet):
                is_full[other] |= extra > 0
                extra = np.maximum(extra - trial.unmet, 0)
                trial = self._solved(other, placed + extra) if extra.any() else trial
                while any(trial.unmet) and (extra := extra // 2).any():
                    trial = self._solved(other, placed + extra)
            if extra.any():
                self.drafted[other], self._demand[other] = trial, placed + extra
                self.unmet[number] -= extra
                weeks = (date_text(self._weeks[k].dates.first) for k in (number, other))
                yield "{} places of the week of {} are made up in that of {}.".format(extra.sum(), *weeks)

    def sessions(self, number: int) -> list[DatedSession | None]:
        """This week's session for each option, if opened. One that gets its present mix stays as it is."""

        def filled(option: Option, mix: Mix) -> DatedSession:
            places = [place for place, count in zip(self._places, mix, strict=True) for _ in range(count)]
            if option.present and option.present.mix == Counter(place.type for place in places):
                return option.present
            return with_newcomers(self._workspace, option.session, places)

        pairs = zip(self._weeks[number].options, self.drafted[number].mixes, strict=True)
        return [None if mix is None else filled(option, mix) for option, mix in pairs]


def _traits(option: Option) -> Hashable:
    """All that an option's kind depends on. Most options have the same in every week."""
    session = option.session
    return option.offered, session.start, session.end, session.slot, session.extras
