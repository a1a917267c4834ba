"""Choosing how the open session gives out its times."""

from collections.abc import Callable

from core.steps.shape import with_chosen_mode
from core.workspace.sessions import DatedSession, Mode
from desktop.widgets import dialogs
from desktop.widgets.document import Document
from desktop.widgets.form import Derived, Form
from desktop.widgets.formats import OneOf

MODE_NAMES = {Mode.TEMPLATE: "Template", Mode.OPEN_BOOK: "Open book", Mode.FLOATING: "Floating"}
MODE_TIP = (
    "Template: patients go in set places. Open book: any visit type at any free time, in whole slots. "
    "Floating: Slotwise plans the times, and again around each booking."
)


def add_mode_field(form: Form, document: Document, store: Callable[[DatedSession], None]) -> None:
    """Add the field to a form. `store` is given the open session in the mode that the user chooses."""

    def choose(mode: Mode, gesture: object) -> None:
        workspace, session = document.workspace, document.session
        if mode != session.mode:
            store(
                dialogs.wait_for(
                    form, "Planning the session…", lambda: with_chosen_mode(workspace, session, Mode(mode))
                )
            )

    form.add(
        "Times", Derived(lambda: document.session.mode, choose), OneOf(list(MODE_NAMES.items())), MODE_TIP
    )
