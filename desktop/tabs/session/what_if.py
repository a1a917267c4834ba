"""What the what-if pages share."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TypeVar

from core.clinic import Session
from core.session.schedule import Schedule
from core.workspace.edits import session_list
from core.workspace.showing import shown_session
from core.workspace.solver_inputs import solver_session
from core.workspace.workspace import Workspace
from desktop.tabs.session import wording
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Card
from desktop.widgets.document import Document
from desktop.widgets.form import Form
from desktop.widgets.formats import Number
from desktop.widgets.page import Answer, Page, Question

Item = TypeVar("Item")


@dataclass(frozen=True)
class WhatIfQuestion:
    problem: Session


class WhatIfPage(Page[Question, Answer]):
    """Studies keep the list's order and its pins, but are free to move times that were only kept."""

    pause_seconds = 0.25
    predicts_waits = True

    @staticmethod
    def problem(workspace: Workspace) -> Session:
        return solver_session(workspace, session_list.release(shown_session(workspace)))

    def adopt_times(self, schedule: Schedule) -> None:
        self.require_current()
        kept = session_list.keep_times(self.document.session, schedule)
        self.document.set_value("Use these times", "session", kept)
        dialogs.mention(self, "These times are now kept in the plan.")


def so_far(items: Iterable[Item]) -> Iterator[list[Item]]:
    """The growing list, for pages that fill in as results come."""
    seen: list[Item] = []
    for item in items:
        seen = [*seen, item]
        yield seen


def targets_card(document: Document) -> Card:
    form, minutes = Form(document), Number(1, optional=True)
    share = Number(1, optional=True, scale=100, step=0.05)
    form.add(
        "Average wait at most",
        "targets.mean_wait",
        minutes,
        "Over all patients. Blank: no target.",
        "min",
        blank="no target",
    )
    form.add(
        "Nobody's expected wait over",
        "targets.worst_wait",
        minutes,
        "For the worst-placed patient",
        "min",
        blank="no target",
    )
    form.add(
        "Finish on time on", "targets.on_time", share, "80% is 4 days in 5", "% of days", blank="no target"
    )
    return Card("Your targets", form)


def outcome(schedule: Schedule) -> str:
    return (
        f"an average wait of {words.minutes(schedule.mean_wait)}, "
        f"{words.minutes(wording.longest_wait(schedule))} for the worst-placed patient, and "
        f"{wording.late_days(schedule)} of days running over"
    )
