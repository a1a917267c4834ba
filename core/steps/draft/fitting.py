"""Laying places out in a session's hours, if it then runs no worse than a standard."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from core.errors import InputError
from core.session.search.nothing_worse import SAME_MINUTES
from core.steps.shape import as_it_runs, when_full
from core.steps.shape.relaying import LaidSlot, loosened, one_after_another
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace


class Standard(NamedTuple):
    """When full, in minutes. A clinic without sessions has none to keep."""

    mean_wait: float = math.inf
    overtime: float = math.inf


def standard_of(workspace: Workspace, sessions: Sequence[DatedSession]) -> Standard:
    """The average of these sessions as they run now."""
    figures = [
        (len(each.lines), when_full(workspace, as_it_runs(workspace, each)))
        for each in sessions
        if each.lines
    ]
    if not figures:
        return Standard()
    waiting = sum(count * each.mean_wait for count, each in figures)
    return Standard(
        waiting / sum(count for count, _ in figures), sum(each.overtime for _, each in figures) / len(figures)
    )


def fitted(
    workspace: Workspace, session: DatedSession, slots: Sequence[LaidSlot], standard: Standard
) -> DatedSession | None:
    try:
        if (packed := one_after_another(workspace, session, slots)).end > session.end:
            return None
        new = loosened(workspace, packed, standard.overtime)
        if standard == Standard():
            return new
        figures = when_full(workspace, new)
    except InputError:  # such as a place after the last booking time
        return None
    rises = figures.mean_wait - standard.mean_wait, figures.overtime - standard.overtime
    return new if max(rises) <= SAME_MINUTES else None
