"""Clearing the waiting list with the dated roster's free places, for each visit type."""

import datetime
import math
import statistics
from collections import Counter
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np

from core.arrays import Floats
from core.clock import DAY, ONE_DAY, ONE_WEEK, WEEK, Dates, monday_of
from core.errors import InputError
from core.progress import checkpoint
from core.roster.availability import DraftAim
from core.waitlist.clearing import Flow, Places, WeekAhead, extra_places, meets, project, reached_in
from core.waitlist.inputs import Backlog, ListTarget
from core.workspace.access import AccessModel, returning
from core.workspace.lines import Place
from core.workspace.workspace import Workspace

_LEAST_WEEKS, _MOST_WEEKS = 52, 156
_USUAL_WEEKS = 8  # at the roster's end, which then stand for the years after it
_YEARS_AFTER = 4
_KNOWN_WEEKS = 2  # for which all leave is taken to be entered


@dataclass(frozen=True)
class Clearing:
    """How one visit type's waiting list will go, week by week.

    `reached` is the number of weeks until it meets the target. `extra` places a week would reach the target
    by its date, if any would.
    """

    type: str
    backlog: int
    requests: float
    places: float  # a week, until the target's date
    grows: bool  # in the long run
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
    """Each visit type's free places from this Monday on. After `weeks`, the last few weeks repeat.

    Beyond the next few weeks, the clinic's usual leave that has not been entered takes its share of each.
    """
    kept = 1 - AccessModel(workspace).leave_to_come
    pairs: dict[str, Counter[float]] = {kind.name: Counter() for kind in workspace.visit_types}
    # By the identity of the lines, which a pattern's sessions share and the diary keeps alive.
    counted: dict[int, Counter[str]] = {}
    for date in Dates(monday, monday + weeks * ONE_WEEK - ONE_DAY):
        checkpoint()
        midnight = (date - monday).days * DAY
        for session in workspace.diary.on(date):
            if (key := id(session.lines)) not in counted:
                counted[key] = Counter(
                    line.type for line in session.lines if line.type and isinstance(line, Place)
                )
            for kind, free in counted[key].items():
                pairs[kind][midnight + session.start] += free
    period = min(_USUAL_WEEKS, weeks) * WEEK

    def continued(counts: Counter[float]) -> Places:
        first = Places.of(counts.items())
        usual, repeats = first.times >= weeks * WEEK - period, _YEARS_AFTER * 52 * WEEK // period
        later = first.times[usual] + period * np.arange(1, repeats + 1)[:, None]
        places = Places.summed(
            np.append(first.times, later), np.append(first.counts, np.tile(first.counts[usual], repeats))
        )
        running = np.rint(np.cumsum(places.counts * np.where(places.times < _KNOWN_WEEKS * WEEK, 1, kept)))
        return Places.summed(places.times, np.diff(running, prepend=0))

    return {kind: continued(counts) for kind, counts in pairs.items()}


class _List:
    """One visit type's list, under the roster's free places."""

    def __init__(
        self, workspace: Workspace, kind: str, places: Places, due: int, booked: Floats, kept: float
    ) -> None:
        """`booked` counts each week's patients who have an appointment already. Some of them will rebook.

        `kept` is the share of places that leave not yet entered will spare.
        """
        self.backlog, self.requests = backlog_of(workspace, kind), requests_for(workspace, kind)
        self.places, self._due, self._target = places, due, workspace.waiting_list.target
        self.flow, self._no_show = flow_of(workspace, kind), workspace.visit_type(kind).no_show
        self._rebooking, self._kept = booked * self.flow.returning, kept

    def _flow(self, more: tuple[float, ...]) -> Flow:
        weekly = (sum(week) for week in zip_longest(more, self._rebooking.tolist(), fillvalue=0.0))
        return self.flow._replace(more=tuple(weekly) if more or self._rebooking.any() else ())

    def weeks(
        self, last: int, more: tuple[float, ...] = (), extra: int = 0, first: int = 0
    ) -> list[WeekAhead]:
        places, flow = self.places.with_extra(round(extra * self._kept), self._due + 1), self._flow(more)
        return project(self.backlog.waiting, self.requests, places, last, self._target.days, first, flow)

    def extra(self, more: tuple[float, ...] = ()) -> int | None:
        if meets(self._target, self.weeks(self._due, more, first=self._due)[0]):
            return 0
        running = extra_places(
            self.backlog.waiting, self.requests, self.places, self._target, self._due, self._flow(more)
        )
        return running and math.ceil(running / max(self._kept, 0.05))

    def follow_ups(self, last: int, extra: int) -> Floats:
        """Each week's, from visits beyond the usual. The usual ones' are among the requests already."""
        given = np.array([week.given for week in self.weeks(last, extra=extra)])
        beyond = np.maximum.accumulate(
            np.append(0, (given - self.requests / (1 - self.flow.returning)).cumsum())
        )
        weekly = np.diff(beyond) * (1 - self._no_show) * self.backlog.follow_ups
        return np.append(np.zeros(self.backlog.follow_up_weeks), weekly)[: last + 1]

    def places_a_week(self, first: int, weeks: int) -> float:
        week = self.places.times // WEEK - first
        return float(self.places.counts[(week >= 0) & (week < weeks)].sum() / weeks)


def flow_of(workspace: Workspace, kind: str) -> Flow:
    backlog = backlog_of(workspace, kind)
    return Flow(returning(workspace, kind), backlog.leaving, backlog.urgent)


def _lists(workspace: Workspace, monday: datetime.date) -> tuple[dict[str, _List], int, int]:
    """With the weeks until the target is due, and those to look ahead."""
    due = weeks_until_due(workspace.waiting_list.target, monday)
    horizon = max(due, _LEAST_WEEKS)
    places = free_places(workspace, monday, horizon + _USUAL_WEEKS)
    kept = 1 - AccessModel(workspace).leave_to_come
    coming = [each for each in workspace.diary.sessions if 0 <= (each.date - monday).days < 7 * horizon]
    booked = {kind: np.zeros(horizon) for kind in (*places, "")}
    for session in coming:
        for line in session.bookings:
            booked[line.type][(session.date - monday).days // 7] += 1
    return (
        {kind: _List(workspace, kind, own, due, booked[kind], kept) for kind, own in places.items()},
        due,
        horizon,
    )


def _follow_ups(kind: str, lists: dict[str, _List], last: int, with_extras: bool) -> tuple[float, ...]:
    firsts = (each for each in lists.values() if each.backlog.follow_ups and each.backlog.followed_by == kind)
    brought = [each.follow_ups(last, (each.extra() or 0) if with_extras else 0) for each in firsts]
    return tuple(np.sum(brought, axis=0).tolist()) if brought else ()


def extras_needed(workspace: Workspace, monday: datetime.date) -> dict[str, int | None]:
    """By type: the further places a week that reach the target by its date, or None if none do."""
    lists, due, _ = _lists(workspace, monday)
    return _extras(lists, due)


def _extras(lists: dict[str, _List], due: int) -> dict[str, int | None]:
    extras = {}
    for kind, each in lists.items():
        more = _follow_ups(kind, lists, due, with_extras=True)
        if each.backlog.waiting or each.requests or any(more):
            extras[kind] = each.extra(more)
    if not extras:
        raise InputError("Enter the requests a week, or the number waiting, for a visit type.")
    return extras


def types_on_target(workspace: Workspace, monday: datetime.date) -> set[str]:
    lists, due, _ = _lists(workspace, monday)
    target = workspace.waiting_list.target
    return {
        kind
        for kind, each in lists.items()
        if meets(target, each.weeks(due, _follow_ups(kind, lists, due, with_extras=False), first=due)[0])
    }


def clear_the_list(workspace: Workspace, monday: datetime.date) -> list[Clearing]:
    """Projects the list of each visit type that has requests or a backlog, from this Monday."""
    lists, due, horizon = _lists(workspace, monday)
    lengths = [session.end - session.start for session in workspace.diary.templates_and_sessions] or [240.0]
    found = []
    for kind, extra in _extras(lists, due).items():
        each, slot = lists[kind], workspace.visit_type(kind).booked_for
        weeks = each.weeks(horizon, _follow_ups(kind, lists, horizon, with_extras=False))
        taken_off = each.places_a_week(horizon, _USUAL_WEEKS) * (1 - each.flow.returning)
        found.append(
            Clearing(
                kind,
                each.backlog.waiting,
                each.requests,
                each.places_a_week(0, due + 1),
                taken_off <= each.requests and not each.flow.leaving,
                weeks,
                reached_in(workspace.waiting_list.target, weeks),
                extra,
                max(math.floor(statistics.median(lengths) / max(slot, 1)), 1),
            )
        )
    return found


def days_to_an_appointment(workspace: Workspace, dates: Dates) -> dict[str, float]:
    """By type: the mean wait of a request in the last of these weeks. A single week is run for thirteen.

    A type's requests are its demand, unless the waiting list has its own number.
    """
    monday, weeks = monday_of(dates.first), len(dates) // 7 if len(dates) > 7 else 13
    demand, days = {wanted.type: wanted.patients for wanted in workspace.roster.demand}, {}
    # Exact places are taken to go on as drafted. Any other draft gives way to the pattern after its dates.
    looked_at = weeks + 2 * _USUAL_WEEKS * (workspace.draft.by != DraftAim.PLACES)
    for kind, places in free_places(workspace, monday, looked_at).items():
        backlog = backlog_of(workspace, kind)
        requests = demand.get(kind, 0) if backlog.requests is None else backlog.requests
        (week,) = project(
            backlog.waiting, requests, places, weeks - 1, 0, weeks - 1, flow_of(workspace, kind)
        )
        days[kind] = week.wait.mean
    return days


def to_be_drafted(workspace: Workspace) -> Workspace:
    """Sets the draft to add what reaches the target, from the coming Monday."""
    return replace(workspace, draft=replace(workspace.draft, by=DraftAim.THE_LIST, first=None))
