"""Making the roster as an edited table of it says. No patient is dropped, and a bad row changes nothing."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from core.clock import Dates, date_text, today
from core.errors import InputError, check_limit
from core.people import Clinician, lasting_names
from core.progress import checkpoint
from core.steps.roster.halves import editable
from core.steps.roster.matching import RowMatching
from core.steps.roster.since_the_export import Exported, SinceTheExport
from core.steps.roster.totals import sessions_in
from core.steps.roster.usable_rows import usable_rows
from core.steps.roster.usual import types_seen_by, usual_session, with_added_hours_filled
from core.workspace.edits.dated import change_this_date, with_status
from core.workspace.edits.session_list import set_count, without_lines
from core.workspace.free_time import with_free_places
from core.workspace.identity import name_key
from core.workspace.lines import Place
from core.workspace.list_rows import Missing
from core.workspace.roster_rows import BadRow, HalfDayKey, RosterRow, RosterTable
from core.workspace.sessions import DatedSession, Status
from core.workspace.workspace import Workspace

_LONGEST_ROSTER = 732  # days
_MOST_NAMED = 6


class SessionEdit(NamedTuple):
    """A session `before` and `after` the table was read. A new one has no `before`."""

    before: DatedSession | None
    after: DatedSession

    @property
    def is_a_cancellation(self) -> bool:
        was_cancelled = self.before is not None and self.before.status is Status.CANCELLED
        return self.after.status is Status.CANCELLED and not was_cancelled


@dataclass
class ReadBack:
    """What reading a table did. `missing` counts the sessions without a row that could be cancelled.

    `warnings` are what the user should read before going ahead, and `notes` are the rest.
    """

    workspace: Workspace
    edits: list[SessionEdit] = field(default_factory=list)
    unchanged: int = 0
    bad_rows: list[BadRow] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    missing: int = 0
    cancels_missing: bool = False
    taken_in: dict[HalfDayKey, str] = field(default_factory=dict)  # to be given as `as_exported` next time

    @property
    def counts(self) -> dict[str, int]:
        """The numbers of sessions that were added, changed, cancelled and unchanged."""
        added = sum(edit.before is None for edit in self.edits)
        cancelled = sum(edit.is_a_cancellation for edit in self.edits)
        changed = len(self.edits) - added - cancelled
        return {"added": added, "changed": changed, "cancelled": cancelled, "unchanged": self.unchanged}


def read_back(
    workspace: Workspace, table: RosterTable, missing: str = "", as_exported: Exported = lambda *_: None
) -> ReadBack:
    """Add, change and cancel sessions to match the table.

    A session whose row has gone is cancelled if the table is a whole roster, or if `missing` says so. That is
    never done to one with patients, nor on a date that has a bad row. Rows that are still `as_exported`
    do not undo what has been changed here since.
    """
    result = ReadBack(workspace, bad_rows=list(table.bad_rows), notes=list(table.notes))
    rows, refused = usable_rows(workspace, table)
    result.bad_rows += refused
    if rows:
        dates = [row.date for row in rows]
        days = (max(dates) - min(dates)).days + 1
        check_limit(
            "A roster", days, _LONGEST_ROSTER, "days", f"Check its dates, {min(dates)} and {max(dates)}."
        )
        sessions = sessions_in(workspace.diary, Dates(min(dates), max(dates)))
        logged = partial(_under_its_lasting_name, lasting_names(workspace.clinicians))
        since = SinceTheExport(
            sessions, rows, lambda half_day, earlier: as_exported(logged(half_day), earlier)
        )
        matching = RowMatching(since.sessions_to_match, since.rows_to_follow, since.never_exported)
        _report(result, rows, since)
        steps = [*matching.pairs, *((row, None) for row in matching.new)]
        for done, (row, session) in enumerate(steps):
            checkpoint(done / len(steps))
            try:
                _follow(result, row, session)
            except InputError as error:
                result.bad_rows.append(BadRow(row.number, str(error), row.date))
        result.cancels_missing = missing == Missing.CANCEL if missing else matching.is_whole
        _settle_missing(result, matching.missing)
        taken_in = since.taken_in(session for edit in result.edits for session in edit if session)
        result.taken_in = {logged(half_day): digest for half_day, digest in taken_in.items()}
    result.warnings += _doubts(result)
    result.bad_rows.sort(key=lambda row: row.number)
    if new := [each.name for each in result.workspace.clinicians[len(workspace.clinicians) :]]:
        result.warnings.append(f"New clinicians: {', '.join(new)}.")
    return result


def _doubts(result: ReadBack) -> Iterator[str]:
    """Yield what the table would do that the month would have asked about, or marked."""
    diary = result.workspace.diary
    running = [edit for edit in result.edits if edit.after.status is Status.OPEN]
    closed = [
        after.label
        for before, after in running
        if after.despite_closure and not (before and before.despite_closure)
    ]
    if closed:
        yield f"The clinic is closed then, but these would run: {_first_few(closed)}."
    doubled = [
        after.label
        for _, after in running
        if any(other.id != after.id and other.clashes_with(after) for other in diary.on(after.date))
    ]
    if doubled:
        yield f"Their clinician has another session at the same time: {_first_few(doubled)}."


def _under_its_lasting_name(names: dict[str, str], half_day: HalfDayKey) -> HalfDayKey:
    clinician, date, morning = half_day
    return names.get(clinician, clinician), date, morning


def _report(result: ReadBack, rows: list[RosterRow], since: SinceTheExport) -> None:
    """Say which rows are not followed, and what else has happened since the export."""
    disputed = [row for row in rows if row.half_day in since.changed_twice]
    for row in disputed:
        reason = (
            f"{row.clinician}'s session on {date_text(row.date)} has been changed here too since the export. "
            "Make your change in the month, or export again."
        )
        result.bad_rows.append(BadRow(row.number, reason, row.date))
    result.unchanged += len(rows) - len(since.rows_to_follow) - len(disputed)
    if since.is_older:
        result.warnings.append(
            "This table is older than your last export. Only its edited rows are followed."
        )
    named = {row.clinician for row in rows}
    if again := [f"{name} on {date_text(date)}" for name, date, _ in sorted(since.reversed) if name in named]:
        result.warnings.append(
            f"This repeats changes that you imported, and then took back: {_first_few(again)}."
        )
    if since.newer_here:
        result.notes.append(
            "Half days that have changed here since the export, and "
            f"stay as they now are: {len(since.newer_here)}."
        )


def _first_few(names: list[str]) -> str:
    return "; ".join(names[:_MOST_NAMED]) + (
        f"; and {len(names) - _MOST_NAMED} more" if names[_MOST_NAMED:] else ""
    )


def _follow(result: ReadBack, row: RosterRow, shown: DatedSession | None) -> None:
    """Change one session, or add one, as its row says."""
    if shown and shown.covering_for and row.status is Status.NEEDS_COVER:
        row = replace(row, status=None)  # whoever typed the locum's name has left the old status beside it
    if row.places == 0 or (shown and row.places == row.booked):
        row = replace(row, places=None)  # that is how a session that was not open is exported
    if shown and _says_the_same(row, shown):
        result.unchanged += 1
        return
    if shown is None and row.status is Status.CANCELLED:
        result.unchanged += 1
        return
    workspace = result.workspace
    if shown and shown.bookings and shown.date < today():
        raise InputError("That session is over, and has visits, so it stays as it was.")
    if all(each.name != row.clinician for each in workspace.clinicians):
        workspace = replace(workspace, clinicians=(*workspace.clinicians, Clinician(row.clinician)))
    diary = workspace.diary
    if shown:
        diary, session = editable(diary, shown)
    else:
        session = usual_session(workspace, row.clinician, row.date, row.hours.is_in_the_morning)
        row = replace(row, room=row.room or None, site=row.site or None)
    changed = _in_these_hours(workspace, session, row)
    changed = replace(
        changed,
        clinician=row.clinician,
        room=changed.room if row.room is None else row.room,
        site=changed.site if row.site is None else row.site,
    )
    if row.places is not None and row.places != (len(shown.lines) if shown else None):
        changed = _with_places(workspace, changed, row, result.notes)
    if shown is None and row.status is Status.NEEDS_COVER:
        diary = diary.with_sessions([changed])
    elif changed != session or shown is None:
        diary = change_this_date(diary, changed)
    if row.status not in (None, shown.status if shown else Status.OPEN):
        assert row.status
        stored = diary.with_id(changed.id) or changed
        is_still_away = diary.has_lost_its_clinician(stored)
        diary = with_status(diary, stored.needing_cover() if is_still_away else stored, row.status)
    result.workspace = replace(workspace, diary=diary)
    after = result.workspace.diary.with_id(changed.id) or changed
    is_away = result.workspace.diary.has_lost_its_clinician(after)
    result.edits.append(SessionEdit(shown, after.needing_cover() if is_away else after))


def _says_the_same(row: RosterRow, session: DatedSession) -> bool:
    return (
        (row.date, row.clinician, row.hours) == (session.date, session.clinician, session.hours)
        and row.room in (None, session.room)
        and row.site in (None, session.site)
        and row.places in (None, len(session.lines))
        and row.status in (None, session.status)
    )


def _in_these_hours(workspace: Workspace, session: DatedSession, row: RosterRow) -> DatedSession:
    """Return the session at the row's date and hours.

    Its places move along only if its length is the same.
    """
    is_shifted = row.end - row.start == session.end - session.start or not row.hours.overlaps(session.hours)
    session = session.moved(row.date, row.start if is_shifted else session.start)
    if session.hours == row.hours:
        return session
    return with_added_hours_filled(workspace, session, replace(session, start=row.start, end=row.end))


def _with_places(
    workspace: Workspace, session: DatedSession, row: RosterRow, notes: list[str]
) -> DatedSession:
    """Return the session with free places added, or the last ones removed, to have as many as its row."""
    assert row.places is not None
    if row.status not in (None, Status.OPEN) and row.places <= len(session.bookings):
        return session  # such a row counts only its patients
    if row.places < len(session.bookings):
        raise InputError(f"It has {len(session.bookings)} patients, so it cannot have {row.places} places.")
    status, session = session.status, with_free_places(workspace, replace(session, status=Status.OPEN))
    free = [index for index, line in enumerate(session.lines) if isinstance(line, Place)]
    if (too_many := len(session.lines) - row.places) > 0:
        session = without_lines(session, free[len(free) - too_many :])
    types = [kind.name for kind in types_seen_by(workspace, row.clinician) if kind.seats == 1]
    try:
        while types and len(session.lines) < row.places:
            kind = max(types, key=session.mix.__getitem__)
            session = set_count(workspace, session, kind, session.mix[kind] + 1)
    except InputError:
        notes.append(f"Row {row.number} has room for {len(session.lines)} places, not {row.places}.")
    return replace(session, status=status)


def _settle_missing(result: ReadBack, sessions: list[DatedSession]) -> None:
    """Cancel the sessions that have lost their row, where that is safe and wanted, and name the others."""
    dates = {row.date for row in result.bad_rows}
    undated = {name_key(row.clinician) for row in result.bad_rows if row.date is None}
    is_anyones = not undated <= {name_key(each.name) for each in result.workspace.clinicians}
    to_come = [each for each in sessions if each.date >= today()]
    doubtful = [
        each for each in to_come if is_anyones or each.date in dates or name_key(each.clinician) in undated
    ]
    clear = [each for each in to_come if each not in doubtful]
    if booked := [each.label for each in clear if each.bookings and result.cancels_missing]:
        result.warnings.append(
            f"These have no row, but stay because they have patients: {_first_few(booked)}. To cancel one, "
            "write “cancelled” as its status."
        )
    unbooked = [each for each in clear if not each.bookings]
    result.missing = len(unbooked)
    if unbooked and result.cancels_missing:
        result.warnings.append(
            f"These have no row, and are cancelled: {_first_few([each.label for each in unbooked])}."
        )
    diary = result.workspace.diary
    for shown in unbooked if result.cancels_missing else ():
        diary, session = editable(diary, shown)
        diary = with_status(diary, session, Status.CANCELLED)
        result.edits.append(SessionEdit(shown, diary.stored[session.id]))
    result.workspace = replace(result.workspace, diary=diary)
    if staying := [each.label for each in (doubtful if result.cancels_missing else to_come)]:
        result.notes.append(
            f"These have no row that can be used, and stay as they are: {_first_few(staying)}."
        )
