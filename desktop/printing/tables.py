"""Templates, and the changes to enter, as plain tables."""

from collections.abc import Callable, Sequence

from core.clock import DAY_NAMES, clock_text
from core.errors import InputError
from core.files.exports.csv_file import Cell, Verbatim
from core.files.exports.plain_tables import PlainTable
from core.progress import aside, checkpoint
from core.steps.shape import Template, template_of
from core.steps.sync import Amendment, RosterChange
from core.workspace.roster_notes import RosterNote
from core.workspace.sessions import DatedSession
from core.workspace.system_record import Whereabouts
from core.workspace.workspace import Workspace

_SESSION_COLUMNS = "end", "was_end", "session_room", "was_session_room", "places", "was_places"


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


def all_changes_table(sessions: Sequence[RosterChange], patients: Sequence[Amendment]) -> PlainTable:
    """Return the changes in one table. Those of sessions come first, since patients are to go into them."""
    table = changes_table(patients)
    if not sessions:
        return table

    def cells(note: RosterNote | None) -> list[Cell]:
        return [Verbatim(note.date), clock_cell(note.start), note.clinician] if note else [None] * 3

    rows: list[Sequence[Cell]] = []
    for change in sessions:
        note = change.notes[0]
        repeats = (
            f"{DAY_NAMES[note.date.weekday()]}s from this date, {note.repeat.in_words(note.date)}"
            if note.repeat
            else None
        )
        row: list[Cell] = [
            change.kind.value,
            None,
            None,
            None,
            *cells(change.after),
            *cells(change.before),
            repeats,
        ]
        sides = change.after, change.before
        details: list[Cell] = [
            *(clock_cell(each.end if each else None) for each in sides),
            *(each.room if each else None for each in sides),
            *(each.places or None if each else None for each in sides),
        ]
        rows.append([*row, *[None] * (len(table.header) - len(row)), *details])
    rows += [[*row, *[None] * len(_SESSION_COLUMNS)] for row in table.rows]
    return PlainTable(table.title, (*table.header, *_SESSION_COLUMNS), rows)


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
