"""One week of a draft as the drafting model takes it: its candidates, what stays, and the rules."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple

from core.clock import DAY, Dates
from core.people import Clinician
from core.roster.absence import Hours, hours_left
from core.roster.availability import PREFERRED, UNWANTED, Availability, covers
from core.roster.draft.problem import Candidate, Limit, Mix, Rising, Week
from core.steps.draft.availability import availability_of, running_pattern
from core.workspace.edits.dated import empty_session
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace

# In minutes of waiting.
_PREFERRED, _UNWANTED = 30.0, 60.0
_OPENING_OR_CLOSING, _ANOTHER_MIX = 1500.0, 150.0


class Option(NamedTuple):
    """A session that could be opened. `present` is the roster's own with these hours, if it has one."""

    session: DatedSession
    offered: Availability
    present: DatedSession | None


@dataclass(frozen=True)
class DraftWeek:
    """`staying` sessions are left as they are, and `replaced` ones give way to the draft."""

    dates: Dates
    options: list[Option]
    staying: list[DatedSession]
    replaced: list[DatedSession]
    absent: list[Availability]  # what leave and holidays take away


def week_to_draft(workspace: Workspace, dates: Dates) -> DraftWeek:
    """For a pattern, a usual week: no leave, and no dated sessions."""
    diary, is_dated, offered = workspace.diary, workspace.draft.weeks is not None, availability_of(workspace)
    date_of = {date.weekday(): date for date in dates}
    present = (
        diary.between(dates)
        if is_dated
        else [
            replace(each.session, date=date_of[each.session.day])
            for each in running_pattern(workspace, dates.first)
        ]
    )
    drafted = {each.clinician for each in offered}
    staying = [each for each in present if each.locked or each.bookings or each.clinician not in drafted]
    replaced = [each for each in present if each not in staying]
    by_hours = {(each.clinician, each.date, each.start, each.end): each for each in replaced}
    options, absent = [], []
    for each in dict.fromkeys(offered):
        date = date_of[each.day]
        hours = hours_left(
            Hours(each.start, each.end), diary.absences.of(each.clinician, date) if is_dated else ()
        )
        if hours is None:
            absent.append(each)
            continue
        old = by_hours.pop((each.clinician, date, *hours), None)
        session = replace(old, lines=()) if old else empty_session(workspace, each.clinician, date, *hours)
        if not any(other.clinician == each.clinician and overlap(session, other) for other in staying):
            options.append(Option(session, each, old))
    return DraftWeek(dates, options, staying, replaced, absent)


def minutes_of(session: DatedSession) -> Hours:
    """On one scale for all dates."""
    midnight = session.date.toordinal() * DAY
    return Hours(midnight + session.start, midnight + session.end)


def overlap(one: DatedSession, other: DatedSession) -> bool:
    first, second = minutes_of(one), minutes_of(other)
    return first.start < second.end and second.start < first.end


def at_once(sessions: Sequence[DatedSession], moment: float) -> list[int]:
    return [k for k, each in enumerate(map(minutes_of, sessions)) if each.start <= moment < each.end]


def problem_of(
    workspace: Workspace, week: DraftWeek, kinds: Sequence[int], demand: Mix, unwanted: Counter[str]
) -> Week:
    """`unwanted` counts each clinician's unwanted sessions in the weeks before."""
    names, unit = (
        [each.name for each in workspace.visit_types],
        max(workspace.costs.wait, workspace.costs.idle / 3),
    )
    candidates = []
    for (_, offered, present), kind in zip(week.options, kinds, strict=True):
        candidate = Candidate(kind, penalty=-unit * _PREFERRED * (offered.wish == PREFERRED))
        if workspace.draft.keep_close:
            candidate = replace(
                candidate, penalty=candidate.penalty + unit * _OPENING_OR_CLOSING * (-1 if present else 1)
            )
            allowed = set(offered.only or names) - set(workspace.clinician(offered.clinician).does_not_see)
            if present and present.mix.keys() <= allowed:
                candidate = replace(
                    candidate, present=tuple(present.mix[name] for name in names), bonus=unit * _ANOTHER_MIX
                )
        candidates.append(candidate)
    return Week(
        tuple(candidates),
        demand,
        tuple(dict.fromkeys(_limits(workspace, week))),
        tuple(_fairness(workspace, week, unwanted, unit)),
    )


def _limits(workspace: Workspace, week: DraftWeek) -> Iterator[Limit]:
    sessions, inputs = [each.session for each in week.options], workspace.draft
    for clinician in workspace.clinicians:
        theirs = tuple(k for k, each in enumerate(sessions) if each.clinician == clinician.name)
        fixed = sum(each.clinician == clinician.name for each in week.staying)
        most = None if clinician.most is None else max(clinician.most - fixed, 0)
        if theirs:
            yield Limit(theirs, max(least_for(clinician, week) - fixed, 0), most)
        yield from (
            Limit(pair, most=1) for pair in combinations(theirs, 2) if overlap(*(sessions[k] for k in pair))
        )
    for moment in (
        sorted({minutes_of(each).start for each in (*sessions, *week.staying)}) if inputs.rooms else ()
    ):
        if members := at_once(sessions, moment):
            yield Limit(tuple(members), most=max((inputs.rooms or 0) - len(at_once(week.staying, moment)), 0))
    for half, least in enumerate(inputs.cover):
        members, fixed = covering(sessions, half), len(covering(week.staying, half))
        if members and least > fixed:
            yield Limit(tuple(members), least - fixed)


def least_for(clinician: Clinician, week: DraftWeek) -> int:
    """Leave excuses a session for each that it takes away."""
    return max(clinician.least - sum(each.clinician == clinician.name for each in week.absent), 0)


def covering(sessions: Sequence[DatedSession], half: int) -> list[int]:
    return [
        k
        for k, each in enumerate(sessions)
        if each.day == half // 2 and covers(each.start, each.end, bool(half % 2))
    ]


def _fairness(workspace: Workspace, week: DraftWeek, before: Counter[str], unit: float) -> Iterator[Rising]:
    """An unwanted session costs more, the larger the share of them that its clinician has had."""
    unwanted: dict[str, list[int]] = {}
    for k, each in enumerate(week.options):
        if each.offered.wish == UNWANTED:
            unwanted.setdefault(each.offered.clinician, []).append(k)
    offered = Counter(each.offered.clinician for each in week.options)
    steps = {name: 5 / max(min(workspace.clinician(name).most or 50, offered[name]), 1) for name in unwanted}
    fewest = min((before[name] * step for name, step in steps.items()), default=0)
    for name, members in unwanted.items():
        lead = before[name] * steps[name] - fewest
        yield Rising(tuple(members), unit * _UNWANTED * (steps[name] + lead), unit * _UNWANTED * steps[name])
