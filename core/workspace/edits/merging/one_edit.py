"""Saving one booking, move or cancellation without the unsaved edits that came before it."""

import datetime
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from core.roster.absence import Leave
from core.workspace.diary import Diary
from core.workspace.edits.dated import without_people
from core.workspace.edits.merging.names import with_the_same_names, with_those_in_use
from core.workspace.edits.merging.spots import Spot, differing_sessions, promise, spots_in
from core.workspace.edits.merging.traces import taken_out
from core.workspace.edits.merging.whole import merge
from core.workspace.sessions import DatedSession, Status
from core.workspace.unplaced import Unplaced
from core.workspace.workspace import Workspace


class Picked(NamedTuple):
    """`brought_along` names any unsaved changes beyond the booking's own day that had to come too."""

    workspace: Workspace
    brought_along: str = ""


def changes_a_booking(before: Workspace, after: Workspace) -> bool:
    """Whether anyone was booked, told, moved, renamed or cancelled."""
    return bool(_changed_bookings(before.diary, after.diary))


def changes_a_status(before: Workspace, after: Workspace) -> bool:
    """Whether a session was cancelled, marked as needing cover, or opened again. Leave does that too."""

    def not_open(diary: Diary) -> dict[str, Status]:
        return {each.id: each.status for each in diary.sessions if each.status is not Status.OPEN}

    def approved(diary: Diary) -> list[Leave]:
        return [spell for spell in diary.absences.leave if not spell.is_requested]

    return not_open(before.diary) != not_open(after.diary) or approved(before.diary) != approved(after.diary)


def is_blind_to(before: Workspace, after: Workspace, known: Diary, newer: Diary) -> bool:
    """Whether this edit counts on something that has changed from `known` to `newer`, unseen by any merge.

    A name typed into a free place has no fixed time to compare, and to confirm a present time changes
    nothing. Undoing an import leaves no trace of its patients, who may be back under other ids.
    """
    changed = _changed_bookings(before.diary, after.diary)
    loose = {
        now.session.id
        for was, now in changed.values()
        if now and now.session and now.fixed_time is None and not was
    }
    differing = differing_sessions(known, newer)
    is_gone = any(
        spot.booking.id in changed and spot.booking.system.exported for spot in taken_out(known, newer)
    )
    return is_gone or bool(loose.intersection(differing) if changed else differing)


def with_only_this_edit(saved: Workspace, before: Workspace, after: Workspace) -> Picked:
    """`saved`, with the change from `before` to `after`, and only such other changes as it needs."""
    changed = _changed_bookings(before.diary, after.diary)
    touched = [spot.session for spots in changed.values() for spot in spots if spot and spot.session]
    # For a patient whom an unsaved edit had moved already, only where they now end up matters.
    if displaced := changed.keys() & _displaced(saved.diary, before.diary):
        saved, before = (
            replace(side, diary=without_people(side.diary, displaced)) for side in (saved, before)
        )
    for start in _ever_more_of(before, saved, touched):
        merged, conflicts = merge(before, after, start.workspace)
        stand = (_stands(key, spot, merged.diary, after.diary) for key, (_, spot) in changed.items())
        if not conflicts and all(stand):
            break
    return start._replace(workspace=merged)


def _displaced(saved: Diary, before: Diary) -> set[str]:
    return {
        key for key, (was, now) in _changed_bookings(saved, before).items() if promise(was) != promise(now)
    }


def _changed_bookings(before: Diary, after: Diary) -> dict[str, tuple[Spot | None, Spot | None]]:
    def summary(spot: Spot | None) -> tuple | None:
        return spot and (
            promise(spot),
            spot.booking.told,
            spot.booking.name,
            spot.booking.patient_id,
            spot.booking.type,
        )

    ids = differing_sessions(before, after)
    was, now = spots_in(before, ids), spots_in(after, ids)
    return {
        key: (was.get(key), now.get(key))
        for key in was | now
        if summary(was.get(key)) != summary(now.get(key))
    }


def _stands(booking_id: str, wanted: Spot | None, diary: Diary, after: Diary) -> bool:
    """Whether the booking is where it should be. Its clinician may still have the name that was saved."""
    if not (wanted and wanted.session):
        return promise(spots_in(diary, differing_sessions(after, diary)).get(booking_id)) == promise(wanted)
    found = spots_in(diary, [wanted.session.id]).get(booking_id)
    return bool(
        found
        and found.session
        and (found.session.date, found.fixed_time) == (wanted.session.date, wanted.fixed_time)
    )


def _ever_more_of(before: Workspace, saved: Workspace, touched: list[DatedSession]) -> Iterator[Picked]:
    """The saved workspace as it is, and then with ever more of the roster as it is in `before`."""
    yield Picked(saved)
    _, saved, _ = with_the_same_names(saved, saved, before)
    days = {(session.date, session.clinician) for session in touched}
    clinicians = _with_their_stand_ins({session.clinician for session in touched}, saved.diary, before.diary)
    diary = _without_lifted_leave(saved.diary, before.diary, days)
    one_day = _with_sessions_of(
        before.diary, diary, lambda session: (session.date, session.clinician) in days
    )
    if one_day and _repeat_alike(diary, before.diary, days):
        yield Picked(_with_diary(saved, one_day, before))
    if all_days := _with_sessions_of(before.diary, diary, lambda session: session.clinician in clinicians):
        others = (series for series in diary.pattern if series.session.clinician not in clinicians)
        theirs = (series for series in before.diary.pattern if series.session.clinician in clinicians)
        pattern = tuple({series.id: series for series in (*others, *theirs)}.values())
        what = f"the sessions of {', '.join(sorted(clinicians))}"
        yield Picked(_with_diary(saved, replace(all_days, pattern=pattern), before), what)
    yield Picked(_with_diary(saved, before.diary, before), "the roster")


def _with_their_stand_ins(clinicians: set[str], saved: Diary, before: Diary) -> set[str]:
    """Return these clinicians, and all who share a changed series with them through a cover or a swap.

    If the series were saved without the date that someone else has taken, that date would be there twice.
    """
    links = [
        {session.clinician, series.session.clinician}
        for diary in (saved, before)
        for session in diary.sessions
        if (series := diary.pattern_of(session))
        and series.session.clinician != session.clinician
        and saved.pattern_of(session) != before.pattern_of(session)
    ]
    while joining := [link for link in links if link & clinicians and not link <= clinicians]:
        clinicians = clinicians.union(*joining)
    return clinicians


def _without_lifted_leave(saved: Diary, before: Diary, days: set[tuple[datetime.date, str]]) -> Diary:
    in_the_way = [
        spell
        for date, clinician in days
        for spell in saved.absences.all_on(date)
        if spell.clinician in ("", clinician)
    ]
    leave = (
        spell for spell in saved.absences.leave if spell in before.absences.leave or spell not in in_the_way
    )
    return replace(saved, absences=replace(saved.absences, leave=tuple(leave)))


def _repeat_alike(saved: Diary, before: Diary, days: set[tuple[datetime.date, str]]) -> bool:
    """Whether the same series of the pattern run on these clinicians' days."""
    was, now = (
        {
            session.id
            for date, who in days
            for session in diary.drawn_on(date)
            if session.clinician == who and session.pattern_id
        }
        for diary in (saved, before)
    )
    return was == now


def _with_sessions_of(before: Diary, saved: Diary, is_wanted: Callable[[DatedSession], bool]) -> Diary | None:
    """The saved diary with the wanted sessions as they are in `before`.

    None if that cannot be done alone, because a session or a patient has moved between them and the others.
    """
    old, new = (
        {session.id: session for session in diary.sessions if is_wanted(session)} for diary in (saved, before)
    )
    if (old.keys() ^ new.keys()) & saved.stored.keys() & before.stored.keys():
        return None
    differing = differing_sessions(saved, before)
    was, now = spots_in(saved, differing), spots_in(before, differing)
    unplaced = list(saved.unplaced)
    for key in was.keys() & now.keys():
        if _is_in(was[key], old) and isinstance(lost := now[key].within, Unplaced):
            unplaced.append(lost)
        elif _is_in(was[key], old) != _is_in(now[key], new):
            return None
    others = (session for session in saved.sessions if session.id not in old)
    return replace(saved, sessions=(*others, *new.values()), unplaced=tuple(unplaced))


def _is_in(spot: Spot, sessions: dict[str, DatedSession]) -> bool:
    return spot.session is not None and spot.session.id in sessions


def _with_diary(saved: Workspace, diary: Diary, source: Workspace) -> Workspace:
    clinicians = diary.clinicians_in_use | {spell.clinician for spell in diary.absences.leave}
    return replace(
        saved,
        diary=diary,
        visit_types=with_those_in_use(saved.visit_types, diary.types_in_use, source.visit_types),
        clinicians=with_those_in_use(saved.clinicians, clinicians, source.clinicians),
    )
