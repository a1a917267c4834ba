"""The half of an all-day session that half a day's leave takes. It needs cover, like a session of its own."""

import datetime
from dataclasses import replace

from core.roster.absence import MIDDAY, DayPart, Hours
from core.workspace.diary import Diary
from core.workspace.half_days import AWAY_HALF, cut_to
from core.workspace.sessions import DatedSession, Status, in_time_order


def roster_on(diary: Diary, date: datetime.date) -> list[DatedSession]:
    """Return every session that the roster shows on this date, whatever its status, in order of time."""
    listed = diary.listed_on(date)
    if all(spell.part is DayPart.WHOLE_DAY for spell in diary.absences.on(date)):
        return listed
    halves = (_away_half(diary, whole) for whole in diary.drawn_on(date))
    return in_time_order([*listed, *(half.needing_cover() for half in halves if half)])


def editable(diary: Diary, session: DatedSession) -> tuple[Diary, DatedSession]:
    """Return a diary in which this session can be changed alone, and the session as it is there.

    Either half of a session that leave has cut is first parted from the other.
    """
    whole = diary.with_id(session.id) or diary.with_id(session.id.removesuffix(AWAY_HALF))
    if whole:
        diary = _parted(diary, whole)
    return diary, diary.with_id(session.id) or session


def with_halves_following_leave(diary: Diary) -> Diary:
    """Part the halves whose patients would lose their times, and join those whose leave has gone."""
    for session in diary.sessions:
        if session.id.endswith(AWAY_HALF):
            diary = _joined(diary, session)
        elif session.bookings and diary.absences.on(session.date):
            half = _away_half(diary, session)
            diary = _parted(diary, session) if half and half.bookings else diary
    return diary


def _away_half(diary: Diary, whole: DatedSession) -> DatedSession | None:
    running = diary.running_part(whole)
    if running is None or running.hours == whole.hours or whole.id + AWAY_HALF in diary.stored:
        return None
    hours = Hours(MIDDAY, whole.end) if running.end == MIDDAY else Hours(whole.start, MIDDAY)
    half = replace(cut_to(whole, hours), id=whole.id + AWAY_HALF, pattern_id="", pattern_date=None)
    return half if diary.has_lost_its_clinician(half) else None


def _parted(diary: Diary, whole: DatedSession) -> Diary:
    half, running = _away_half(diary, whole), diary.running_part(whole)
    return diary.with_whole_sessions([running, half]) if half and running else diary


def _joined(diary: Diary, half: DatedSession) -> Diary:
    other = diary.with_id(half.id.removesuffix(AWAY_HALF))
    if other is None or diary.leave_of(half):
        return diary
    morning, afternoon = sorted((half, other), key=lambda each: each.start)
    are_alike = all(
        getattr(half, name) == getattr(other, name)
        for name in ("date", "clinician", "location", "mode", "status")
    )
    if not (are_alike and morning.end == afternoon.start and half.status is Status.OPEN):
        return diary
    whole = replace(
        other,
        start=morning.start,
        end=afternoon.end,
        lines=morning.lines + afternoon.lines,
        set_aside=morning.set_aside + afternoon.set_aside,
        extras=morning.extras,
    )
    return diary.with_sessions([whole], gone=[half.id])
