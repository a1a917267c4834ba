"""Importing a waiting list."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from core.clock import ONE_DAY
from core.errors import InputError
from core.files.imports.layout import Layout
from core.files.imports.waiting_columns import is_a_waiting_list, waiting_table
from core.files.imports.waiting_list import waiting_list_in
from core.files.shared_file import Overtaken
from core.steps.size import ImportedList, import_waiting_list, latest_referral
from core.workspace.edits.blank_clinic import without_unused_defaults
from core.workspace.requests import Request
from core.workspace.workspace import Workspace
from desktop.importing.kinds import WAITING_LIST
from desktop.importing.preview import NEW_CLINIC, Choices, ImportOutcome, previewed
from desktop.importing.source import Source
from desktop.widgets import dialogs, words
from desktop.widgets.destinations import Destination
from desktop.widgets.document import Document

EMPTY_THE_OTHERS = "Empty the lists that it has no rows for"
_MOST_CHANGES_LISTED = 2000


def holds_a_waiting_list(parent: QWidget, source: Source) -> bool:
    def looks_like_one() -> bool:
        try:
            return is_a_waiting_list(source.table())
        except InputError:  # whoever reads it next says what is wrong
            return False

    return dialogs.wait_for(parent, f"Reading {source.name}…", looks_like_one)


def import_list(parent: QWidget, document: Document, path: Path) -> None:
    """Show what the list would change and, if the user goes ahead, its forecast."""
    document.flushing.emit()
    document.catch_up()
    source, before = Source(path.name, partial(waiting_table, path)), document.workspace
    work = partial(_outcome, is_stand_in=document.is_stand_in and not document.modified)
    if not (outcome := previewed(parent, source, partial(work, before), WAITING_LIST)):
        return
    assert outcome.read_from
    document.catch_up()
    if document.workspace is not before:  # another desk has saved while the preview was open
        outcome = dialogs.wait_for(
            parent, "Importing…", partial(work, document.workspace, *outcome.read_from)
        )
    try:
        document.edit_by_import(f"Import {path.name}", outcome.result)
    except Overtaken:
        raise InputError(
            "Another desk has just changed the file, so nothing was imported. Try again."
        ) from None
    if outcome.offers.get(NEW_CLINIC):
        document.made_own.emit()
    document.page_wanted.emit(Destination.FORECAST)
    dialogs.mention(parent, f"Imported {path.name}.")


def _outcome(
    workspace: Workspace, layout: Layout, choices: Choices, is_stand_in: bool
) -> ImportOutcome[Workspace]:
    offers = {NEW_CLINIC: choices.ticked.get(NEW_CLINIC, True)} if is_stand_in else {}
    workspace = Workspace(own_priorities=False) if offers.get(NEW_CLINIC) else workspace
    read = waiting_list_in(layout, [kind.name for kind in workspace.visit_types], latest_referral(workspace))
    table = read.table
    if read.latest and not layout.settings.date:
        is_old = f"It is an old list, of {words.date(read.latest)}"
        offers[is_old] = choices.ticked.get(is_old, False)
        table = replace(table, stands_on=read.latest + ONE_DAY) if offers[is_old] else table
    imported = import_waiting_list(
        workspace, table, choices.ticked.get(EMPTY_THE_OTHERS, False), layout.settings.missing
    )
    notes = [*read.notes, *imported.notes]
    if imported.absent_types:
        offers[EMPTY_THE_OTHERS] = choices.ticked.get(EMPTY_THE_OTHERS, False)
        notes.append(f"It has no rows for {words.listed([f'“{kind}”' for kind in imported.absent_types])}.")
    changes = [
        *map(partial(_in_words, "No longer listed"), imported.gone[:_MOST_CHANGES_LISTED]),
        *map(partial(_in_words, "New"), imported.added[:_MOST_CHANGES_LISTED]),
    ]
    after = without_unused_defaults(imported.workspace) if offers.get(NEW_CLINIC) else imported.workspace
    unread = (
        [f"{words.count(len(read.left_out), 'row')} will be left out. See “Left out” below."]
        if read.left_out
        else []
    )
    conflicts = [*imported.conflicts, *unread]
    return ImportOutcome(after, _sentence(imported), notes, read.left_out, changes, offers, conflicts)


def _sentence(imported: ImportedList) -> str:
    sentence = f"A waiting list of {words.count(len(imported.added) + imported.unchanged, 'patient')}"
    if imported.unchanged or imported.gone:
        sentence += f": {len(imported.added):,} new, and {len(imported.gone):,} no longer listed"
    return f"{sentence}." + (f" Booked already: {imported.booked:,}." if imported.booked else "")


def _in_words(change: str, request: Request) -> tuple[str, str, str, str]:
    since = f"{'Due' if request.due else 'Referred'} {words.date(request.since, 'd MMM yyyy')}"
    return (
        change,
        request.patient.shown_name,
        since,
        request.patient.type + (", urgent" if request.is_urgent else ""),
    )
