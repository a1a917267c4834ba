"""Keeping the waiting list's numbers, when the people of its past are archived or erased."""

import datetime
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from core.clock import ONE_DAY
from core.waitlist.records import ListRecords, OpenVisit
from core.workspace.edits.demand import with_backlog
from core.workspace.requests import Request, waits_of_bookings
from core.workspace.waiting import Since
from core.workspace.workspace import Workspace


def oldest_count(workspace: Workspace) -> datetime.date | None:
    """Return the date of the oldest list or typed number that the forecast starts from."""
    listed = (each.listed_on for each in workspace.list_records.lessons)
    typed = (each.counted_on for each in workspace.waiting_list.backlogs)
    return min(filter(None, (*listed, *typed)), default=None)


def with_visits_counted(workspace: Workspace, before: datetime.date) -> ListRecords:
    """Return the list's records with the visits before this date that the forecast starts from."""
    records, diary = workspace.list_records, workspace.diary
    since = min(filter(None, (oldest_count(workspace), records.booked_on)), default=before)
    sessions = [each for each in diary.sessions if since <= each.date < before and each.bookings]
    if not sessions:
        return records
    wait_of, dates = waits_of_bookings(diary, workspace.requests), {session.date for session in sessions}
    visits = [each for each in records.open_visits if each.date not in dates]
    for session in sessions:
        for booking in (each for each in session.bookings if each.type):
            wait = wait_of(booking)
            was_due = bool(wait and wait.since is Since.DUE)
            visits.append(
                OpenVisit(booking.type, session.date, wait.date if wait else since - ONE_DAY, was_due)
            )
    return replace(records, open_visits=tuple(visits))


def with_numbers_for(workspace: Workspace, erased: Sequence[Request], before: datetime.date) -> Workspace:
    """Return the workspace in which each list that was imported before this date is only a number."""
    counts = Counter(each.patient.type for each in erased if each.is_imported and each.since <= each.asked)
    for lessons in workspace.list_records.lessons:
        if lessons.listed_on and lessons.listed_on < before:
            records = workspace.list_records.with_lessons(replace(lessons, listed_on=None, unlisted=0))
            workspace = replace(workspace, list_records=records)
            if counts[lessons.type]:
                workspace = with_backlog(
                    workspace, lessons.type, waiting=counts[lessons.type], counted_on=lessons.listed_on
                )
    return workspace
