"""Importing tables of leave and of availability."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from core.files.imports.availability import availability_in, availability_table, pasted_availability
from core.files.imports.layout import Layout
from core.files.imports.leave import leave_of, leave_table
from core.roster.absence import Leave
from core.steps.draft import with_availability
from core.steps.roster import newly_uncovered, with_spells_from_a_table
from core.workspace.workspace import Workspace
from desktop.importing.kinds import AVAILABILITY, LEAVE, TableKind
from desktop.importing.preview import Choices, ImportOutcome, Work, previewed
from desktop.importing.source import Source
from desktop.widgets import availability_text, dialogs, words
from desktop.widgets.document import Document


def import_leave(parent: QWidget, document: Document, path: Path) -> None:
    source = Source(path.name, partial(leave_table, path))
    _import(parent, document, "Add leave", source, partial(_with_leave, document.workspace), LEAVE)


def import_availability(parent: QWidget, document: Document, table: Path | str) -> None:
    """`table` is a file, or text that was pasted."""
    if isinstance(table, Path):
        source = Source(table.name, partial(availability_table, table))
    else:
        source = Source("the pasted text", lambda _: pasted_availability(table))
    work = partial(_with_hours, document.workspace)
    _import(parent, document, "Replace the availability", source, work, AVAILABILITY)


def _import(
    parent: QWidget, document: Document, label: str, source: Source, work: Work[Workspace], kind: TableKind
) -> None:
    if outcome := previewed(parent, source, work, kind):
        document.edit_roster(label, outcome.result)
        dialogs.mention(parent, f"Imported {source.name}.")


def _with_leave(workspace: Workspace, layout: Layout, choices: Choices) -> ImportOutcome[Workspace]:
    table = leave_of(layout, [clinician.name for clinician in workspace.clinicians])
    after, new = with_spells_from_a_table(workspace, table.leave)
    sentence = f"Adds {words.count(len(new), 'spell')} of leave."
    if requested := sum(spell.is_requested for spell in new):
        sentence += f" {requested} of them {words.plural(requested, 'is', 'are')} only requested."
    if uncovered := newly_uncovered(workspace, after, new):
        sentence += f" {words.count(uncovered, 'session')} will need cover."
    if (displaced := len(after.diary.needing_a_time) - len(workspace.diary.needing_a_time)) > 0:
        sentence += f" {words.count(displaced, 'patient')} will need a new time."
    left_out = sorted([*layout.table.left_out, *table.bad_rows])
    return ImportOutcome(
        after, sentence, table.notes, left_out, list(map(_in_words, new)), conflicts=table.warnings
    )


def _in_words(spell: Leave) -> tuple[str, str, str, str]:
    return (
        words.leave_name(spell),
        spell.clinician or "Whole clinic",
        words.short_date(spell.first),
        words.short_date(spell.last),
    )


def _with_hours(workspace: Workspace, layout: Layout, choices: Choices) -> ImportOutcome[Workspace]:
    names = [clinician.name for clinician in workspace.clinicians]
    table = availability_in(layout, [kind.name for kind in workspace.visit_types], names)
    offers = sum(hours.is_an_offer for hours in table.offered)
    sentence = f"Replaces the availability with {words.count(offers, 'possible session')}"
    duties = sum(bool(hours.duty) for hours in table.offered)
    sentence += f" and {words.count(duties, 'duty', 'duties')}." if duties else "."
    changes = []
    for hours in table.offered:
        what = ", ".join(filter(None, [availability_text.when(hours), availability_text.terms(hours)]))
        changes.append((what, hours.clinician, words.clock(hours.start), words.clock(hours.end)))
    after = with_availability(workspace, table.offered, table.clinicians, table.cycle_start)
    if new := [each.name for each in after.clinicians[len(workspace.clinicians) :]]:
        sentence += f" New {words.plural(len(new), 'clinician', 'clinicians')}: {words.listed(new)}."
    notes = [*table.notes, *availability_text.own_rules(after, table.offered)]
    if (start := after.draft.cycle_start) and any(hours.weeks.cycle for hours in table.offered):
        sentence += f" Week 1 of the cycle starts on {words.date(start)}."
    return ImportOutcome(after, sentence, notes, layout.table.left_out, changes)
