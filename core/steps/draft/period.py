"""What a draft is to do, and on which dates."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace

from core.clock import ONE_DAY, ONE_WEEK, Dates, check_date, coming_monday, monday_of, today
from core.errors import InputError
from core.roster.draft_inputs import MOST_DRAFTED_WEEKS, DraftAim
from core.steps.draft.parameters import PARAMETERS
from core.steps.size import weeks_until_due
from core.waitlist.forecast import SIX_MONTHS
from core.workspace.demand import weekly_demand
from core.workspace.workspace import Workspace

_MIDWEEK = 2  # Wednesday


@dataclass(frozen=True)
class Period:
    """The `dates` of a draft. One that is not dated has just the first week of its pattern."""

    dates: Dates
    is_dated: bool
    whole_weeks: tuple[Dates, ...] | None = None  # for weekly leasts, if they are not its own

    @property
    def weeks(self) -> list[Dates]:
        return [Dates(start, start + 6 * ONE_DAY) for start in list(self.dates)[::7]]

    @property
    def weeks_judged(self) -> Sequence[Dates]:
        return self.weeks if self.whole_weeks is None else self.whole_weeks

    @property
    def usual_week(self) -> "Period":
        return Period(self.weeks[0], is_dated=False)


def aim_of(workspace: Workspace) -> DraftAim:
    """Return what the user has asked for, or until then what the file most likely calls for."""
    if workspace.draft.by:
        return workspace.draft.by
    if weekly_demand(workspace) or workspace.waiting_list.target.is_set:
        return DraftAim.TARGET
    return DraftAim.GAPS if workspace.diary.templates_and_sessions else DraftAim.SCRATCH


def drafted_by(workspace: Workspace, aim: DraftAim, dates: Dates | None = None) -> Workspace:
    """Return the workspace with this aim, for these dates or else for the aim's usual ones."""
    first, last = (max(dates.first, today()), dates.last) if dates else (None, None)
    return replace(workspace, draft=replace(workspace.draft, by=aim, first=first, last=last, weeks=None))


def is_for_the_list(workspace: Workspace) -> bool:
    """Return whether the draft is to reach the target that was set in the Waiting list tab."""
    return aim_of(workspace) == DraftAim.TARGET and workspace.waiting_list.target.is_set


def due_date(workspace: Workspace) -> datetime.date:
    """Return the Monday by which the list is to meet its target."""
    return monday_of(today()) + weeks_until_due(workspace.waiting_list.target) * ONE_WEEK


def first_date(workspace: Workspace) -> datetime.date:
    """Return the date from which to draft."""
    typed = workspace.draft.first
    if aim_of(workspace) == DraftAim.GAPS:
        return max(typed or today(), today())
    if typed:
        return typed
    if is_for_the_list(workspace):  # the forecast's extra places start then too
        return monday_of(today()) + ONE_WEEK
    starts = [row.first or today() for row in workspace.draft.availability if row.is_an_offer]
    has_only_offers = aim_of(workspace) == DraftAim.SCRATCH or not workspace.diary.templates_and_sessions
    return max(coming_monday(), monday_of(min(starts))) if starts and has_only_offers else coming_monday()


def period_of(workspace: Workspace) -> Period:
    first = first_date(workspace)
    if aim_of(workspace) == DraftAim.GAPS:
        return _period_of_gaps(workspace, first)
    weeks = workspace.draft.weeks or _weeks_called_for(workspace, first)
    dates = Dates(first, first + min(weeks or 1, MOST_DRAFTED_WEEKS) * ONE_WEEK - ONE_DAY)
    check_date(dates.last)
    return Period(dates, is_dated=bool(weeks))


def _period_of_gaps(workspace: Workspace, first: datetime.date) -> Period:
    """Return the dates to fill. A weekly least counts in each week to come that lies mostly in them."""
    inputs = workspace.draft
    last = first + (inputs.weeks or PARAMETERS.usual_weeks) * ONE_WEEK - ONE_DAY
    if inputs.last and not inputs.weeks:
        if inputs.last < first:
            raise InputError(
                "The last date to fill is over, or before the first. Choose a later one, or clear it."
            )
        last = min(inputs.last, first + MOST_DRAFTED_WEEKS * ONE_WEEK - ONE_DAY)
    check_date(last)
    dates = Dates(first, last)
    weeks = (Dates.week_of(date) for date in dates if date.weekday() == _MIDWEEK)
    return Period(dates, is_dated=True, whole_weeks=tuple(week for week in weeks if week.first >= today()))


def _weeks_called_for(workspace: Workspace, first: datetime.date) -> int | None:
    """Return the number of dated weeks to draft, or None if a weekly pattern will do."""
    aim = aim_of(workspace)
    if is_for_the_list(workspace):
        return max((due_date(workspace) - first).days // 7 + SIX_MONTHS, 1)
    horizon = first + MOST_DRAFTED_WEEKS * ONE_WEEK
    rows = [
        row
        for row in workspace.draft.availability
        if (row.last or first) >= first and (row.first or first) < horizon
        if row.is_an_offer or aim == DraftAim.SCRATCH
    ]
    if all(row.is_weekly_from(first) for row in rows):
        return None
    ends = [row.last for row in rows if row.is_an_offer]
    if aim == DraftAim.SCRATCH and ends and all(ends):
        return (max(filter(None, ends)) - first).days // 7 + 1
    return PARAMETERS.usual_weeks if aim == DraftAim.SCRATCH else PARAMETERS.weeks_for_a_target
