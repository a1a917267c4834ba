"""What the month grid says of a cell, a day, a clinician and the whole month."""

import datetime
from collections.abc import Sequence

from core.clock import Dates, today
from core.roster.absence import Leave
from core.steps.roster import RosterCell, Workload, needing_cover, total_of
from core.workspace.sessions import DatedSession, Status
from core.workspace.workspace import Workspace
from desktop.printing.wall_layout import period_in_words
from desktop.tabs.roster.month.layout import RosterInView
from desktop.tabs.roster.month.marks import Marks
from desktop.widgets import words


def leave_in(workspace: Workspace, cell: RosterCell) -> list[Leave]:
    """Return the holidays, leave and requests that fall in this half day."""
    leave = workspace.diary.absences.all_on(cell.date)
    return [
        spell
        for spell in leave
        if spell.clinician in ("", cell.clinician) and spell.hours.overlaps(cell.hours)
    ]


def about_cell(
    workspace: Workspace, cell: RosterCell, sessions: Sequence[DatedSession], marks: Marks
) -> list[str]:
    """Return a sentence for each of the cell's sessions, their faults, and its leave."""
    half = "morning" if cell.morning else "afternoon"
    lines = [] if sessions else [f"{cell.clinician}, {words.short_date(cell.date)}, {half}: no session."]
    for session in sessions:
        lines += [about_session(session), *marks.reasons_for(session)]
    for duty in marks.duties_in(cell):
        lines.append(f"{duty.duty or 'Cannot work'}, {words.hours(duty.start, duty.end)}.")
    for spell in leave_in(workspace, cell):
        lines.append(f"{words.leave_name(spell)}, {words.dates(spell.first, spell.last)}.")
    lines += marks.shortfalls.get(cell.date, ())
    return lines


def about_session(session: DatedSession) -> str:
    where = [session.clinician, words.short_date(session.date), words.hours(*session.hours), session.location]
    if session.status is Status.OPEN:
        state = f"{len(session.bookings)} of {words.count(len(session.lines), 'place')} booked"
        state = "assisting, with no patients of their own" if session.is_assisting else state
        state += f", covering for {session.covering_for}" if session.covering_for else ""
    elif session.is_assisting:
        state = f"{words.STATUSES[session.status].lower()}, to assist with a colleague's patients"
    else:
        state = (
            f"{words.STATUSES[session.status].lower()}, with {words.count(len(session.bookings), 'patient')}"
        )
    return f"{', '.join(filter(None, where))}: {state}." + (
        " It is locked against drafts." if session.locked else ""
    )


def about_day(roster: RosterInView, date: datetime.date, marks: Marks) -> str:
    total = total_of(roster.on(date))
    closures = (
        words.leave_name(spell)
        for spell in roster.workspace.diary.absences.all_on(date)
        if not spell.clinician
    )
    counts = (
        f"{words.count(total.sessions, 'session')}, {total.booked} "
        f"of {words.count(total.places, 'place')} booked"
    )
    return "\n".join([f"{words.short_date(date)}: {counts}.", *closures, *marks.shortfalls.get(date, ())])


def hours_in_words(workload: Workload) -> str:
    hours = words.number(workload.worked.hours, 1, trim=True)
    return (
        f"{hours} h" if workload.due is None else f"{hours} of {words.number(workload.due, 1, trim=True)} h"
    )


def about_workload(roster: RosterInView, name: str, month: Dates) -> str:
    workload, contract = roster.workloads(month)[name], roster.workspace.clinician(name).contract_hours
    text = (
        f"{name}, {period_in_words(month)}: {words.count(workload.worked.sessions, 'session')}, "
        f"{hours_in_words(workload)}."
    )
    if workload.due is None:
        return text
    basis = (
        "their usual week"
        if contract is None
        else f"a contract of {words.number(contract, 1, trim=True)} h a week"
    )
    return f"{text}\nThe hours due go by {basis}, less leave and holidays."


def headline(roster: RosterInView, month: Dates, marks: Marks) -> tuple[str, str]:
    """Return a sentence on what matters most in this month, and a line on the rest."""
    sessions, name = roster.during(month), period_in_words(month)
    total, uncovered = total_of(sessions), needing_cover(sessions)
    size = (
        f"{words.count(total.sessions, 'session')} and {total.places:,} "
        f"{words.plural(total.places, 'place', 'places')}"
    )
    size += f", {total.booked:,} booked." if total.booked else "."
    if uncovered:
        sentence = f"{_so_many(len(uncovered), 'session', 'needs', 'need')} cover in {name}."
        notes = [f"Open: {size}"]
    else:
        sentence, notes = f"{name} has {size}" if sessions else f"{name} has no sessions.", []
    if faulty := sum(bool(marks.faults_of(session)) for session in sessions):
        notes.append(f"{_so_many(faulty, 'session', 'has', 'have')} a clash or a broken rule.")
    if short := sum(date in month for date in marks.shortfalls):
        notes.append(f"Too few sessions on {words.count(short, 'date')} marked “!”.")
    if troubled := sum(bool(marks.trouble_of(session)) for session in sessions):
        notes.append(f"{words.count(troubled, 'session')} will run badly.")
    diary = roster.workspace.diary
    if requests := sum(spell.is_requested and spell.last >= today() for spell in diary.absences.leave):
        notes.append(f"{words.count(requests, 'request')} for leave to decide.")
    if waiting := len(diary.needing_a_time):
        notes.append(f"{_so_many(waiting, 'patient', 'needs', 'need')} a new time: see Details.")
    if not sessions:
        notes.append("Double-click a half day to add one, or tick a usual week under My clinic.")
    return sentence, " ".join(notes)


def _so_many(count: int, noun: str, one: str, several: str) -> str:
    return f"{words.count(count, noun)} {words.plural(count, one, several)}"
