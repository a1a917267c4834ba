"""Changing the list of visit types. Everything that refers to one by name follows a renaming."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from core.errors import InputError
from core.people import Clinician, VisitType
from core.waitlist.inputs import Backlog, FollowUp
from core.waitlist.records import Departure, ExpectedList, ListLessons, OpenVisit, PastWeek
from core.workspace.inputs import Demand
from core.workspace.lines import Booking, Line, Place
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace

AnyLine = TypeVar("AnyLine", Place, Booking, Line)
OfAType = TypeVar(
    "OfAType", Demand, Backlog, FollowUp, Departure, OpenVisit, PastWeek, ListLessons, ExpectedList
)


def set_visit_types(workspace: Workspace, types: Sequence[VisitType]) -> Workspace:
    """Replace the visit types. In a list of the same length, a changed name is a renaming."""
    old = [kind.name for kind in workspace.visit_types]
    new = [kind.name for kind in types]
    renamed = dict(zip(old, new, strict=True)) if len(old) == len(new) else {}
    removed = set() if renamed else set(old) - set(new)
    if not removed and all(before == after for before, after in renamed.items()):
        return replace(workspace, visit_types=tuple(types))
    if needed := removed & workspace.types_in_use:
        raise InputError(f"Patients are booked as “{min(needed)}”. Remove them or change their type first.")
    if needed := removed & {each.patient.type for each in workspace.requests}:
        raise InputError(f"Patients are waiting for “{min(needed)}”. Take them off the waiting list first.")

    def name(of: str) -> str:
        return "" if of in removed else renamed.get(of, of)

    def retyped(line: AnyLine) -> AnyLine:
        return line if name(line.type) == line.type else replace(line, type=name(line.type))

    def retyped_session(session: DatedSession) -> DatedSession:
        extras = replace(
            session.extras,
            held_type=name(session.extras.held_type),
            walk_ins=replace(session.extras.walk_ins, type=name(session.extras.walk_ins.type)),
            emergencies=replace(session.extras.emergencies, type=name(session.extras.emergencies.type)),
            overbooked=replace(session.extras.overbooked, type=name(session.extras.overbooked.type)),
        )
        unseen = tuple(filter(None, map(name, session.does_not_see)))
        lines, set_aside = tuple(map(retyped, session.lines)), tuple(map(retyped, session.set_aside))
        return replace(session, lines=lines, set_aside=set_aside, extras=extras, does_not_see=unseen)

    def retyped_clinician(clinician: Clinician) -> Clinician:
        paces = tuple(replace(pace, type=name(pace.type)) for pace in clinician.paces if name(pace.type))
        return replace(
            clinician, does_not_see=tuple(filter(None, map(name, clinician.does_not_see))), paces=paces
        )

    live, roster = workspace.live, workspace.roster

    def of_new_types(entries: tuple[OfAType, ...]) -> tuple[OfAType, ...]:
        return tuple(replace(entry, type=name(entry.type)) for entry in entries if name(entry.type))

    unplaced = tuple(replace(lost, booking=retyped(lost.booking)) for lost in workspace.diary.unplaced)
    gone = tuple(
        replace(lost, booking=retyped(lost.booking))
        for lost in workspace.diary.removed
        if lost.booking.type not in removed
    )
    hours = (
        replace(offered, only=tuple(filter(None, map(name, offered.only))))
        for offered in workspace.draft.availability
    )
    waiting, records = workspace.waiting_list, workspace.list_records
    follow_ups = tuple(
        replace(each, after=name(each.after)) for each in waiting.follow_ups if name(each.after)
    )
    day = live.day and replace(live.day, session=retyped_session(live.day.session))
    return replace(
        workspace,
        visit_types=tuple(types),
        clinicians=tuple(map(retyped_clinician, workspace.clinicians)),
        diary=replace(
            workspace.diary.with_each_session(retyped_session),
            unplaced=unplaced,
            removed=gone,
            places_left_over=tuple(map(retyped, workspace.diary.places_left_over)),
        ),
        requests=tuple(replace(each, patient=retyped(each.patient)) for each in workspace.requests),
        list_records=replace(
            records,
            departures=of_new_types(records.departures),
            open_visits=of_new_types(records.open_visits),
            past=of_new_types(records.past),
            lessons=of_new_types(records.lessons),
            expected=of_new_types(records.expected),
        ),
        draft=replace(workspace.draft, availability=tuple(hours)),
        roster=replace(roster, demand=of_new_types(roster.demand)),
        live=replace(live, type=name(live.type), day=day),
        interval=replace(workspace.interval, type=name(workspace.interval.type)),
        waiting_list=replace(
            waiting,
            type=name(waiting.type),
            backlogs=of_new_types(waiting.backlogs),
            follow_ups=of_new_types(follow_ups),
        ),
    )


def with_types_of(workspace: Workspace, source: Workspace, is_new: bool) -> Workspace:
    """Adds another file's visit types. The workspace keeps its own, unless it `is_new`."""
    own = () if is_new else workspace.visit_types
    names = {kind.name.casefold() for kind in own}
    return replace(
        workspace,
        visit_types=(*own, *(kind for kind in source.visit_types if kind.name.casefold() not in names)),
    )
