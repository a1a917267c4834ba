"""The window's side of past patients: the tick that saves them, and forgetting them."""

from PySide6.QtWidgets import QWidget

from core.workspace.past_patients import (
    WHAT_IS_SAVED,
    held_without_the_tick,
    with_patients_saved,
    without_past_patients,
)
from desktop.widgets import dialogs
from desktop.widgets.basics import Card, Label
from desktop.widgets.document import Document
from desktop.widgets.fields import Commit, FlagField

_TICK = "Save past patients in the file"


class PastPatientsCard(Card):
    """The tick that lets the file hold past patients, with what the file then holds."""

    def __init__(self, commit: Commit) -> None:
        self.tick = FlagField(_TICK, commit)
        self.tick.setAccessibleName(_TICK)
        self.tick.setToolTip("They help to offer a returning patient their own clinician and visit length")
        explanation = f"The file then holds {WHAT_IS_SAVED}. Unticked, they are used until you close it."
        super().__init__("Past patients", self.tick, Label(explanation, "muted"))


def set_tick(document: Document, is_ticked: bool) -> None:
    """Set or clear the tick, as an edit that can be undone."""
    document.edit(f"Change “{_TICK}”", with_patients_saved(document.workspace, is_ticked))


def ask_keep_or_forget(parent: QWidget, document: Document, file_name: str) -> None:
    """Ask what is to become of past patients, if the file just opened holds them although its tick is off."""
    if not (held := held_without_the_tick(document.workspace, file_name)):
        return
    question = (
        f"{held} It helps to offer them their own clinician, but anyone who has the file can read it.\n\n"
        f"Saving drops it, unless you choose Keep, which ticks “{_TICK}” in History. The copy that is kept "
        "of an older version's file will hold it either way, until you delete that copy."
    )
    if dialogs.confirm(parent, question, "Keep", "Forget"):
        set_tick(document, True)
    else:
        document.edit("Forget past patients", without_past_patients(document.workspace))


class ErasedLog:
    """Stands in `Document.past_visits` once the past is erased, so that History closes its log."""


def close_the_log(document: Document) -> None:
    """Let go of the export that taught the set-up, and have History close whatever log it shows."""
    document.past_visits = ErasedLog()
    document.changed.emit()
