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
    """Refuses those that contradict each other in any week."""
    inputs, offered = workspace.draft, availability_of(workspace)
    if not offered:
        raise InputError("Say when each clinician could work, under Availability.")
    if not any(each.patients for each in workspace.roster.demand):
        raise InputError("Enter the week's demand for at least one visit type.")
    for each in workspace.clinicians:
        if each.most is not None and each.least > each.most:
            raise InputError(
                f"{each.name} must have at least {each.least} sessions a week, and at most {each.most}."
            )
        if 0 < (count := sum(one.clinician == each.name for one in offered)) < each.least:
            raise InputError(
                f"{each.name} must have at least {each.least} sessions a week, but could work only {count}."
            )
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
    """Each is said once, with the weeks that have it."""
    short: dict[tuple[str, str], dict[datetime.date, int]] = {}
    missed: dict[str, list[datetime.date]] = {}
    for week, sessions, lacking in zip(weeks, opened, unmet, strict=True):
        for name, count in lacking.items():
            short.setdefault((name, _why_short(workspace, week, sessions, name)), {})[week.dates.first] = (
                count
            )
        for text in _missed_rules(workspace, week, sessions):
            missed.setdefault(text, []).append(week.dates.first)

    def when(dates: Collection[datetime.date]) -> str:
        if len(dates) == len(weeks):
            return f" (over all {len(weeks)} weeks)" * (len(weeks) > 1)
        if len(dates) > 6:
            return f" (in {len(dates)} of the weeks from {date_text(min(dates))} to {date_text(max(dates))})"
        return f" (week{'s' * (len(dates) > 1)} of {', '.join(f'{each.day} {each:%b}' for each in dates)})"

    for (name, why), counts in short.items():
        count = sum(counts.values())
        yield f"{count} {name} place{'s' * (count > 1)} short{when(counts)}: {why}"
    for text, dates in missed.items():
        yield text + when(dates)


def _missed_rules(workspace: Workspace, week: DraftWeek, opened: ByOption) -> Iterator[str]:
    running = [*week.staying, *filter(None, opened)]
    for clinician in workspace.clinicians:
        has = sum(each.clinician == clinician.name for each in running)
        if has < least_for(clinician, week) and any(
            each.offered.clinician == clinician.name for each in week.options
        ):
            yield (
                f"{clinician.name} gets {has} of their least {clinician.least} sessions: the rooms "
                "are full at "
                "their other times, or those overlap. Add a room or another time, or lower their least."
            )
    for half, least in enumerate(workspace.draft.cover):
        date = next(each for each in week.dates if each.weekday() == half // 2)
        is_closed = workspace.draft.weeks and workspace.diary.absences.of("", date)
        if (has := len(covering(running, half))) < least and not is_closed:
            could = {
                week.options[k].offered.clinician
                for k in covering([each.session for each in week.options], half)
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
    def sees(offered: Availability) -> bool:
        return kind not in workspace.clinician(offered.clinician).does_not_see and kind in (
            offered.only or (kind,)
        )

    names = list(dict.fromkeys(each.clinician for each in filter(sees, availability_of(workspace))))
    if not names:
        return f"nobody who is available sees them. Let someone see {kind}."
    running = [*week.staying, *filter(None, opened)]
    unused = [each for each, session in zip(week.options, opened, strict=True) if not session]
    limits, rooms = {}, workspace.draft.rooms
    for name in names:
        theirs = [each.session for each in unused if each.offered.clinician == name and sees(each.offered)]
        has, most = sum(each.clinician == name for each in running), workspace.clinician(name).most
        free = [
            each
            for each in theirs
            if not any(one.clinician == name and overlap(each, one) for one in running)
        ]
        if _rooms_are_full(free, running, rooms):
            limits[name] = "has no free room at their other times", "add a room"
        elif free and most is not None and has >= most:
            limits[name] = f"is at {has} session{'s' * (has != 1)}", f"allow {name} another session"
        elif any(each.clinician == name for each in week.absent):
            limits[name] = "is away for some or all of the week", f"find cover for {name}"
        elif free:
            limits[name] = "has no other session long enough", f"give {name} longer hours"
        else:
            limits[name] = "works every session that they could", f"give {name} more hours"
    fixes = list(dict.fromkeys(fix for _, fix in limits.values()))[:2]
    if _rooms_are_full([each.session for each in unused], running, rooms):
        fixes = list(dict.fromkeys(["add a room", *fixes]))
    if len(names) < len({each.clinician for each in availability_of(workspace)}):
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
    return all(sum(overlap(each, one) for one in running) >= rooms for each in unused)
