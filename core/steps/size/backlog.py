"""Clearing the waiting list with the dated roster's free places, for each visit type."""

import datetime
import math
import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from core.clock import DAY, ONE_DAY, ONE_WEEK, WEEK, Dates, monday_of
from core.errors import InputError
from core.progress import checkpoint
from core.roster.availability import MOST_DRAFTED_WEEKS
from core.waitlist.clearing import Places, WeekAhead, extra_places, meets, project, reached_in
from core.waitlist.inputs import Backlog, ListTarget
from core.workspace.inputs import Demand
from core.workspace.workspace import Workspace

_LEAST_WEEKS, _MOST_WEEKS = 52, 156
_USUAL_WEEKS = 8  # at the roster's end, which then stand for the years after it
_YEARS_AFTER = 4


@dataclass(frozen=True)
class Clearing:
    """How one visit type's waiting list will go, week by week.

    `reached` is the number of weeks until it meets the target. `extra` places a week would reach the target
    by its date, if any would.
    """

    type: str
    backlog: int
    requests: float
    places: float  # a week, in the long run
    weeks: list[WeekAhead]
    reached: int | None
    extra: int | None
    session_size: int  # the places that a session of only this type would have

    @property
    def extra_sessions(self) -> float | None:
        return None if self.extra is None else self.extra / self.session_size


def backlog_of(workspace: Workspace, kind: str) -> Backlog:
    return next(
        (backlog for backlog in workspace.waiting_list.backlogs if backlog.type == kind), Backlog(kind)
    )


def backlog_behind(workspace: Workspace) -> int:
    """The number waiting today for the visit type whose long-run figures are shown."""
    return backlog_of(workspace, workspace.visit_type(workspace.waiting_list.type).name).waiting


def usual_requests(workspace: Workspace, kind: str) -> float:
    """The requests a week to assume for a visit type that has none entered."""
    if kind == workspace.visit_type(workspace.waiting_list.type).name:
        return workspace.waiting_list.requests_per_week
    return next((demand.patients for demand in workspace.roster.demand if demand.type == kind), 0)


def requests_for(workspace: Workspace, kind: str) -> float:
    own = backlog_of(workspace, kind).requests
    return usual_requests(workspace, kind) if own is None else own


def weeks_until_due(target: ListTarget, monday: datetime.date) -> int:
    weeks = (target.date - monday).days // 7 if target.date else 26
    if not 1 <= weeks <= _MOST_WEEKS:
        raise InputError("Choose a date for the target from next week to three years ahead.")
    return weeks


def free_places(workspace: Workspace, monday: datetime.date, weeks: int) -> dict[str, Places]:
    """Each visit type's free places from this Monday on. After `weeks`, the last few weeks repeat."""
    pairs: dict[str, Counter[float]] = {kind.name: Counter() for kind in workspace.visit_types}
    for date in Dates(monday, monday + weeks * ONE_WEEK - ONE_DAY):
        checkpoint()
        for session in workspace.diary.on(date):
            free = (
                session.mix - Counter(booking.type for booking in session.bookings)
                if session.bookings
                else session.mix
            )
            for kind in free.keys() - {""}:
                pairs[kind][(date - monday).days * DAY + session.start] += free[kind]
    period = min(_USUAL_WEEKS, weeks) * WEEK

    def continued(counts: Counter[float]) -> Places:
        usual = [(time, count) for time, count in counts.items() if time >= weeks * WEEK - period]
        later = (
            (time + k * period, count)
            for k in range(1, _YEARS_AFTER * 52 * WEEK // period + 1)
            for time, count in usual
        )
        return Places.of([*counts.items(), *later])

    return {kind: continued(counts) for kind, counts in pairs.items()}


def clear_the_list(workspace: Workspace, monday: datetime.date) -> list[Clearing]:
    """Projects the list of each visit type that has requests or a backlog, from this Monday."""
    target = workspace.waiting_list.target
    due = weeks_until_due(target, monday)
    horizon = max(due, _LEAST_WEEKS)
    lengths = [session.end - session.start for session in workspace.diary.templates_and_sessions] or [240.0]
    found = []
    for kind, places in free_places(workspace, monday, horizon + _USUAL_WEEKS).items():
        backlog, requests = backlog_of(workspace, kind).waiting, requests_for(workspace, kind)
        if backlog or requests:
            weeks = project(backlog, requests, places, horizon, target.days)
            usual = places.counts[
                (places.times // WEEK >= horizon) & (places.times // WEEK < horizon + _USUAL_WEEKS)
            ]
            extra = 0 if meets(target, weeks[due]) else extra_places(backlog, requests, places, target, due)
            size = max(math.floor(0.9 * statistics.median(lengths) / workspace.visit_type(kind).mean), 1)
            found.append(
                Clearing(
                    kind,
                    backlog,
                    requests,
                    usual.sum() / _USUAL_WEEKS,
                    weeks,
                    reached_in(target, weeks),
                    extra,
                    size,
                )
            )
    if not found:
        raise InputError("Enter the requests a week, or the number waiting, for a visit type.")
    return found


def days_to_an_appointment(workspace: Workspace, dates: Dates) -> dict[str, float]:
    """By type: the mean wait of a request in the last of these weeks. A single week is run for thirteen.

    A type's requests are its demand, unless the waiting list has its own number.
    """
    monday, weeks = monday_of(dates.first), len(dates) // 7 if len(dates) > 7 else 13
    demand, days = {wanted.type: wanted.patients for wanted in workspace.roster.demand}, {}
    for kind, places in free_places(workspace, monday, weeks).items():
        backlog = backlog_of(workspace, kind)
        requests = demand.get(kind, 0) if backlog.requests is None else backlog.requests
        days[kind] = project(backlog.waiting, requests, places, weeks - 1, first=weeks - 1)[0].wait.mean
    return days


def as_demand(workspace: Workspace, clearings: Sequence[Clearing], monday: datetime.date) -> Workspace:
    """Sets the draft to ask for the places that reach the target, in dated weeks up to its date."""
    demand = {wanted.type: wanted.patients for wanted in workspace.roster.demand}
    demand |= {
        clearing.type: min(math.ceil(clearing.places) + (clearing.extra or 0), 20_000)
        for clearing in clearings
    }
    # Requests that only followed the demand are written down, or they would rise with it.
    backlogs = {backlog.type: backlog for backlog in workspace.waiting_list.backlogs}
    backlogs |= {
        clearing.type: Backlog(clearing.type, clearing.backlog, clearing.requests) for clearing in clearings
    }
    weeks = min(weeks_until_due(workspace.waiting_list.target, monday) + 1, MOST_DRAFTED_WEEKS)
    return replace(
        workspace,
        roster=replace(workspace.roster, demand=tuple(Demand(*wanted) for wanted in demand.items())),
        waiting_list=replace(workspace.waiting_list, backlogs=tuple(backlogs.values())),
        draft=replace(workspace.draft, first=monday, weeks=weeks),
    )
