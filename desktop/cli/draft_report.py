"""What the draft command prints."""

from dataclasses import replace
from typing import Any

from core.clock import clock_text
from core.steps.draft import Draft, compared
from core.steps.shape import template_of
from core.workspace.workspace import Workspace
from desktop.cli import common, patterns


def _pattern(draft: Draft) -> list[dict[str, object]]:
    """A draft of places chose them for their best times. In any other they have times already."""
    workspace, pattern = draft.workspace, [series for series in draft.pattern if series.session.lines]
    if workspace.draft.is_exact:
        workspace = replace(workspace, own_priorities=True)
        pattern = [replace(each, session=template_of(workspace, each.session).session) for each in pattern]
    return [patterns.as_json(workspace, series) for series in pattern]


def _figures(workspace: Workspace, draft: Draft) -> dict[str, dict[str, Any]]:
    *_, both = compared(workspace, draft)
    return {
        name: {
            "hours": side.hours() / both.weeks,
            "mean_wait": None if workspace.history.mismatch else side.totals.mean_wait,
            "overtime": None if workspace.history.mismatch else side.totals.overtime / (side.count() or 1),
            "days_to_appointment": {
                kind: common.days_to_an_appointment(access) for kind, access in side.access.items()
            },
        }
        for name, side in (("current", both.old), ("drafted", both.new))
        if side.totals
    }


def report(workspace: Workspace, draft: Draft, is_new: bool, as_json: bool) -> None:
    """`workspace` is the one that was drafted for."""
    sides = {} if workspace.draft.is_exact else _figures(workspace, draft)
    sessions = [
        {
            "date": str(each.date),
            "clinician": each.clinician,
            "start": clock_text(each.start),
            "end": clock_text(each.end),
            "room": each.room,
            "site": each.site,
            "places": dict(each.mix),
        }
        for each in draft.sessions
    ]
    if as_json:
        figures = {"unmet": draft.unmet, "cost": draft.cost, "bound": draft.bound, "problems": draft.problems}
        common.print_json(
            {
                "sessions": sessions,
                **figures,
                "altered": len(draft.altered),
                "pattern": _pattern(draft),
                **sides,
            }
        )
        return
    rows = [
        (
            each.label,
            clock_text(each.end),
            each.location,
            each.mix_in_words or "assisting" * each.is_assisting,
        )
        for each in draft.sessions
    ]
    common.print_table([("Session", "Until", "Where", "Places"), *rows], left=range(4))
    print()
    if draft.cost is not None:
        print(f"Cost {draft.cost:,.0f}. The best draft might cost {draft.bound:,.0f}.")
    for name, side in sides.items():
        days = ", ".join(
            f"{kind} {'growing' if each is None else f'{each:.1f}'}"
            for kind, each in side["days_to_appointment"].items()
        )
        in_the_room = ""
        if side["mean_wait"] is not None:
            in_the_room = f", wait {side['mean_wait']:.1f} min, overtime {side['overtime']:.1f} min"
        print(
            f"{name.capitalize()}: {side['hours']:.1f} hours a week{in_the_room}. "
            f"Days to an appointment: {days}."
        )
    for each in () if is_new else draft.altered:
        start = draft.starts.get(each.session.id, each.session.date)
        print(
            f"{each.in_words}: {replace(each.session, date=start).label}" + ", onwards" * (not draft.is_dated)
        )
