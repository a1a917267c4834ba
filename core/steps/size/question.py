"""Turning the workspace into the forecast's question."""

import datetime
import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from core.arrays import Floats, Ints
from core.clock import monday_of, today
from core.errors import check_count
from core.steps.learn import share_filled
from core.steps.size.people import KnownList, known_lists
from core.steps.size.places import RosterPlaces
from core.waitlist.forecast import NO_APPOINTMENT, SIX_MONTHS, KnownPeople, Projection, Queue, forecast
from core.waitlist.inputs import FollowUp
from core.waitlist.learning import request_factors
from core.waitlist.records import MOST_WEEKS_EARLY
from core.workspace.demand import demand_of, requests_of, returning
from core.workspace.pattern import places_a_week, standing
from core.workspace.showing import roster_only
from core.workspace.workspace import Workspace

A_YEAR, MOST_WEEKS = 52, 260
# Without a rate of requests, a typed list is taken to have built up over this many weeks.
_WEEKS_TO_BUILD_UP = 26


def for_the_forecast(workspace: Workspace) -> Workspace:
    """Return a copy with only what the forecast depends on, so that a page can tell when it is outdated."""
    parts = "roster", "waiting_list", "requests", "list_records"
    return replace(
        roster_only(workspace), view=Workspace().view, **{name: getattr(workspace, name) for name in parts}
    )


class ListQuestion:
    """A clinic's lists and roster, from which forecasts of up to so many `weeks` can be made."""

    def __init__(self, workspace: Workspace, weeks: int = A_YEAR) -> None:
        check_count("The number of weeks to forecast", weeks, 1, MOST_WEEKS)
        self.workspace, self.lists = workspace, known_lists(workspace)
        self.monday = monday_of(today())
        self._first_monday = monday_of(min(known.date for known in self.lists.values()))
        self.this_week = (self.monday - self._first_monday).days // 7
        # The same weeks of supply give the same waits, however few of the weeks are asked for.
        supplied = self.this_week + max(weeks, A_YEAR) + SIX_MONTHS + MOST_WEEKS_EARLY
        self.places = RosterPlaces(workspace, self.lists, self._first_monday, supplied)
        self.queues = [self._queue(number, kind.name) for number, kind in enumerate(workspace.visit_types)]

    @property
    def types_with_a_list(self) -> list[str]:
        """The visit types that have requests, or anyone waiting."""
        brought = {each.type for queue in self.queues for each in queue.follow_ups}
        return [
            queue.name
            for queue in self.queues
            if queue.requests.any() or queue.people.since.size or queue.name in brought
        ]

    def forecast(
        self, weeks: int = SIX_MONTHS, limit: float | None = None, queues: list[Queue] | None = None
    ) -> dict[str, Projection]:
        """Return each type's forecast. `limit` and `queues` stand in for the clinic's own."""
        days = self.workspace.waiting_list.target.days if limit is None else limit
        return forecast(queues or self.queues, self.this_week, weeks, days)

    def with_other_places(self, differences: Mapping[str, Floats]) -> list[Queue]:
        """Return the queues with these places added to their types', by clinician and day."""
        return [
            replace(queue, supply=self.places.supply(queue.name, differences[queue.name]))
            if queue.name in differences
            else queue
            for queue in self.queues
        ]

    def _queue(self, number: int, kind: str) -> Queue:
        workspace, known = self.workspace, self.lists[kind]
        backlog, lessons = workspace.waiting_list.backlog_of(kind), workspace.list_records.lessons_of(kind)
        weekly, history = requests_of(workspace, kind), workspace.history
        requests = np.full(self.places.weeks, float(weekly))
        if backlog.requests is None:
            requests *= request_factors(lessons, self._first_monday, self.places.weeks)
        filled = lessons.filled or share_filled(history.cancellations, history.withdrawn)
        follow_ups = tuple(
            each
            for each in workspace.waiting_list.follow_ups
            if each.after == kind and each.type in self.lists
        )
        return Queue(
            kind,
            number,
            self.places.supply(kind),
            requests,
            self._people(known, weekly),
            (known.date - self._first_monday).days,
            follow_ups,
            self._usual_visits(kind, follow_ups) if lessons.visits is None else lessons.visits,
            no_show=workspace.visit_type(kind).no_show,
            returning=returning(workspace, kind),
            leaving=backlog.leaving,
            lapsing=lessons.lapsing,
            urgent=backlog.urgent,
            filled=filled,
            chosen_days=demand_of(workspace, kind).lead,
            weeks_early=lessons.weeks_early,
            turns=lessons.turns,
            drift=lessons.drift,
        )

    def _usual_visits(self, kind: str, follow_ups: tuple[FollowUp, ...]) -> float:
        """Return the visits a week whose follow-ups are among the other types' requests already."""
        workspace = self.workspace
        are_typed = all(
            workspace.waiting_list.backlog_of(each.type).requests is not None for each in follow_ups
        )
        is_learned = workspace.history.requests_are_learned and not are_typed
        weekly = demand_of(workspace, kind).patients if is_learned else requests_of(workspace, kind)
        places = places_a_week(standing(workspace.diary.pattern, self.monday), kind) or math.inf
        bookings = min(weekly / (1 - returning(workspace, kind)), places * (1 - workspace.history.weeks_away))
        return bookings * (1 - workspace.visit_type(kind).no_show)

    def _people(self, known: KnownList, weekly: float) -> KnownPeople:
        first = self._first_monday.toordinal()

        def day(date: datetime.date | None) -> int:
            return date.toordinal() - first if date else NO_APPOINTMENT

        since = np.array([day(known.since(each)) for each in known.people], int)
        appointments = np.array([day(each.appointment) for each in known.people], int)
        is_urgent = np.array([bool(each.wait and each.wait.is_urgent) for each in known.people], bool)
        return KnownPeople(
            np.append(since, day(known.date) - _days_waited(known, weekly)),
            np.append(appointments, np.full(known.unnamed, NO_APPOINTMENT)),
            np.append(is_urgent, np.zeros(known.unnamed, bool)),
        )


def _days_waited(known: KnownList, weekly: float) -> Ints:
    """Return how long each of a typed number has waited, if they came at the usual rate."""
    weeks = known.unnamed / weekly if weekly else _WEEKS_TO_BUILD_UP
    return 1 + (7 * min(weeks, MOST_WEEKS) * np.arange(known.unnamed) / max(known.unnamed, 1)).astype(int)
