"""Which sessions may stand together in one week. Only their days of the week count, not their dates."""

from collections.abc import Sequence
from statistics import fmean

from core.clock import DAY, WEEK
from core.roster.availability import Availability, covers
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace

Shift = DatedSession | Availability


def weekly_hours(shift: Shift) -> tuple[str, int, float, float]:
    """Whose it is and when in the week, by which a session and an offer are matched."""
    return shift.clinician, shift.day, shift.start, shift.end


def _gap(one: Shift, other: Shift, weeks_later: int) -> float:
    """The minutes between them, which are negative if they overlap."""
    apart = (other.day - one.day) * DAY + weeks_later * WEEK
    return max(other.start + apart - one.end, one.start - other.end - apart)


def too_close(
    workspace: Workspace, one: Shift, other: Shift, weeks_later: Sequence[int] = (-1, 0, 1)
) -> bool:
    """Whether one clinician has both, without the time to rest or to travel between them."""
    if one.clinician != other.clinician:
        return False
    inputs = workspace.draft
    sites = {_site(workspace, each).casefold() for each in (one, other) if one.site or other.site}
    travel = inputs.travel if len(sites - {""}) > 1 else 0.0
    return any(
        _gap(one, other, weeks) < max(travel, 60 * inputs.rest * (one.day != other.day or weeks != 0))
        for weeks in weeks_later
    )


def _site(workspace: Workspace, shift: Shift) -> str:
    """Its own, or else the one that the availability gives for those hours."""
    theirs = (each for each in workspace.draft.availability if each.clinician == shift.clinician)
    return shift.site or next((each.site for each in theirs if _gap(shift, each, 0) < 0), "")


def rooms_are_full(workspace: Workspace, new: Shift, others: Sequence[Shift]) -> bool:
    beside = [other for other in others if any(_gap(new, other, weeks) < 0 for weeks in (-1, 0, 1))]
    moments = [(each.day * DAY + each.start) for each in (new, *beside)]

    def runs_at(shift: Shift, moment: float) -> bool:
        return (moment - shift.day * DAY - shift.start) % WEEK < shift.end - shift.start

    return workspace.draft.rooms is not None and any(
        sum(runs_at(other, moment) for other in beside) >= workspace.draft.rooms
        for moment in moments
        if runs_at(new, moment)
    )


def is_at_most(workspace: Workspace, name: str, sessions: Sequence[Shift]) -> bool:
    most = workspace.clinician(name).most
    return most is not None and sum(each.clinician == name for each in sessions) >= most


def has_room_for(workspace: Workspace, new: Shift, others: Sequence[Shift]) -> bool:
    return not (
        is_at_most(workspace, new.clinician, others)
        or any(too_close(workspace, new, other) for other in others)
        or rooms_are_full(workspace, new, others)
    )


def may_hold(workspace: Workspace, offered: Availability, kind: str) -> bool:
    return (
        kind in (offered.only or (kind,)) and kind not in workspace.clinician(offered.clinician).does_not_see
    )


def covering(sessions: Sequence[Shift], half: int) -> list[int]:
    """The positions of the sessions that cover this half day. Monday morning is 0."""
    return [
        k
        for k, session in enumerate(sessions)
        if session.day == half // 2 and covers(session.start, session.end, bool(half % 2))
    ]


def contracts(workspace: Workspace) -> dict[str, float]:
    """Each clinician's due share of the sessions, where 1 is usual: by their most, or else their least."""
    stated = {each.name: size for each in workspace.clinicians if (size := each.most or each.least)}
    usual = fmean(stated.values()) if stated else 1.0
    return {each.name: stated.get(each.name, usual) / usual for each in workspace.clinicians}
