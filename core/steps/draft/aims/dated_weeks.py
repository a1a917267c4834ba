"""Drafting dated weeks for the waiting list: the usual week, and the extra sessions that are still needed.

The extras make up for leave, use hours that are offered only on some dates, and reach the list's target.
"""

import datetime
import math
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

from core.clock import ONE_DAY, date_text, monday_of
from core.progress import aside, checkpoint
from core.roster.draft.limit import Limit
from core.roster.draft.problem import Rising
from core.roster.draft_inputs import DraftAim
from core.steps.draft.aims.covering import cover_options, is_left_alone, one_taker_each
from core.steps.draft.aims.following import (
    changes_on_dates,
    may_give_way,
    new_sessions_on_dates,
    without_round_trips,
)
from core.steps.draft.aims.needs import WeeklyNeeds, wanted_by_date
from core.steps.draft.aims.usual_week import pattern_after
from core.steps.draft.applying import with_dates_altered
from core.steps.draft.availability import running_pattern
from core.steps.draft.choosing import Wanted, by_clinician, choose, is_unwanted, rising_by
from core.steps.draft.explaining.remedies import still_short
from core.steps.draft.fillings import Fillings
from core.steps.draft.openings import opening_options, with_fillings
from core.steps.draft.parameters import PARAMETERS
from core.steps.draft.period import Period, aim_of, due_date, is_for_the_list
from core.steps.draft.proposal import Alteration, Decision, DraftOption, Proposal, open_hours, sessions_after
from core.steps.draft.rulebook import Rulebook, reach_of
from core.steps.roster import models_on, needing_cover, sessions_in
from core.steps.size import Sessions, sessions_needed
from core.waitlist.forecast import SIX_MONTHS
from core.workspace.sessions import DatedSession, Status
from core.workspace.workspace import Workspace

_MOST_MODELS = 200  # sessions from which new ones take their breaks and their standard
_TRIES_TO_FIT = 3  # choices in a row, while some mix turns out not to fit its session


class _Places(NamedTuple):
    """Places by visit type: `by_the_date` of the list's target, and `in_all` the drafted weeks."""

    by_the_date: Counter[str]
    in_all: Counter[str]


class _Choice(NamedTuple):
    """What the programme chose, the places that it `counted_on`, and those that the sessions then hold."""

    decision: Decision
    altered: list[Alteration]
    counted_on: _Places
    gives: _Places


class DatedWeeks:
    def __init__(self, book: Rulebook, period: Period, needs: WeeklyNeeds, usual: Proposal) -> None:
        """`usual` is the draft of the weekly pattern, which these weeks follow where they can."""
        workspace, weeks = book.workspace, period.weeks
        self._book, self._workspace, self._period, self._needs, self._usual = (
            book,
            workspace,
            period,
            needs,
            usual,
        )
        self._pattern = pattern_after(running_pattern(workspace, period.dates.first), usual.altered)
        self._present = sessions_in(workspace.diary, period.dates)
        self._followed = list(changes_on_dates(book, usual.altered, self._present))
        self._settled = sessions_after(self._present, self._followed)
        self._like = [each for each in models_on(workspace, period.dates.first) if each.lines][:_MOST_MODELS]
        self._weekly = list(new_sessions_on_dates(book, usual.altered, weeks, self._settled))
        self._yielding = may_give_way(book, usual.altered, self._settled)
        self._is_for_the_list = is_for_the_list(workspace)
        self._due = due_date(workspace) if self._is_for_the_list else period.dates.last
        self._until_due = [week for week in weeks if week.first < self._due] or weeks[:1]
        self._after_due = weeks[len(self._until_due) :]
        self._hopeless: list[str] = []

    def drafted(self) -> Proposal:
        choice = self._choice(None, [])
        lacking, asked = self._lacking(choice), _Places(Counter(), Counter())
        mix = self._needs.usual_mix(self._like)
        if self._is_for_the_list:  # whose extra sessions are only for the types that need them
            mix = lacking.by_the_date or lacking.in_all or mix
        fillings = Fillings(self._book, self._like, mix, list(lacking.in_all))
        misses_a_rule = any(limit.shortfall(choice.decision.opened) for limit in choice.decision.limits)
        for number in range(PARAMETERS.rounds):
            checkpoint(0.3 + 0.5 * number / PARAMETERS.rounds)
            # More places help only a type that got all that it had asked for.
            served = [
                kind
                for kind in lacking.in_all
                if all(has[kind] >= wants[kind] for has, wants in zip(choice.counted_on, asked, strict=True))
            ]
            if not (served or (misses_a_rule and number == 0)):
                break
            for wants, has, lacks in zip(asked, choice.gives, lacking, strict=True):
                for kind in (each for each in served if lacks[each]):
                    wants[kind] = has[kind] + lacks[kind]
            wanted = wanted_by_date(self._workspace, asked.by_the_date, self._until_due)
            later = asked.in_all - asked.by_the_date
            wanted += wanted_by_date(self._workspace, later, self._after_due, earlier=asked.by_the_date)
            fillings.add_scarce(served)  # more first visits can leave their follow-ups short
            choice = self._choice(fillings, wanted)
            lacking = self._lacking(choice)
        hopeless = (f"No number of {kind} places reaches the target by its date." for kind in self._hopeless)
        sessions = sessions_after(self._present, choice.altered)
        return Proposal(
            self._present,
            choice.altered,
            [choice.decision],
            lacking.in_all,
            partial(_short_with, sessions, self._week_to_try(lacking), self._a_week(lacking)),
            misses=(*self._usual.misses, *hopeless),
            cautions=(*self._usual.cautions, *self._cautions()),
            pattern=tuple(self._pattern),
        )

    @cached_property
    def _covers(self) -> list[DraftOption]:
        gaps = [gap for gap in needing_cover(self._settled) if not is_left_alone(self._workspace, gap)]
        # Nobody is asked for more than they have offered, unless it is to fill the gaps.
        offered = (each for each in cover_options(self._book, gaps, self._settled) if each.offered)
        return [replace(each, cost=each.cost + PARAMETERS.covering) for each in offered]

    @cached_property
    def _openings(self) -> list[DraftOption]:
        offers = self._book.offers_in(self._period)
        options = opening_options(self._book, offers, self._settled, self._like, is_dated=True)
        closed = {_whose_and_when(before) for before, after in self._followed if before and not after}
        # To open these again is to leave them as they are, which is less trouble than any new session.
        return [
            replace(each, cost=each.cost - PARAMETERS.opening_or_closing)
            if _whose_and_when(each.session) in closed
            else each
            for each in options
        ]

    def _choice(self, fillings: Fillings | None, wanted: Sequence[Wanted]) -> _Choice:
        """Return the programme's choice. Without `fillings`, it is among the usual week's sessions alone."""
        usual = *self._weekly, *self._yielding.values()
        weekly = [DraftOption(each, cost=-2 * PARAMETERS.opening_or_closing) for each in usual]
        settled = [*self._staying, *self._book.sessions_around(self._period.dates)]
        for _ in range(_TRIES_TO_FIT):
            extras = [*self._covers, *with_fillings(self._openings, fillings)] if fillings else []
            options = [*extras, *weekly]
            limits = self._book.limits([each.session for each in options], settled, self._period)
            limits += [*one_taker_each(options, must_be_covered=False), *self._hours_limits(options)]
            decision, filled = choose(options, limits, wanted, list(self._evenness(extras)))
            laid = {number: options[number].session for number in filled}
            if fillings:
                laid = {
                    number: fillings.laid_out(session, filled[number]) for number, session in laid.items()
                }
            if all(laid[number].mix == filled[number].mix for number in laid):
                break
        return _Choice(
            decision,
            self._changes([Alteration(options[number].present, each) for number, each in laid.items()]),
            counted_on=self._places((session.date, filled[number].mix) for number, session in laid.items()),
            gives=self._places((session.date, session.mix) for session in laid.values()),
        )

    @cached_property
    def _staying(self) -> list[DatedSession]:
        return [each for each in self._settled if each.id not in self._yielding]

    def _changes(self, chosen: Sequence[Alteration]) -> list[Alteration]:
        """Return all the changes to these weeks. A session that could give way ends if it was not chosen."""
        gone = self._yielding.keys() - {each.session.id for each in chosen}
        return without_round_trips(
            [
                *(each for each in self._followed if each.session.id not in gone),
                *(Alteration(each, None) for each in self._present if each.id in gone),
                *(each for each in chosen if each.session.id not in self._yielding),
            ]
        )

    def _hours_limits(self, options: Sequence[DraftOption]) -> Iterator[Limit]:
        """Yield that no week gains sessions beyond the hours that were asked for."""
        asked = self._workspace.draft.hours
        for week in self._period.weeks if asked else ():
            members = tuple(number for number, each in enumerate(options) if each.session.date in week)
            hours = tuple(open_hours([options[number].session]) for number in members)
            left = (asked or 0) - open_hours(each for each in self._staying if each.date in week)
            yield Limit(members, most=max(left + PARAMETERS.rounding_of_hours, 0), weights=hours)

    def _places(self, mixes: Iterable[tuple[datetime.date, Counter[str]]]) -> _Places:
        places = _Places(Counter(), Counter())
        for date, mix in mixes:
            places.in_all.update(mix)
            if date <= self._until_due[-1].last:
                places.by_the_date.update(mix)
        return places

    def _evenness(self, extras: Sequence[DraftOption]) -> Iterator[Rising]:
        """Yield prices that share the extras among the clinicians and the weeks, those with leave first."""
        step = PARAMETERS.uneven_shares / math.sqrt(len(self._period.weeks))
        yield from by_clinician(self._book, extras, step, {})
        yield from by_clinician(self._book, extras, PARAMETERS.unwanted, {}, is_unwanted)
        absences, lost = self._workspace.diary.absences, Counter[Hashable]()
        for week in self._period.weeks:
            for session in (series.session for series in self._pattern):
                leave = absences.of(session.clinician, date := week.date_of(session.day))
                lost[monday_of(date)] += bool(leave) and all(spell.clinician for spell in leave)
        weeks = {monday_of(date) for date in self._period.dates}
        ahead: dict[Hashable, float] = {week: max(lost.values(), default=0) - lost[week] for week in weeks}
        yield from rising_by(
            extras, lambda each: monday_of(each.session.date), lambda _: PARAMETERS.uneven_weeks, ahead
        )

    def _lacking(self, choice: _Choice) -> _Places:
        """Return the places that the forecast still finds lacking with this choice."""
        workspace, weeks = self._workspace, len(self._period.weeks)
        if workspace.draft.hours:  # which are not to be exceeded, even to make up for leave
            early = Counter({kind: count * weeks for kind, count in self._usual.unmet.items()})
        elif self._is_sound:
            early = Counter()
        else:
            sessions = sessions_after(self._present, choice.altered)
            early = self._needs.lost_to_leave(self._pattern, self._usual.unmet, sessions)
        if not self._is_for_the_list:
            return _Places(early, early.copy())
        if self._is_only_a_stretch:
            needed = self._needed_at_first
            early |= (
                Counter({kind: (each.to_reach or 0) * weeks for kind, each in needed.items()})
                + sum((each.mix for each in self._yielding.values()), Counter[str]())
                - choice.gives.in_all
            )
        else:
            with aside():
                needed = sessions_needed(
                    replace(workspace, diary=with_dates_altered(workspace, choice.altered))
                )
            early |= Counter({kind: (each.to_reach or 0) * each.weeks for kind, each in needed.items()})
        self._hopeless = [kind for kind, each in needed.items() if each.to_reach is None]
        later = Counter({kind: (each.to_hold or 0) * len(self._after_due) for kind, each in needed.items()})
        return _Places(early, early + later)

    @property
    def _is_sound(self) -> bool:
        """Whether the forecast asks for nothing, and the user has named no weeks to make up leave in."""
        workspace, usual = self._workspace, self._usual
        is_asked = workspace.draft.weeks or self._is_for_the_list or aim_of(workspace) == DraftAim.SCRATCH
        return not (is_asked or usual.altered or usual.unmet)

    @property
    def _is_only_a_stretch(self) -> bool:
        """Whether the draft ends before the target's date, so that it can only keep the pace."""
        return self._period.dates.last + ONE_DAY < self._due

    @cached_property
    def _needed_at_first(self) -> dict[str, Sessions]:
        with aside():
            return sessions_needed(self._workspace)

    def _a_week(self, lacking: _Places) -> Counter[str]:
        early, weeks = (
            (lacking.by_the_date, self._until_due)
            if lacking.by_the_date
            else (lacking.in_all, self._after_due)
        )
        return Counter({kind: math.ceil(count / len(weeks)) for kind, count in early.items()})

    def _week_to_try(self, lacking: _Places) -> Period:
        """Return the week in which remedies are tried: one that is like most of the others."""
        weeks = self._until_due if lacking.by_the_date or not self._after_due else self._after_due
        running = Counter(each.date for each in (*self._settled, *self._weekly) if each.status is Status.OPEN)
        offered = Counter(date for date, _ in self._book.offers_in(self._period))
        shapes = [tuple((running[date], offered[date]) for date in week) for week in weeks]
        commonest = max(shapes, key=lambda shape: (shapes.count(shape), sum(count for count, _ in shape)))
        return Period(weeks[shapes.index(commonest)], is_dated=True)

    def _cautions(self) -> Iterator[str]:
        if self._is_for_the_list and len(self._after_due) < SIX_MONTHS:
            aim, end = "reach" if self._is_only_a_stretch else "hold", date_text(self._period.dates.last)
            yield f"It ends on {end}. Draft again later for the sessions that {aim} the target after that."


def _whose_and_when(session: DatedSession) -> Hashable:
    return session.clinician, session.date, session.hours


def _short_with(
    sessions: Sequence[DatedSession], week: Period, lacking: Counter[str], changed: Workspace
) -> Counter[str]:
    book, reach = Rulebook(changed), reach_of(week.dates)
    near = [each for each in sessions if each.date in reach]
    asked = changed.draft.hours
    hours_left = asked and asked - open_hours(each for each in near if each.date in week.dates)
    return still_short(book, week, list(book.offers_in(week)), near, lacking, hours_left)
