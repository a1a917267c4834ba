"""Drafting for the waiting list's target: present sessions stay, and extra ones reach it and then hold it."""

import bisect
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from core.clock import ONE_WEEK, Dates, monday_of, today
from core.progress import aside, checkpoint
from core.steps.draft.availability import availability_of, running_pattern
from core.steps.draft.fitting import standard_of
from core.steps.draft.on_dates import DatedWeeks
from core.steps.draft.opening import Opener
from core.steps.draft.proposal import Proposal, ProposedWeek
from core.steps.draft.rules import weekly_hours
from core.steps.draft.turns import Turns
from core.steps.size import sessions_needed, types_on_target, weeks_until_due
from core.waitlist.forecast import SIX_MONTHS
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace

_ROUNDS = 5
_ONLY_A_YEAR = "A draft covers at most a year, so it lacks any later sessions that would hold the target."
_WEEKS_HELD_TOGETHER = 4  # among which the sessions that hold the target are shared


def draft_for_the_list(workspace: Workspace, weeks: Sequence[Dates]) -> Proposal:
    extras = _Extras(workspace, weeks)
    extras.hold(extras.weeks())
    lacking = extras.lacking(extras.weeks())
    for number in range(_ROUNDS):
        checkpoint(0.6 * number / _ROUNDS)
        if not (lacking and extras.open_weekly(lacking)):
            break
        lacking = extras.lacking(extras.weeks())
    proposed = extras.weeks() if lacking else extras.no_longer_than_needed()
    for _ in range(_ROUNDS):
        if not lacking or (more := extras.with_odd_ones(proposed, lacking)) == proposed:
            break
        proposed, lacking = more, extras.lacking(more)
    holds_for_all_of_it = len(extras.after_the_date) >= SIX_MONTHS
    if holds_for_all_of_it and not (lacking or extras.not_held):
        proposed = extras.hold(proposed)  # those that reach it stop early, which can leave a little to add
    cautions = () if holds_for_all_of_it else (_ONLY_A_YEAR,)
    pattern = [*running_pattern(workspace, weeks[0].first), *map(PatternSession, extras.weekly)]
    return Proposal(
        [replace(week, unmet=lacking) for week in proposed],
        pattern,
        cautions=cautions,
        misses=(*extras.misses, *extras.not_held),
    )


def list_short(workspace: Workspace, weeks: Sequence[Dates], needed: Counter[str]) -> Counter[str]:
    """Quickly: what is still short of these places a week, once every extra session is open."""
    extras = _Extras(workspace, weeks)
    extras.open_weekly(needed)
    return needed - sum((session.mix for session in extras.weekly), Counter[str]())


class _Extras:
    def __init__(self, workspace: Workspace, weeks: Sequence[Dates]) -> None:
        self._workspace, self._first = workspace, weeks[0]
        dated = workspace.diary.between(Dates(weeks[0].first, weeks[-1].last))
        hours = list(map(weekly_hours, dated))
        often, latest = Counter(hours), dict(zip(hours, dated, strict=True))
        self._usual = [session.emptied() for key, session in latest.items() if 3 * often[key] >= len(weeks)]
        like = [series.session for series in running_pattern(workspace, weeks[0].first)] or self._usual
        with aside():
            self._opener = Opener(workspace, like, standard_of(workspace, like))
        self._dated = DatedWeeks(workspace, weeks, self._opener)
        due = monday_of(today()) + weeks_until_due(workspace.waiting_list.target) * ONE_WEEK
        as_they_are, until_due = self._dated.as_they_are(), max(sum(week.first < due for week in weeks), 1)
        self._present, self.after_the_date = as_they_are[:until_due], as_they_are[until_due:]
        self.not_held: tuple[str, ...] = ()
        self.weekly: list[DatedSession] = []
        self.misses: tuple[str, ...] = ()

    def hold(self, weeks_so_far: Sequence[ProposedWeek]) -> list[ProposedWeek]:
        """Return the weeks with the sessions that hold the target, which also shorten waits at its date."""
        with aside():
            needed = sessions_needed(self._applied(weeks_so_far))
        weekly = Counter({kind: each.to_hold for kind, each in needed.items() if each.to_hold})
        held: list[ProposedWeek] = []
        lacking = Counter[str]()
        for start in range(0, len(self.after_the_date), _WEEKS_HELD_TOGETHER):
            weeks = self.after_the_date[start : start + _WEEKS_HELD_TOGETHER]
            lacking.update({kind: count * len(weeks) for kind, count in weekly.items()})
            held += self._dated.made_up(weeks, +lacking)
            for before, after in zip(weeks, held[start:], strict=True):
                for session in after.drafted[len(before.drafted) :]:
                    lacking.subtract(session.mix)
        self.after_the_date = held
        self.not_held = tuple(
            f"After the target's date, {math.ceil(count / len(held))} more "
            f"{kind} places a week would be needed to hold it."
            for kind, count in (+lacking).items()
        )
        return [*weeks_so_far[: len(self._present)], *held]

    def weeks(self, until: int | None = None) -> list[ProposedWeek]:
        """With the weekly extras in the first so many."""
        turns = Turns(self._workspace, availability_of(self._workspace))
        extra = [
            self._dated.with_turns(self._dated.with_extras(week, self.weekly), turns)
            for week in self._present[:until]
        ]
        return [*extra, *self._present[len(extra) :], *self.after_the_date]

    def _applied(self, weeks: Sequence[ProposedWeek]) -> Workspace:
        diary = self._workspace.diary.with_sessions(session for week in weeks for session in week.drafted)
        return replace(self._workspace, diary=diary)

    def lacking(self, weeks: Sequence[ProposedWeek]) -> Counter[str]:
        """The further places in each of the drafted weeks that would reach the target."""
        with aside():
            needed = {kind: each.to_reach for kind, each in sessions_needed(self._applied(weeks)).items()}
        hopeless = (kind for kind, extra in needed.items() if extra is None)
        self.misses = tuple(
            f"No number of {kind} places reaches the target by its date." for kind in hopeless
        )
        scale = (weeks_until_due(self._workspace.waiting_list.target) - 1) / len(self._present)
        return Counter({kind: math.ceil(extra * max(scale, 1)) for kind, extra in needed.items() if extra})

    def open_weekly(self, lacking: Counter[str]) -> bool:
        count = len(self.weekly)
        while lacking and (session := self._opener.open(self._first, [*self._usual, *self.weekly], lacking)):
            self.weekly.append(session)
            lacking = lacking - session.mix
        return len(self.weekly) > count

    def no_longer_than_needed(self) -> list[ProposedWeek]:
        def on_target(until: int | None) -> set[str]:
            with aside():
                return types_on_target(self._applied(self.weeks(until)))

        if not self.weekly:
            return self.weeks()
        reached = on_target(None)
        return self.weeks(
            bisect.bisect_left(range(len(self._present)), True, key=lambda k: on_target(k) >= reached)
        )

    def with_odd_ones(self, weeks: Sequence[ProposedWeek], lacking: Counter[str]) -> list[ProposedWeek]:
        """With sessions in hours that are free only in some weeks, as when leave frees a room."""
        until_due = len(self._present)
        in_all = Counter({kind: count * until_due for kind, count in lacking.items()})
        return [*self._dated.made_up(weeks[:until_due], in_all), *weeks[until_due:]]
