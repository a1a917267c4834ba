"""Learning how each list moves, once its past and its present are both known."""

import datetime
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from core.clock import ONE_WEEK, monday_of
from core.steps.size.history import ListHistory
from core.steps.size.people import everyone_waiting
from core.waitlist.forecast import PARAMETERS
from core.waitlist.inputs import FollowUp
from core.waitlist.learning import request_rate
from core.waitlist.records import Departure, ListLessons
from core.workspace.edits.demand import with_backlog
from core.workspace.waiting import Wait
from core.workspace.workspace import Workspace

_LEAST_WEEKS = 4
_RECENT_WEEKS = 13  # whose visits stand for a usual week's
MOST_LEAVING, MOST_URGENT = 0.5, 0.9
# Follow-ups that would have to be scaled by more than this come mostly from visits that are not on record.
_MOST_SCALING = 3.0


def is_in_step(workspace: Workspace, kind: str) -> bool:
    """Return whether this type's list and the appointments were exported within a week of each other.

    Otherwise those who were booked or seen between the two are in neither, or in both.
    """
    records = workspace.list_records
    listed_on = records.lessons_of(kind).listed_on
    if not (listed_on and records.covers_until):
        return False
    return abs(monday_of(listed_on) - records.covers_until) <= ONE_WEEK


def histories_of(workspace: Workspace) -> dict[str, ListHistory]:
    """Return each visit type's past, or nothing if the records cover too few weeks."""
    records = workspace.list_records
    if not (records.covers_from and records.covers_until and records.booked_on):
        return {}
    departures: dict[str, list[Departure]] = defaultdict(list)
    for departure in records.departures:
        departures[departure.type].append(departure)
    waits: dict[str, list[Wait]] = defaultdict(list)
    for kind, person in everyone_waiting(workspace, records.booked_on):
        if person.wait:
            waits[kind].append(person.wait)
    histories = {}
    for kind in (each.name for each in workspace.visit_types):
        listed_on = records.lessons_of(kind).listed_on if is_in_step(workspace, kind) else None
        until = min(records.covers_until, listed_on or datetime.date.max)
        if (weeks := (until - records.covers_from).days // 7) >= _LEAST_WEEKS:
            histories[kind] = ListHistory(departures[kind], waits[kind], records.covers_from, weeks)
    return histories


def usual_visits(history: ListHistory) -> float:
    return round(float(history.visits[-_RECENT_WEEKS:].mean()), 2)


def with_list_lessons(workspace: Workspace, histories: Mapping[str, ListHistory]) -> Workspace:
    """Return the workspace with all that is learned of each type whose list is in step with its past."""
    for kind, history in histories.items():
        has_appointments = history.visits.any()
        if not (is_in_step(workspace, kind) and has_appointments):
            continue
        others = [
            each
            for each in workspace.waiting_list.follow_ups
            if each.type != kind or each.after not in histories
        ]
        links = [each for each in workspace.waiting_list.follow_ups if each not in others]
        links = _scaled(links, history, histories)
        records = workspace.list_records
        lessons = _lessons(records.lessons_of(kind), history, links, histories)
        workspace = replace(
            workspace,
            list_records=records.with_lessons(lessons).with_past(*history.past_weeks(kind)),
            waiting_list=replace(
                workspace.waiting_list, follow_ups=tuple(sorted((*others, *links), key=_in_order))
            ),
        )
        workspace = with_backlog(
            workspace,
            kind,
            leaving=min(round(history.share_leaving, 4), MOST_LEAVING),
            urgent=min(round(history.share_urgent, 3), MOST_URGENT),
        )
    return workspace


def _in_order(follow_up: FollowUp) -> tuple[str, str, int]:
    return follow_up.after, follow_up.type, follow_up.weeks


def _lessons(
    known: ListLessons, history: ListHistory, links: Sequence[FollowUp], histories: Mapping[str, ListHistory]
) -> ListLessons:
    is_brought = bool(links) and history.fell_due().any()
    rate = request_rate(history.referred + (0 if is_brought else history.fell_due()), history.first_monday)
    brought = sum(link.visits * usual_visits(histories[link.after]) for link in links) if is_brought else 0.0
    # Growth and seasons are those of the referrals. The follow-ups take theirs from the visits.
    share_referred = rate.weekly / (rate.weekly + brought or 1)
    return replace(
        known,
        learned_on=history.first_monday + history.weeks * ONE_WEEK,
        requests=round(rate.weekly + brought, 1),
        visits=usual_visits(history),
        growth=round(rate.growth * share_referred, 5),
        seasons=tuple(round(each * share_referred, 5) for each in rate.seasons),
        drift=round(rate.drift * share_referred, 3),
        turns=history.turns,
        lapsing=round(history.share_lapsing, 4),
    )


def _scaled(
    links: list[FollowUp], history: ListHistory, histories: Mapping[str, ListHistory]
) -> list[FollowUp]:
    """Return the follow-ups of one type, scaled so that past visits bring as many as really fell due."""
    if not links:
        return links
    delays = [link.weeks for link in links]
    # Those who are listed before they fall due show what the latest visits brought.
    expected_ahead = sum(link.visits * usual_visits(histories[link.after]) for link in links) * min(delays)
    fell_due = history.fell_due(min(delays))
    if fell_due[history.weeks :].sum() < PARAMETERS.share_of_follow_ups_listed * expected_ahead:
        fell_due = fell_due[: history.weeks]
    weeks = np.arange(max(delays), len(fell_due))
    brought = sum(
        link.visits * histories[link.after].visits.take(weeks - link.weeks, mode="clip").sum()
        for link in links
    )
    if len(weeks) < _LEAST_WEEKS or not brought or not fell_due[weeks].any():
        return links
    factor = min(fell_due[weeks].sum() / brought, _MOST_SCALING)
    return [replace(link, visits=min(round(float(link.visits * factor), 3), 100)) for link in links]
