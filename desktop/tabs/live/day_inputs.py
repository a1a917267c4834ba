"""Starting and ending a day, and its clock."""

import datetime
from dataclasses import replace

from core import clock
from core.session import memo
from core.steps.run import begin_day, clock_on
from core.workspace.solver_inputs import solver_session
from core.workspace.workspace import Workspace
from desktop.tabs.live.choice import DayChoice
from desktop.widgets import dialogs
from desktop.widgets.basics import Card, button, row
from desktop.widgets.document import Document
from desktop.widgets.form import Derived, Form
from desktop.widgets.formats import AMOUNT, CLOCK, FLAG, OneOf
from desktop.widgets.session_choice import session_picker


def current_time(workspace: Workspace) -> float:
    live, now = workspace.live, clock.now()
    if live.clock is not None:
        return live.clock
    return clock_on(live.day, now) if live.day else 60.0 * now.hour + now.minute


class DayCard(Card):
    def __init__(self, document: Document, choice: DayChoice) -> None:
        self._document, self._choice = document, choice
        form = Form(document)
        session_picker(
            form,
            document,
            lambda: choice.session,
            choice.choose,
            when=lambda workspace: workspace.live.day is None,
        )
        by_hand = Derived(lambda: document.workspace.live.clock is not None, self._set_by_hand)
        form.add(
            "Clock",
            by_hand,
            OneOf([(False, "The real time"), (True, "Set by hand")]),
            "Set it by hand to catch up, or to practise",
        )
        form.add(
            "The time is",
            "live.clock",
            CLOCK,
            "Marks get this time. The Up and Down keys move it by 5 minutes.",
            when=lambda workspace: workspace.live.clock is not None,
        )
        form.add(
            "Patients need notice of",
            "live.notice",
            AMOUNT,
            "Nobody due sooner than this is asked to change",
            "min",
        )
        form.add(
            "A call has to save",
            "live.call_price",
            AMOUNT,
            "The trouble of one phone call, to you and the patient. Lower it for more advice.",
            "min of\nwaiting",
        )
        form.add(
            "A patient may be rung twice", "live.ring_twice", FLAG, "Otherwise a new time, once told, stands"
        )
        self.start_button = button(
            "Start this day", "Run the chosen session at its planned times", self.start, primary=True
        )
        self.end_button = button("Close the day…", "Clear the day's record, to start another", self.end)
        self.start_full_button = button(
            "Start as if full",
            "Take each free place for a patient, if you keep no names in Slotwise",
            lambda: self.start(is_full=True),
        )
        super().__init__(
            "The day", form, row(self.start_button, self.start_full_button, self.end_button, None)
        )
        document.changed.connect(self._refresh)
        self._refresh()

    def start(self, is_full: bool = False) -> None:
        workspace, session = self._document.workspace, self._choice.session
        problem = solver_session(workspace, session)
        schedule = dialogs.wait_for(
            self, "Planning the session…", lambda: memo.planned(problem, session.reorder)
        )
        live = replace(workspace.live, day=begin_day(session, schedule, is_full))
        since_midnight = clock.now() - datetime.datetime.combine(session.date, datetime.time())
        if not session.start - 180 <= since_midnight.total_seconds() / 60 <= session.end + 60:
            live = replace(live, clock=session.start)
            dialogs.mention(self, "The session is not on now, so the clock is set by hand, to its start.")
        self._document.set_value("Start the day", "live", live)

    def end(self) -> None:
        question = "Closing the day clears its record. Export it first if History should learn from it."
        if dialogs.confirm(self, question, "Close the day"):
            self._document.set_value(
                "Close the day", "live", replace(self._document.workspace.live, day=None, clock=None)
            )

    def _set_by_hand(self, by_hand: bool, gesture: object) -> None:
        time = float(int(current_time(self._document.workspace))) if by_hand else None
        self._document.set_value("Change the clock", "live.clock", time)

    def _refresh(self) -> None:
        running = self._document.workspace.live.day is not None
        self.start_button.setVisible(not running)
        self.start_full_button.setVisible(not running and bool(self._choice.session.places))
        self.end_button.setVisible(running)
