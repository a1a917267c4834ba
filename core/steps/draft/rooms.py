"""Giving the sessions of a draft their rooms."""

import datetime
from collections import Counter, defaultdict
from dataclasses import replace

from core.clock import DAY, ONE_DAY
from core.steps.draft.proposal import Alteration, Proposal
from core.workspace.sessions import DatedSession, Status
from core.workspace.workspace import Workspace


def with_rooms(workspace: Workspace, proposal: Proposal) -> list[Alteration]:
    """Return the changes with their rooms: the present one if it is free, the clinician's last, or any."""
    if not workspace.draft.rooms:
        return list(proposal.altered)
    rooms, usual = _room_names(workspace, workspace.draft.rooms), dict[str, str]()
    altered = {each.before.id for each in proposal.altered if each.before}
    running = (each for each in proposal.present if each.status is Status.OPEN and each.id not in altered)
    taken: dict[datetime.date, list[DatedSession]] = defaultdict(list)
    claims: dict[datetime.date, list[DatedSession]] = defaultdict(list)
    for session in running:
        taken[session.date].append(session)
        usual.setdefault(session.clinician, session.room)
    for session in proposal.present:  # one that still needs cover would like its room back
        claims[session.date].append(session)
    given = []
    for before, after in sorted(proposal.altered, key=_in_order_of_time):
        if after and not after.is_assisting:
            busy = _rooms_beside(after, taken)
            claimed = _rooms_beside(after, claims)
            ranks = {
                name: (name != after.room, name in claimed, name != usual.get(after.clinician))
                for name in dict.fromkeys([*filter(None, [after.room]), *rooms])
                if name not in busy
            }
            keeps_none = before is not None and not after.room and not workspace.draft.is_exact
            if not keeps_none:
                after = replace(after, room=min(ranks, key=ranks.__getitem__, default=""))
            usual[after.clinician] = after.room
            taken[after.date].append(after)
        given.append(Alteration(before, after))
    return given


def _in_order_of_time(alteration: Alteration) -> tuple[datetime.date, float, bool]:
    session = alteration.session
    return session.date, session.start, not session.room


def _rooms_beside(session: DatedSession, by_date: dict[datetime.date, list[DatedSession]]) -> set[str]:
    """Return the rooms of the other sessions that run at the same time, those that pass midnight too."""
    rooms = set()
    for days in (-1, 0, 1):
        for other in by_date.get(session.date + days * ONE_DAY, ()):
            if (
                other.id != session.id
                and other.start + days * DAY < session.end
                and session.start < other.end + days * DAY
            ):
                rooms.add(other.room)
    return rooms


def _room_names(workspace: Workspace, count: int) -> list[str]:
    """Return the roster's most used rooms, and numbered ones to make up the count."""
    used = Counter(session.room for session in workspace.diary.templates_and_sessions if session.room)
    numbered = (f"Room {k + 1}" for k in range(2 * count))
    return list(dict.fromkeys([*(room for room, _ in used.most_common()), *numbered]))[:count]
