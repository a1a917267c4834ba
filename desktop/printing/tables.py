"""Templates, changes and the roster as plain tables."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby

from core.clock import DAY_NAMES, Dates, clock_text, date_text, monday_of
from core.errors import InputError
from core.files.exports.csv_file import Cell, Verbatim
from core.files.exports.plain_tables import PlainTable
from core.progress import aside, checkpoint
from core.roster.absence import DayPart
from core.steps.shape import Template, template_of
from core.steps.sync import Amendment
from core.workspace.sessions import DatedSession, Status
from core.workspace.system_record import Whereabouts
from core.workspace.workspace import Workspace
from desktop.printing.export_formats import PLAIN_CSV


def clock_cell(time: float | None) -> Cell:
    return None if time is None else Verbatim(clock_text(time))


def template_table(template: Template, repeats: str) -> PlainTable:
    session = template.session
    who = [DAY_NAMES[session.day], session.clinician, repeats]
    rows: list[list[Cell]] = [
        [*who, clock_cell(start), clock_cell(end), end - start, what] for start, end, what in template.rows
    ]
    title = f"{session.clinician}, {who[0]} {clock_text(session.start)}–{clock_text(session.end)}, {repeats}"
    return PlainTable(title, ("day", "clinician", "repeats", "start", "end", "length", "type"), rows)


def changes_table(changes: Sequence[Amendment]) -> PlainTable:
    def cells(where: Whereabouts | None) -> list[Cell]:
        return [Verbatim(where.date), clock_cell(where.time), where.clinician] if where else [None] * 3

    kept = list(dict.fromkeys(cell.heading for each in changes for cell in each.booking.system.kept))
    extra: dict[str, Callable[[Amendment], Cell]] = {
        "come_at": lambda change: clock_cell(change.come_at),
        "length": lambda change: change.slot,
    }
    extra = {name: get for name, get in extra.items() if any(map(get, changes))}
    rows = []
    for change in changes:
        booking, texts = change.booking, {cell.heading: cell.text for cell in change.booking.system.kept}
        who: list[Cell] = [change.kind.value, booking.name, booking.patient_id, booking.type]
        note = "Needs a new time" if change.needs_a_time else None
        rows.append(
            [
                *who,
                *cells(change.after),
                *cells(change.before),
                note,
                *map(texts.get, kept),
                *(get(change) for get in extra.values()),
            ]
        )
    header = (
        "change",
        "name",
        "patient_id",
        "type",
        "date",
        "time",
        "clinician",
        "was_date",
        "was_time",
        "was_clinician",
        "note",
    )
    return PlainTable("Changes to enter in the booking system", (*header, *kept, *extra), rows)


def template_tables(workspace: Workspace, sessions: Sequence[DatedSession]) -> list[PlainTable]:
    tables: list[PlainTable] = []
    for session in sessions:
        checkpoint(len(tables) / len(sessions))
        pattern = workspace.diary.pattern_of(session)
        repeats = pattern.repeat.in_words(pattern.session.date) if pattern else f"only on {session.date}"
        try:
            with aside():
                tables.append(template_table(template_of(workspace, session), repeats))
        except InputError as error:
            raise InputError(f"{session.label}: {error}") from error
    return tables


def _session_text(session: DatedSession) -> str:
    """Return a session as a roster shows it: its hours, where it is, and its places or why it has none."""
    hours = f"{clock_text(session.start)}–{clock_text(session.end)}"
    size = len(session.lines) if session.status is Status.OPEN else session.status.replace("_", " ")
    return " ".join(filter(None, (hours, session.location, f"({size})")))


def roster_tables(
    workspace: Workspace, dates: Dates, ending: str, with_notes: bool = True
) -> list[PlainTable]:
    """A row a clinician, and a column a date, but for idle weekends. A PDF gets a table a week."""
    diary, tables = workspace.diary, []
    if not with_notes:
        leave = tuple(replace(spell, note="") for spell in diary.absences.leave)
        diary = replace(diary, absences=replace(diary.absences, leave=leave))

    def cell(clinician: str, date: datetime.date) -> str:
        lines = [_session_text(each) for each in diary.listed_on(date) if each.clinician == clinician]
        away = (
            each.reason + ("" if each.part == DayPart.WHOLE_DAY else f" ({each.part})")
            for each in diary.absences.of(clinician, date)
        )
        return "\n".join([*lines, *away])

    for _, stretch in groupby(dates, lambda date: ending == ".pdf" and monday_of(date)):
        checkpoint()
        if days := [each for each in stretch if each.weekday() < 5 or diary.on(each)]:
            rows = [[each.name, *(cell(each.name, date) for date in days)] for each in workspace.clinicians]
            title = f"Roster from {date_text(days[0])}, with each session's places"
            tables.append(
                PlainTable(title, ["Clinician", *map(str if ending == PLAIN_CSV else date_text, days)], rows)
            )
    if not tables:
        raise InputError("There are no sessions on these dates.")
    return tables
