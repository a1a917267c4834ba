"""A clinician who goes from one site to another has a session at each, and none on the way."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

from core.clock import DAY
from core.steps.sync.days import ExportedDay
from core.workspace.free_time import slot_at
from core.workspace.lines import Booking, new_id
from core.workspace.ordering import rough_times
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace

_MOST_STAYS = 3  # in one session; with more, the places are rooms or patients' homes


class _Stay(NamedTuple):
    site: str
    start: float
    end: float


def at_their_sites(workspace: Workspace, session: DatedSession, day: ExportedDay) -> Iterator[DatedSession]:
    """Yields the session, cut where its rows change site. The first part keeps its id."""
    stays = _stays(workspace, session, day)
    is_a_journey = len(stays) <= _MOST_STAYS and all(a.end <= b.start < DAY for a, b in pairwise(stays))
    if not stays or not is_a_journey:
        yield session
        return
    if not stays[1:]:
        yield (
            session
            if session.site.casefold() == stays[0].site.casefold()
            else replace(session, site=stays[0].site)
        )
        return
    timed = list(zip(rough_times(workspace, session), session.lines, strict=True))
    for k, stay in enumerate(stays):
        start, limit = stay.start if k else session.start, stays[k + 1].start if stays[k + 1 :] else 2 * DAY
        own = [(time, line) for time, line in timed if (start if k else 0) <= time < limit]
        ends = (slot_at(workspace, line, time).end for time, line in own if isinstance(line, Booking))
        end = min(max([stay.end, *ends]), limit) if stays[k + 1 :] else session.end
        lines = tuple(line for time, line in own if time < end or isinstance(line, Booking))
        aside = tuple(
            each for each in session.set_aside if each.time is not None and start <= each.time < end
        )
        part = replace(
            session, start=start, end=end, lines=lines, set_aside=aside, site=stay.site, morning_lines=None
        )
        yield replace(part, id=new_id(), pattern_id="", pattern_date=None, room="") if k else part


def _stays(workspace: Workspace, session: DatedSession, day: ExportedDay) -> list[_Stay]:
    rows = (row for row in (*day.patients, *day.empty_slots) if row.site)
    timed = sorted(
        (slot_at(workspace, row.line, row.line.time), row.site) for row in rows if row.line.time is not None
    )
    within = [(hours, site) for hours, site in timed if session.hours.holds(hours.start)]
    runs = (list(run) for _, run in groupby(within, key=lambda pair: pair[1].casefold()))
    return [_Stay(run[0][1], run[0][0].start, max(hours.end for hours, _ in run)) for run in runs]
