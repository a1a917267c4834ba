"""Importing patients. Those with dates go to their own sessions, and others to what is on show."""

import contextlib
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from PySide6.QtWidgets import QWidget

from core.clock import today
from core.errors import Ambiguous, InputError
from core.files.imports.day_list import DayList, list_of, unused_in
from core.files.imports.layout import Layout, layout_of
from core.files.imports.settings import ImportSettings
from core.files.imports.visit_log import interpret
from core.files.imports.waits import wait_log_of
from core.files.shared_file import Overtaken
from core.files.tables.dates import date_question
from core.files.tables.table import RowNote
from core.steps.draft import spread_list
from core.steps.learn import is_clinic_of, set_up_from
from core.steps.size import with_waits_from
from core.steps.sync import Amendment, Change, ChangeKind, import_listing
from core.workspace.edits.blank_clinic import without_unused_defaults
from core.workspace.edits.day_list import with_day_list
from core.workspace.edits.merging import changes_a_booking
from core.workspace.lines import Booking
from core.workspace.showing import shown_session, shown_week
from core.workspace.workspace import Workspace
from desktop.importing.kinds import PATIENTS
from desktop.importing.learned_week import in_a_sentence
from desktop.importing.preview import NEW_CLINIC, Choices, ImportOutcome, previewed
from desktop.importing.rows import flagged_rows, skipped_rows
from desktop.importing.source import Source
from desktop.widgets import dialogs, words
from desktop.widgets.document import Document

SET_UP = "Learn the set-up from its past visits"
_LEAST_TO_LEARN = 20  # visits
_MOST_TRIES = 5  # to work an import out between other desks' bookings
_TO_ENTER = "To enter"
_REPLACES_THE_WEEK = (
    "This week replaces the usual week that these clinicians have in your file, with any hours, breaks and "
    "templates that you have changed there. Dates that have patients stay as they are."
)
_LOOK_AGAIN = (
    "Another desk has changed the roster since that preview, and this import would now do something else. "
    "Nothing has been imported yet, so check the new preview."
)


def import_patients(
    parent: QWidget,
    document: Document,
    source: Source,
    spread: bool = False,
    append: bool = False,
    set_up: ImportSettings | None = None,
) -> None:
    """Those without dates are `spread` over the week, or replace the session's list, or `append` to it.

    With `set_up`, which is how History has read the file, the clinic is learned even if it was set up before.
    """
    document.flushing.emit()
    document.catch_up()
    is_stand_in = document.is_stand_in and not document.modified
    importer = _Importer(document.workspace, is_stand_in, spread, append, bool(set_up), bool(document.path))
    outcome = previewed(
        parent, source, importer.outcome, PATIENTS, set_up, habits=document.workspace.history.corrections
    )
    while outcome and not _take_in(parent, document, f"Import {source.name}", importer, outcome):
        dialogs.tell(parent, _LOOK_AGAIN)
        importer = replace(importer, workspace=document.workspace)
        outcome = previewed(parent, source, importer.outcome, PATIENTS, earlier=outcome)
    if outcome:
        if outcome.clinic:
            document.past_visits = source
            document.changed.emit()  # so that History shows them
        if outcome.offers.get(NEW_CLINIC):
            document.made_own.emit()
        dialogs.mention(parent, f"Imported {source.name}.")


def _take_in(
    parent: QWidget, document: Document, label: str, importer: "_Importer", shown: ImportOutcome[Workspace]
) -> bool:
    """Import into the roster as the file now has it. Return False if that would do more than was shown."""
    assert shown.read_from
    layout, choices = shown.read_from
    if not importer.goes_by_date(layout):
        has_names = changes_a_booking(document.workspace, shown.result)
        (document.edit_bookings if has_names else document.edit)(label, shown.result)
        return True
    outcome = shown
    for _ in range(_MOST_TRIES):
        document.catch_up()
        if document.workspace is not importer.workspace:
            importer = replace(importer, workspace=document.workspace)
            try:
                outcome = dialogs.wait_for(parent, "Importing…", partial(importer.outcome, layout, choices))
            except Ambiguous:  # the preview asks it
                return False
            if not _effects_of(outcome) <= _effects_of(shown):
                return False
        with contextlib.suppress(Overtaken):
            document.edit_by_import(label, outcome.result)
            return True
    raise InputError("Other desks keep changing the roster, so nothing was imported. Try again in a moment.")


def _effects_of(outcome: ImportOutcome[Workspace]) -> set[object]:
    """Return what an import does to patients. Changes made here are listed too, but it leaves those alone."""
    return {*outcome.conflicts, *(row for row in outcome.changes if not row[0].startswith(_TO_ENTER))}


@dataclass(frozen=True)
class _Importer:
    workspace: Workspace
    is_stand_in: bool
    spread: bool
    append: bool
    set_up: bool
    has_a_file: bool

    def goes_by_date(self, layout: Layout) -> bool:
        """Return whether the patients go to the sessions of their own dates, and not to what is on show."""
        return not (self.append or np.isnan(layout.dates.days).all())

    def outcome(self, layout: Layout, choices: Choices) -> ImportOutcome[Workspace]:
        ticked, clinic = choices.ticked, None
        if layout.question:
            raise layout.question
        if not self.goes_by_date(layout):
            return self._undated(list_of(layout, self.workspace.visit_types[0].name))
        if layout.dates.example:
            raise date_question(layout.dates.example)
        offers = {NEW_CLINIC: ticked.get(NEW_CLINIC, True)} if self.is_stand_in else {}
        past = layout.dates.days < today().toordinal()
        if past.sum() >= _LEAST_TO_LEARN and np.ptp(layout.dates.days[past]) > 0:
            offers[SET_UP] = ticked.get(SET_UP, self.is_stand_in or self.set_up)
        workspace, notes, start = (
            Workspace(own_priorities=False) if offers.get(NEW_CLINIC) else self.workspace,
            [],
            "",
        )
        skipped, flagged, doubts = list[RowNote](), list[RowNote](), list[str]()
        if offers.get(SET_UP):
            log = interpret(as_a_log := layout_of(layout.table, layout.settings))
            clinic, flagged = choices.clinic_of(log), flagged_rows(log)
            unused = unused_in(layout, as_a_log)
            doubts = [*clinic.notes, *(f"{note} Check them under “The file”." for note in unused)]
            if is_clinic_of(workspace, clinic):
                doubts.insert(0, _REPLACES_THE_WEEK)
            past_rows = set(layout.table.row_numbers[past].tolist())
            skipped = [note for note in skipped_rows(log) if note.row in past_rows]
            workspace, start = set_up_from(workspace, clinic), f"{in_a_sentence(clinic)} "
            notes = [f"The {past.sum():,} past rows teach the set-up, and are not put in the roster."]
        listed = list_of(layout, workspace.visit_types[0].name, ~past if offers.get(SET_UP) else None)
        imported = import_listing(workspace, listed, layout.settings)
        workspace = (
            without_unused_defaults(imported.workspace) if offers.get(NEW_CLINIC) else imported.workspace
        )
        if layout.has_waits:
            workspace = with_waits_from(workspace, wait_log_of(layout), bool(offers.get(SET_UP)))
        counts = ", ".join(f"{imported.count(kind):,} {kind}" for kind in ChangeKind)
        sentence = f"{start}Patients: {counts}, {imported.unchanged:,} unchanged."
        if imported.to_enter:
            sentence += f" {words.count(len(imported.to_enter), 'change')} made here still to enter."
        if self.has_a_file:
            notes.append("Importing also saves your work, so that every desk has these patients.")
        notes = list(dict.fromkeys([*notes, *listed.notes, *imported.notes]))
        changes = [*map(_in_words, imported.changes), *map(_still_to_enter, imported.to_enter)]
        left_out = sorted({note.row: note for note in (*skipped, *listed.left_out)}.values())
        return ImportOutcome(
            workspace, sentence, notes, left_out, changes, offers, imported.conflicts, clinic, flagged, doubts
        )

    def _undated(self, listed: DayList) -> ImportOutcome[Workspace]:
        before, patients = self.workspace, words.count(len(listed.patients), "patient")
        notes = list(listed.notes)
        if self.spread:
            after = spread_list(before, listed.patients)
            sentence = (
                f"Spreads {patients} over {words.dates(shown_week(before).first, shown_week(before).last)}"
            )
            left = len(after.diary.unplaced) + len(after.diary.places_left_over)
            sentence += f"; {left} do not fit." if left else "."
            notes.append("The file has no dates, so its times and clinicians are not used.")
        else:
            after = with_day_list(before, listed.patients, self.append)
            sentence = f"Puts {patients} in {words.session_name(shown_session(before))}"
            sentence += "." if self.append else ", in place of its list."
            if len(listed.sessions) > 1:
                notes.append("The file names several clinicians but no date. All go into this one session.")
        if added := [f"“{each.name}”" for each in after.visit_types[len(before.visit_types) :]]:
            notes.append(
                f"New visit types: {words.listed(added[:12])}. Check their lengths under Visit types."
            )
        staying = {each.id for each in shown_session(after).bookings}
        removed = [
            ("Removed", each.name, "", "")
            for each in shown_session(before).bookings
            if each.id not in staying
        ]
        added_rows = [
            ("New", each.name if isinstance(each, Booking) else "", "", "") for each in listed.lines
        ]
        return ImportOutcome(after, sentence, notes, listed.left_out, [*added_rows, *removed])


def _in_words(change: Change) -> tuple[str, str, str, str]:
    before, after = change.before, change.after
    return (
        change.kind.title(),
        change.name,
        words.whereabouts(before.date, before.time, before.clinician) if before else "",
        words.whereabouts(after.date, after.line.time, after.clinician) if after else "",
    )


def _still_to_enter(change: Amendment) -> tuple[str, str, str, str]:
    before, after = (
        words.whereabouts(where.date, where.time, where.clinician) if where else ""
        for where in (change.before, change.after)
    )
    return (
        f"{_TO_ENTER}: {'to rebook' if change.needs_a_time else change.kind}",
        change.booking.shown_name,
        before,
        after,
    )
