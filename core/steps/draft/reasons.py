"""Why a draft cannot do all that was asked, and what would fix it, in the clinic's words."""

import datetime
from collections.abc import Collection, Iterator, Mapping, Sequence

from core.clock import date_text
from core.errors import InputError
from core.roster.availability import Availability, half_day_name
from core.steps.draft.applying import ByOption
from core.steps.draft.availability import availability_of
from core.steps.draft.week import DraftWeek, covering, least_for, overlap
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace


def check_rules(workspace: Workspace) -> None:
    """Refuses inputs from which no week can be drafted, such as rules that contradict each other."""
    inputs, offered = workspace.draft, availability_of(workspace)
    if not offered:
        raise InputError("Say when each clinician could work, under Availability.")
    if not any(demand.patients for demand in workspace.roster.demand):
        raise InputError("Enter the week's demand for at least one visit type.")
    for clinician in workspace.clinicians:
        rule = f"{clinician.name} must have at least {clinician.least} sessions a week"
        if clinician.most is not None and clinician.least > clinician.most:
            raise InputError(f"{rule}, and at most {clinician.most}.")
        if 0 < (count := sum(hours.clinician == clinician.name for hours in offered)) < clinician.least:
            raise InputError(f"{rule}, but could work only {count}.")
    for half, least in enumerate(inputs.cover):
        if least > (inputs.rooms or least):
            raise InputError(
                f"{half_day_name(half)} needs {least} sessions at once, but the number of rooms is "
                f"{inputs.rooms}."
            )


def problems_of(
    workspace: Workspace,
    weeks: Sequence[DraftWeek],
    opened: Sequence[ByOption],
    unmet: Sequence[Mapping[str, int]],
) -> Iterator[str]:
    """Yields each shortage and each missed rule once, with the weeks that have it."""
    short: dict[tuple[str, str], dict[datetime.date, int]] = {}
    missed: dict[str, list[datetime.date]] = {}
    for week, sessions, lacking in zip(weeks, opened, unmet, strict=True):
        for name, count in lacking.items():
            why = _why_short(workspace, week, sessions, name)
            short.setdefault((name, why), {})[week.dates.first] = count
        for text in _missed_rules(workspace, week, sessions):
            missed.setdefault(text, []).append(week.dates.first)

    def when(dates: Collection[datetime.date]) -> str:
        if len(dates) == len(weeks):
            return f" (over all {len(weeks)} weeks)" * (len(weeks) > 1)
        if len(dates) > 6:
            return f" (in {len(dates)} of the weeks from {date_text(min(dates))} to {date_text(max(dates))})"
        return f" (week{'s' * (len(dates) > 1)} of {', '.join(f'{date.day} {date:%b}' for date in dates)})"

    for (name, why), counts in short.items():
        count = sum(counts.values())
        yield f"{count} {name} place{'s' * (count > 1)} short{when(counts)}: {why}"
    for text, dates in missed.items():
        yield text + when(dates)


def _missed_rules(workspace: Workspace, week: DraftWeek, opened: ByOption) -> Iterator[str]:
    running = [*week.staying, *filter(None, opened)]
    for clinician in workspace.clinicians:
        has = sum(session.clinician == clinician.name for session in running)
        if has < least_for(clinician, week) and any(
            option.offered.clinician == clinician.name for option in week.options
        ):
            yield (
                f"{clinician.name} gets {has} of their least {clinician.least} sessions: the rooms "
                "are full at "
                "their other times, or those overlap. Add a room or another time, or lower their least."
            )
    for half, least in enumerate(workspace.draft.cover):
        date = next(day for day in week.dates if day.weekday() == half // 2)
        is_closed = workspace.draft.weeks and workspace.diary.absences.of("", date)
        if (has := len(covering(running, half))) < least and not is_closed:
            could = {
                week.options[k].offered.clinician
                for k in covering([option.session for option in week.options], half)
            }
            why = (
                "nobody else is available then"
                if len(could) <= has
                else "the others are at their most sessions"
            )
            yield (
                f"{half_day_name(half)} has {has} of its least {least} sessions: {why}. Change that, or "
                "lower the cover."
            )


def _why_short(workspace: Workspace, week: DraftWeek, opened: ByOption, kind: str) -> str:
    """Says what stops this week from holding more of a visit type, and what might help."""

    def sees(offered: Availability) -> bool:
        is_allowed_then = not offered.only or kind in offered.only
        return is_allowed_then and kind not in workspace.clinician(offered.clinician).does_not_see

    names = list(dict.fromkeys(hours.clinician for hours in filter(sees, availability_of(workspace))))
    if not names:
        return f"nobody who is available sees them. Let someone see {kind}."
    running = [*week.staying, *filter(None, opened)]
    unused = [option for option, session in zip(week.options, opened, strict=True) if not session]
    limits, rooms = {}, workspace.draft.rooms
    for name in names:
        theirs = [
            option.session for option in unused if option.offered.clinician == name and sees(option.offered)
        ]
        has, most = sum(session.clinician == name for session in running), workspace.clinician(name).most
        free = [
            session
            for session in theirs
            if not any(other.clinician == name and overlap(session, other) for other in running)
        ]
        if _rooms_are_full(free, running, rooms):
            limits[name] = "has no free room at their other times", "add a room"
        elif free and most is not None and has >= most:
            limits[name] = f"is at {has} session{'s' * (has != 1)}", f"allow {name} another session"
        elif any(hours.clinician == name for hours in week.absent):
            limits[name] = "is away for some or all of the week", f"find cover for {name}"
        elif free:
            limits[name] = "has no other session long enough", f"give {name} longer hours"
        else:
            limits[name] = "works every session that they could", f"give {name} more hours"
    fixes = list(dict.fromkeys(fix for _, fix in limits.values()))[:2]
    if _rooms_are_full([option.session for option in unused], running, rooms):
        fixes = list(dict.fromkeys(["add a room", *fixes]))
    if len(names) < len({hours.clinician for hours in availability_of(workspace)}):
        fixes.append(f"let someone else see {kind}")
    if len(names) == 1:
        why = f"only {names[0]} does them, and {limits[names[0]][0]}"
    else:
        why = "; ".join(f"{name} {limit}" for name, (limit, _) in list(limits.items())[:4]) + (
            "; and so on" if names[4:] else ""
        )
    remedy = ", or ".join(fixes)
    return f"{why}. {remedy[0].upper()}{remedy[1:]}."


def _rooms_are_full(
    unused: Sequence[DatedSession], running: Sequence[DatedSession], rooms: int | None
) -> bool:
    """Whether there are unused sessions, and every one finds the rooms full."""
    if not (unused and rooms):
        return False
    return all(sum(overlap(session, other) for other in running) >= rooms for session in unused)
