"""Which of the roster's bookings an export's rows could be."""

from collections.abc import Iterator

from core.progress import checkpoint
from core.steps.shape import Entry, booked_in
from core.steps.sync.days import Coverage
from core.steps.sync.matching import references_in
from core.workspace.diary import Diary
from core.workspace.lines import Booking, id_of
from core.workspace.list_rows import Listing
from core.workspace.unplaced import Removal
from core.workspace.workspace import Workspace


def cancelled_here(diary: Diary) -> dict[Entry, None]:
    waiting = {lost.booking.id for lost in diary.needing_a_time}
    return dict.fromkeys(
        Entry.of(lost)
        for lost in diary.removed
        if lost.booking.id not in waiting
        and (
            lost.reason is Removal.CANCELLED_HERE or lost.booking.system.where or lost.booking.system.exported
        )
    )


def booked_and_waiting(workspace: Workspace, listing: Listing, coverage: Coverage) -> Iterator[Entry]:
    diary, span, rows = workspace.diary, coverage.span, listing.patients
    if span is None:
        return
    ids, references = {id_of(row.line) for row in rows}, references_in(rows)

    def is_in_reach(booking: Booking) -> bool:
        known = booking.system
        return (
            booking.id in ids
            or known.reference in references
            or any(where and where.date in span for where in (known.exported, known.sent_to, *known.earlier))
        )

    for date in sorted(coverage.dates | {session.date for session in diary.sessions}):
        for session in diary.on(date):
            checkpoint()
            if date in span:
                yield from booked_in(workspace, session)
            elif any(map(is_in_reach, session.bookings)):
                yield from (each for each in booked_in(workspace, session) if is_in_reach(each.booking))
    yield from map(Entry.of, diary.needing_a_time)
    yield from _seen_all_the_same(diary, coverage)


def _seen_all_the_same(diary: Diary, coverage: Coverage) -> Iterator[Entry]:
    """Yield the visits that took place in hours that are leave or cancelled, lest they be added again."""
    for session in diary.sessions:
        running = diary.running_part(session)
        if running is session or not coverage.covers(session.date, session.clinician):
            continue
        listed = {each.id for each in running.bookings} if running else set()
        listed |= {lost.booking.id for lost in diary.displaced_from(session)}
        for booking in session.bookings:
            if booking.id not in listed:
                yield Entry(booking, session.date, session.clinician, booking.time)
