"""Taking a list of patients into the workspace, with the visit types that it names."""

import statistics
from collections.abc import Sequence
from dataclasses import replace

from core.people import TYPICAL_SPREAD, VisitType
from core.workspace.edits.places import balanced
from core.workspace.lines import Line
from core.workspace.listed import Listed
from core.workspace.workspace import Workspace


def adopt_types(workspace: Workspace, lines: Sequence[Line]) -> tuple[Workspace, tuple[Line, ...]]:
    """Match a list's visit types to the workspace's, whatever the letter case, and add those that are new.

    Figures that merely repeat those of the type are dropped, so that the patient follows the type.
    """
    types = {kind.name.casefold(): kind for kind in workspace.visit_types}
    matched = []
    for line in lines:
        if line.type:
            mean = min(max(line.minutes or 15.0, 0.1), 720)
            sd = TYPICAL_SPREAD * mean if line.sd is None else min(line.sd, 10 * mean)
            kind = types.setdefault(line.type.casefold(), VisitType(line.type, mean, sd, line.no_show or 0))
            line = replace(line, type=kind.name)
            if _repeats(line.minutes, kind.mean) and _repeats(line.sd, kind.length.sd):
                line = replace(line, minutes=None, sd=None)
            if _repeats(line.no_show, kind.no_show):
                line = replace(line, no_show=None)
        matched.append(line)
    return replace(workspace, visit_types=tuple(types.values())), tuple(matched)


def adopt_listed(workspace: Workspace, rows: Sequence[Listed]) -> tuple[Workspace, tuple[Line, ...]]:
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


def with_own_lengths(types: Sequence[VisitType], rows: Sequence[Listed]) -> list[Line]:
    """The rows' lines. A visit that is booked for longer or shorter than its type is scaled to match.

    If the whole list gives a type a somewhat different slot, that is only the clinic's habit.
    """
    kinds, usual = {kind.name.casefold(): kind for kind in types}, _usual_slots(rows)

    def own(row: Listed) -> Line:
        kind = kinds.get(row.line.type.casefold())
        if not (kind and row.slot and kind.booked_for) or row.line.minutes is not None:
            return row.line
        habit = usual[kind.name.casefold()][1]
        if row.slot == kind.booked_for or not 0.5 < habit / kind.booked_for < 2:
            habit = kind.booked_for
        return (
            row.line
            if row.slot == habit
            else replace(row.line, minutes=min(kind.mean * row.slot / habit, 720))
        )

    return list(map(own, rows))


def _usual_slots(rows: Sequence[Listed]) -> dict[str, tuple[str, float]]:
    """Each type's name and commonest slot, by its name in lower case."""
    slots: dict[str, tuple[str, list[float]]] = {}
    for row in rows:
        if row.slot and row.line.type and row.line.minutes is None:
            slots.setdefault(row.line.type.casefold(), (row.line.type, []))[1].append(row.slot)
    return {key: (name, min(statistics.multimode(lengths))) for key, (name, lengths) in slots.items()}


def _repeats(own: float | None, usual: float) -> bool:
    return own is None or abs(own - usual) < 1e-4


def with_day_list(workspace: Workspace, rows: Sequence[Listed], append: bool = False) -> Workspace:
    """Put a list in the open session. Its times are kept only if they all fall in or soon after it."""
    workspace, matched = adopt_listed(workspace, rows)
    session = workspace.session
    fit = all(line.time is not None and session.start <= line.time <= session.end + 240 for line in matched)
    if append or not fit:
        matched = tuple(line.untimed() for line in matched)
    matched = tuple(sorted(matched, key=lambda line: line.time or 0))
    lines = (session.lines if append else ()) + matched
    return workspace.with_session(balanced(workspace, replace(session, lines=lines)))
