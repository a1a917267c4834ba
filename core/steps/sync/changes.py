"""What has changed since the booking system and Slotwise last agreed, at an import or an export."""

import datetime
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from core.clock import Dates, today
from core.progress import checkpoint
from core.steps.shape import entries_of
from core.workspace.diary import Diary
from core.workspace.lines import Line, Unplaced, Whereabouts
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace


class Amendment(NamedTuple):
    """A change to pass on. `before` is None for a new booking, and `after` for a cancelled one."""

    booking: Line
    before: Whereabouts | None
    after: Whereabouts | None

    @property
    def kind(self) -> str:
        return "new" if self.before is None else "cancelled" if self.after is None else "moved"


def _present(
    workspace: Workspace, dates: Callable[[datetime.date], bool]
) -> Iterator[tuple[Line, Whereabouts]]:
    """Yields each booking on the dates that pass the test, with where it is now."""
    for date in sorted({session.date for session in workspace.diary.sessions if dates(session.date)}):
        for session in workspace.diary.on(date):
            checkpoint()
            for entry in entries_of(workspace, session, with_places=False):
                if entry.time is not None:
                    yield entry.line, Whereabouts(date, session.clinician, round(entry.time, 6))


def called_off(diary: Diary) -> list[Unplaced]:
    """Those who had a time and now have none: cancelled, or needing a new one."""
    listed = (*diary.removed, *diary.needing_a_time)
    return list({lost.line.id: lost for lost in listed if lost.line.is_booking and lost.date}.values())


def amendments(workspace: Workspace) -> list[Amendment]:
    """The bookings that are not where the booking system has them, from today on."""
    since = today()
    found = [Amendment(booking, booking.on_record, now) for booking, now in _present(workspace, since.__le__)]
    found += [
        Amendment(lost.line, record, None)
        for lost in called_off(workspace.diary)
        if (record := lost.line.on_record) and record.date >= since
    ]
    return [amendment for amendment in found if amendment.before != amendment.after]


def as_passed_on(workspace: Workspace, dates: Dates | None = None) -> Workspace:
    """Records that the booking system has these dates as they now stand, or else all from today on."""
    covers = dates.__contains__ if dates else today().__le__
    records: dict[str, Whereabouts | None] = {
        lost.line.id: None for lost in called_off(workspace.diary) if lost.date and covers(lost.date)
    }
    records |= {booking.id: now for booking, now in _present(workspace, covers)}

    def recorded(line: Line) -> Line:
        record = records.get(line.id, line.on_record)
        return line if record == line.on_record else replace(line, on_record=record)

    def listed(patients: tuple[Unplaced, ...]) -> tuple[Unplaced, ...]:
        return tuple(replace(lost, line=recorded(lost.line)) for lost in patients)

    def with_records(session: DatedSession) -> DatedSession:
        lines = tuple(map(recorded, session.lines))
        return session if lines == session.lines else replace(session, lines=lines)

    diary = workspace.diary
    sessions = tuple(map(with_records, diary.sessions))
    return replace(
        workspace,
        diary=replace(
            diary, sessions=sessions, unplaced=listed(diary.unplaced), removed=listed(diary.removed)
        ),
    )
