"""Taking the past out of a workspace, to keep its file small or to erase it."""

import datetime
from dataclasses import replace
from typing import NamedTuple

from core.clock import FIRST_DATE, ONE_DAY, today
from core.errors import InputError
from core.workspace.diary import REMEMBERED, Diary
from core.workspace.edits.list_archiving import oldest_count, with_numbers_for, with_visits_counted
from core.workspace.past_patients import without_past_patients
from core.workspace.pattern import PatternSession
from core.workspace.requests import Request, bookings_of, unsettled
from core.workspace.unplaced import Reason, Removal, Removed, Unplaced
from core.workspace.workspace import View, Workspace


class Archived(NamedTuple):
    """`kept` goes on being used. `past` is a whole workspace too, with the dates that were taken out."""

    kept: Workspace
    past: Workspace
    still_waiting: int  # patients who lately lost a time or fell due on those dates, and stay listed

    @property
    def sessions(self) -> int:
        return len(self.past.diary.sessions)

    @property
    def bookings(self) -> int:
        return sum(len(session.bookings) for session in self.past.diary.sessions)

    @property
    def booking_ids(self) -> set[str]:
        """The ids of the bookings that were taken out, wherever they were listed."""
        diary = self.past.diary
        listed: tuple[Unplaced | Removed, ...] = (*diary.unplaced, *diary.removed)
        booked = {booking.id for session in diary.sessions for booking in session.bookings}
        return booked | {lost.booking.id for lost in listed}


def archive(workspace: Workspace, before: datetime.date) -> Archived:
    """Splits the workspace at a date. Someone who lost their time in the last five weeks stays listed."""
    if before > today():
        raise InputError("Only the past can be archived. Choose a date no later than today.")
    diary, live = workspace.diary, workspace.live
    cold = _cold_before(before)
    past = _before(diary, before, cold)
    displaced = (lost for session in past.sessions for lost in diary.displaced_from(session))
    owed = [
        replace(lost, reason=Reason.SESSION_DELETED, note="")
        for lost in displaced
        if not _is_before(lost, cold)
    ]
    kept = _since(diary, before, cold)
    # A list that was counted before the date is played forward through the leave since then.
    counted = min(oldest_count(workspace) or before, before)
    kept = _with_leave_since(counted, replace(kept, unplaced=(*owed, *kept.unplaced)))
    without_day = replace(live, day=None, clock=None)
    day_is_past = live.day is not None and live.day.session.date < before
    shown = workspace if workspace.view.date >= before else replace(workspace, view=View(before))
    last = max((session.date for session in past.sessions), default=max(before - ONE_DAY, FIRST_DATE))
    return Archived(
        kept=replace(
            shown,
            diary=kept,
            # The old diary knows whose visit is over, and the new one whose booking has gone.
            requests=unsettled(kept, unsettled(diary, workspace.requests)),
            list_records=with_visits_counted(workspace, before),
            live=without_day if day_is_past else live,
        ),
        past=replace(
            workspace, view=View(last), diary=past, requests=(), live=live if day_is_past else without_day
        ),
        still_waiting=sum(_is_before(lost, before) for lost in kept.unplaced),
    )


def erase(workspace: Workspace, before: datetime.date) -> Archived:
    """Split the workspace as `archive` does, for a past that is to be kept nowhere.

    What was learned of past patients goes too, whatever its date. So do those who were due back before the
    date and have never booked, unless they fell due in the last five weeks, and those who were last seen on
    a list that was imported before then. `past` is only for counting.
    """
    archived, cold = archive(workspace, before), _cold_before(before)
    kept = without_past_patients(archived.kept)
    kept = replace(kept, diary=_with_leave_since(before, kept.diary))
    booked = bookings_of(kept.diary, kept.requests)
    overdue = [each for each in kept.requests if each.id not in booked and _is_of_the_past(each, before)]
    lapsed = tuple(each for each in overdue if _is_of_the_past(each, cold))
    lapsed_ids = {each.id for each in lapsed}
    staying = tuple(each for each in kept.requests if each.id not in lapsed_ids)
    kept = with_numbers_for(kept, lapsed, cold)
    return Archived(
        kept=_with_erasures(replace(kept, requests=staying), workspace.diary.erasures + 1),
        past=replace(archived.past, requests=lapsed),
        still_waiting=archived.still_waiting + len(overdue) - len(lapsed),
    )


def archived_like(workspace: Workspace, *others: Workspace) -> Workspace:
    """Return the workspace without whatever these other versions of it have archived or erased."""
    diaries = [each.diary for each in (workspace, *others)]
    latest = max(filter(None, (diary.archived_before for diary in diaries)), default=None)
    if latest is None:
        return workspace
    before = min(latest, today())  # another desk's clock may be ahead
    if (erasures := max(diary.erasures for diary in diaries)) > workspace.diary.erasures:
        eraser = next(diary for diary in diaries if diary.erasures == erasures)
        return _with_erasures(_sparing_only(eraser, erase(workspace, before).kept, before), erasures)
    return workspace if workspace.diary.archived_before == latest else archive(workspace, before).kept


def _sparing_only(eraser: Diary, workspace: Workspace, before: datetime.date) -> Workspace:
    """Return the workspace without those of the past who need a time here, but whom the other has erased."""
    spared = {lost.booking.id for lost in eraser.unplaced}
    diary = workspace.diary
    unplaced = (lost for lost in diary.unplaced if lost.booking.id in spared or not _is_before(lost, before))
    return replace(workspace, diary=replace(diary, unplaced=tuple(unplaced)))


def _with_erasures(workspace: Workspace, erasures: int) -> Workspace:
    return replace(workspace, diary=replace(workspace.diary, erasures=erasures))


def _cold_before(before: datetime.date) -> datetime.date:
    """Return the date before which a patient who was left without a time is no longer owed one."""
    return min(before, today() - REMEMBERED)


def _is_of_the_past(entry: Request, date: datetime.date) -> bool:
    """Return whether the last that is known of this request lies before the date."""
    if entry.is_imported:
        return entry.asked < date
    return entry.due is not None and entry.due < date


def _before(diary: Diary, before: datetime.date, cold: datetime.date) -> Diary:
    pattern = tuple(
        replace(
            series, repeat=replace(series.repeat, last=min(series.repeat.last or before, before - ONE_DAY))
        )
        for series in _skipping_moved(diary, before)
        if (series.repeat.first or FIRST_DATE) < before
    )
    leave = tuple(spell for spell in diary.absences.leave if spell.first < before)
    return replace(
        diary,
        pattern=pattern,
        sessions=tuple(session for session in diary.sessions if session.date < before),
        absences=replace(diary.absences, leave=leave),
        places_left_over=(),
        unplaced=tuple(lost for lost in diary.unplaced if _is_before(lost, cold)),
        removed=tuple(lost for lost in diary.removed if _is_over(lost, before)),
    )


def _since(diary: Diary, before: datetime.date, cold: datetime.date) -> Diary:
    pattern = tuple(
        replace(series, skipped=tuple(date for date in series.skipped if date >= before))
        for series in _skipping_moved(diary, before)
        if (series.repeat.last or before) >= before
    )
    return Diary(
        pattern=pattern,
        sessions=tuple(session for session in diary.sessions if session.date >= before),
        absences=diary.absences,
        unplaced=tuple(lost for lost in diary.unplaced if not _is_before(lost, cold)),
        removed=tuple(lost for lost in diary.removed if not _is_over(lost, before)),
        archived_before=max(before, diary.archived_before or before),
        places_left_over=diary.places_left_over,
        erasures=diary.erasures,
    )


def _with_leave_since(date: datetime.date, diary: Diary) -> Diary:
    leave = tuple(spell for spell in diary.absences.leave if spell.last >= date)
    return replace(diary, absences=replace(diary.absences, leave=leave))


def _skipping_moved(diary: Diary, before: datetime.date) -> list[PatternSession]:
    """The pattern, less the dates whose session was moved across the split, or they would come back."""
    moved: dict[str, list[datetime.date]] = {}
    for session in diary.sessions:
        if session.pattern_date and (session.pattern_date < before) != (session.date < before):
            moved.setdefault(session.pattern_id, []).append(session.pattern_date)
    return [replace(series, skipped=(*series.skipped, *moved.get(series.id, ()))) for series in diary.pattern]


def _is_before(lost: Unplaced | Removed, date: datetime.date) -> bool:
    return lost.date is not None and lost.date < date


def _is_over(lost: Removed, date: datetime.date) -> bool:
    """Return whether a cancellation is past: not while the booking system has a later date to cancel."""
    entered = lost.booking.system.where
    is_to_enter = (
        lost.reason is not Removal.NOT_IN_THE_EXPORT and entered is not None and entered.date >= date
    )
    return _is_before(lost, date) and not is_to_enter
