"""Edits that reach across the workspace, because visit types and clinicians are referred to by name."""

import statistics
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

from core.errors import InputError
from core.people import TYPICAL_SPREAD, Clinician, VisitType
from core.roster.absence import Leave
from core.roster.availability import Availability
from core.workspace.bookings import Booking, Unplaced, Whereabouts
from core.workspace.listed import Listed
from core.workspace.places import balanced
from core.workspace.sessions import ClinicSession
from core.workspace.workspace import Workspace

Theirs = TypeVar("Theirs", ClinicSession, Leave, Unplaced, Whereabouts, Availability)


def unused_name(stem: str, taken: Iterable[str]) -> str:
    used = {name.casefold() for name in taken}
    names = (f"{stem} {number}" if number > 1 else stem for number in range(1, len(used) + 2))
    return next(name for name in names if name.casefold() not in used)


def set_visit_types(workspace: Workspace, types: Sequence[VisitType]) -> Workspace:
    """Replace the visit types. In a list of the same length, a changed name is a renaming."""
    old = [each.name for each in workspace.visit_types]
    new = [each.name for each in types]
    renamed = dict(zip(old, new, strict=True)) if len(old) == len(new) else {}
    removed = set() if renamed else set(old) - set(new)
    if not removed and all(before == after for before, after in renamed.items()):
        return replace(workspace, visit_types=tuple(types))
    if needed := removed & workspace.types_in_use:
        raise InputError(f"Patients are booked as “{min(needed)}”. Remove them or change their type first.")

    def name(of: str) -> str:
        return "" if of in removed else renamed.get(of, of)

    def booking(this: Booking) -> Booking:
        return this if name(this.type) == this.type else replace(this, type=name(this.type))

    def session(this: ClinicSession) -> ClinicSession:
        extras = replace(
            this.extras,
            held_type=name(this.extras.held_type),
            walk_ins=replace(this.extras.walk_ins, type=name(this.extras.walk_ins.type)),
            emergencies=replace(this.extras.emergencies, type=name(this.extras.emergencies.type)),
        )
        return replace(this, bookings=tuple(map(booking, this.bookings)), extras=extras)

    def clinician(this: Clinician) -> Clinician:
        paces = tuple(replace(pace, type=name(pace.type)) for pace in this.paces if name(pace.type))
        return replace(this, does_not_see=tuple(filter(None, map(name, this.does_not_see))), paces=paces)

    live, roster = workspace.live, workspace.roster
    demand = tuple(replace(each, type=name(each.type)) for each in roster.demand if name(each.type))
    unplaced = tuple(replace(each, booking=booking(each.booking)) for each in workspace.diary.unplaced)
    gone = tuple(
        replace(each, booking=booking(each.booking))
        for each in workspace.diary.removed
        if each.booking.type not in removed
    )
    hours = (
        replace(each, only=tuple(filter(None, map(name, each.only)))) for each in workspace.draft.availability
    )
    waiting = workspace.waiting_list
    backlogs = tuple(replace(each, type=name(each.type)) for each in waiting.backlogs if name(each.type))
    day = live.day and replace(live.day, session=session(live.day.session))
    return replace(
        workspace,
        visit_types=tuple(types),
        clinicians=tuple(map(clinician, workspace.clinicians)),
        diary=replace(workspace.diary.with_each_session(session), unplaced=unplaced, removed=gone),
        draft=replace(workspace.draft, availability=tuple(hours)),
        roster=replace(roster, demand=demand),
        live=replace(live, type=name(live.type), day=day),
        interval=replace(workspace.interval, type=name(workspace.interval.type)),
        waiting_list=replace(waiting, type=name(waiting.type), backlogs=backlogs),
    )


def set_clinicians(workspace: Workspace, clinicians: Sequence[Clinician]) -> Workspace:
    """Replace the clinicians. In a list of the same length, a changed name is a renaming."""
    old, new = [each.name for each in workspace.clinicians], [each.name for each in clinicians]
    renamed = dict(zip(old, new, strict=True)) if len(old) == len(new) else {}
    diary = workspace.diary
    if not renamed and (busy := diary.clinicians_in_use - set(new)):
        raise InputError(f"{min(busy)} has sessions, past or to come. Delete or move them first.")
    renamed = {before: after for before, after in renamed.items() if before != after}

    def theirs(record: Theirs) -> Theirs:
        return replace(record, clinician=renamed[record.clinician]) if record.clinician in renamed else record

    def session(this: ClinicSession) -> ClinicSession:
        if not any(each.on_record and each.on_record.clinician in renamed for each in this.people):
            return theirs(this)
        bookings = (
            replace(each, on_record=each.on_record and theirs(each.on_record)) for each in this.bookings
        )
        return theirs(replace(this, bookings=tuple(bookings)))

    if renamed or set(old) - set(new):
        leave = tuple(each for each in map(theirs, diary.absences.leave) if each.clinician in ("", *new))
        diary = replace(
            diary.with_each_session(session),
            absences=replace(diary.absences, leave=leave),
            unplaced=tuple(map(theirs, diary.unplaced)),
        )
    hours = tuple(each for each in map(theirs, workspace.draft.availability) if each.clinician in new)
    return replace(
        workspace,
        clinicians=tuple(clinicians),
        diary=diary,
        draft=replace(workspace.draft, availability=hours),
    )


def with_availability(
    workspace: Workspace, offered: Sequence[Availability], limits: Sequence[Clinician]
) -> Workspace:
    """From a table, whose `limits` are its clinicians. Each sees what any of their rows says."""
    clinicians = {each.name.casefold(): each for each in workspace.clinicians}
    types, rows = [each.name for each in workspace.visit_types], []
    for limit in limits:
        old = clinicians.get(limit.name.casefold(), limit)
        theirs = [each for each in offered if each.clinician == limit.name]
        seen = {kind for each in theirs for kind in each.only or set(types) - set(old.does_not_see)}
        unseen = tuple(each for each in types if each not in seen)
        clinicians[limit.name.casefold()] = replace(
            old, does_not_see=unseen, least=limit.least, most=limit.most
        )
        rows += [
            replace(each, clinician=old.name, only=() if set(each.only) == seen else each.only)
            for each in theirs
        ]
    return replace(
        workspace,
        clinicians=tuple(clinicians.values()),
        draft=replace(workspace.draft, availability=tuple(rows)),
    )


def adopt_types(workspace: Workspace, bookings: Sequence[Booking]) -> tuple[Workspace, tuple[Booking, ...]]:
    """Match a list's visit types to the workspace's, whatever the letter case, and add those that are new.

    Figures that merely repeat those of the type are dropped, so that the patient follows the type.
    """
    types = {each.name.casefold(): each for each in workspace.visit_types}
    matched = []
    for booking in bookings:
        if booking.type:
            mean = min(max(booking.minutes or 15.0, 0.1), 720)
            sd = TYPICAL_SPREAD * mean if booking.sd is None else min(booking.sd, 10 * mean)
            kind = types.setdefault(
                booking.type.casefold(), VisitType(booking.type, mean, sd, booking.no_show or 0)
            )
            booking = replace(booking, type=kind.name)
            if _repeats(booking.minutes, kind.mean) and _repeats(booking.sd, kind.length.sd):
                booking = replace(booking, minutes=None, sd=None)
            if _repeats(booking.no_show, kind.no_show):
                booking = replace(booking, no_show=None)
        matched.append(booking)
    return replace(workspace, visit_types=tuple(types.values())), tuple(matched)


def adopt_listed(workspace: Workspace, rows: Sequence[Listed]) -> tuple[Workspace, tuple[Booking, ...]]:
    """As `adopt_types`. A new type of which only the slot is known is taken to fill it."""
    known = {each.name.casefold() for each in workspace.visit_types}
    slots: dict[str, tuple[str, list[float]]] = {}
    for row in rows:
        if row.slot and row.booking.minutes is None and row.booking.type.casefold() not in known:
            slots.setdefault(row.booking.type.casefold(), (row.booking.type, []))[1].append(
                min(row.slot, 720)
            )
    usual = ((name, statistics.mode(lengths)) for name, lengths in slots.values())
    added = tuple(VisitType(name, slot, TYPICAL_SPREAD * slot, slot=slot) for name, slot in usual)
    workspace = replace(workspace, visit_types=(*workspace.visit_types, *added))
    return adopt_types(workspace, [each.booking for each in rows])


def without_unused_defaults(workspace: Workspace) -> Workspace:
    """For a clinic that began blank: the stand-in type and clinician go, once there are real ones."""
    blank, diary = Workspace(), workspace.diary
    types = [
        each
        for each in workspace.visit_types
        if each not in blank.visit_types or each.name in diary.types_in_use
    ]
    people = [
        each
        for each in workspace.clinicians
        if each not in blank.clinicians
        or each.name in {*diary.clinicians_in_use, *(one.clinician for one in workspace.draft.availability)}
    ]
    return replace(
        workspace, visit_types=tuple(types) or blank.visit_types, clinicians=tuple(people) or blank.clinicians
    )


def _repeats(own: float | None, usual: float) -> bool:
    return own is None or abs(own - usual) < 1e-4


def with_day_list(workspace: Workspace, rows: Sequence[Listed], append: bool = False) -> Workspace:
    """Put a list in the open session. Its times are kept only if they all fall in or soon after it."""
    workspace, matched = adopt_listed(workspace, rows)
    session = workspace.session
    if append or not all(
        each.time is not None and session.start <= each.time <= session.end + 240 for each in matched
    ):
        matched = tuple(each.untimed() for each in matched)
    matched = tuple(sorted(matched, key=lambda each: each.time or 0))
    bookings = (session.bookings if append else ()) + matched
    return workspace.with_session(balanced(workspace, replace(session, bookings=bookings)))


def with_types_of(workspace: Workspace, source: Workspace, is_new: bool) -> Workspace:
    """The visit types of another file are added. Those that it has stay as they are, unless it is new."""
    own = () if is_new else workspace.visit_types
    names = {each.name.casefold() for each in own}
    return replace(
        workspace,
        visit_types=(*own, *(each for each in source.visit_types if each.name.casefold() not in names)),
    )
