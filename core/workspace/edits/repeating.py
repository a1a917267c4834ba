"""Changing a repeating session from one date on. No booking is ever moved or dropped by it."""

import datetime
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from core.clock import FIRST_DATE, ONE_DAY, monday_of
from core.errors import InputError
from core.roster.repeat import Repeat, places_in_month
from core.session.rules import RuleKind
from core.workspace.diary import Diary
from core.workspace.edits.dated import delete_dates
from core.workspace.edits.session_list import with_mix, with_places_of
from core.workspace.lines import Booking, new_id
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession, Mode, Status

_STRAY_SHARE = 0.02  # of the bookings to come: those far ahead, which should not hold up a new template
_KEPT_IF_ITS_OWN = "clinician", "site", "room"  # a date that differs in these was arranged by someone
FOLLOWED_SETTINGS = (
    "clinician",
    "site",
    "does_not_see",
    "room",
    "locked",
    "slot",
    "current",
    "reorder",
    "wait_limit",
    "extras",
    "mode_is_chosen",
)


class Changed(NamedTuple):
    """The result of changing a series.

    `session` is the one to select. `left_alone` counts the dates that stay as they were, for their patients'
    sake. `until` is the change's last date, if one that was made for later dates then takes over.
    """

    diary: Diary
    session: DatedSession
    left_alone: int = 0
    until: datetime.date | None = None


def differs_from_pattern(diary: Diary, session: DatedSession) -> bool:
    """Whether this date was changed from its pattern. Booking people into its places is no change."""
    pattern, stored = diary.pattern_of(session), diary.stored.get(session.id)
    if not (pattern and stored and stored.pattern_date):
        return False
    usual = pattern.on(stored.pattern_date)
    current = usual.current if stored.current.kind == RuleKind.AS_BOOKED else stored.current
    extras = stored.extras
    if stored.bookings and set(extras.held) < set(usual.extras.held):  # a held slot was given to a caller
        extras = replace(extras, held=usual.extras.held)
    plain = replace(
        stored.emptied(),
        id=usual.id,
        pattern_id=usual.pattern_id,
        pattern_date=usual.pattern_date,
        mode_is_chosen=usual.mode_is_chosen,
        site=stored.site if usual.site else "",  # which an import has only named
        extras=extras,
        current=current,
    )
    return not _has_the_places_of(stored, usual) or with_places_of(plain, usual) != usual


def back_to_pattern(diary: Diary, session: DatedSession) -> Changed:
    """Makes this date as its pattern has it again. Refuses if that would move a patient."""
    pattern, stored = diary.pattern_of(session), diary.stored[session.id]
    assert pattern and stored.pattern_date
    usual = replace(pattern.on(stored.pattern_date), id=stored.id, despite_closure=stored.despite_closure)
    usual = replace(usual, status=stored.status, imported=stored.imported)
    if stored.date == usual.date:
        usual = replace(usual, blocked=stored.blocked, cancelled_in_system=stored.cancelled_in_system)
    if stored.bookings:
        listed = with_places_of(stored.moved(usual.date, usual.start), usual)
        usual = replace(usual, mode=listed.mode, lines=listed.lines, set_aside=listed.set_aside)
        if stored.current.kind == RuleKind.AS_BOOKED:  # its patients' times are still the current booking
            usual = replace(usual, current=stored.current)
        if disturbs(stored, usual):
            raise InputError("That would move patients who are booked. Move or cancel them first.")
    return Changed(diary.with_sessions([usual]), usual)


def change_from_now_on(diary: Diary, changed: DatedSession, repeat: Repeat | None = None) -> Changed:
    """Stops the series before this date, and starts a new one like `changed` from it."""
    old, since = diary.pattern_of(changed), changed.pattern_date
    assert old and since
    usual = old.session.moved(changed.date, changed.start)
    template = changed.emptied()
    if _has_the_places_of(changed, usual):
        template = replace(with_places_of(template, usual), mode_is_chosen=changed.mode_is_chosen)
    repeat = repeat or _describing(old.repeat, changed.date)
    last = repeat.last and max(repeat.last, changed.date)
    # A history has one session a week, so a series that moves back into an earlier week starts its own.
    origin = old.history_id if changed.date >= monday_of(since) else ""
    new = PatternSession(template, replace(repeat, first=changed.date, last=last), origin=origin)
    shift = changed.date - since
    stored = sorted(_stored_since(diary, old, since), key=lambda session: session.pattern_date or since)
    carried_over, left_alone, taken = [], 0, set()
    for session in stored:
        date = _nearest_date(new, (session.pattern_date or since) + shift)
        if date is None or date in taken:
            if session.bookings:
                carried_over.append(_as_one_off(session))
                left_alone += 1
            continue
        taken.add(date)
        is_brought_forward = session.date < min(since, changed.date) and not shift  # to before the change
        is_to_stay = session == changed or is_brought_forward
        following = session if is_to_stay else _following(session, old.session, template, date)
        if following is not session and disturbs(session, following):
            following = session
            left_alone += 1
        following = replace(following, id=new.on(date).id, pattern_id=new.id, pattern_date=date)
        if following != new.on(date):
            carried_over.append(following)
    skipped = (_nearest_date(new, date + shift) for date in old.skipped if date > since)
    new = replace(new, skipped=tuple(filter(None, skipped)))
    diary = _stopped_before(diary, old, since).with_pattern([new])
    diary = diary.with_sessions(carried_over, gone=[session.id for session in stored])
    starts = (series.repeat.first for series in diary.pattern if series.history_id == old.history_id)
    is_taken_over = last is not None and any(first and first > last for first in starts)
    return Changed(diary, diary.standing_for(new, changed.date), left_alone, last if is_taken_over else None)


def first_clear_date(diary: Diary, pattern: Iterable[PatternSession], since: datetime.date) -> datetime.date:
    """The first date, from this one on, by which these series' bookings are over, but for a stray few."""
    dates = sorted(
        session.date
        for series in pattern
        for session in _stored_since(diary, series, since)
        for _ in session.bookings
    )
    return dates[-1 - int(_STRAY_SHARE * len(dates))] + ONE_DAY if dates else since


def from_date_on(
    diary: Diary, series: PatternSession, template: DatedSession, since: datetime.date
) -> Changed:
    """The series with another template, from its first date on or after this one.

    A later date that has patients keeps its own list.
    """
    if (date := series.next_date(since)) is None:
        raise InputError(
            "These sessions are booked until they end or another template takes over, so there is none to "
            "change. Open a later date to see what follows."
        )
    dated = series.on(date)
    changed = replace(template, id=dated.id, date=date, pattern_id=series.id, pattern_date=date)
    return change_from_now_on(diary, changed)


def _nearest_date(pattern: PatternSession, date: datetime.date) -> datetime.date | None:
    """The date of the series that is nearest to this one, if there is one within six days."""
    near = (date + days * ONE_DAY for days in sorted(range(-6, 7), key=abs))
    return next(filter(pattern.falls_on, near), None)


def set_repeat(diary: Diary, session: DatedSession, repeat: Repeat | None) -> Changed:
    """Sets how the session repeats from its date on. With None, that date is the last."""
    pattern, session = diary.pattern_of(session), diary.whole(session)
    if repeat is None:
        if not (pattern and session.pattern_date):
            return Changed(diary, session)
        last = _as_one_off(session)
        stopped = stop_repeating(
            diary.with_sessions([last], gone=[session.id]), pattern, session.pattern_date
        )
        return Changed(stopped.diary, last, stopped.left_alone)
    if pattern:
        return change_from_now_on(diary, session, replace(repeat, last=pattern.repeat.last))
    new = PatternSession(session.emptied(), replace(repeat, first=session.date))
    own = [replace(session, pattern_id=new.id, pattern_date=session.date)]
    needed = (
        session.bookings or session.despite_closure or session.blocked or session.status is not Status.OPEN
    )
    diary = diary.with_pattern([new]).with_sessions(own if needed else [], gone=[session.id])
    return Changed(diary, diary.standing_for(new, session.date))


def set_bounds(
    diary: Diary, session: DatedSession, first: datetime.date | None, last: datetime.date | None
) -> Changed:
    """Sets the dates between which the whole series runs."""
    old = diary.pattern_of(session)
    assert old
    new = replace(old, repeat=replace(old.repeat, first=first, last=last))
    outside = [
        stored
        for stored in _stored_since(diary, old, FIRST_DATE)
        if not new.falls_on(stored.pattern_date or stored.date)
    ]
    return _detached(diary.with_pattern([new]), old, outside, session)


def stop_repeating(diary: Diary, pattern: PatternSession, since: datetime.date) -> Changed:
    """Ends the series before `since`.

    Later dates stay, as one-offs, if they have bookings or were brought forward to before it.
    """
    later = _stored_since(diary, pattern, since)
    early = [session for session in later if session.date < since]
    diary = _stopped_before(diary, pattern, since)
    diary = diary.with_sessions(map(_as_one_off, early), gone=[session.id for session in early])
    return _detached(diary, pattern, [each for each in later if each.date >= since], pattern.on(since))


def delete_from_now_on(diary: Diary, session: DatedSession) -> Diary:
    """Deletes this date and the rest of its series. Their patients need a new time."""
    pattern, since = diary.pattern_of(session), session.pattern_date
    assert pattern and since
    later = _stored_since(diary, pattern, since)
    return delete_dates(_stopped_before(diary, pattern, since), later)


def _detached(
    diary: Diary, series: PatternSession, sessions: list[DatedSession], selected: DatedSession
) -> Changed:
    """Drop these dates of a series. Those that are booked, locked or with someone else stay, as one-offs."""
    kept = [
        _as_one_off(session)
        for session in sessions
        if session.bookings or session.locked or session.clinician != series.session.clinician
    ]
    return Changed(diary.with_sessions(kept, gone=[session.id for session in sessions]), selected, len(kept))


def _as_one_off(session: DatedSession) -> DatedSession:
    # An id that the pattern gave would come again if the series were later extended over this date.
    return replace(session, id=new_id(), pattern_id="", pattern_date=None)


def _stored_since(diary: Diary, pattern: PatternSession, since: datetime.date) -> list[DatedSession]:
    return [
        session
        for session in diary.sessions
        if session.pattern_id == pattern.id and (session.pattern_date or since) >= since
    ]


def _stopped_before(diary: Diary, pattern: PatternSession, since: datetime.date) -> Diary:
    first = pattern.repeat.first and replace(pattern, skipped=()).next_date(pattern.repeat.first)
    if (first or pattern.repeat.first or FIRST_DATE) >= since:  # it would be left without any date
        return diary.with_pattern([], gone=[pattern.id])
    last = min(since - ONE_DAY, pattern.repeat.last or since)
    skipped = tuple(date for date in pattern.skipped if date < since)
    return diary.with_pattern([replace(pattern, repeat=replace(pattern.repeat, last=last), skipped=skipped)])


def _describing(repeat: Repeat, date: datetime.date) -> Repeat:
    """The repeat, changed if a monthly session has moved to another week of the month."""
    places = places_in_month(date)
    return repeat if repeat.nth is None or repeat.nth in places else replace(repeat, nth=places[0])


def _has_the_places_of(session: DatedSession, usual: DatedSession) -> bool:
    """Return whether the session still has these places. Patients and blocked time that took some count."""
    if session.mode is not usual.mode:
        return False
    if session.mode is Mode.TEMPLATE:
        return Counter(session.all_places) == Counter(usual.all_places)
    if session.mode is Mode.FLOATING and not (session.bookings or session.set_aside):
        return session.lines == usual.lines
    unbooked = Counter(place.type for place in session.all_places)
    has_as_many = session.full_mix.total() >= usual.full_mix.total()
    return unbooked <= usual.full_mix and (has_as_many or session.imported)


def _following(
    session: DatedSession, old: DatedSession, new: DatedSession, date: datetime.date
) -> DatedSession:
    """The session with what changed from the `old` template to the `new`. Its other differences stay."""
    changes = {
        name: getattr(new, name) for name in FOLLOWED_SETTINGS if getattr(new, name) != getattr(old, name)
    }
    for name in _KEPT_IF_ITS_OWN:
        if getattr(session, name) != getattr(old, name):
            changes.pop(name, None)
    if date != session.pattern_date:
        changes["date"] = date
    has_its_own_hours = session.hours != old.hours and not session.imported
    if has_its_own_hours and (session.start != old.start or new.start != old.start):
        changes.pop("extras", None)
        return replace(session, **changes)  # the new breaks and places are for other hours
    if new.hours != old.hours and not has_its_own_hours:
        changes |= {"start": new.start, "end": new.end}
    is_floating = session.mode is Mode.FLOATING and new.mode is Mode.FLOATING
    if is_floating and session.bookings:
        session = with_mix(session, new.full_mix) if new.full_mix != old.full_mix else session
        if "start" in changes:
            lines = (line if isinstance(line, Booking) else line.untimed() for line in session.lines)
            session = replace(session, lines=tuple(lines))
    elif "start" in changes or not _has_the_places_of(new, old):
        # A template's new times are only for unbooked dates, or patients would be left between them.
        is_only_retimed = new.mode is old.mode and new.full_mix == old.full_mix and "start" not in changes
        if not (session.bookings and is_only_retimed):
            session = with_places_of(session, new)
    return replace(session, **changes)


def disturbs(session: DatedSession, following: DatedSession) -> bool:
    """Whether changing `session` to `following` would take a patient from their time or clinician."""
    if session.bookings and (session.date, session.clinician) != (following.date, following.clinician):
        return True
    times = [booking.time for booking in session.timed_bookings]
    return any(session.is_open_at(time) and not following.is_open_at(time) for time in times)
