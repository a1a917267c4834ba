"""Drafting for an exact number of places: one weekly pattern, and dated weeks that keep to it if they can."""

import math
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from core.arrays import Ints
from core.clock import Dates, date_text
from core.progress import aside, checkpoint
from core.roster.draft.keeping import around_the_present
from core.roster.draft.packing import fair_places
from core.roster.draft.problem import Drafted, Limit, Mix, SessionKind, Week
from core.roster.draft.search import Drafter
from core.steps.draft.availability import availability_of
from core.steps.draft.kinds import kind_of, numbered, real_cost, with_newcomers
from core.steps.draft.proposal import Proposal, ProposedWeek
from core.steps.draft.rules import too_close, weekly_hours
from core.steps.draft.turns import Turns
from core.steps.draft.week import DraftWeek, PossibleSession, problem_of, week_to_draft
from core.workspace.edits.session_list import with_places_of
from core.workspace.lines import Place
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace

_NEARBY = (1, -1, 2, -2)  # weeks
_FEW_OPTIONS = 30

Wanted = dict[int, Counter[str]]  # mixes, by option


def draft_places(workspace: Workspace, weeks: Sequence[Dates]) -> Proposal:
    workspace = replace(workspace, own_priorities=True)  # sessions are priced by the weighted cost
    usual = week_to_draft(workspace, weeks[0], is_dated=False)
    dated = [week_to_draft(workspace, dates, is_dated=True) for dates in weeks if workspace.draft.weeks]
    solver = _Solver(workspace, [usual, *dated])
    drafted = solver.solved(usual, solver.demand(usual), Counter(), _present(workspace, usual))
    pattern = solver.sessions(usual, drafted)
    run = _Run(workspace, solver, dated, [*usual.staying, *pattern])
    notes = tuple(run.make_up())
    results = list(zip(dated, run.drafted, run.unmet, strict=True)) or [
        (usual, drafted, np.array(drafted.unmet))
    ]
    staying = [session for week, _, _ in results for session in week.staying]
    cost = sum(each.cost for _, each, _ in results)
    cost += sum(filter(math.isfinite, (real_cost(workspace, session) for session in staying)))
    cost += workspace.draft.hour_cost * sum(session.end - session.start for session in staying) / 60
    proposed = [
        ProposedWeek(
            week.dates,
            week.staying,
            week.replaced,
            solver.sessions(week, each),
            week.absent,
            solver.counted(unmet),
        )
        for week, each, unmet in results
    ]
    gap = sum(each.gap or drafted.gap for _, each, _ in results)
    return Proposal(
        proposed,
        [PatternSession(replace(each.emptied(), id=each.id)) for each in (*usual.staying, *pattern)],
        notes,
        cost,
        min(gap, cost),
    )


def places_short(workspace: Workspace, dates: Dates) -> Counter[str]:
    """Quickly, by what the week could hold at any cost."""
    week = week_to_draft(workspace, dates, is_dated=bool(workspace.draft.weeks))
    solver = _Solver(workspace, [week])
    demand = solver.demand(week)
    return solver.counted(
        demand - solver.fair_share(solver.problem(week, demand, Counter(), None), is_trial=True)
    )


def _present(workspace: Workspace, week: DraftWeek) -> Wanted | None:
    if not workspace.draft.keep_close:
        return None
    return {k: option.present.mix for k, option in enumerate(week.options) if option.present}


class _Solver:
    """Drafts single weeks, which share their prices."""

    def __init__(self, workspace: Workspace, weeks: list[DraftWeek]) -> None:
        self._workspace, self._names = workspace, [kind.name for kind in workspace.visit_types]
        self._places = [Place(type=name) for name in self._names]
        different = {_traits(option): option for week in reversed(weeks) for option in week.options}
        kinds, numbers = numbered(map(self._kind_of, different.values()))
        self._number_of = dict(zip(different, numbers, strict=True))
        self._drafter = Drafter(kinds, workspace.costs) if kinds else None

    def _kind_of(self, option: PossibleSession) -> SessionKind:
        return kind_of(self._workspace, option.session, self._places, self._workspace.draft.hour_cost)

    def demand(self, week: DraftWeek) -> Ints:
        wanted = Counter({demand.type: demand.places for demand in self._workspace.roster.demand})
        left = wanted - sum((session.mix for session in week.staying), Counter[str]())
        return np.array([left[name] for name in self._names])

    def counted(self, places: Ints) -> Counter[str]:
        return +Counter(dict(zip(self._names, places.tolist(), strict=True)))

    def problem(self, week: DraftWeek, demand: Ints, unwanted: Counter[str], close_to: Wanted | None) -> Week:
        kinds = [self._number_of[_traits(option)] for option in week.options]
        return problem_of(self._workspace, week, kinds, tuple(demand.tolist()), unwanted, close_to)

    def fair_share(self, problem: Week, is_trial: bool = False) -> Ints:
        if not (self._drafter and problem.candidates):
            return np.zeros(len(self._names), int)
        priorities = {demand.type: demand.priority for demand in self._workspace.roster.demand}
        is_rough = is_trial and len(problem.candidates) > _FEW_OPTIONS
        ranks = [priorities.get(name, 0) for name in self._names]
        return np.array(fair_places(problem, self._drafter.prices, ranks, is_rough))

    def solved(
        self,
        week: DraftWeek,
        demand: Ints,
        unwanted: Counter[str],
        close_to: Wanted | None,
        barred: tuple[Limit, ...] = (),
        is_fair: bool = True,
    ) -> Drafted:
        """In a shortage that `is_fair`, each type gets its share."""
        problem = self.problem(week, demand, unwanted, close_to)
        problem = replace(problem, limits=(*problem.limits, *barred))
        if not (self._drafter and week.options):
            return Drafted((), problem.demand, 0.0, 0.0)
        with aside():
            # With many options, searching the whole week is slow, and alters more than leave calls for.
            may_open = bool(week.absent) and len(week.options) > _FEW_OPTIONS
            drafted = around_the_present(problem, self._drafter, may_open) or self._drafter.draft(problem)
            if not (is_fair and any(drafted.unmet) and np.count_nonzero(demand) > 1):
                return drafted
            share = self.fair_share(problem)
            if (share <= demand - drafted.unmet).all():
                return drafted
            drafted = self._drafter.draft(replace(problem, demand=tuple(share.tolist())))
        return replace(drafted, unmet=tuple((demand - share + drafted.unmet).tolist()))

    def sessions(self, week: DraftWeek, drafted: Drafted) -> list[DatedSession]:
        """One that gets its present mix keeps its list."""

        def filled(option: PossibleSession, mix: Mix) -> DatedSession:
            places = [place for place, count in zip(self._places, mix, strict=True) for _ in range(count)]
            if option.present and option.present.mix == Counter(place.type for place in places):
                return with_places_of(option.session, option.present)
            return with_newcomers(self._workspace, option.session, places)

        pairs = zip(week.options, drafted.mixes, strict=True)
        return [filled(option, mix) for option, mix in pairs if mix is not None]


class _Run:
    """Dated weeks. Each keeps close to the `pattern`, with turns taken, or if asked to its own sessions."""

    def __init__(
        self, workspace: Workspace, solver: _Solver, weeks: list[DraftWeek], pattern: list[DatedSession]
    ) -> None:
        self._workspace, self._solver, self._weeks, self._pattern = workspace, solver, weeks, pattern
        self._demand = [solver.demand(week) for week in weeks]
        self._wanted: list[Wanted] = []
        self._unwanted: list[Counter[str]] = []
        self.drafted: list[Drafted] = []
        turns = Turns(workspace, availability_of(workspace))
        for number, week in enumerate(weeks):
            checkpoint(0.2 + 0.7 * number / len(weeks))
            self._wanted.append(_present(workspace, week) or self._usual(week, turns))
            self._unwanted.append(turns.had.copy())
            self.drafted.append(self._solved(number, self._demand[number]))
            turns.count(solver.sessions(week, self.drafted[number]))
        self.unmet = [np.array(each.unmet) for each in self.drafted]

    def _usual(self, week: DraftWeek, turns: Turns) -> Wanted:
        options = {weekly_hours(option.session): k for k, option in enumerate(week.options)}
        sessions = [replace(session, date=week.dates.date_of(session.day)) for session in self._pattern]
        sessions = turns.taken(sessions, may_move=lambda session: not session.locked)
        return {options[weekly_hours(each)]: each.mix for each in sessions if weekly_hours(each) in options}

    def _solved(self, number: int, demand: Ints, is_fair: bool = True) -> Drafted:
        week, wanted = self._weeks[number], self._wanted[number]
        barred = tuple(
            Limit((k,), most=0)
            for k, option in enumerate(week.options)
            if k not in wanted
            and any(too_close(self._workspace, option.session, usual, (-1, 1)) for usual in self._pattern)
        )
        return self._solver.solved(week, demand, self._unwanted[number], wanted, barred, is_fair)

    def make_up(self) -> Iterator[str]:
        """Moves what a week cannot hold to the nearest weeks that have room, and yields a note of each."""
        is_full = [unmet > 0 for unmet in self.unmet]
        for number, distance in product(range(len(self._weeks)), _NEARBY):
            other = number + distance
            if not 0 <= other < len(self._weeks) or not (extra := self.unmet[number] * ~is_full[other]).any():
                continue
            checkpoint(0.9 + 0.1 * number / len(self._weeks))
            placed = self._demand[other] - self.drafted[other].unmet
            trial = self._solved(other, placed + extra, is_fair=False)
            if any(trial.unmet):
                is_full[other] |= extra > 0
                extra = np.maximum(extra - trial.unmet, 0)
                trial = self._solved(other, placed + extra, is_fair=False) if extra.any() else trial
                while any(trial.unmet) and (extra := extra // 2).any():
                    trial = self._solved(other, placed + extra, is_fair=False)
            if extra.any():
                self.drafted[other], self._demand[other] = trial, placed + extra
                self.unmet[number] -= extra
                weeks = (date_text(self._weeks[k].dates.first) for k in (number, other))
                yield "{} places of the week of {} are made up in that of {}.".format(extra.sum(), *weeks)


def _traits(option: PossibleSession) -> Hashable:
    """All that an option's kind depends on. Most options have the same in every week."""
    session = option.session
    return option.offered, session.start, session.end, session.slot, session.extras, session.does_not_see
