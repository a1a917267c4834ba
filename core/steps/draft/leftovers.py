"""What a usual week leaves to be sorted out on single dates, which it cannot see."""

import datetime
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from core.clock import ONE_DAY, ONE_WEEK, Dates
from core.steps.draft.breaches import breaches_in
from core.steps.draft.explaining.rule_words import counted, when
from core.steps.draft.parameters import PARAMETERS
from core.steps.roster import needing_cover, sessions_in
from core.workspace.diary import Diary
from core.workspace.workspace import Workspace


def left_to_sort_out(workspace: Workspace, drafted: Diary, first: datetime.date) -> Iterator[str]:
    """Yield the rules that are broken on the coming dates with leave, and any further gaps on them."""
    coming = Dates(first, first + PARAMETERS.usual_weeks * ONE_WEEK - ONE_DAY)
    away = [date for date in coming if drafted.absences.has_any_on(date)]
    if not away:
        return
    sessions, broken = sessions_in(drafted, away), defaultdict[str, set[datetime.date]](set)
    breaches = breaches_in(replace(workspace, diary=drafted), Dates(away[0], away[-1])).of_sessions
    for session in sessions:
        for text in breaches.get(session.id, ()):
            broken[text].add(session.date)
    for text, dates in broken.items():
        yield f"Still to sort out {when(dates, are_weeks=False)}: {text}"
    gaps, present_gaps = needing_cover(sessions), needing_cover(sessions_in(workspace.diary, away))
    if len(gaps) > len(present_gaps):
        dates_of_gaps = when({each.date for each in gaps}, are_weeks=False)
        yield (
            f"Because of leave, cover is then needed for {counted(len(gaps), 'session')} {dates_of_gaps}. "
            "Fill the gaps after you apply it."
        )
