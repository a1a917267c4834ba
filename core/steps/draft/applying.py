"""Putting a draft's changes in the roster."""

import datetime
from collections.abc import Sequence
from dataclasses import replace

from core.clock import ONE_WEEK, Dates
from core.roster.draft_inputs import MOST_DRAFTED_WEEKS
from core.roster.repeat import Repeat
from core.steps.draft.availability import running_pattern
from core.steps.draft.period import Period
from core.steps.draft.proposal import Alteration, AlterationKind
from core.steps.draft.rulebook import Rulebook, reach_of
from core.steps.roster import editable, sessions_in
from core.steps.shape import start_of_template, with_mode
from core.workspace.diary import Diary
from core.workspace.edits.dated import change_this_date, delete_dates, with_status
from core.workspace.edits.repeating import from_date_on, stop_repeating
from core.workspace.modes import as_floating
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession, Mode, Status, in_time_order
from core.workspace.workspace import Workspace


def diary_with(
    workspace: Workspace, altered: Sequence[Alteration], period: Period, is_whole: bool = True
) -> Diary:
    """Return the diary with these changes, made on their dates or else to the pattern.

    A new weekly session skips the dates on which it would break a rule. That is not judged unless the changes
    are the draft as a whole, as the sessions in its way may yet be closed.
    """
    altered = [_in_the_clinics_mode(workspace, alteration) for alteration in altered]
    if period.is_dated:
        return with_dates_altered(workspace, altered)
    return _as_pattern(workspace, altered, period.dates.first, is_whole)


def with_dates_altered(workspace: Workspace, altered: Sequence[Alteration]) -> Diary:
    """Return the diary with these changes on their dates. A session that is covered keeps its patients."""
    diary = workspace.diary
    for each in altered:
        if each.before and each.after and each.change is AlterationKind.COVERED:
            diary, session = editable(diary, each.before)
            if session.status is Status.OPEN and not diary.has_lost_its_clinician(session):  # but has a duty
                diary = with_status(diary, session, Status.NEEDS_COVER)
                session = diary.with_id(session.id) or session
            new = each.after
            changed = replace(
                session, clinician=new.clinician, site=new.site, room=new.room, locked=new.locked
            )
            diary = change_this_date(diary, changed)
    others = [each for each in altered if each.change is not AlterationKind.COVERED]
    diary = delete_dates(diary, [before for before, after in others if before and not after])
    return diary.with_sessions(after for _, after in others if after)


def _in_the_clinics_mode(workspace: Workspace, alteration: Alteration) -> Alteration:
    """Return the alteration with the mode of the session that it replaces, or else that of new sessions.

    A draft that has planned the times gives a template, unless the user has chosen another mode.
    """
    before, after = alteration
    if after is None or after.is_assisting or alteration.change is AlterationKind.COVERED:
        return alteration
    mode, is_chosen = (
        (before.mode, before.mode_is_chosen) if before else workspace.diary.mode_for_new_sessions
    )
    if is_chosen or after.mode is Mode.FLOATING:
        after = as_floating(after) if mode is Mode.FLOATING else with_mode(workspace, after, mode)
    return Alteration(before, replace(after, mode_is_chosen=is_chosen))


def template_starts(
    workspace: Workspace, altered: Sequence[Alteration], since: datetime.date
) -> dict[str, datetime.date]:
    """Return the first date of each change to a series that goes on, by its id.

    For exact places that is the series' next date. Otherwise it is the first after its bookings, if any.
    """
    diary, changed = workspace.diary, {after.id for before, after in altered if before and after}
    dates = {
        series.id: series.next_date(since)
        if workspace.draft.is_exact
        else start_of_template(diary, series, since)
        for series in diary.pattern
        if series.id in changed
    }
    return {key: date for key, date in dates.items() if date}


def _as_pattern(
    workspace: Workspace, altered: Sequence[Alteration], since: datetime.date, is_whole: bool
) -> Diary:
    """Return the diary with the altered sessions as its pattern from this date.

    A date that has patients, or is locked, stays, and the new pattern gives way to it. A series that gets
    another template keeps its rhythm, and changes once its bookings are over.
    """
    diary, new, starts = workspace.diary, [], template_starts(workspace, altered, since)
    standing = {series.id: series for series in running_pattern(workspace, since)}
    for before, after in altered:
        # Exact places count on every week, so a rarer series gives way to a weekly one.
        if (
            before
            and after
            and (not workspace.draft.is_exact or standing[before.id].repeat.times_a_week == 1)
        ):
            if after.id in starts:
                diary = from_date_on(diary, standing[after.id], after, starts[after.id]).diary
            continue
        for series in workspace.diary.pattern:
            is_beside = before and series.session.day == before.day and series.session.clashes_with(before)
            if before and (series.id == before.id or (is_beside and series.id not in standing)):
                diary = stop_repeating(diary, series, since).diary
        if after:
            new.append(PatternSession(after.emptied(), Repeat(first=since)))
    diary = diary.with_pattern(new)
    for series in new:  # a date that stayed, with its patients, has the clinician already
        theirs = (
            each
            for each in diary.sessions
            if each.status is not Status.CANCELLED and each.clashes_with(series.session)
        )
        diary = delete_dates(
            diary,
            [series.on(date) for date in sorted({each.date for each in theirs}) if series.falls_on(date)],
        )
    if not (new and is_whole):
        return diary
    return _without_broken_dates(replace(workspace, diary=diary), {series.id for series in new}, since)


def dates_skipped(before: Diary, after: Diary) -> list[DatedSession]:
    """Return the dates that new weekly sessions skip because of a rule, and not for a session that stayed."""
    known = {series.history_id for series in before.pattern}
    skipped = (
        series.on(date)
        for series in after.pattern
        if series.history_id not in known
        for date in series.skipped
    )
    return in_time_order(
        each for each in skipped if not any(map(each.clashes_with, after.drawn_on(each.date)))
    )


def _without_broken_dates(workspace: Workspace, new: set[str], since: datetime.date) -> Diary:
    """Return the diary without those dates of the `new` series on which a one-off stands in their way."""
    book, diary, last = Rulebook(workspace), workspace.diary, since + MOST_DRAFTED_WEEKS * ONE_WEEK
    has_dated_duties = any(not (row.is_an_offer or row.is_weekly_from(since)) for row in book.rows)
    unusual = {session.date for session in diary.sessions if session.date >= since}
    unusual |= {date for date in Dates(since, last) if has_dated_duties or diary.absences.has_any_on(date)}
    for week in sorted(set(map(Dates.week_of, unusual)), key=lambda each: each.first):
        sessions = [
            each for each in sessions_in(diary, reach_of(week)) if each.status is not Status.CANCELLED
        ]
        ours = [
            each
            for each in sessions
            if each.pattern_id in new and each.date in week and each.status is Status.OPEN
        ]
        others = [each for each in sessions if each not in ours]
        limits, kept = book.limits(ours, others, Period(week, is_dated=True)), set(range(len(ours)))
        kept -= {
            number for number, each in enumerate(ours) if any(_share_a_room(each, other) for other in others)
        }
        while broken := next((each for each in limits if each.to_blame(kept)), None):
            kept.remove(broken.to_blame(kept)[-1])
        if gone := [each for number, each in enumerate(ours) if number not in kept]:
            diary = delete_dates(diary, gone)
    return diary


def _share_a_room(session: DatedSession, other: DatedSession) -> bool:
    is_at_once = session.date == other.date and session.hours.overlaps(other.hours)
    return is_at_once and bool(session.room) and session.location == other.location
