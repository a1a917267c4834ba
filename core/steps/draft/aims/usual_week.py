"""Drafting the weekly pattern that has the places which the forecast asks for.

For a target the present sessions stay, and close only if the user asks for fewer hours or lowers someone's
most. From scratch they all give way, but for the locked ones. The forecast then checks the choice.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

from core.clock import Dates
from core.progress import checkpoint
from core.roster.availability import Availability
from core.roster.draft.limit import Limit
from core.roster.draft.rules import About, RosterRule
from core.roster.draft_inputs import DraftAim
from core.roster.repeat import Repeat
from core.steps.draft.aims.following import without_round_trips
from core.steps.draft.aims.needs import WeeklyNeeds, wanted_in_a_week, weights_of
from core.steps.draft.applying import diary_with
from core.steps.draft.availability import hours_of, running_pattern
from core.steps.draft.choosing import Wanted, choose, evenness
from core.steps.draft.explaining.remedies import still_short
from core.steps.draft.fillings import Fillings
from core.steps.draft.openings import as_offered, cost_of_asking, opening_options, with_fillings
from core.steps.draft.parameters import PARAMETERS
from core.steps.draft.period import Period, aim_of
from core.steps.draft.proposal import Alteration, Decision, DraftOption, Proposal, is_barred, open_hours
from core.steps.draft.rulebook import Rulebook
from core.workspace.demand import demand_of
from core.workspace.pattern import PatternSession, places_a_week
from core.workspace.sessions import DatedSession
from core.workspace.teams import belongs_to_a_named_team
from core.workspace.workspace import Workspace

_PERSONAL_MOSTS = About.MOST_SESSIONS, About.MOST_DAYS, About.MOST_HOURS
_TRIES_TO_FIT = 4  # choices in a row, while some mix turns out not to fit its session


def in_week(pattern: Sequence[PatternSession], week: Dates) -> list[DatedSession]:
    return [replace(series.session, date=week.date_of(series.session.day)) for series in pattern]


def pattern_after(pattern: Sequence[PatternSession], altered: Sequence[Alteration]) -> list[PatternSession]:
    """Return the pattern as it is once these changes to its sessions have all begun."""
    after = {each.before.id: each.after for each in altered if each.before}
    kept = []
    for series in pattern:
        if series.id not in after:
            kept.append(series)
        elif session := after[series.id]:
            kept.append(replace(series, session=replace(session, date=series.session.date)))
    opened = (each.after for each in altered if each.after and not each.before)
    return [*kept, *(PatternSession(session, Repeat(first=session.date)) for session in opened)]


class _Tried(NamedTuple):
    """One round's choice, and the places a week that the forecast finds it `lacking`."""

    decision: Decision
    altered: list[Alteration]
    pattern: list[PatternSession]
    lacking: Counter[str]


class UsualWeek:
    def __init__(self, book: Rulebook, period: Period, needs: WeeklyNeeds) -> None:
        workspace = book.workspace
        self._book, self._workspace, self._period, self._needs = book, workspace, period.usual_week, needs
        self._leads_to_dates = period.is_dated
        self._pattern = running_pattern(workspace, period.dates.first)
        self._present = in_week(self._pattern, self._period.dates)
        self._often = {series.id: series.repeat.times_a_week for series in self._pattern}
        self._is_afresh = aim_of(workspace) == DraftAim.SCRATCH
        free = [each for each in self._present if not (each.locked or is_barred(workspace, each, False))]
        # A team's list and its members' sessions can only run together, so a draft closes none of them.
        of_teams = {each.id for each in free if belongs_to_a_named_team(workspace, each)}
        if self._is_afresh:
            free = [
                each for each in free if each.clinician in book.who_has_offers and each.id not in of_teams
            ]
        self._changeable = free
        self._closable = {each.id for each in free if self._is_afresh or self._is_too_much(each)} - of_teams
        self._staying = [each for each in self._present if each not in self._changeable]
        # After a cut, and in a first roster, no type has places that it is entitled to keep.
        self._is_shared = bool(self._closable) or not self._pattern
        self._has = {kind: places_a_week(self._pattern, kind) for kind in needs.types}
        self._lacking = needs.lacking(self._pattern)

    def drafted(self) -> Proposal:
        limits = self._book.limits([], self._present, self._period)
        misses_a_least = any(limit.asks_for_sessions for limit in limits)
        if not (self._lacking or self._closable or self._workspace.draft.hours or misses_a_least):
            return Proposal(self._present, misses=tuple(self._needs.misses(self._pattern, self._lacking)))
        decision, altered, pattern, lacking = min(self._rounds(), key=self._harm_and_shortage)
        return Proposal(
            self._present,
            altered,
            [decision],
            lacking,
            partial(_short_with, altered, self._period, lacking),
            misses=tuple(self._needs.misses(pattern, lacking)),
            cautions=(*self._cautions(pattern), *self._needs.cautions()),
        )

    def _rounds(self) -> Iterator[_Tried]:
        """Yield choices, each with the places that the last one lacked, for as long as that helps."""
        needs, lacking, places = self._needs, self._lacking, dict(self._fewest_places)
        like = [each for each in self._present if each.lines]
        fillings = Fillings(
            self._book, like, needs.usual_mix(like), needs.types if self._is_shared else list(lacking)
        )
        unmoved = [each for each in self._present if each.id not in self._closable]
        openings = opening_options(
            self._book, self._book.offers_in(self._period), unmoved, like, is_dated=False
        )
        to_keep, staying = None if self._is_shared else self._has, self._places_staying
        for number in range(PARAMETERS.rounds):
            checkpoint(0.7 * number / PARAMETERS.rounds)
            for kind in lacking:
                places[kind] += math.floor(PARAMETERS.margin * places[kind])
            wanted = wanted_in_a_week(self._workspace, places, to_keep, staying)
            decision, altered, counted_on = self._fitting_choice(openings, fillings, wanted)
            pattern = pattern_after(self._pattern, altered)
            lacking = needs.lacking(pattern)
            if not (lacking or self._leads_to_dates):
                lacking = needs.lacking(self._with_dates_skipped(pattern, altered))
            yield _Tried(decision, altered, pattern, lacking)
            # More places help only a type that got all that it had asked for.
            served = [kind for kind in lacking if counted_on[kind] + staying[kind] >= places[kind] - 1e-6]
            if not served:
                return
            fillings.add_scarce(served)
            for kind in served:
                places[kind] = max(
                    places_a_week(pattern, kind) + lacking[kind], to_keep[kind] if to_keep else 0
                )

    def _with_dates_skipped(
        self, pattern: Sequence[PatternSession], altered: Sequence[Alteration]
    ) -> list[PatternSession]:
        """Return the pattern without the dates that its new sessions would skip, to keep a rule."""

        def whose_and_when(series: PatternSession) -> tuple[str, int, float]:
            return series.session.clinician, series.session.day, series.session.start

        applied = diary_with(self._workspace, altered, self._period)
        skipped = {whose_and_when(series): series.skipped for series in applied.pattern}
        known = {series.id for series in self._pattern}
        return [
            each if each.id in known else replace(each, skipped=skipped.get(whose_and_when(each), ()))
            for each in pattern
        ]

    def _harm_and_shortage(self, tried: _Tried) -> tuple[int, float]:
        """Return how many types a choice leaves worse off unasked, and then what all that it lacks weighs."""
        worse = [kind for kind, count in tried.lacking.items() if count > self._lacking[kind]]
        weights = weights_of(self._workspace, self._needs.types)
        shortage = sum(weights[kind] * count for kind, count in tried.lacking.items())
        return sum(not self._must_give_way(kind) for kind in worse), shortage

    def _must_give_way(self, kind: str) -> bool:
        priority = demand_of(self._workspace, kind).priority
        return self._is_shared or any(
            demand_of(self._workspace, each).priority > priority for each in self._lacking
        )

    @cached_property
    def _fewest_places(self) -> dict[str, float]:
        may_give_up = bool(self._lacking or self._closable)
        return self._needs.fewest_places(self._pattern, self._lacking, may_give_up)

    @cached_property
    def _givers(self) -> list[str]:
        """The types that may lose places to others."""
        return [
            kind
            for kind, has in self._has.items()
            if self._fewest_places[kind] < has or self._must_give_way(kind)
        ]

    @property
    def _places_staying(self) -> dict[str, float]:
        return {
            kind: sum(self._often[each.id] * each.mix[kind] for each in self._staying)
            for kind in self._needs.types
        }

    def _is_too_much(self, session: DatedSession) -> bool:
        """Return whether the user has asked for fewer hours, or its clinician has more than their most."""
        asked = self._workspace.draft.hours
        if asked and _clinic_hours(self._pattern) > asked + PARAMETERS.rounding_of_hours:
            return True
        return session.clinician in self._overworked

    @cached_property
    def _overworked(self) -> set[str]:
        everything = range(len(self._present))
        rules = (
            each.rule
            for each in self._book.limits(self._present, [], self._period)
            if each.excess(everything)
        )
        return {
            rule.subject for rule in rules if isinstance(rule, RosterRule) and rule.about in _PERSONAL_MOSTS
        }

    def _fitting_choice(
        self, openings: Sequence[DraftOption], fillings: Fillings, wanted: Sequence[Wanted]
    ) -> tuple[Decision, list[Alteration], dict[str, float]]:
        """Return the programme's choice, its changes, and the places a week that it counted on.

        The choice is made again if a session could not hold the mix that it was given.
        """
        for _ in range(_TRIES_TO_FIT):
            options = [*self._present_options(fillings), *with_fillings(openings, fillings)]
            rising = evenness(self._book, options, self._staying)
            decision, filled = choose(options, self._limits(options), wanted, rising)
            laid = {
                number: fillings.laid_out(options[number].session, each) for number, each in filled.items()
            }
            if all(laid[number].mix == filled[number].mix for number in laid):
                break
        kept = {session.id: session for session in laid.values()}
        altered = [Alteration(session, kept.pop(session.id, None)) for session in self._changeable]
        altered += [Alteration(None, each) for each in kept.values() if each.lines or each.is_assisting]
        less_than_weekly = {key for key, often in self._often.items() if often < 1}
        changes = without_round_trips(
            [each for each in altered if each.before != each.after], less_than_weekly
        )
        counted_on = {
            kind: sum(options[number].often * filling.mix[kind] for number, filling in filled.items())
            for kind in self._needs.types
        }
        return decision, changes, counted_on

    def _present_options(self, fillings: Fillings) -> Iterator[DraftOption]:
        for session in self._changeable:
            offers = self._book.offers_around(session.clinician, session.date, session.hours)
            row = next((each for each in offers if each.hours == session.hours), None)
            cost = cost_of_asking(self._book, session, row, is_dated=False)
            if not self._is_afresh:
                cost -= 2 * PARAMETERS.opening_or_closing
            elif row and self._is_within_the_rules(session, row):
                # Of two rosters that are as good, the one that keeps a session is the less trouble.
                cost += (
                    PARAMETERS.opening_or_closing + PARAMETERS.open_minute * (session.end - session.start) - 1
                )
            else:
                continue
            listed = fillings.for_a_present(session, self._givers)
            must_open = session.id not in self._closable
            yield DraftOption(session, row, session, cost, listed, must_open, self._often[session.id])

    def _is_within_the_rules(self, session: DatedSession, row: Availability) -> bool:
        most = self._book.most_places(session)
        is_as_offered = as_offered(self._workspace, session, row) == session
        sees_all = all(self._workspace.takes(session, kind) for kind in session.mix)
        return is_as_offered and sees_all and (most is None or len(session.lines) <= most)

    def _limits(self, options: Sequence[DraftOption]) -> list[Limit]:
        """Return the rules on these options.

        A rule that the present sessions break must only get no worse.
        """
        free = [number for number, option in enumerate(options) if not option.must_open]
        settled = [*self._staying, *(option.session for option in options if option.must_open)]
        found = self._book.limits([options[number].session for number in free], settled, self._period)
        limits = [limit.given((), dict(enumerate(free))) for limit in found]
        if not self._is_afresh:
            now = {number for number in free if options[number].present}
            limits = [_tolerating(limit, now) for limit in limits]
        if asked := self._workspace.draft.hours:
            hours = [self._hours(options[number].session) for number in free]
            left = asked - sum(map(self._hours, settled))
            rounding = PARAMETERS.rounding_of_hours if _clinic_hours(self._pattern) > asked else 0
            least = max(left - max(hours, default=0) + 0.01, 0)
            limits.append(Limit(tuple(free), least, max(left + rounding, 0), tuple(hours), importance=0.01))
        return limits

    def _hours(self, session: DatedSession) -> float:
        return self._often.get(session.id, 1) * open_hours([session])

    def _cautions(self, pattern: Sequence[PatternSession]) -> Iterator[str]:
        asked, drafted = self._workspace.draft.hours, _clinic_hours(pattern)
        longest = max((each.session.end - each.session.start for each in pattern), default=0) / 60
        if asked and not asked - longest <= drafted <= asked + PARAMETERS.rounding_of_hours:
            why = "locked sessions" if drafted > asked else "the free hours and the rules"
            yield f"It has {drafted:.1f} hours a week, not {asked:g}, because of {why}."


def _clinic_hours(pattern: Sequence[PatternSession]) -> float:
    return sum(series.repeat.times_a_week * open_hours([series.session]) for series in pattern)


def _tolerating(limit: Limit, present: set[int]) -> Limit:
    is_personal = isinstance(limit.rule, RosterRule) and limit.rule.about in _PERSONAL_MOSTS
    return replace(limit, most=limit.total(present)) if limit.excess(present) and not is_personal else limit


def _short_with(
    altered: Sequence[Alteration], period: Period, lacking: Counter[str], changed: Workspace
) -> Counter[str]:
    """Return what would still be lacking, if further sessions were opened under changed rules."""
    book, pattern = Rulebook(changed), pattern_after(running_pattern(changed, period.dates.first), altered)
    sessions = in_week(pattern, period.dates)
    closed = hours_of(each.before for each in altered if each.before and not each.after)
    offers = [*book.offers_in(period), *((period.dates.date_of(row.day), row) for row in closed)]
    hours_left = changed.draft.hours and changed.draft.hours - _clinic_hours(pattern)
    return still_short(book, period, offers, sessions, lacking, hours_left)
