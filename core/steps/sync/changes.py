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
    """`before` is None for a new booking, and `after` for a cancelled one."""

    booking: Line
    before: Whereabouts | None
    after: Whereabouts | None

    @property
    def kind(self) -> str:
        return "new" if self.before is None else "cancelled" if self.after is None else "moved"


def _present(
    workspace: Workspace, dates: Callable[[datetime.date], bool]
) -> Iterator[tuple[Line, Whereabouts]]:
    for date in sorted({each.date for each in workspace.diary.sessions if dates(each.date)}):
        for session in workspace.diary.on(date):
            checkpoint()
            for entry in entries_of(workspace, session, with_places=False):
                if entry.time is not None:
                    yield entry.line, Whereabouts(date, session.clinician, round(entry.time, 6))


def called_off(diary: Diary) -> list[Unplaced]:
    """Those who had a time and now have none: cancelled, or needing a new one."""
    return list(
        {
            each.line.id: each
            for each in (*diary.removed, *diary.needing_a_time)
            if each.line.is_booking and each.date
        }.values()
    )


def amendments(workspace: Workspace) -> list[Amendment]:
    """From today on."""
    since = today()
    found = [Amendment(booking, booking.on_record, now) for booking, now in _present(workspace, since.__le__)]
    found += [
        Amendment(each.line, record, None)
        for each in called_off(workspace.diary)
        if (record := each.line.on_record) and record.date >= since
    ]
    return [each for each in found if each.before != each.after]


def as_passed_on(workspace: Workspace, dates: Dates | None = None) -> Workspace:
    """The booking system is taken to have these dates as they now stand, or else all from today on."""
    covers = dates.__contains__ if dates else today().__le__
    records: dict[str, Whereabouts | None] = {
        each.line.id: None for each in called_off(workspace.diary) if each.date and covers(each.date)
    }
    records |= {booking.id: now for booking, now in _present(workspace, covers)}

    def recorded(booking: Line) -> Line:
        record = records.get(booking.id, booking.on_record)
        return booking if record == booking.on_record else replace(booking, on_record=record)

    def listed(some: tuple[Unplaced, ...]) -> tuple[Unplaced, ...]:
        return tuple(replace(each, line=recorded(each.line)) for each in some)

    def session(this: DatedSession) -> DatedSession:
        bookings = tuple(map(recorded, this.lines))
        return this if bookings == this.lines else replace(this, lines=bookings)

    diary = workspace.diary
    sessions = tuple(map(session, diary.sessions))
    return replace(
        workspace,
        diary=replace(
            diary, sessions=sessions, unplaced=listed(diary.unplaced), removed=listed(diary.removed)
        ),
    )
