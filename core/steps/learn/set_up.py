"""A clinic's whole set-up from its log: visit types, clinicians, slot lengths and the pattern."""

import datetime
import math
import statistics
from collections import Counter
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from core.clinic import MOST_PATIENTS
from core.clock import DAY, ONE_DAY, Dates, coming_monday, today
from core.history.learn import Lessons
from core.history.log import VisitLog
from core.people import Clinician
from core.roster.repeat import Repeat, places_in_month
from core.roster.stretches import session_starts
from core.steps.learn.lessons import with_lessons
from core.workspace.edits.places import spread_evenly
from core.workspace.edits.repeating import stop_repeating
from core.workspace.lines import new_id
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace

_WEEKS_LOOKED_AT = 12
_MOST_CLINICIANS = 100


class _Held(NamedTuple):
    """A session that took place."""

    date: datetime.date
    start: float
    end: float
    mix: Counter[str]


def set_up_from(workspace: Workspace, log: VisitLog, lessons: Lessons) -> Workspace:
    """The workspace with the log's lessons, and a pattern of the sessions that it shows.

    The pattern starts today, or after the log. It takes the place of those clinicians' own.
    """
    if log.date_question:
        raise log.date_question
    workspace = with_lessons(workspace, lessons, log.has_status, with_punctuality=False)
    held = _sessions_held(workspace, log)
    if not held:
        return workspace
    dates = [session.date for sessions in held.values() for session in sessions]
    covered = Dates(min(dates), max(dates))
    since, diary = max(today(), covered.last + ONE_DAY), workspace.diary
    clinicians = {clinician.name.casefold(): clinician for clinician in workspace.clinicians}
    pattern = []
    for (name, _, _), sessions in held.items():
        if repeat := _rhythm([session.date for session in sessions], covered):
            clinician = clinicians.setdefault(name.casefold(), Clinician(name)).name
            pattern.append(PatternSession(_usual(clinician, sessions), replace(repeat, first=since)))
    for old in workspace.diary.pattern:
        if any(new.session.clinician == old.session.clinician for new in pattern):
            diary = stop_repeating(diary, old, since).diary
    return replace(
        workspace,
        clinicians=tuple(clinicians.values()),
        diary=diary.with_pattern(pattern),
        open_date=max(since, coming_monday()),
    )


def _sessions_held(workspace: Workspace, log: VisitLog) -> dict[tuple[str, int, int], list[_Held]]:
    """The latest weeks' sessions, by clinician, day of the week and part of the day."""
    times = np.where(np.isnan(log.booked), log.started, log.booked)
    rows = np.flatnonzero((log.attended | log.missed) & np.isfinite(log.days + times) & (times < DAY))
    if not rows.size or len(log.clinicians.names) > _MOST_CLINICIANS:
        return {}
    rows = rows[log.days[rows] > np.quantile(log.days[rows], 0.995, method="higher") - 7 * _WEEKS_LOOKED_AT]
    rows = rows[np.lexsort((times[rows], log.days[rows], log.clinicians.codes[rows]))]
    by_name = {kind.name.casefold(): kind for kind in workspace.visit_types}
    types = [by_name.get(name.casefold(), workspace.visit_types[0]) for name in log.types.names]
    names = [*log.clinicians.names, workspace.clinicians[0].name]
    held: dict[tuple[str, int, int], list[_Held]] = {}
    for (who, day), group in groupby(rows.tolist(), lambda row: (log.clinicians.codes[row], log.days[row])):
        listed, date = list(group), datetime.date.fromordinal(int(day))
        kinds = [types[code] for code in log.types.codes[listed]]
        starts = times[listed].tolist()
        ends = [start + (kind.booked_for or 5) for start, kind in zip(starts, kinds, strict=True)]
        for first, last in pairwise([*session_starts(starts, ends), len(listed)]):
            part = (starts[first] >= 12 * 60) + (starts[first] >= 17 * 60)
            session = _Held(
                date, starts[first], max(ends[first:last]), Counter(kind.name for kind in kinds[first:last])
            )
            held.setdefault((names[who], date.weekday(), part), []).append(session)
    return held


def _rhythm(dates: list[datetime.date], covered: Dates) -> Repeat | None:
    """The rarest repeat that explains all but a few of the dates, if most of its own were held."""
    chances = [date for date in covered if date.weekday() == dates[-1].weekday()]
    repeats = [Repeat(weeks) for weeks in range(1, 5)] + [
        Repeat(nth=nth) for nth in places_in_month(dates[-1])
    ]

    def misfit(repeat: Repeat) -> float:
        due = {date for date in chances if repeat.falls_on(date, dates[-1])}
        if len(due & set(dates)) < max(len(due) / 2, min(2, len(chances) - 1)):
            return math.inf
        return len(due - set(dates)) / 2 + len(set(dates) - due)  # leave explains a gap better than an extra

    best = min(repeats, key=misfit)
    return best if misfit(best) < math.inf else None


def _usual(clinician: str, sessions: list[_Held]) -> DatedSession:
    """The typical session among these: their median hours and size, and their overall mix."""
    start = 5 * math.floor(statistics.median_low(session.start for session in sessions) / 5)
    end = 15 * math.ceil(statistics.median_high(session.end for session in sessions) / 15)
    total = sum((session.mix for session in sessions), Counter[str]())
    size = min(statistics.median_high(session.mix.total() for session in sessions), MOST_PATIENTS)
    mix: Counter[str] = Counter()
    for _ in range(size):  # each place goes to the type that is furthest below its share
        mix[max(total, key=lambda kind: total[kind] / (mix[kind] + 0.5))] += 1
    return DatedSession(
        new_id(),
        clinician,
        sessions[-1].date,
        start,
        min(max(end, start + 15), 2 * DAY),
        lines=spread_evenly(mix),
    )
