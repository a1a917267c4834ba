"""Drafting the roster: a weekly pattern or some dated weeks, for access, for the list or for exact places."""

import datetime
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from core.clock import ONE_DAY, ONE_WEEK, Dates, check_date, monday_of, today
from core.roster.availability import MOST_DRAFTED_WEEKS, DraftAim
from core.steps.draft.applying import Alteration, alterations, applied, template_starts, with_rooms
from core.steps.draft.availability import availability_of, first_date
from core.steps.draft.by_access import draft_access
from core.steps.draft.by_list import draft_for_the_list, list_short
from core.steps.draft.by_places import draft_places, places_short
from core.steps.draft.proposal import Proposal
from core.steps.draft.reasons import check_rules, dropped_types, problems_of
from core.steps.draft.turns import Turns
from core.steps.size import weeks_until_due
from core.waitlist.forecast import SIX_MONTHS
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession, in_time_order
from core.workspace.workspace import Workspace

_WAYS = {DraftAim.ACCESS: draft_access, DraftAim.THE_LIST: draft_for_the_list, DraftAim.PLACES: draft_places}


@dataclass(frozen=True)
class Draft:
    """A drafted roster, and what it could not do.

    `workspace` has the draft applied, and `sessions` are all of its weeks', those that stayed too. `present`
    are the sessions that those weeks had, and `pattern` is its usual week. `unwanted` counts each clinician's
    unwanted sessions. Only a draft of places has a `cost`, and a `bound` on what the best draft might cost.
    """

    workspace: Workspace
    dates: Dates
    is_dated: bool
    sessions: tuple[DatedSession, ...]
    present: tuple[DatedSession, ...]
    pattern: tuple[PatternSession, ...]
    cost: float | None
    bound: float | None
    unmet: dict[str, int]
    problems: tuple[str, ...]
    cautions: tuple[str, ...]
    notes: tuple[str, ...]
    altered: tuple[Alteration, ...]
    unwanted: Counter[str]
    falls_short: bool
    starts: dict[str, datetime.date]  # of a pattern's changed templates, by session id


def draft_roster(workspace: Workspace) -> Draft:
    """Drafts from the workspace's demand, availability and rules."""
    check_rules(workspace)
    first, count = first_date(workspace), workspace.draft.weeks
    if workspace.draft.by == DraftAim.THE_LIST:
        due = monday_of(today()) + weeks_until_due(workspace.waiting_list.target) * ONE_WEEK
        count = min(max((due - first).days // 7 + SIX_MONTHS, 1), MOST_DRAFTED_WEEKS)
    dates = Dates(first, first + (count or 1) * ONE_WEEK - ONE_DAY)
    check_date(dates.last)
    starts = [Dates(start, start + 6 * ONE_DAY) for start in list(dates)[::7]]
    proposal = _WAYS[workspace.draft.by](workspace, starts)
    problems = (*proposal.misses, *problems_of(workspace, proposal.weeks, partial(_short, proposal, starts)))
    weeks, turns = with_rooms(workspace, proposal.weeks), Turns(workspace, availability_of(workspace))
    altered = [alteration for week in weeks for alteration in alterations(week)]
    sessions = in_time_order([session for week in weeks for session in week.sessions])
    turns.count(sessions)
    return Draft(
        workspace=applied(workspace, altered, first, is_dated=bool(count)),
        dates=dates,
        is_dated=bool(count),
        sessions=tuple(sessions),
        present=tuple(
            in_time_order([session for week in weeks for session in (*week.staying, *week.replaced)])
        ),
        pattern=tuple(proposal.pattern),
        cost=proposal.cost,
        bound=None if proposal.cost is None else proposal.cost - proposal.gap,
        unmet=dict(sum((week.unmet for week in weeks), Counter[str]())),
        problems=problems,
        cautions=(*proposal.cautions, *dropped_types(weeks)),
        notes=proposal.notes,
        altered=tuple(altered),
        unwanted=turns.had,
        falls_short=bool(proposal.misses) or any(week.unmet for week in weeks),
        starts={} if count else template_starts(workspace, altered, first),
    )


def _short(proposal: Proposal, weeks: Sequence[Dates], week: Dates, changed: Workspace) -> Counter[str]:
    """What this week would lack, if drafted with the changed inputs."""
    if changed.draft.by == DraftAim.PLACES:
        return places_short(changed, week)
    if changed.draft.by == DraftAim.ACCESS:
        return draft_access(changed, weeks, is_trial=True).weeks[0].unmet
    diary = changed.diary.with_sessions(session for each in proposal.weeks for session in each.drafted)
    return list_short(replace(changed, diary=diary), weeks, proposal.weeks[0].unmet)
