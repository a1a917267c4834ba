"""Changing leave, and what a spell would do to the roster if it were approved."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from core.clock import ONE_DAY, Dates, today
from core.roster.absence import Leave
from core.steps.roster.halves import roster_on, with_halves_following_leave
from core.steps.roster.totals import needing_cover, sessions_in
from core.workspace.hourly_leave import booked_while_away
from core.workspace.sessions import DatedSession, Status
from core.workspace.workspace import Workspace

_LOOKED_AHEAD = 366 * ONE_DAY  # of a longer spell, only this much is played out


class LeaveEffect(NamedTuple):
    """What approving a spell would do.

    It leaves some sessions `uncovered`, and a closure has others `closed`. `to_move` counts the patients who
    would then need another time. `also_away` is the colleagues' leave at the same time, requests included.
    """

    uncovered: list[DatedSession]
    closed: list[DatedSession]
    to_move: int
    also_away: list[Leave]
    places_lost: int  # in sessions that still run


def with_leave(workspace: Workspace, leave: Iterable[Leave]) -> Workspace:
    """Return the workspace with this leave in place of all that it had."""
    diary = replace(workspace.diary, absences=workspace.diary.absences.with_leave(dict.fromkeys(leave)))
    return replace(workspace, diary=with_halves_following_leave(diary))


def with_spell(workspace: Workspace, new: Leave | None, old: Leave | None = None) -> Workspace:
    """Add the `new` spell, remove the `old` one, or put one in place of the other."""
    leave = workspace.diary.absences.leave
    changed = [new if spell == old else spell for spell in leave] if old in leave else [*leave, new]
    return with_leave(workspace, filter(None, changed))


def with_spells_from_a_table(workspace: Workspace, spells: Sequence[Leave]) -> tuple[Workspace, list[Leave]]:
    """Add the spells that are new, and return them too. An approved one settles the request for it."""

    def when(spell: Leave) -> tuple:
        return spell.clinician, spell.first, spell.last, spell.hours

    known = workspace.diary.absences.leave
    approved = {when(spell) for spell in (*known, *spells) if not spell.is_requested}
    wanted = [
        spell
        for spell in dict.fromkeys((*known, *spells))
        if not (spell.is_requested and when(spell) in approved)
    ]
    return with_leave(workspace, wanted), [spell for spell in wanted if spell not in known]


def newly_uncovered(before: Workspace, after: Workspace, spells: Iterable[Leave]) -> int:
    """Return how many more sessions need cover, on the dates of these new spells."""
    dates = {
        date for spell in spells for date in Dates(spell.first, min(spell.last, spell.first + _LOOKED_AHEAD))
    }
    was, now = (len(needing_cover(sessions_in(side.diary, dates))) for side in (before, after))
    return max(now - was, 0)


def effect_of(workspace: Workspace, spell: Leave, instead_of: Leave | None = None) -> LeaveEffect:
    """Return what this spell would do if it were approved, perhaps `instead_of` one that is there."""
    before = with_spell(workspace, None, instead_of) if instead_of else workspace
    after = with_spell(before, replace(spell, is_requested=False))
    first = max(spell.first, today())
    uncovered, closed, to_move = [], [], len(after.diary.needing_a_time) - len(before.diary.needing_a_time)
    places_lost = 0
    for date in Dates(first, min(spell.last, first + _LOOKED_AHEAD)) if first <= spell.last else ():
        was, now = ({each.id: each for each in roster_on(side.diary, date)} for side in (before, after))
        for session in now.values():
            earlier = was.get(session.id)
            if session.status is Status.NEEDS_COVER and (earlier is None or earlier.status is Status.OPEN):
                uncovered.append(session)
            elif earlier and session.status is Status.OPEN:
                places_lost += len(earlier.places) - len(session.places)
                to_move += len(booked_while_away(after, after.diary.absences, session))
                to_move -= len(booked_while_away(before, before.diary.absences, earlier))
        closed += [each for each in was.values() if each.id not in now and each.status is Status.OPEN]
    also_away = [
        other
        for other in before.diary.absences.leave
        if other.clinician not in ("", spell.clinician)
        and other.first <= spell.last
        and spell.first <= other.last
        and other.hours.overlaps(spell.hours)
    ]
    return LeaveEffect(uncovered, closed, max(to_move, 0), also_away, places_lost)
