"""The days to an appointment that a pattern gives each visit type in the long run."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from core.clock import ONE_DAY, ONE_WEEK, Dates, coming_monday
from core.waitlist.access import Access, Supply, access
from core.workspace.inputs import Demand
from core.workspace.pattern import PatternSession, standing
from core.workspace.workspace import Workspace

_TOO_LATE_TO_FILL = 0.1  # of the cancellations
_STEADY_LOAD = 0.92


class AccessModel:
    """A clinic's requests and losses, against which any pattern can be tried."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.present = standing(workspace.diary.pattern, coming_monday())
        self.demand = {wanted.type: wanted for wanted in workspace.roster.demand if wanted.patients}
        self.weeks_away = max(workspace.history.weeks_away, _share_on_leave(workspace, self.present))
        self.filled = 1 - _TOO_LATE_TO_FILL * workspace.history.cancellations

    def bookings(self, kind: str) -> float:
        """A week: the requests, and the no-shows who book again."""
        again = self._workspace.visit_type(kind).no_show * self._workspace.history.rebooks
        return self.demand[kind].patients / (1 - min(again, 0.9))

    def queue(self, kind: str, pattern: Iterable[PatternSession], bookings: float | None = None) -> Access:
        """For someone who takes the first free place."""
        supplies = (self._supply(series, kind) for series in pattern if series.session.mix[kind])
        return access(self.bookings(kind) if bookings is None else bookings, supplies, self.weeks_away)

    def of(self, kind: str, pattern: Iterable[PatternSession]) -> Access:
        """With the days that this type's patients choose to book ahead."""
        found = self.queue(kind, pattern)
        return found._replace(days=self._with_lead(kind, found.days))

    def by_type(self, pattern: Sequence[PatternSession]) -> dict[str, Access]:
        return {kind: self.of(kind, pattern) for kind in self.demand}

    def target(self, kind: str) -> float:
        """As entered, or else what the present pattern gives: with fewer requests, if its list is growing."""
        if (entered := self.demand[kind].target) is not None:
            return entered
        found = self.queue(kind, self.present)
        if math.isinf(found.load):
            return 7 + max(self.demand[kind].lead, 0)
        if found.grows:
            found = self.queue(kind, self.present, self.bookings(kind) * _STEADY_LOAD / found.load)
        return math.ceil(10 * self._with_lead(kind, found.days)) / 10

    def _with_lead(self, kind: str, days: float) -> float:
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


def with_days_as_observed(workspace: Workspace, observed: dict[str, float]) -> Workspace:
    """Gives each type the lead with which the model has the log's days, and those days as its target."""

    def with_demand(demand: Iterable[Demand]) -> Workspace:
        return replace(workspace, roster=replace(workspace.roster, demand=tuple(demand)))

    model, led = AccessModel(workspace), []
    for wanted in workspace.roster.demand:
        lead = 0.0
        if wanted.patients and wanted.type in observed:
            queue = model.queue(wanted.type, model.present)
            lead = round(observed[wanted.type] - queue.days, 1) if not queue.grows else 0.0
        led.append(replace(wanted, lead=lead, target=None))
    model = AccessModel(with_demand(led))
    return with_demand(
        replace(each, target=model.target(each.type)) if each.patients else each for each in led
    )
