"""Why a draft cannot do all that was asked, in the clinic's words."""

import datetime
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cache, partial

from core.clock import Dates, date_text
from core.errors import InputError
from core.roster.availability import DraftAim, half_day_name
from core.steps.draft.availability import availability_of
from core.steps.draft.proposal import ProposedWeek
from core.steps.draft.remedies import Remedies
from core.steps.draft.rules import covering, is_at_most, may_hold, rooms_are_full, too_close, weekly_hours
from core.steps.draft.week import least_for
from core.workspace.demand import weekly_demand
from core.workspace.workspace import Workspace


def check_rules(workspace: Workspace) -> None:
    """Refuses inputs from which no week can be drafted, such as rules that contradict each other."""
    inputs, offered, pattern = workspace.draft, availability_of(workspace), workspace.diary.pattern
    if not (offered or workspace.diary.templates_and_sessions) or (
        inputs.by == DraftAim.PLACES and not offered
    ):
        raise InputError("Say when each clinician could work, under Availability.")
    if inputs.by == DraftAim.THE_LIST and not workspace.waiting_list.target.is_set:
        raise InputError("No target is set for the waiting list. Choose one in the Waiting list tab.")
    if inputs.by != DraftAim.THE_LIST and not weekly_demand(workspace):
        raise InputError("Enter the week's demand for at least one visit type.")
    hours = set(map(weekly_hours, offered))
    if inputs.by != DraftAim.PLACES:
        hours |= {weekly_hours(series.session) for series in pattern}
    could_work = Counter(name for name, *_ in hours)
    for clinician in workspace.clinicians:
        rule = f"{clinician.name} must have at least {clinician.least} sessions a week"
        if clinician.most is not None and clinician.least > clinician.most:
            raise InputError(f"{rule}, and at most {clinician.most}.")
        if 0 < could_work[clinician.name] < clinician.least:
            raise InputError(f"{rule}, but could work only {could_work[clinician.name]}.")
    for half, least in enumerate(inputs.cover):
        if least > (inputs.rooms or least):
            raise InputError(
                f"{half_day_name(half)} needs {least} sessions at once, but the number of rooms is "
                f"{inputs.rooms}."
            )


def problems_of(
    workspace: Workspace, weeks: Sequence[ProposedWeek], short_in: Callable[[Dates, Workspace], Counter[str]]
) -> Iterator[str]:
    """Yields each shortage and each missed rule once, with the weeks that have it.

    `short_in` gives what a week would lack with other inputs. Remedies are tried in a shortage's first week.
    """
    is_exact = workspace.draft.by == DraftAim.PLACES
    short: dict[tuple[str, str], list[int]] = {}
    missed: dict[str, list[datetime.date]] = {}
    fullest = max(weeks, key=lambda week: len(week.sessions))
    for number, week in enumerate(weeks):
        for kind in week.unmet if is_exact or week is fullest else ():
            short.setdefault((kind, _why_short(workspace, week, kind)), []).append(number)
        for text in _missed_rules(workspace, week) if workspace.draft.by != DraftAim.THE_LIST else ():
            missed.setdefault(text, []).append(week.dates.first)

    def when(dates: Collection[datetime.date]) -> str:
        if len(dates) == len(weeks):
            return f" (over all {len(weeks)} weeks)" * (len(weeks) > 1)
        if len(dates) > 6:
            return f" (in {len(dates)} of the weeks from {date_text(min(dates))} to {date_text(max(dates))})"
        return f" (week{'s' * (len(dates) > 1)} of {', '.join(f'{date.day} {date:%b}' for date in dates)})"

    @cache
    def remedies(number: int) -> Remedies:
        return Remedies(workspace, weeks[number].sessions, partial(short_in, weeks[number].dates))

    tried: set[str] = set()
    for (kind, why), numbers in sorted(short.items(), key=lambda pair: -len(pair[1])):
        count = sum(weeks[number].unmet[kind] for number in numbers)
        period = when([weeks[number].dates.first for number in numbers]) if is_exact else ""
        remedy = "" if kind in tried else f" {remedies(numbers[0]).in_words(kind)}"
        tried.add(kind)
        places = f"{count} {kind} place{'s' * (count > 1)}{' a week' * (not is_exact)}"
        yield f"{places} short{period}: {why}.{remedy}"
    for text, dates in missed.items():
        yield text + when(dates)


def dropped_types(weeks: Sequence[ProposedWeek]) -> Iterator[str]:
    had = dict.fromkeys(kind for week in weeks for session in week.replaced for kind in session.mix if kind)
    has = {kind for week in weeks for session in week.sessions for kind in session.mix}
    if gone := [kind for kind in had if kind not in has]:
        yield f"The present roster has places for {', '.join(gone)}, and the draft has none."


def _missed_rules(workspace: Workspace, week: ProposedWeek) -> Iterator[str]:
    running, offered = week.sessions, [each for each in availability_of(workspace) if each not in week.absent]
    for clinician in workspace.clinicians:
        has = sum(session.clinician == clinician.name for session in running)
        if has < least_for(clinician, week.absent) and any(
            each.clinician == clinician.name for each in offered
        ):
            why = _limit_of(workspace, week, clinician.name, "")
            yield f"{clinician.name} gets {has} of their least {clinician.least} sessions, and {why}."
    for half, least in enumerate(workspace.draft.cover):
        date = week.dates.date_of(half // 2)
        is_closed = workspace.draft.weeks and workspace.diary.absences.of("", date)
        if (has := len(covering(running, half))) < least and not is_closed:
            could = {offered[k].clinician for k in covering(offered, half)}
            could -= {running[k].clinician for k in covering(running, half)}
            whys = [f"{name} {_limit_of(workspace, week, name, '')}" for name in sorted(could)[:2]]
            why = "; ".join(whys) or "nobody else is available then"
            yield f"{half_day_name(half)} has {has} of its least {least} sessions: {why}."


def _why_short(workspace: Workspace, week: ProposedWeek, kind: str) -> str:
    if workspace.visit_type(kind).seats > 1 and workspace.draft.by != DraftAim.PLACES:
        return "a draft adds no classes"
    names = [each.clinician for each in availability_of(workspace) if may_hold(workspace, each, kind)]
    names = list(dict.fromkeys([*names, *(each.clinician for each in week.sessions if each.full_mix[kind])]))
    if not names:
        return "nobody who is available sees them"
    if workspace.draft.by == DraftAim.ACCESS and workspace.draft.hours:
        return f"you asked for {workspace.draft.hours:g} hours a week"
    if workspace.draft.by != DraftAim.PLACES and not availability_of(workspace):
        return "no free hours are entered under Availability"
    limits = {name: _limit_of(workspace, week, name, kind) for name in names}
    if len(names) == 1:
        return f"only {names[0]} does them, and {limits[names[0]]}"
    if len(set(limits.values())) == 1:
        return f"each clinician who does them {limits[names[0]]}"
    return "; ".join(
        [*(f"{name} {limit}" for name, limit in list(limits.items())[:4]), *["and so on"] * (len(names) > 4)]
    )


def _limit_of(workspace: Workspace, week: ProposedWeek, name: str, kind: str) -> str:
    """What stops this clinician from having another session, for this type or for any."""
    running = week.sessions
    theirs = [
        each
        for each in availability_of(workspace)
        if each.clinician == name and (not kind or may_hold(workspace, each, kind))
    ]
    unused = [
        each
        for each in theirs
        if each not in week.absent
        and not any(
            other.clinician == name
            and other.day == each.day
            and other.start < each.end
            and each.start < other.end
            for other in running
        )
    ]
    free = [each for each in unused if not any(too_close(workspace, each, other) for other in running)]
    if unused and is_at_most(workspace, name, running):
        count = sum(session.clinician == name for session in running)
        return f"is at {count} session{'s' * (count != 1)}"
    if free and all(rooms_are_full(workspace, each, running) for each in free):
        return "has no free room at their other times"
    if any(each.clinician == name for each in week.absent):
        return "is away for some or all of the week"
    if free:
        return (
            "has no more of the hours asked for"
            if workspace.draft.hours and workspace.draft.by != DraftAim.PLACES
            else "has no other session long enough"
        )
    return (
        "needs time to rest or travel before their other hours"
        if unused
        else "works every session that they could"
    )
