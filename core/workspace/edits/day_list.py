"""Taking a list of patients into the workspace, with the visit types that it names."""

import statistics
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from core.people import TYPICAL_SPREAD, VisitType
from core.workspace.edits.adding import with_added
from core.workspace.lines import Line, Place, by_time, has_time
from core.workspace.list_rows import ListRow
from core.workspace.modes import as_template
from core.workspace.sessions import Mode
from core.workspace.showing import shown_session, with_session
from core.workspace.workspace import Workspace


def adopt_types(workspace: Workspace, lines: Sequence[Line]) -> tuple[Workspace, tuple[Line, ...]]:
    """Match a list's visit types to the workspace's, whatever the letter case, and add those that are new.

    Figures that merely repeat those of the type are dropped, so that the patient follows the type.
    """
    types = {kind.name.casefold(): kind for kind in workspace.visit_types}
    matched = []
    for line in lines:
        if line.type:
            mean = min(max(line.overrides.minutes or 15.0, 0.1), 720)
            sd = TYPICAL_SPREAD * mean if line.overrides.sd is None else min(line.overrides.sd, 10 * mean)
            kind = types.setdefault(
                line.type.casefold(), VisitType(line.type, mean, sd, line.overrides.no_show or 0)
            )
            line = replace(line, type=kind.name)
            if _repeats(line.overrides.minutes, kind.mean) and _repeats(line.overrides.sd, kind.length.sd):
                line = line.with_overrides(minutes=None, sd=None)
            if _repeats(line.overrides.no_show, kind.no_show):
                line = line.with_overrides(no_show=None)
        matched.append(line)
    return replace(workspace, visit_types=tuple(types.values())), tuple(matched)


def adopt_listed(workspace: Workspace, rows: Sequence[ListRow]) -> tuple[Workspace, tuple[Line, ...]]:
    """Matches the rows' visit types as `adopt_types` does, and returns the rows' lines.

    A new type of which only the slot is known is taken to fill it.
    """
    known = {kind.name.casefold() for kind in workspace.visit_types}
    new = (
        (name, min(slot, 720)) for name, slot in _usual_slots(rows).values() if name.casefold() not in known
    )
    added = tuple(VisitType(name, slot, TYPICAL_SPREAD * slot, slot=slot) for name, slot in new)
    workspace = replace(workspace, visit_types=(*workspace.visit_types, *added))
    return adopt_types(workspace, with_own_lengths(workspace.visit_types, rows))


def with_own_lengths(types: Sequence[VisitType], rows: Sequence[ListRow]) -> list[Line]:
    """The rows' lines. A visit that is booked for longer or shorter than its type is scaled to match.

    If the whole list gives a type a somewhat different slot, that is only the clinic's habit. Where a type's
    length was measured, slots say little, and only one that is twice its clinician's usual counts.
    """
    kinds, usual = {kind.name.casefold(): kind for kind in types}, _usual_slots(rows)
    by_clinician = defaultdict(list)
    for row in rows:
        by_clinician[row.clinician].append(row)
    usual_with = {clinician: _usual_slots(own) for clinician, own in by_clinician.items()}

    def own(row: ListRow) -> Line:
        kind = kinds.get(row.line.type.casefold())
        if not (kind and row.slot and kind.booked_for) or row.line.overrides.minutes is not None:
            return row.line
        habit = usual[kind.name.casefold()][1]
        if kind.is_measured:
            habit = usual_with[row.clinician][kind.name.casefold()][1]
            habit = habit if row.slot >= 2 * habit else row.slot
        elif row.slot == kind.booked_for or not 0.5 < habit / kind.booked_for < 2:
            habit = kind.booked_for
        return (
            row.line
            if row.slot == habit
            else row.line.with_overrides(minutes=min(kind.mean * row.slot / habit, 720))
        )

    return list(map(own, rows))


def _usual_slots(rows: Sequence[ListRow]) -> dict[str, tuple[str, float]]:
    """Each type's name and commonest slot, by its name in lower case."""
    slots: dict[str, tuple[str, list[float]]] = {}
    for row in rows:
        if row.slot and row.line.type and row.line.overrides.minutes is None:
            slots.setdefault(row.line.type.casefold(), (row.line.type, []))[1].append(row.slot)
    return {key: (name, min(statistics.multimode(lengths))) for key, (name, lengths) in slots.items()}


def _repeats(own: float | None, usual: float) -> bool:
    return own is None or abs(own - usual) < 1e-4


def with_day_list(workspace: Workspace, rows: Sequence[ListRow], append: bool = False) -> Workspace:
    """Put a list in the open session. Its times are kept only if they all fall in or soon after it.

    A list that takes the place of the session's own decides its mode. Without times it floats, and with free
    places at set times it is a template.
    """
    workspace, lines = adopt_listed(workspace, rows)
    session = shown_session(workspace)
    timed = by_time(
        line for line in lines if has_time(line) and session.start <= line.time <= session.end + 240
    )
    if append:
        session = with_added(workspace, session, [line.untimed() for line in lines])
    elif len(timed) < len(lines):
        session = session.floating(line.untimed() for line in lines)
    elif session.mode is Mode.OPEN_BOOK:
        session = replace(session, lines=timed, set_aside=())
    else:
        has_set_places = any(isinstance(line, Place) for line in timed) and not session.mode_is_chosen
        is_a_template = has_set_places or session.mode is Mode.TEMPLATE
        session = as_template(session.floating(timed)) if is_a_template else session.floating(timed)
    return with_session(workspace, session)
