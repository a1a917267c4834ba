"""Drafting for days to an appointment: the present pattern, with the least change after which no list grows
and each type meets any target that was set for it.

Places first come from spare time and from types that can do without them, and then from new sessions. What is
still short goes by priority. It is shared in proportion only after a cut, or in a first roster, so that no
type gets worse unasked. Sessions close only if the user asks for fewer, by hours or by a clinician's most.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from core.clock import ONE_WEEK, Dates
from core.progress import aside, checkpoint
from core.roster.availability import Availability, Preference
from core.roster.repeat import Repeat
from core.steps.draft.availability import availability_of, running_pattern
from core.steps.draft.fitting import standard_of
from core.steps.draft.on_dates import DatedWeeks, in_week
from core.steps.draft.opening import Opener
from core.steps.draft.proposal import Proposal, ProposedWeek
from core.steps.draft.rules import covering
from core.steps.draft.trading import Pattern, Trader
from core.steps.size import OtherPatterns
from core.workspace.pattern import PatternSession, hours_a_week, places_a_week
from core.workspace.sessions import DatedSession, Status
from core.workspace.workspace import Workspace

_MOST_STEPS = 150
_ROUNDING = 0.5  # hours: asking for the present ones, as they are shown, closes nothing
_BUSY_LOAD = 0.85
_BEARABLE_LOSS = 0.25  # weeks of a type's places that leave may take beyond the usual


def draft_access(workspace: Workspace, weeks: Sequence[Dates], is_trial: bool = False) -> Proposal:
    """A trial is quicker, as it does not share out a shortage."""
    drafting = _Drafting(workspace, weeks[0])
    drafting.run(is_trial)
    before, after = drafting.present, drafting.pattern
    lacking = +drafting.lacking
    if workspace.draft.weeks:
        dated = DatedWeeks(workspace, weeks, drafting.opener)
        proposed = dated.following(before, after)
        if not workspace.draft.hours:
            proposed = dated.made_up(proposed, drafting.lost_to_leave(proposed))
            lost = drafting.lost_to_leave(proposed)
            lacking += Counter({kind: math.ceil(count / len(weeks)) for kind, count in lost.items()})
    else:
        same = [series for series in before if series in after]
        old, new = (
            in_week([each for each in side if each not in same], weeks[0]) for side in (before, after)
        )
        proposed = [ProposedWeek(weeks[0], in_week(same, weeks[0]), old, new)]
    proposed = [replace(week, unmet=lacking) for week in proposed]
    return Proposal(proposed, after, cautions=tuple(drafting.cautions()), misses=tuple(drafting.misses()))


class _Drafting:
    def __init__(self, workspace: Workspace, week: Dates) -> None:
        self._workspace, self._week = workspace, week
        self.present = running_pattern(workspace, week.first)
        self._model = OtherPatterns(_without_an_earlier_draft(workspace, week), self.present, week.first)
        self.pattern: Pattern = list(self.present)
        sessions = [series.session for series in self.present]
        with aside():
            self.opener = Opener(workspace, sessions, standard_of(workspace, sessions))
        self._trader, self.lacking = Trader(workspace, self._model), Counter[str]()

    def run(self, is_trial: bool) -> None:
        self._close_what_is_too_much()
        is_cut = len(self.pattern) < len(self.present) or not self.present
        self._count()
        self._open_for_the_rules()
        for step in range(_MOST_STEPS):
            checkpoint(0.8 * step / _MOST_STEPS)
            self._count()
            if not (+self.lacking and (self._trade() or self._open_several())):
                break
        self.pattern = self._trader.without_needless_trades(self.pattern)
        while self._workspace.draft.hours and (self._open(self.lacking) or self._open({})):
            pass
        for _ in range(0 if is_trial else _MOST_STEPS):
            self._count()
            if not (+self.lacking and self._trade(by_priority=True, in_proportion=is_cut)):
                break
        self._count()

    def lost_to_leave(self, weeks: Sequence[ProposedWeek]) -> Counter[str]:
        """The places that these weeks lack, because they have more leave than the targets allow for."""
        model, lost = self._model, Counter[str]()
        for kind in model.types:
            weekly = places_a_week(self.pattern, kind)
            needed = min(
                weekly * (1 - self._workspace.history.weeks_away), model.bookings(kind) / _BUSY_LOAD
            ) * len(weeks)
            short = needed - sum(session.mix[kind] for week in weeks for session in week.sessions)
            lost[kind] = math.floor(short) * (short > _BEARABLE_LOSS * weekly)
        return +lost

    def cautions(self) -> Iterator[str]:
        absences = self._workspace.diary.absences
        if not (self._workspace.history.weeks_away or absences.leave or absences.holidays):
            yield "No leave is allowed for. Enter some, or the share of sessions that are usually away."
        asked, drafted = self._workspace.draft.hours, hours_a_week(self.pattern)
        longest = max((each.session.end - each.session.start for each in self.pattern), default=0) / 60
        if asked and (drafted > asked + _ROUNDING or drafted < asked - longest):
            why = (
                "locked sessions, least sessions or cover"
                if drafted > asked
                else "the free hours and the rules"
            )
            yield f"It has {drafted:.1f} hours a week, not {asked:g}, because of {why}."

    def misses(self) -> Iterator[str]:
        model = self._model
        for kind in model.types:
            target, days = model.target(kind), model.of(kind, self.pattern).days
            if target is None or days <= target + 0.05:
                continue
            takes = (
                f"{kind} takes {'ever longer' if math.isinf(days) else f'{days:.1f} days'}, not {target:g}"
            )
            takes += " days" if math.isinf(days) else ""
            if (fewest := model.fewest_days(kind)) > target:
                yield f"{takes}: people book ahead, so with any number of places it is about {fewest:.1f}."
            elif not self.lacking[kind]:
                yield f"{takes}: it has places enough, but on too few days."

    def _count(self) -> None:
        self.lacking = Counter({kind: self._model.lacking(kind, self.pattern) for kind in self._model.types})

    @property
    def _sessions(self) -> list[DatedSession]:
        return [series.session for series in self.pattern]

    def _trade(self, by_priority: bool = False, in_proportion: bool = False) -> bool:
        traded = self._trader.traded(self.pattern, self.lacking, by_priority, in_proportion)
        self.pattern = traded or self.pattern
        return traded is not None

    def _open(
        self, lacking: dict[str, int], is_eligible: Callable[[Availability], bool] = lambda _: True
    ) -> bool:
        asked, now = self._workspace.draft.hours, hours_a_week(self.pattern)

        def may_open(offered: Availability) -> bool:
            return is_eligible(offered) and (
                asked is None or now + (offered.end - offered.start) / 60 <= asked + 1e-6
            )

        if session := self.opener.open(self._week, self._sessions, lacking, may_open):
            self.pattern.append(PatternSession(session, Repeat(first=self._week.first)))
            self.lacking -= session.mix
        return session is not None

    def _open_several(self) -> bool:
        """One, and more for as long as they would be filled by what is lacking."""
        has_opened = self._open(self.lacking)
        while has_opened and self.opener.minutes(self.lacking) >= self._sessions[-1].working_minutes:
            if not self._open(self.lacking):
                break
        return has_opened

    def _open_for_the_rules(self) -> None:
        def open_one(is_eligible: Callable[[Availability], bool]) -> bool:
            return self._open(self.lacking, is_eligible) or self._open({}, is_eligible)

        for half, least in enumerate(self._workspace.draft.cover):
            while len(covering(self._sessions, half)) < least and open_one(partial(_covers, half)):
                pass
        for least in range(1, max(clinician.least for clinician in self._workspace.clinicians) + 1):
            for clinician in self._workspace.clinicians:
                if self._count_of(clinician.name) < least <= clinician.least:
                    open_one(partial(_is_theirs, clinician.name))

    def _count_of(self, name: str) -> float:
        return sum(each.repeat.times_a_week for each in self.pattern if each.session.clinician == name)

    def _close_what_is_too_much(self) -> None:
        for clinician in self._workspace.clinicians:
            theirs = partial(_is_theirs, clinician.name)
            while clinician.most is not None and self._count_of(clinician.name) > clinician.most:
                if not self._close(theirs):
                    break
        while (asked := self._workspace.draft.hours) and hours_a_week(self.pattern) > asked + _ROUNDING:
            if not self._close(self._is_beyond_the_least):
                break

    def _is_beyond_the_least(self, session: DatedSession) -> bool:
        cover = enumerate(self._workspace.draft.cover)
        is_needed = any(
            covering([session], half) and len(covering(self._sessions, half)) <= least
            for half, least in cover
        )
        return (
            not is_needed
            and self._count_of(session.clinician) > self._workspace.clinician(session.clinician).least
        )

    def _close(self, is_eligible: Callable[[DatedSession], bool]) -> bool:
        """An unwanted session, or else one of whoever has lost least, that leaves the lists least full."""
        offers = availability_of(self._workspace)
        unwanted = {
            (each.clinician, each.day, each.start) for each in offers if each.wish == Preference.UNWANTED
        }
        had = Counter(series.session.clinician for series in self.present)
        has = Counter(series.session.clinician for series in self.pattern)

        def harm(series: PatternSession) -> tuple[float, ...]:
            session, rest = series.session, [each for each in self.pattern if each is not series]
            places = {kind: places_a_week(rest, kind) for kind in self._model.types}
            loads = [self._model.bookings(kind) / max(count, 0.01) for kind, count in places.items()]
            return (
                (session.clinician, session.day, session.start) not in unwanted,
                any(session.mix[kind] and not count for kind, count in places.items()),
                (had[session.clinician] - has[session.clinician] + 0.5) / had[session.clinician],
                sum(load**4 for load in loads),
                -sum(each.session.day == session.day for each in rest),
            )

        able = [
            series for series in self.pattern if not series.session.locked and is_eligible(series.session)
        ]
        if able:
            self.pattern.remove(min(able, key=harm))
        return bool(able)


def _without_an_earlier_draft(workspace: Workspace, first_week: Dates) -> Workspace:
    """Return the workspace whose dated weeks to be drafted follow the pattern again, where nobody is booked.

    Those weeks are about to be replaced, so what an earlier draft put in them must not count.
    """
    diary, dates = (
        workspace.diary,
        Dates(first_week.first, first_week.first + (workspace.draft.weeks or 0) * ONE_WEEK),
    )
    staying = [
        each
        for each in diary.sessions
        if each.bookings
        or each.locked
        or each.status is not Status.OPEN
        or not dates.first <= each.date < dates.last
    ]
    return (
        replace(workspace, diary=replace(diary, sessions=tuple(staying)))
        if len(staying) < len(diary.sessions)
        else workspace
    )


def _covers(half: int, offered: Availability) -> bool:
    return bool(covering([offered], half))


def _is_theirs(name: str, shift: Availability | DatedSession) -> bool:
    return shift.clinician == name
