"""How many places each visit type needs, and when, as the forecast of the waiting list has it."""

import datetime
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from core.clock import ONE_DAY, ONE_WEEK, Dates, coming_monday, date_text
from core.progress import aside
from core.roster.draft_inputs import DraftAim
from core.roster.repeat import Repeat
from core.steps.draft.availability import running_pattern
from core.steps.draft.choosing import Wanted
from core.steps.draft.parameters import PARAMETERS
from core.steps.draft.period import Period, aim_of, is_for_the_list
from core.steps.size import OtherPatterns
from core.workspace.demand import demand_of, requests_of
from core.workspace.pattern import PatternSession, places_a_week
from core.workspace.sessions import DatedSession, Status
from core.workspace.workspace import Workspace

_LATEST_START = 8 * ONE_WEEK
_MOST_RANKS_OF_PRIORITY = 3  # with more, their weights are brought closer, so that the solver stays exact


class WeeklyNeeds:
    """The places a week with which no list grows, and each type meets any target for its days.

    If the list has a target of its own, dated sessions see to that, and only the targets in days count here.
    """

    def __init__(self, workspace: Workspace, period: Period) -> None:
        self._workspace, self._period = workspace, period
        self._is_afresh = aim_of(workspace) == DraftAim.SCRATCH
        self.types = [kind.name for kind in workspace.visit_types if requests_of(workspace, kind.name)]
        self._judged = [
            kind for kind in self.types if demand_of(workspace, kind).target or not is_for_the_list(workspace)
        ]

    @cached_property
    def _by_itself(self) -> Workspace:
        return _without_an_earlier_draft(self._workspace, self._period)

    @cached_property
    def _model(self) -> OtherPatterns:
        workspace = self._by_itself
        return OtherPatterns(
            workspace, running_pattern(workspace, self._period.dates.first), self._judged_from
        )

    @property
    def _judged_from(self) -> datetime.date:
        """A pattern that starts much later is judged as if it started sooner.

        It would otherwise be sized, for good, to clear all that builds up before it.
        """
        has_a_roster = bool(self._by_itself.diary.templates_and_sessions)
        return min(
            self._period.dates.first,
            coming_monday() + (_LATEST_START if has_a_roster else datetime.timedelta()),
        )

    def _as_judged(self, pattern: Sequence[PatternSession]) -> list[PatternSession]:
        skipped = {series.id: series.skipped for series in self._by_itself.diary.pattern}
        return [
            replace(each, skipped=skipped[each.id]) if each.id in skipped else replace(each, repeat=Repeat())
            for each in pattern
        ]

    def cautions(self) -> Iterator[str]:
        if self._judged and self._judged_from < self._period.dates.first - ONE_WEEK:
            start = date_text(self._period.dates.first)
            yield f"It keeps pace with the requests, but does not clear what builds up before {start}."

    def lacking(self, pattern: Sequence[PatternSession]) -> Counter[str]:
        """Return the further places a week that each type needs with this pattern."""
        with aside():
            return +Counter(
                {
                    kind: self._model.lacking(kind, self._as_judged(pattern), self._is_afresh)
                    for kind in self._judged
                }
            )

    def fewest_places(
        self, pattern: Sequence[PatternSession], lacking: Counter[str], may_give_up: bool
    ) -> dict[str, float]:
        """Return all the places a week that each type needs.

        Unless it `may_give_up` any, it keeps its own.
        """
        places = {kind: places_a_week(pattern, kind) + lacking[kind] for kind in self.types}
        for kind in (each for each in self._judged if may_give_up and not lacking[each]):
            without = [
                replace(series, session=_without(series.session, kind)) for series in self._as_judged(pattern)
            ]
            with aside():
                places[kind] = min(places[kind], self._model.lacking(kind, without, self._is_afresh))
        return places

    def usual_mix(self, sessions: Sequence[DatedSession]) -> Mapping[str, float]:
        requests = {kind: requests_of(self._workspace, kind) for kind in self.types}
        return requests or sum((session.mix for session in sessions), Counter[str]())

    def lost_to_leave(
        self, pattern: Sequence[PatternSession], lacking: Counter[str], sessions: Sequence[DatedSession]
    ) -> Counter[str]:
        """Return what the dated weeks lack: what the pattern is `lacking`, and leave beyond the usual."""
        lost, weeks = Counter[str](), len(self._period.weeks)
        present = running_pattern(self._workspace, self._period.dates.first)
        for kind in self._judged:
            weekly, held = places_a_week(pattern, kind), 1 - self._workspace.history.weeks_away
            # A pattern that has just been sized allows for the leave already, so it must only keep pace.
            is_resized = weekly != places_a_week(present, kind)
            fullest = self._model.bookings(kind) / (1 if is_resized else PARAMETERS.busy_load)
            needed = min(weekly * held, fullest) + lacking[kind] * held
            short = needed * weeks - sum(
                each.mix[kind] for each in sessions if each.status is not Status.CANCELLED
            )
            if short > PARAMETERS.bearable_loss * weekly:
                lost[kind] = math.floor(short)
        return +lost

    def misses(self, pattern: Sequence[PatternSession], lacking: Counter[str]) -> Iterator[str]:
        """Yield a sentence for each target in days that more places would not meet."""
        for kind in self._judged:
            if (target := demand_of(self._workspace, kind).target) is None:
                continue
            if (days := self._model.of(kind, self._as_judged(pattern)).days) <= target + 0.05:
                continue
            if math.isinf(days):
                takes = f"{kind} takes ever longer, not {target:g} days"
            else:
                takes = f"{kind} takes {days:.1f} days, not {target:g}"
            if (fewest := self._model.fewest_days(kind)) > target:
                yield f"{takes}: people book ahead, so with any number of places it is about {fewest:.1f}."
            elif not lacking[kind]:
                yield f"{takes}: it has places enough, but on too few days."


def weights_of(workspace: Workspace, kinds: Sequence[str]) -> dict[str, float]:
    """Return what a place of each type counts for in a shortage, by its priority and its minutes."""
    priorities = sorted({demand_of(workspace, kind).priority for kind in kinds})
    closeness = min(_MOST_RANKS_OF_PRIORITY / max(len(priorities) - 1, 1), 1)
    minutes = {kind: max(workspace.visit_type(kind).booked_for, 1) for kind in kinds}
    ranks = {kind: priorities.index(demand_of(workspace, kind).priority) * closeness for kind in kinds}
    return {
        kind: minutes[kind] / min(minutes.values()) * PARAMETERS.weight_of_priority ** ranks[kind]
        for kind in kinds
    }


def wanted_in_a_week(
    workspace: Workspace,
    places: Mapping[str, float],
    present: Mapping[str, float] | None,
    settled: Mapping[str, float],
) -> list[Wanted]:
    """Return what the options must add to the `settled` places, for each type to have its `places`.

    In a shortage, no type loses `present` places that it needs, unless to one of a higher priority. Without
    any to keep, types of the same priority share the shortage in proportion.
    """
    wanted, steps = [], PARAMETERS.steps_of_a_shortage
    for kind, weight in weights_of(workspace, list(places)).items():
        if present is None:
            levels = [(places[kind] * step / steps, 1.0) for step in range(1, steps + 1)]
        else:
            levels = [(places[kind], 1.0), (min(places[kind], present[kind]), PARAMETERS.weight_of_a_loss)]
        wanted += [Wanted(kind, level - settled[kind], weight * factor) for level, factor in levels]
    return [each for each in wanted if each.places > 0]


def wanted_by_date(
    workspace: Workspace, places: Counter[str], weeks: Sequence[Dates], earlier: Counter[str] | None = None
) -> list[Wanted]:
    """Return that these places come evenly over the weeks, on top of any that are wanted `earlier`."""
    wanted, earlier = [], earlier or Counter()
    ends = [*range(PARAMETERS.weeks_in_a_period, len(weeks), PARAMETERS.weeks_in_a_period), len(weeks)]
    for kind, weight in weights_of(workspace, list(+places)).items():
        for end in ends if weeks else ():
            so_far = earlier[kind] + places[kind] * end / len(weeks)
            factor = 1 if end == len(weeks) else PARAMETERS.weight_of_keeping_pace
            wanted.append(Wanted(kind, so_far, weight * factor, weeks[end - 1].last + ONE_DAY))
    return wanted


def _without(session: DatedSession, kind: str) -> DatedSession:
    return replace(session, lines=tuple(line for line in session.lines if line.type != kind))


def _without_an_earlier_draft(workspace: Workspace, period: Period) -> Workspace:
    """Return the workspace whose drafted dates follow the pattern again, where nobody is booked.

    The pattern is judged by itself. What dated sessions add to it is counted afterwards.
    """
    if not period.is_dated:
        return workspace
    diary = workspace.diary
    staying = tuple(
        each
        for each in diary.sessions
        if each.bookings or each.status is not Status.OPEN or each.date not in period.dates
    )

    def stays_skipped(series: PatternSession, date: datetime.date) -> bool:
        in_its_way = (each.date == date and each.clashes_with(series.session) for each in staying)
        return date not in period.dates or any(in_its_way)

    pattern = tuple(
        replace(series, skipped=tuple(date for date in series.skipped if stays_skipped(series, date)))
        for series in diary.pattern
    )
    if len(staying) == len(diary.sessions) and pattern == diary.pattern:
        return workspace
    return replace(workspace, diary=replace(diary, sessions=staying, pattern=pattern))
