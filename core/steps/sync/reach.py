"""Which of the roster's lines an export's rows could be."""

from collections.abc import Iterator

from core.progress import checkpoint
from core.steps.shape import Entry, entries_of
from core.steps.sync.days import Coverage
from core.steps.sync.matching import references_in
from core.workspace.diary import Diary
from core.workspace.lines import CANCELLED_HERE, Line
from core.workspace.listed import Listing
from core.workspace.workspace import Workspace


def cancelled_here(diary: Diary) -> dict[Entry, None]:
    waiting = {lost.line.id for lost in diary.needing_a_time}
    return dict.fromkeys(
        Entry(lost.line, lost.date, lost.clinician, lost.line.time)
        for lost in diary.removed
        if lost.line.id not in waiting
        and (lost.reason == CANCELLED_HERE or lost.line.in_the_system or lost.line.on_record)
    )


def booked_and_waiting(workspace: Workspace, listing: Listing, coverage: Coverage) -> Iterator[Entry]:
    diary, span, rows = workspace.diary, coverage.span, listing.patients
    if span is None:
        return
    ids, references = {row.line.id for row in rows}, references_in(rows)
    with_places = {(row.date, row.clinician) for row in rows if not row.line.is_booking}

    def is_in_reach(line: Line) -> bool:
        return (
            line.id in ids
            or line.reference in references
            or any(place and place.date in span for place in (line.on_record, line.sent_to, *line.earlier))
        )

    for date in sorted(coverage.dates | {session.date for session in diary.sessions}):
        for session in diary.on(date):
            checkpoint()
            if date in span:
                yield from entries_of(workspace, session, (date, session.clinician) in with_places)
            elif any(map(is_in_reach, session.bookings)):
                yield from (each for each in entries_of(workspace, session, False) if is_in_reach(each.line))
    for lost in diary.needing_a_time:
        if lost.line.is_booking:
            yield Entry(lost.line, lost.date, lost.clinician, lost.line.time)
