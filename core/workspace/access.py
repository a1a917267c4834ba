"""The days to an appointment that a pattern gives each visit type in the long run."""

import bisect
import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from core.clock import ONE_DAY, ONE_WEEK, Dates, coming_monday
from core.waitlist.access import Access, Supply, access
from core.workspace.inputs import Demand
from core.workspace.pattern import PatternSession, standing
from core.workspace.workspace import Workspace

_TOO_LATE_TO_FILL = 0.1  # of the cancellations
_FULLEST_LOAD, _STEADY_LOAD, _AMPLE_LOAD = 0.98, 0.92, 0.5


def returning(workspace: Workspace, kind: str) -> float:
    """The share of this type's bookings that are missed, and then made again."""
    return min(workspace.visit_type(kind).no_show * workspace.history.rebooks, 0.9)


class AccessModel:
    """A clinic's requests and losses, against which any pattern can be tried."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.present = standing(workspace.diary.pattern, coming_monday())
        self.demand = {wanted.type: wanted for wanted in workspace.roster.demand if wanted.patients}
        entered = _share_on_leave(workspace, self.present)
        self.weeks_away = max(workspace.history.weeks_away, entered)
        self.leave_to_come = self.weeks_away - entered  # the share of sessions that unentered leave will take
        self.filled = 1 - _TOO_LATE_TO_FILL * workspace.history.cancellations
        self._targets: dict[str, float] = {}

    def bookings(self, kind: str) -> float:
        """A week: the requests, and the no-shows who book again."""
        return self.demand[kind].patients / (1 - returning(self._workspace, kind))

    def queue(self, kind: str, pattern: Iterable[PatternSession], bookings: float | None = None) -> Access:
        """For someone who takes the first free place."""
        supplies = (self._supply(series, kind) for series in pattern if series.session.mix[kind])
        return access(self.bookings(kind) if bookings is None else bookings, supplies, self.weeks_away)

    def of(self, kind: str, pattern: Iterable[PatternSession]) -> Access:
        """With the days that this type's patients choose to book ahead."""
        found = self.queue(kind, pattern)
        return found._replace(days=self.with_lead(kind, found.days))

    def by_type(self, pattern: Sequence[PatternSession]) -> dict[str, Access]:
        return {kind: self.of(kind, pattern) for kind in self.demand}

    def target(self, kind: str) -> float:
        """As entered, or else what the present pattern gives: with fewer requests, if its list is growing."""
        if kind not in self._targets:
            self._targets[kind] = self.demand[kind].target or self._present_target(kind)
        return self._targets[kind]

    def _present_target(self, kind: str) -> float:
        if math.isinf(days := self.steady(kind).days):
            return 7 + max(self.demand[kind].lead, 0)
        return min(math.ceil(10 * self.with_lead(kind, days)) / 10, 2000)

    def steady(self, kind: str) -> Access:
        """The present pattern's queue: with fewer requests, if it is too full to keep up."""
        found = self.queue(kind, self.present)
        if _FULLEST_LOAD < found.load < math.inf:
            return self.queue(kind, self.present, self.bookings(kind) * _STEADY_LOAD / found.load)
        return found

    def fewest_days(self, kind: str) -> float:
        """With ample places on every weekday."""
        return self.with_lead(kind, self._with_more(kind, (), self._ample(kind)).days)

    def lacking(self, kind: str, pattern: Sequence[PatternSession]) -> int:
        """The further places a week, spread over the weekdays, that would meet the type's target.

        If none could, it is those that come within a day of the best.
        """
        supplies = [self._supply(series, kind) for series in pattern if series.session.mix[kind]]
        target, fewest = self.target(kind), self.fewest_days(kind)
        fullest = _FULLEST_LOAD
        if self._workspace.history.requests_are_learned and self.of(kind, self.present).days <= target:
            fullest = max(fullest, self.queue(kind, self.present).load)  # the log shows that it copes

        def is_enough(extra: int) -> bool:
            found = self._with_more(kind, supplies, extra)
            is_soon = self.with_lead(kind, found.days) <= (target if target >= fewest else fewest + 1)
            return (is_soon and found.load <= fullest + 1e-9) or found.load < _AMPLE_LOAD

        return 0 if is_enough(0) else bisect.bisect_left(range(self._ample(kind)), True, key=is_enough)

    def _ample(self, kind: str) -> int:
        return (
            math.ceil(self.bookings(kind) / (_AMPLE_LOAD * self.filled * max(1 - self.weeks_away, 0.05))) + 1
        )

    def _with_more(self, kind: str, supplies: Sequence[Supply], extra: int) -> Access:
        names = [each.name for each in self._workspace.clinicians if kind not in each.does_not_see] or [""]
        more = (Supply(names[day % len(names)], day, extra * self.filled / 5) for day in range(5))
        return access(self.bookings(kind), [*supplies, *more], self.weeks_away)

    def with_lead(self, kind: str, days: float) -> float:
        if kind not in self.demand:
            return days
        return max(days + self.demand[kind].lead, 1 + (days - 1) / 4)

    def _supply(self, series: PatternSession, kind: str) -> Supply:
        session, repeat = series.session, series.repeat
        every = repeat.weeks if repeat.nth is None else round(1 / repeat.times_a_week)
        places = session.mix[kind] * self.filled * repeat.times_a_week * every
        return Supply(session.clinician, session.day, places, every, (session.date.toordinal() - 1) // 7)


def _share_on_leave(workspace: Workspace, pattern: Sequence[PatternSession]) -> float:
    """Of the pattern's sessions in the coming year: those that entered leave and holidays take."""
    absences, first = workspace.diary.absences, coming_monday()
    if not (pattern and (absences.leave or absences.holidays)):
        return 0.0
    lost = sum(
        series.repeat.times_a_week
        for date in Dates(first, first + 52 * ONE_WEEK - ONE_DAY)
        if absences.on(date)
        for series in pattern
        if series.session.day == date.weekday() and absences.of(series.session.clinician, date)
    )
    return min(lost / (52 * sum(series.repeat.times_a_week for series in pattern)), 0.9)


def with_days_as_observed(
    workspace: Workspace, observed: dict[str, float], growing: Collection[str]
) -> Workspace:
    """Gives each type the lead with which the model has the log's days, and those days as its target.

    Unless the log shows its list `growing`, the present pattern meets that target, however full it seems.
    """

    def with_demand(demand: Iterable[Demand]) -> Workspace:
        return replace(workspace, roster=replace(workspace.roster, demand=tuple(demand)))

    model, led = AccessModel(workspace), []
    for wanted in workspace.roster.demand:
        lead = 0.0
        if wanted.patients and wanted.type in observed:
            queue = (
                model.steady(wanted.type)
                if wanted.type in growing
                else model.queue(wanted.type, model.present)
            )
            days = min(queue.days, observed[wanted.type]) if wanted.type in growing else queue.days
            lead = round(observed[wanted.type] - days, 1) if math.isfinite(days) else 0.0
        led.append(replace(wanted, lead=lead, target=None))
    model = AccessModel(with_demand(led))

    def target(kind: str) -> float:
        days = model.of(kind, model.present).days
        return model.target(kind) if kind in growing or days > 2000 else math.ceil(10 * days) / 10

    return with_demand(replace(each, target=target(each.type)) if each.patients else each for each in led)
