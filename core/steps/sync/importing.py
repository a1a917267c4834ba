"""Bringing the roster into line with an export of the clinic's booking system.

Afterwards the roster is the export, plus the changes made here that have yet to be entered. Only the dates
and the clinicians that the export has rows for are touched. Importing it again changes nothing.
"""

import datetime
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from core.clock import ONE_WEEK, clock_text, today
from core.durations import LONGEST_VISIT, SHORTEST_VISIT
from core.errors import InputError
from core.people import Clinician, VisitType
from core.steps.shape import Entry
from core.steps.sync.cancelled_sessions import with_cancelled_sessions
from core.steps.sync.changes import Amendment, amendments
from core.steps.sync.classes import with_classes, with_seats
from core.steps.sync.clinicians import handed_over, with_clinicians
from core.steps.sync.days import Coverage, days_of, with_implied_slots
from core.steps.sync.leave import with_new_leave, without_lifted_leave
from core.steps.sync.reconciling import Change, ChangeKind, Reconciliation
from core.steps.sync.session_modes import keeping_to_slots
from core.steps.sync.settling import Settling
from core.workspace.diary import Diary, newly_needing_a_time
from core.workspace.edits.day_list import adopt_listed
from core.workspace.lines import Booking, Line, Overrides, Place
from core.workspace.list_rows import Answers, Listing, ListRow
from core.workspace.other_weeks import with_usual_templates
from core.workspace.sessions import Mode
from core.workspace.showing import showing
from core.workspace.unplaced import Reason
from core.workspace.workspace import View, Workspace

_LEAST_HISTORY = 20  # visits


@dataclass(frozen=True)
class Imported:
    """`to_enter` are the changes made here that the booking system still lacks."""

    workspace: Workspace
    changes: tuple[Change, ...]
    unchanged: int
    notes: tuple[str, ...]
    to_enter: tuple[Amendment, ...]
    conflicts: tuple[str, ...]

    def count(self, kind: ChangeKind) -> int:
        return sum(change.kind == kind for change in self.changes)


def import_listing(workspace: Workspace, listing: Listing, answers: Answers | None = None) -> Imported:
    """Brings the roster into line with an export. A doubt that `answers` leaves open is `Ambiguous`."""
    if undated := next((row for row in listing.patients if row.date is None), None):
        raise InputError(f"Row {undated.row} has no date, so it has no place in the roster.")
    answers, start = answers or Answers(), workspace
    listing, archived = _without_archived_dates(listing, workspace.diary.archived_before)
    listing, learned_from = _without_the_learned_past(listing, workspace)
    workspace, listing, renamings = with_clinicians(workspace, listing, answers)
    workspace, listing = _with_visit_types(workspace, listing, answers)
    coverage, days = Coverage(listing), days_of(listing)
    if not listing.is_from_slotwise:
        workspace = replace(workspace, diary=without_lifted_leave(workspace.diary, days, coverage))
    workspace, former = handed_over(workspace, listing, answers.missing)

    reconciliation = Reconciliation(workspace, listing, coverage, answers.missing)
    reconciled = reconciliation.diary()
    has_times = any(row.whereabouts for row in (*listing.patients, *listing.empty_slots, *listing.blocked))
    slotted = keeping_to_slots(reconciled) if has_times and not listing.is_from_slotwise else reconciled
    settling = Settling(replace(workspace, diary=slotted), workspace.diary, reconciliation)
    settled, on_sessions = with_cancelled_sessions(workspace, settling.diary(days), listing)
    if has_times and not listing.is_from_slotwise:
        settled = with_usual_templates(workspace, settled)
    diary = with_new_leave(settled, days.values())

    changes = (*reconciliation.changes, *_with_a_locum(reconciliation, former))
    workspace = replace(workspace, diary=diary)
    workspace = _showing(workspace, listing) if changes else workspace
    notes = [*renamings, *_news(start, workspace), *on_sessions, *reconciliation.notes]
    if _floating_to_come(slotted) < _floating_to_come(reconciled):
        notes.append("Sessions whose times floated now keep to slots, which the booking system can take.")
    notes += _who_would_now_fit(start, workspace) if changes and workspace.requests else []
    if learned_from:
        notes.append(
            f"Left out, because they are from before the roster began: {learned_from:,} past visits."
        )
    if archived:
        notes.append(f"Left out, because their dates have been archived: {archived} of the patients.")
    return Imported(
        workspace,
        changes,
        unchanged=len(listing.patients) - sum(change.after is not None for change in changes),
        notes=tuple(notes),
        to_enter=tuple(amendments(workspace)),
        conflicts=(*reconciliation.conflicts, *settling.conflicts, *_under_new_leave(settled, diary)),
    )


def _who_would_now_fit(before: Workspace, after: Workspace) -> list[str]:
    from core.steps.fill import who_would_fit  # late, since the window loads this module as it starts

    names = ", ".join(each.request.patient.shown_name for each in who_would_fit(before, after)[:8])
    return [f"Waiting under Find a time, and would now fit sooner: {names}."] if names else []


def _without_archived_dates(listing: Listing, since: datetime.date | None) -> tuple[Listing, int]:
    """The rows from this date on, and the number of patients before it, who must not come back."""
    if since is None:
        return listing, 0
    kept = listing.with_each_kind(lambda rows: (row for row in rows if (row.date or since) >= since))
    return kept, len(listing.patients) - len(kept.patients)


def _without_the_learned_past(listing: Listing, workspace: Workspace) -> tuple[Listing, int]:
    """A clinic that was set up from an export does not want that export's months of history in its roster."""
    firsts = [series.repeat.first for series in workspace.diary.pattern]
    if not firsts or None in firsts:
        return listing, 0
    began = min([today(), *filter(None, firsts), *(session.date for session in workspace.diary.sessions)])
    earlier = [row.date for row in listing.patients if row.date and row.date < began]
    is_history = len(earlier) >= _LEAST_HISTORY and max(earlier) - min(earlier) > ONE_WEEK
    return _without_archived_dates(listing, began if is_history else None)


def _with_visit_types(workspace: Workspace, listing: Listing, answers: Answers) -> tuple[Workspace, Listing]:
    """Adds the export's new types to the workspace, and makes each row's line as the roster will hold it."""
    listing, seats = with_classes(workspace, with_implied_slots(listing), answers.seen)
    rows = (*listing.patients, *listing.empty_slots)
    workspace, lines = adopt_listed(workspace, rows)
    adopted = [replace(row, line=_with_slot(line, row)) for row, line in zip(rows, lines, strict=True)]
    patients, empty = adopted[: len(listing.patients)], adopted[len(listing.patients) :]
    patients = list(
        _as_places(workspace, patients) if listing.is_from_slotwise else _named(workspace.diary, patients)
    )
    empty = [replace(row, line=_as_a_place(row)) for row in empty if row.line.time is not None]
    return with_seats(workspace, seats), replace(listing, patients=tuple(patients), empty_slots=tuple(empty))


def _with_slot(line: Line, row: ListRow) -> Line:
    return replace(line, slot=min(max(row.slot, SHORTEST_VISIT), LONGEST_VISIT)) if row.slot else line


def _as_a_place(row: ListRow) -> Place:
    line = row.line
    own = Overrides(line.overrides.minutes if line.type else line.slot or 15.0)
    return Place(type=line.type, time=line.time, slot=line.slot, pinned=True, overrides=own)


def _as_places(workspace: Workspace, rows: list[ListRow]) -> Iterator[ListRow]:
    """Yield the rows of Slotwise's own export, in which a row with a made-up name is a free place."""
    ids = {booking.id for session in workspace.diary.sessions for booking in session.bookings}
    for row in rows:
        line = replace(row.line, slot=None)
        if isinstance(line, Booking) and _has_a_made_up_name(line) and line.id not in ids:
            line = Place(type=line.type, time=line.time, overrides=line.overrides)
        yield replace(row, line=line)


def _has_a_made_up_name(booking: Booking) -> bool:
    """Exports call a free place “Follow-up 3”, and calendars “Free: Follow-up”.

    A calendar without names calls a patient just “Follow-up”.
    """
    made_up = (
        rf"{re.escape(booking.type)}( \d+)?" if booking.type else r"(Patient|Free place) \d+|Appointment"
    )
    return not booking.patient_id and bool(re.fullmatch(f"(?:Free: )?(?:{made_up})", booking.name))


def _named(diary: Diary, rows: list[ListRow]) -> Iterator[ListRow]:
    """A booking without a name or an ID is whoever has its time here, or else gets a name to be known by."""
    used: set[str] = set()
    for row in rows:
        is_named = isinstance(row.line, Booking) and row.line.is_named
        if not is_named and (where := row.whereabouts):
            own = (session for session in diary.on(where.date) if session.clinician == where.clinician)
            there = (line for session in own for line in session.bookings if line.time == where.time)
            known = next((line for line in there if line.id not in used), None)
            name = (
                known.name if known else f"No name ({where.clinician}, {where.date} {clock_text(where.time)})"
            )
            used.add(known.id if known else "")
            booking = row.line if isinstance(row.line, Booking) else row.line.booked_for()
            row = replace(row, line=replace(booking, name=name, patient_id=known.patient_id if known else ""))
        yield row


def _with_a_locum(reconciliation: Reconciliation, former: dict[str, str]) -> Iterator[Change]:
    for entry, row in reconciliation.in_place:
        if entry.session and entry.session.id in former:
            before = Entry(entry.booking, entry.date, former[entry.session.id], entry.time)
            yield Change(ChangeKind.MOVED, entry.booking.shown_name, before, row)


def _under_new_leave(before: Diary, after: Diary) -> Iterator[str]:
    if after is not before:
        for lost in newly_needing_a_time(before, after):
            if lost.reason is Reason.LEAVE:
                yield (
                    f"{lost.booking.shown_name} is booked here with {lost.clinician}, who is away in the "
                    "export. They need a new time."
                )


def _showing(workspace: Workspace, listing: Listing) -> Workspace:
    dates = sorted({row.date for row in listing.patients if row.date}) or [workspace.view.date]
    first = next((date for date in dates if date >= today()), dates[0])
    sessions = [session for session in workspace.diary.on(first) if session.bookings]
    return showing(workspace, sessions[0]) if sessions else replace(workspace, view=View(first))


def _news(before: Workspace, after: Workspace) -> Iterator[str]:
    if types := after.visit_types[len(before.visit_types) :]:
        yield f"New visit types, whose lengths are guesses until History learns them: {_first_few(types)}."
    if classes := [kind for kind in after.visit_types if kind.seats > 1 and kind not in before.visit_types]:
        yield f"Taken as classes, whose patients are seen together: {_first_few(classes)}."
    if clinicians := after.clinicians[len(before.clinicians) :]:
        yield f"New clinicians: {_first_few(clinicians)}."
    if (lost := len(after.diary.needing_a_time) - len(before.diary.needing_a_time)) > 0:
        yield f"{lost:,} more {'patient needs' if lost == 1 else 'patients need'} a new time."


def _first_few(named: Sequence[VisitType | Clinician]) -> str:
    return ", ".join(f"“{item.name}”" for item in named[:8]) + (", …" if named[8:] else "")


def _floating_to_come(diary: Diary) -> int:
    """Count the floating sessions of the pattern, and those from today on."""
    coming = (session for session in diary.sessions if session.date >= today())
    sessions = (*(series.session for series in diary.pattern), *coming)
    return sum(session.mode is Mode.FLOATING for session in sessions)
