"""Edits that reach across the workspace, because visit types and clinicians are referred to by name."""

from collections.abc import Sequence
from dataclasses import replace

from core.errors import InputError
from core.people import Clinician, VisitType
from core.workspace.lines import Line
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace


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

    def booking(this: Line) -> Line:
        return this if name(this.type) == this.type else replace(this, type=name(this.type))

    def session(this: DatedSession) -> DatedSession:
        extras = replace(
            this.extras,
            held_type=name(this.extras.held_type),
            walk_ins=replace(this.extras.walk_ins, type=name(this.extras.walk_ins.type)),
            emergencies=replace(this.extras.emergencies, type=name(this.extras.emergencies.type)),
        )
        return replace(this, lines=tuple(map(booking, this.lines)), extras=extras)

    def clinician(this: Clinician) -> Clinician:
        paces = tuple(replace(pace, type=name(pace.type)) for pace in this.paces if name(pace.type))
        return replace(this, does_not_see=tuple(filter(None, map(name, this.does_not_see))), paces=paces)

    live, roster = workspace.live, workspace.roster
    demand = tuple(replace(each, type=name(each.type)) for each in roster.demand if name(each.type))
    unplaced = tuple(replace(each, line=booking(each.line)) for each in workspace.diary.unplaced)
    gone = tuple(
        replace(each, line=booking(each.line))
        for each in workspace.diary.removed
        if each.line.type not in removed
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


def with_types_of(workspace: Workspace, source: Workspace, is_new: bool) -> Workspace:
    """The visit types of another file are added. Those that it has stay as they are, unless it is new."""
    own = () if is_new else workspace.visit_types
    names = {each.name.casefold() for each in own}
    return replace(
        workspace,
        visit_types=(*own, *(each for each in source.visit_types if each.name.casefold() not in names)),
    )
