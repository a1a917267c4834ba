"""What to do when one date of a repeating session has been changed."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from core.workspace.edits.repeating import Changed, back_to_pattern, change_from_now_on, differs_from_pattern
from core.workspace.showing import showing, shown_session
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Label, Stack, button, row
from desktop.widgets.document import Document


def store_change(widget: QWidget, document: Document, label: str, changed: Changed) -> None:
    workspace = replace(document.workspace, diary=changed.diary)
    document.edit(label, showing(workspace, changed.session))
    exceptions = []
    if changed.until:
        exceptions.append(
            f"The change holds until {words.date(changed.until)}. The dates after that were changed earlier, "
            "and stay as they are. To change those too, open the first of them."
        )
    if changed.left_alone:
        dates = words.count(changed.left_alone, "date")
        exceptions.append(
            f"The change leaves out {dates} with patients booked, so that they keep their times."
        )
    if exceptions:
        dialogs.tell(widget, "\n\n".join(exceptions))


class PatternBar(Stack):
    """Shows while the open session differs from its pattern."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._notice = Label(style="notice")
        spread = button("Use from now on", "Change the later dates too. No booking is moved.", self._spread)
        reset = button("Back to the pattern", "Undo this date's differences. Its patients stay.", self._reset)
        super().__init__(self._notice, row(spread, reset, None))
        document.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        workspace = self._document.workspace
        session = shown_session(workspace)
        differs = differs_from_pattern(workspace.diary, session)
        self._notice.setText(
            f"This session repeats. Your changes are for {words.short_date(session.date)} only."
        )
        self.show_if(differs)

    def _spread(self) -> None:
        self._document.flushing.emit()
        workspace = self._document.workspace
        changed = change_from_now_on(workspace.diary, workspace.diary.stored[shown_session(workspace).id])
        store_change(self, self._document, "Change from now on", changed)

    def _reset(self) -> None:
        workspace = self._document.workspace
        changed = back_to_pattern(workspace.diary, shown_session(workspace))
        store_change(self, self._document, "Go back to the pattern", changed)
