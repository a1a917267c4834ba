"""Every visit type's forecast in full, with its past and what would reach the target."""

import datetime
import math
import statistics
from dataclasses import dataclass

from core.arrays import Floats
from core.clock import ONE_WEEK, monday_of, today
from core.errors import InputError, NothingToAnswer
from core.steps.size.guesses import are_requests_guessed
from core.steps.size.people import is_only_estimated
from core.steps.size.question import A_YEAR, ListQuestion
from core.steps.size.today import Waiter, named_waiters_today, waiters_of
from core.waitlist.forecast import SIX_MONTHS, Access, Projection, is_on_target, reached_in, remedies
from core.waitlist.inputs import ListTarget
from core.waitlist.records import ExpectedList, PastWeek
from core.workspace.waiting import Since
from core.workspace.workspace import Workspace

_MOST_WEEKS_TO_A_TARGET = 156
_USUAL_SESSION = 240.0  # minutes, where the roster has none
_NEARLY_ALL = 0.95  # a list with a smaller share under the limit is shown among the worst


@dataclass(frozen=True, eq=False)
class ListOutlook:
    """One visit type's list. Arrays are as in the forecast's `Projection`, with this week first.

    The list was last known on the morning of `known_on`, when it had these `waiters`. `reached` is the week
    from which it meets the target, if there is one and it does.
    """

    type: str
    known_on: datetime.date
    waiters: tuple[Waiter, ...]
    named_today: tuple[Waiter, ...]
    waiting: Floats
    low: Floats
    high: Floats
    within_limit: Floats
    days: Floats
    seen_in_time: Floats
    requests: Floats
    places: Floats
    six_months: Access
    places_a_week: float
    leaving_a_week: float
    reached: int | None
    past: tuple[PastWeek, ...]
    expected: ExpectedList | None
    knows_who_is_next: bool
    is_only_estimated: bool  # from its appointments, since no list was imported or typed
    are_requests_guessed: bool  # from its list alone
    has_due_dates: bool  # for most of its people, whose days then count from those


@dataclass(frozen=True, eq=False)
class Outlook:
    """The `lists`, worst first. A roster without a pattern is taken to go on after `roster_ends`."""

    monday: datetime.date
    limit: float
    lists: tuple[ListOutlook, ...]
    roster_ends: datetime.date | None

    def date_of(self, week: int) -> datetime.date:
        return self.monday + week * ONE_WEEK


@dataclass(frozen=True)
class Sessions:
    """The extra places a week that reach the target, until `until`, and those that then hold it.

    Either is None if no number would do. A session of only this visit type has `size` places.
    """

    to_reach: int | None
    to_hold: int | None
    until: datetime.date
    weeks: int  # in which those that reach it run
    size: int

    def a_week(self, places: int) -> float:
        """Return so many places as sessions, rounded up to a tenth."""
        return math.ceil(10 * places / self.size - 1e-9) / 10


def weeks_until_due(target: ListTarget) -> int:
    """Return the weeks from this one to that of the target's date."""
    weeks = (target.date - monday_of(today())).days // 7 if target.date else SIX_MONTHS
    if not 2 <= weeks <= _MOST_WEEKS_TO_A_TARGET:
        raise InputError("Choose a date for the target from two weeks to three years ahead.")
    return weeks


def outlook_of(workspace: Workspace, weeks: int = A_YEAR, limit: float | None = None) -> Outlook:
    """Return the forecast of so many weeks. A `limit` in days stands in for the file's own."""
    question, target = ListQuestion(workspace, weeks), workspace.waiting_list.target
    if not question.types_with_a_list:
        raise NothingToAnswer("Import a waiting list, or type the requests a week and the number waiting.")
    projections = question.forecast(weeks, limit)
    is_judged = target.is_set and limit in (None, target.days)
    lists = [
        _outlook_of_one(question, kind, projections[kind], target if is_judged else None)
        for kind in question.types_with_a_list
    ]

    def worst_first(each: ListOutlook) -> tuple[bool, bool, float]:
        passes_the_limit = each.within_limit[0] < _NEARLY_ALL or each.six_months.days > (limit or target.days)
        return not passes_the_limit, not each.six_months.grows, -each.six_months.days

    lists.sort(key=worst_first)
    return Outlook(question.monday, limit or target.days, tuple(lists), question.places.repeats_after)


def _outlook_of_one(
    question: ListQuestion, kind: str, projection: Projection, target: ListTarget | None
) -> ListOutlook:
    records, people = question.workspace.list_records, question.lists[kind].people
    return ListOutlook(
        kind,
        question.lists[kind].date,
        waiters_of(question, kind),
        named_waiters_today(kind, question.lists[kind]),
        projection.waiting,
        *projection.band,
        projection.within_limit,
        projection.days,
        projection.seen_in_time,
        projection.requests,
        projection.places,
        Access.of(projection),
        projection.places_a_week,
        projection.leaving_a_week,
        reached_in(target, projection) if target else None,
        tuple(each for each in records.past if each.type == kind and each.monday < question.monday),
        next((each for each in records.expected if each.type == kind), None),
        bool(records.lessons_of(kind).turns),
        is_only_estimated(question.workspace, kind),
        are_requests_guessed(question.workspace, kind),
        2 * sum(bool(each.wait and each.wait.since is Since.DUE) for each in people) > len(people),
    )


def sessions_needed(workspace: Workspace) -> dict[str, Sessions]:
    """Return what reaches and holds the target, for each type with a list.

    It is empty if no target is set.
    """
    target = workspace.waiting_list.target
    if not target.is_set:
        return {}
    due = weeks_until_due(target)
    question = ListQuestion(workspace, due + SIX_MONTHS)
    found = remedies(
        question.queues, question.this_week, target, due, max(1 - workspace.history.weeks_away, 0.05)
    )
    minutes = _minutes_in_a_session(workspace)

    def size(kind: str) -> int:
        visit_type = workspace.visit_type(kind)
        return max(math.floor(minutes / max(visit_type.booked_for, 1) + 1e-6), 1) * visit_type.seats

    until = question.monday + due * ONE_WEEK
    return {kind: Sessions(*found[kind], until, due - 1, size(kind)) for kind in question.types_with_a_list}


def _minutes_in_a_session(workspace: Workspace) -> float:
    """Return the minutes of slots that the clinic's usual session holds."""
    sessions = [series.session for series in workspace.diary.pattern] or workspace.diary.sessions
    held = [
        min(sum(map(workspace.slot_of, each.lines)), each.end - each.start) for each in sessions if each.lines
    ]
    return statistics.median(held) if held else _USUAL_SESSION


def types_on_target(workspace: Workspace) -> set[str]:
    """Return the visit types that meet the target on its date."""
    target = workspace.waiting_list.target
    due = weeks_until_due(target)
    projections = ListQuestion(workspace, due + SIX_MONTHS).forecast(due)
    return {kind for kind, projection in projections.items() if is_on_target(target, projection)[due]}
