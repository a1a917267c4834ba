"""Taking what an export of appointments shows of the waiting list into the workspace."""

import datetime
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from core.clock import ONE_WEEK, monday_of, today
from core.history.waits import Basis, WaitLog
from core.steps.size.lessons import histories_of, is_in_step, usual_visits, with_list_lessons
from core.steps.size.remembering import with_a_forecast_remembered_once
from core.waitlist.inputs import FollowUp
from core.waitlist.records import MOST_WEEKS_EARLY, Departure, Exit, ListRecords, OpenVisit
from core.workspace.demand import requests_of
from core.workspace.edits.list_archiving import oldest_count
from core.workspace.workspace import Workspace

_LEAST_WEEKS = 2
WEEKS_KEPT = 104
# An export with fewer visits a week than this share of those on record has been filtered.
_LEAST_SHARE_OF_THE_USUAL = 0.6


def with_waits_from(workspace: Workspace, log: WaitLog, is_a_set_up: bool = False) -> Workspace:
    """Return the workspace with an export's waits on record. Its bookings to come must be in the diary.

    An export that sets the clinic up starts the record of appointments afresh.
    """
    names = _names_of_the_types(workspace, log)
    records, stands_on = workspace.list_records, _date(log.stands_on)
    if not log.is_a_request.any() or (
        records.booked_on and stands_on < records.booked_on and not is_a_set_up
    ):
        return workspace
    records = replace(
        records,
        booked_on=stands_on,
        open_visits=(*_still_counted(workspace, stands_on), *_open_visits(log, names)),
    )
    with_the_past = _with_departures(records, log, names, is_a_set_up)
    workspace = replace(workspace, list_records=with_the_past or records)
    if with_the_past is None:
        return workspace
    workspace = _with_follow_ups(workspace, log, names, is_a_set_up)
    histories, records = histories_of(workspace), workspace.list_records
    for code, kind in enumerate(names):
        if kind not in histories or not (log.is_a_request & (log.types == code)).any():
            continue
        lessons = records.lessons_of(kind)
        if log.has_referrals(code):
            # Requests that were only guessed from a list give way to those that set-up has learned.
            requests = None if is_a_set_up and not lessons.learned_on else lessons.requests
            early = min(log.weeks_early(code), MOST_WEEKS_EARLY)
            visits = lessons.visits if lessons.learned_on else usual_visits(histories[kind])
            lessons = replace(lessons, unlisted=log.unlisted(code, requests_of(workspace, kind)))
            records = records.with_lessons(
                replace(lessons, requests=requests, visits=visits, weeks_early=early)
            )
        # Where nobody waits long for an appointment to be made, the book is the whole of the list.
        if not (lessons.listed_on or log.waits_long(code)):
            records = records.with_past(*histories[kind].past_weeks(kind))
    workspace = with_list_lessons(replace(workspace, list_records=records), histories)
    return with_a_forecast_remembered_once(workspace) if records.has_a_list else workspace


def _date(day: float) -> datetime.date:
    return datetime.date.fromordinal(int(day))


def _names_of_the_types(workspace: Workspace, log: WaitLog) -> list[str]:
    """Return the workspace's name for each of the log's types, or a blank for one that it lacks."""
    known = {kind.name.casefold(): kind.name for kind in workspace.visit_types}
    if len(known) == 1:
        known[""] = workspace.visit_types[0].name
    return [known.get(name.casefold(), "") for name in log.type_names]


def _still_counted(workspace: Workspace, stands_on: datetime.date) -> list[OpenVisit]:
    """Return the visits from before this export that an older list still starts from."""
    since = oldest_count(workspace) or stands_on
    return [each for each in workspace.list_records.open_visits if since <= each.date < stands_on]


def _open_visits(log: WaitLog, names: list[str]) -> Iterator[OpenVisit]:
    for row in np.flatnonzero(log.is_a_request & log.open & (log.days < today().toordinal())).tolist():
        if kind := names[log.types[row]]:
            yield OpenVisit(
                kind, _date(log.days[row]), _date(log.since[row]), bool(log.basis[row] == Basis.DUE)
            )


def _with_departures(
    records: ListRecords, log: WaitLog, names: list[str], is_a_set_up: bool
) -> ListRecords | None:
    """Return the records with the export's past visits, or None if it lacks some of them."""
    is_over = log.is_a_request & ~log.open & (log.days >= log.first_day)
    if not is_over.any():
        return None
    first_day, until = _date(log.first_day), monday_of(_date(log.stands_on))
    # An export that starts in the middle of a week lacks some of that week's visits.
    is_whole = first_day.weekday() <= ((log.days[is_over] - 1) % 7).min()
    first = max(monday_of(first_day) + (0 if is_whole else 1) * ONE_WEEK, until - WEEKS_KEPT * ONE_WEEK)
    until = min(until, monday_of(_date(log.days[is_over].max())) + 2 * ONE_WEEK)
    if (weeks := (until - first).days // 7) < _LEAST_WEEKS:
        return None
    rows = np.flatnonzero(is_over & (log.days >= first.toordinal()))
    earlier = [each for each in records.departures if each.exit is not Exit.REMOVED]
    goes_on = bool(records.covers_until and records.covers_until >= first) and not is_a_set_up
    if records.covers_from and records.covers_until and not is_a_set_up:
        usual = sum(each.count for each in earlier) / max(
            (records.covers_until - records.covers_from).days // 7, 1
        )
        if len(rows) / weeks < _LEAST_SHARE_OF_THE_USUAL * usual:
            return None
    since = max(min(first, records.covers_from or first), until - WEEKS_KEPT * ONE_WEEK) if goes_on else first
    kept = [each for each in earlier if since <= each.left < first]
    removed = [each for each in records.departures if each.exit is Exit.REMOVED]
    departures = in_order([*kept, *removed, *_departures(log, rows, names)])
    return replace(records, departures=departures, covers_from=since, covers_until=until)


def _departures(log: WaitLog, rows: np.ndarray, names: list[str]) -> Iterator[Departure]:
    def mondays(days: np.ndarray) -> list[int]:
        return (days - (days - 1) % 7).astype(int).tolist()

    columns = log.types[rows], log.attended[rows], log.basis[rows] == Basis.DUE, log.is_urgent[rows]
    counts = Counter(
        zip(
            mondays(log.since[rows]),
            mondays(log.days[rows]),
            *(each.tolist() for each in columns),
            strict=True,
        )
    )
    for (since, left, kind, was_seen, were_due, were_urgent), count in counts.items():
        if names[kind]:
            how = Exit.SEEN if was_seen else Exit.MISSED
            yield Departure(names[kind], _date(since), _date(left), count, how, were_due, were_urgent)


def in_order(departures: list[Departure]) -> tuple[Departure, ...]:
    """Return the departures in one order, whichever file was imported first."""
    return tuple(
        sorted(
            departures,
            key=lambda each: (each.type, each.left, each.since, each.exit, each.were_due, each.were_urgent),
        )
    )


def _with_follow_ups(workspace: Workspace, log: WaitLog, names: list[str], is_a_set_up: bool) -> Workspace:
    """Return the workspace with the follow-ups that the export's due dates show."""
    known = workspace.waiting_list.follow_ups
    shown = [
        FollowUp(names[link.after], names[link.type], min(round(link.visits, 3), 100), link.weeks)
        for link in log.links()
        if names[link.after] and names[link.type]
    ]
    # Only the list can complete an export's follow-ups, so without it those that it once completed stand.
    completed = {each.type for each in known if workspace.list_records.lessons_of(each.type).learned_on}
    is_long_enough = log.stands_on - log.first_day >= 7 * 2 * max((each.weeks for each in known), default=0)
    new = [
        each
        for each in shown
        if each.type not in completed
        or (is_in_step(workspace, each.type) and (is_a_set_up or is_long_enough))
    ]
    others = [each for each in known if each.type not in {follow_up.type for follow_up in new}]
    return replace(workspace, waiting_list=replace(workspace.waiting_list, follow_ups=(*others, *new)))
