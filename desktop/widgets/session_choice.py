"""Choosing a session by its date."""

import datetime
from collections.abc import Callable

from core.clock import Dates, date_text
from core.errors import InputError
from core.workspace.sessions import DatedSession, Status, in_time_order
from core.workspace.workspace import Workspace
from desktop.widgets import dialogs, words
from desktop.widgets.document import Document
from desktop.widgets.form import Derived, Form
from desktop.widgets.formats import DATE, OneOf


def session_picker(
    form: Form,
    document: Document,
    shown: Callable[[], DatedSession],
    show: Callable[[DatedSession], None],
    when: Callable[[Workspace], object] | None = None,
) -> None:
    """A date, and the sessions of its week. A date without sessions leads on to the next that has some."""

    def week() -> list[DatedSession]:
        """The sessions that run that week, and the one on show even if it is cancelled."""
        session = shown()
        running = document.workspace.diary.between(Dates.week_of(session.date))
        return running if session.id in {each.id for each in running} else in_time_order([*running, session])

    def go_to(date: datetime.date, gesture: object) -> None:
        diary, was = document.workspace.diary, shown()
        found = (
            diary.on(date) or (diary.last_before(date) if date < was.date else []) or diary.nearest_to(date)
        )
        if not found or (not diary.on(date) and found[0].date == was.date):
            raise InputError(f"There is no session on {date_text(date)}. Add one in the Roster tab.")
        if not diary.on(date):
            dialogs.mention(form, f"There is no session on {date_text(date)}, so the nearest is shown.")
        show(min(found, key=lambda each: each.clinician != was.clinician))

    def choose(session_id: str, gesture: object) -> None:
        show(next(each for each in week() if each.id == session_id))

    form.add(
        "Date",
        Derived(lambda: shown().date, go_to),
        DATE,
        "The Up and Down keys step through the days",
        when=when,
    )
    form.add(
        "Session",
        Derived(lambda: shown().id, choose),
        OneOf(lambda: [(each.id, _name(each)) for each in week()]),
        "Which of that week's sessions to show. Add more in the Roster tab.",
        when=when,
    )


def _name(session: DatedSession) -> str:
    """The status comes first, since a narrow list cuts the end off."""
    name = words.session_name(session)
    return name if session.status is Status.OPEN else f"{words.STATUSES[session.status]}: {name}"
