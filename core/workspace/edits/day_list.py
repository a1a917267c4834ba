"""Taking a list of patients into the workspace, with the visit types that it names."""

import statistics
from collections.abc import Sequence
from dataclasses import replace

from core.people import TYPICAL_SPREAD, VisitType
from core.workspace.edits.places import balanced
from core.workspace.lines import Line
from core.workspace.listed import Listed
from core.workspace.workspace import Workspace


def adopt_types(workspace: Workspace, bookings: Sequence[Line]) -> tuple[Workspace, tuple[Line, ...]]:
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


def adopt_listed(workspace: Workspace, rows: Sequence[Listed]) -> tuple[Workspace, tuple[Line, ...]]:
    """As `adopt_types`. A new type of which only the slot is known is taken to fill it."""
    known = {each.name.casefold() for each in workspace.visit_types}
    slots: dict[str, tuple[str, list[float]]] = {}
    for row in rows:
        if row.slot and row.line.minutes is None and row.line.type.casefold() not in known:
            slots.setdefault(row.line.type.casefold(), (row.line.type, []))[1].append(min(row.slot, 720))
    usual = ((name, statistics.mode(lengths)) for name, lengths in slots.values())
    added = tuple(VisitType(name, slot, TYPICAL_SPREAD * slot, slot=slot) for name, slot in usual)
    workspace = replace(workspace, visit_types=(*workspace.visit_types, *added))
    return adopt_types(workspace, [each.line for each in rows])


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
    bookings = (session.lines if append else ()) + matched
    return workspace.with_session(balanced(workspace, replace(session, lines=bookings)))
