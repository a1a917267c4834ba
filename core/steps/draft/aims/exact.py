"""Drafting an exact number of places: one weekly pattern, and dated weeks that keep to it if they can."""

import math
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from core.arrays import Ints
from core.clock import Dates, date_text
from core.progress import aside, checkpoint
from core.roster.draft.keeping import around_the_present
from core.roster.draft.limit import Limit
from core.roster.draft.packing import fair_places
from core.roster.draft.problem import Drafted, Mix, Problem, SessionKind
from core.roster.draft.search import Drafter
from core.steps.draft.aims.exact_week import ExactWeek, problem_of, week_to_draft
from core.steps.draft.aims.turns import unwanted_by_clinician, with_turns_taken
from core.steps.draft.explaining.rule_words import when
from core.steps.draft.kinds import kind_of, numbered, real_cost, with_newcomers
from core.steps.draft.period import Period
from core.steps.draft.proposal import Alteration, Decision, DraftOption, Proposal
from core.steps.draft.rulebook import Rulebook, reach_of
from core.workspace.edits.session_list import with_places_of
from core.workspace.lines import Place
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace

_NEARBY = (1, -1, 2, -2)  # weeks
_FEW_OPTIONS = 30

CloseTo = dict[int, Counter[str]]  # mixes, by option


def draft_exact_places(workspace: Workspace, period: Period) -> Proposal:
    book = Rulebook(replace(workspace, own_priorities=True))  # sessions are priced by the weighted cost
    usual = week_to_draft(book, period.usual_week)
    dated = [week_to_draft(book, Period(dates, is_dated=True)) for dates in period.weeks if period.is_dated]
    solver = _Solver(book, [usual, *dated])
    limits = solver.limits(usual, [])
    drafted = solver.solved(usual, solver.demand(usual), limits, Counter(), _present(workspace, usual))
    run = _Run(book, solver, dated, [*usual.staying, *solver.sessions(usual, drafted)])
    notes = list(run.make_up())
    weeks, results = dated or [usual], run.drafted or [drafted]
    unmet = run.unmet or [np.array(drafted.unmet)]
    staying = [session for week in weeks for session in week.staying]
    cost = sum(each.cost for each in results)
    cost += sum(filter(math.isfinite, (real_cost(book.workspace, session) for session in staying)))
    cost += workspace.draft.hour_cost * sum(session.end - session.start for session in staying) / 60
    short = [week.period for week, places in zip(weeks, unmet, strict=True) if places.any()]
    if 0 < len(short) < len(weeks):
        notes.append(
            f"Only some weeks are short of places {when([each.dates.first for each in short], True)}."
        )
    decisions = [
        Decision(
            week.options, their_limits, frozenset(k for k, mix in enumerate(each.mixes) if mix is not None)
        )
        for week, their_limits, each in zip(weeks, run.final_limits() or [limits], results, strict=True)
    ]
    return Proposal(
        [session for week in weeks for session in (*week.staying, *week.replaced)],
        [
            each
            for week, result in zip(weeks, results, strict=True)
            for each in _altered(week, solver.sessions(week, result))
        ],
        decisions,
        solver.counted(np.sum(unmet, axis=0)),
        partial(_short_with, short[0]) if short else None,
        notes=tuple(notes),
        cost=cost,
        gap=min(sum(each.gap or drafted.gap for each in results), cost),
        pattern=tuple(PatternSession(replace(each.emptied(), id=each.id)) for each in run.pattern),
    )


def _altered(week: ExactWeek, drafted: Sequence[DatedSession]) -> list[Alteration]:
    after = {session.id: session for session in drafted}
    found = [Alteration(before, after.pop(before.id, None)) for before in week.replaced]
    found += [Alteration(None, session) for session in after.values()]
    return [each for each in found if each.before != each.after]


def _short_with(period: Period, changed: Workspace) -> Counter[str]:
    """Return what a week would lack with other inputs.

    It is quick, as it asks only what the week could hold.
    """
    book = Rulebook(changed)
    week = week_to_draft(book, period)
    solver = _Solver(book, [week])
    demand = solver.demand(week)
    problem = solver.problem(week, demand, solver.limits(week, []), Counter(), None)
    return solver.counted(demand - solver.fair_share(problem, is_trial=True))


def _present(workspace: Workspace, week: ExactWeek) -> CloseTo | None:
    if not workspace.draft.keep_close:
        return None
    return {k: option.present.mix for k, option in enumerate(week.options) if option.present}


class _Solver:
    """Drafts single weeks, which share their prices."""

    def __init__(self, book: Rulebook, weeks: list[ExactWeek]) -> None:
        self._book, self._workspace = book, book.workspace
        self._names = [kind.name for kind in self._workspace.visit_types]
        self._places = [Place(type=name) for name in self._names]
        different = {self._traits(option): option for week in reversed(weeks) for option in week.options}
        kinds, numbers = numbered(map(self._kind_of, different.values()))
        self._number_of = dict(zip(different, numbers, strict=True))
        self._drafter = Drafter(kinds, self._workspace.costs) if kinds else None

    def _traits(self, option: DraftOption) -> Hashable:
        """Return all that an option's kind depends on. Most options have the same in every week."""
        session = option.session
        habits = session.slot, session.extras, session.does_not_see, self._book.most_places(session)
        return session.clinician, session.hours, *habits

    def _kind_of(self, option: DraftOption) -> SessionKind:
        hour_cost, most = self._workspace.draft.hour_cost, self._book.most_places(option.session)
        return kind_of(self._workspace, option.session, self._places, hour_cost, most)

    def demand(self, week: ExactWeek) -> Ints:
        wanted = Counter({demand.type: demand.places for demand in self._workspace.roster.demand})
        left = wanted - sum((session.mix for session in week.staying), Counter[str]())
        return np.array([left[name] for name in self._names])

    def counted(self, places: Ints) -> Counter[str]:
        return +Counter(dict(zip(self._names, places.tolist(), strict=True)))

    def limits(self, week: ExactWeek, around: Sequence[DatedSession]) -> list[Limit]:
        """Return the rules on this week's options, beside the sessions that are `around` it."""
        return self._book.limits(
            [option.session for option in week.options], [*week.staying, *around], week.period
        )

    def problem(
        self,
        week: ExactWeek,
        demand: Ints,
        limits: Sequence[Limit],
        unwanted: Counter[str],
        close_to: CloseTo | None,
    ) -> Problem:
        kinds = [self._number_of[self._traits(option)] for option in week.options]
        return problem_of(self._book, week, kinds, tuple(demand.tolist()), limits, unwanted, close_to)

    def fair_share(self, problem: Problem, is_trial: bool = False) -> Ints:
        if not (self._drafter and problem.candidates):
            return np.zeros(len(self._names), int)
        priorities = {demand.type: demand.priority for demand in self._workspace.roster.demand}
        is_rough = is_trial and len(problem.candidates) > _FEW_OPTIONS
        ranks = [priorities.get(name, 0) for name in self._names]
        return np.array(fair_places(problem, self._drafter.prices, ranks, is_rough))

    def solved(
        self,
        week: ExactWeek,
        demand: Ints,
        limits: Sequence[Limit],
        unwanted: Counter[str],
        close_to: CloseTo | None,
        is_fair: bool = True,
    ) -> Drafted:
        """Return the week's draft. In a shortage that `is_fair`, each type gets its share."""
        problem = self.problem(week, demand, limits, unwanted, close_to)
        if not (self._drafter and week.options):
            return Drafted((), problem.demand, 0.0, 0.0)
        with aside():
            # With many options, searching the whole week is slow, and alters more than leave calls for.
            may_open = week.has_leave and len(week.options) > _FEW_OPTIONS
            drafted = around_the_present(problem, self._drafter, may_open) or self._drafter.draft(problem)
            if not (is_fair and any(drafted.unmet) and np.count_nonzero(demand) > 1):
                return drafted
            share = self.fair_share(problem)
            if (share <= demand - drafted.unmet).all():
                return drafted
            drafted = self._drafter.draft(replace(problem, demand=tuple(share.tolist())))
        return replace(drafted, unmet=tuple((demand - share + drafted.unmet).tolist()))

    def sessions(self, week: ExactWeek, drafted: Drafted) -> list[DatedSession]:
        """Return the sessions that are open. One that gets its present mix keeps its list."""

        def filled(option: DraftOption, mix: Mix) -> DatedSession:
            places = [place for place, count in zip(self._places, mix, strict=True) for _ in range(count)]
            if option.session.is_assisting:
                return option.session
            if option.present and option.present.mix == Counter(place.type for place in places):
                return with_places_of(option.session, option.present)
            return with_newcomers(self._workspace, option.session, places)

        pairs = zip(week.options, drafted.mixes, strict=True)
        return [filled(option, mix) for option, mix in pairs if mix is not None]


class _Run:
    """Dated weeks. Each keeps close to the `pattern`, with turns taken, or if asked to its own sessions."""

    def __init__(
        self, book: Rulebook, solver: _Solver, weeks: list[ExactWeek], pattern: list[DatedSession]
    ) -> None:
        self._book, self._solver, self._weeks, self.pattern = book, solver, weeks, pattern
        self._demand = [solver.demand(week) for week in weeks]
        self._close_to: list[CloseTo | None] = []
        self._unwanted: list[Counter[str]] = []
        self.drafted: list[Drafted] = []
        self._limits: dict[int, list[Limit]] = {}
        had = Counter[str]()
        for number, week in enumerate(weeks):
            checkpoint(0.2 + 0.7 * number / len(weeks))
            self._close_to.append(_present(book.workspace, week) or self._usual(week, had) or None)
            self._unwanted.append(had.copy())
            self.drafted.append(self._solved(number, self._demand[number]))
            had += unwanted_by_clinician(book, self._opened(number))
        self.unmet = [np.array(each.unmet) for each in self.drafted]

    def _usual(self, week: ExactWeek, had: Counter[str]) -> CloseTo:
        def key_of(session: DatedSession) -> Hashable:
            return session.clinician, session.date, session.hours, session.site, session.is_assisting

        options, dates = (
            {key_of(option.session): k for k, option in enumerate(week.options)},
            week.period.dates,
        )
        sessions = (replace(session, date=dates.date_of(session.day)) for session in self.pattern)
        sessions_offered = [each for each in sessions if key_of(each) in options]
        with aside():
            taken = with_turns_taken(self._book, dates, sessions_offered, week.staying, had)
        return {options[key_of(each)]: each.mix for each in taken if key_of(each) in options}

    def _opened(self, number: int) -> list[DatedSession]:
        """Return a week's sessions without their places, or just those that stay if it is not drafted yet."""
        week = self._weeks[number]
        mixes = self.drafted[number].mixes if number < len(self.drafted) else ()
        opened = (option.session for option, mix in zip(week.options, mixes, strict=False) if mix is not None)
        return [*week.staying, *opened]

    def _solved(self, number: int, demand: Ints, is_fair: bool = True) -> Drafted:
        week, whole = (
            self._weeks[number],
            Dates(self._weeks[0].period.dates.first, self._weeks[-1].period.dates.last),
        )
        beside = [
            each
            for other in (number - 1, number + 1)
            if 0 <= other < len(self._weeks)
            for each in self._opened(other)
        ]
        reach = reach_of(week.period.dates)
        around = [each for each in (*beside, *self._book.sessions_around(whole)) if each.date in reach]
        self._limits[number] = limits = self._solver.limits(week, around)
        return self._solver.solved(
            week, demand, limits, self._unwanted[number], self._close_to[number], is_fair
        )

    def final_limits(self) -> list[list[Limit]]:
        return [self._limits[number] for number in range(len(self._weeks))]

    def make_up(self) -> Iterator[str]:
        """Move what a week cannot hold to the nearest weeks that have room, and yield a note of each."""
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
                weeks = (date_text(self._weeks[k].period.dates.first) for k in (number, other))
                yield "{} places of the week of {} are made up in that of {}.".format(extra.sum(), *weeks)
