"""One week of a draft as the drafting model takes it: its candidates, what stays, and the rules."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations
from typing import NamedTuple

from core.clock import DAY, Dates
from core.people import Clinician
from core.roster.absence import Hours, hours_left
from core.roster.availability import Availability, Preference
from core.roster.draft.problem import Candidate, Limit, Mix, Rising, Week
from core.steps.draft.availability import availability_of, limited, running_pattern
from core.steps.draft.rules import contracts, covering, too_close
from core.workspace.edits.dated import empty_session
from core.workspace.sessions import DatedSession, Status
from core.workspace.workspace import Workspace

# In minutes of waiting.
_PREFERRED, _UNWANTED = 30.0, 60.0
_OPENING_OR_CLOSING, _ANOTHER_MIX = 1500.0, 400.0
_UNEVEN_SHARES, _UNEVEN_DAYS = 60.0, 20.0


class PossibleSession(NamedTuple):
    """A session that could be opened. `present` is the roster's own with these hours, if it has one."""

    session: DatedSession
    offered: Availability
    present: DatedSession | None


@dataclass(frozen=True)
class DraftWeek:
    """One week's choices for the draft.

    `staying` sessions are left as they are, and `replaced` ones give way to the draft.
    """

    dates: Dates
    options: list[PossibleSession]
    staying: list[DatedSession]
    replaced: list[DatedSession]
    absent: list[Availability]  # what leave and holidays take away


def week_to_draft(workspace: Workspace, dates: Dates, is_dated: bool) -> DraftWeek:
    """The choices of these dates. For a pattern it is a usual week, without leave or dated sessions."""
    diary, offered = workspace.diary, availability_of(workspace)
    present = (
        diary.between(dates)
        if is_dated
        else [
            replace(pattern.session, date=dates.date_of(pattern.session.day))
            for pattern in running_pattern(workspace, dates.first)
        ]
    )
    drafted = {hours.clinician for hours in offered}
    staying = [
        session
        for session in present
        if session.locked
        or session.bookings
        or session.status is not Status.OPEN
        or session.clinician not in drafted
    ]
    replaced = [session for session in present if session not in staying]
    by_hours = {
        (session.clinician, session.date, session.start, session.end): session for session in replaced
    }
    options, absent = [], []
    for availability in dict.fromkeys(offered):
        date = dates.date_of(availability.day)
        hours = hours_left(
            Hours(availability.start, availability.end),
            diary.absences.of(availability.clinician, date) if is_dated else (),
        )
        if hours is None:
            absent.append(availability)
            continue
        old = by_hours.pop((availability.clinician, date, *hours), None)
        session = old or empty_session(workspace, availability.clinician, date, *hours)
        session = limited(workspace, session.floating(()), availability)  # a draft plans its own times
        if not any(too_close(workspace, session, other) for other in staying):
            options.append(PossibleSession(session, availability, old))
    return DraftWeek(dates, options, staying, replaced, absent)


def minutes_of(session: DatedSession) -> Hours:
    """The session's start and end, in minutes on one scale for all dates."""
    midnight = session.date.toordinal() * DAY
    return Hours(midnight + session.start, midnight + session.end)


def overlap(session: DatedSession, other: DatedSession) -> bool:
    first, second = minutes_of(session), minutes_of(other)
    return first.start < second.end and second.start < first.end


def at_once(sessions: Sequence[DatedSession], moment: float) -> list[int]:
    """The positions of the sessions that run at this moment, on the scale of `minutes_of`."""
    return [k for k, hours in enumerate(map(minutes_of, sessions)) if hours.start <= moment < hours.end]


def problem_of(
    workspace: Workspace,
    week: DraftWeek,
    kinds: Sequence[int],
    demand: Mix,
    unwanted: Counter[str],
    close_to: Mapping[int, Counter[str]] | None = None,
) -> Week:
    """The week as the drafting model's question.

    `unwanted` counts each clinician's unwanted sessions in the weeks before. `close_to` has the sessions to
    keep if it can, as mixes by option.
    """
    names = [visit_type.name for visit_type in workspace.visit_types]
    unit = max(workspace.costs.wait, workspace.costs.idle / 3)
    candidates = []
    for k, ((session, offered, _), kind) in enumerate(zip(week.options, kinds, strict=True)):
        candidate = Candidate(
            kind, penalty=-unit * _PREFERRED * (offered.wish == Preference.PREFERRED), day=session.day
        )
        if close_to is not None:
            change = unit * _OPENING_OR_CLOSING * (-1 if k in close_to else 1)
            candidate = replace(candidate, penalty=candidate.penalty + change)
            if k in close_to and all(
                workspace.takes(session, name) and name in names for name in close_to[k]
            ):
                mix = tuple(close_to[k][name] for name in names)
                candidate = replace(candidate, present=mix, bonus=unit * _ANOTHER_MIX)
        candidates.append(candidate)
    return Week(
        tuple(candidates),
        demand,
        tuple(dict.fromkeys(_limits(workspace, week))),
        tuple(_fairness(workspace, week, unwanted, unit)),
        tuple(_evenness(workspace, week, unit)),
    )


def _limits(workspace: Workspace, week: DraftWeek) -> Iterator[Limit]:
    sessions, inputs = [option.session for option in week.options], workspace.draft
    for clinician in workspace.clinicians:
        theirs = tuple(k for k, session in enumerate(sessions) if session.clinician == clinician.name)
        fixed = sum(session.clinician == clinician.name for session in week.staying)
        most = None if clinician.most is None else max(clinician.most - fixed, 0)
        if theirs:
            yield Limit(theirs, max(least_for(clinician, week.absent) - fixed, 0), most)
        yield from (
            Limit(pair, most=1)
            for pair in combinations(theirs, 2)
            if too_close(workspace, sessions[pair[0]], sessions[pair[1]])
        )
    for moment in (
        sorted({minutes_of(session).start for session in (*sessions, *week.staying)}) if inputs.rooms else ()
    ):
        if members := at_once(sessions, moment):
            yield Limit(tuple(members), most=max((inputs.rooms or 0) - len(at_once(week.staying, moment)), 0))
    for half, least in enumerate(inputs.cover):
        members, fixed = covering(sessions, half), len(covering(week.staying, half))
        if members and least > fixed:
            yield Limit(tuple(members), least - fixed)


def least_for(clinician: Clinician, absent: Sequence[Availability]) -> int:
    """The clinician's least sessions this week. Leave excuses one for each that it takes away."""
    return max(clinician.least - sum(hours.clinician == clinician.name for hours in absent), 0)


def _evenness(workspace: Workspace, week: DraftWeek, unit: float) -> Iterator[Rising]:
    """Each further session of a day costs more. So does a clinician's, the smaller their contract."""

    def rising(is_member: Callable[[DatedSession], bool], step: float) -> Iterator[Rising]:
        if members := tuple(k for k, option in enumerate(week.options) if is_member(option.session)):
            yield Rising(members, unit * step * (0.5 + sum(map(is_member, week.staying))), unit * step)

    for name, share in contracts(workspace).items():
        yield from rising(partial(_has, "clinician", name), _UNEVEN_SHARES / share)
    for day in range(7):
        yield from rising(partial(_has, "day", day), _UNEVEN_DAYS)


def _has(attribute: str, value: object, session: DatedSession) -> bool:
    return bool(getattr(session, attribute) == value)


def _fairness(workspace: Workspace, week: DraftWeek, before: Counter[str], unit: float) -> Iterator[Rising]:
    """The price of unwanted sessions, which rises with the share of them that a clinician has had."""
    unwanted: dict[str, list[int]] = {}
    for k, option in enumerate(week.options):
        if option.offered.wish == Preference.UNWANTED:
            unwanted.setdefault(option.offered.clinician, []).append(k)
    offered = Counter(option.offered.clinician for option in week.options)
    steps = {name: 5 / max(min(workspace.clinician(name).most or 50, offered[name]), 1) for name in unwanted}
    fewest = min((before[name] * step for name, step in steps.items()), default=0)
    for name, members in unwanted.items():
        lead = before[name] * steps[name] - fewest
        yield Rising(tuple(members), unit * _UNWANTED * (steps[name] + lead), unit * _UNWANTED * steps[name])
