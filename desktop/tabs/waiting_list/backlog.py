"""Today's list, and the target for it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from core.steps.size import backlog_of, usual_requests
from core.waitlist.inputs import Backlog
from core.workspace.workspace import Workspace
from desktop.widgets.basics import Card, Label
from desktop.widgets.document import Document
from desktop.widgets.document_grid import DocumentGrid
from desktop.widgets.form import Form
from desktop.widgets.formats import AMOUNT, RATE, WHOLE, Choice, Date, Number
from desktop.widgets.grid_model import Column

_TARGETS = Choice(
    [("share", "A share seen in time"), ("mean", "An average wait"), ("list", "A size of list")]
)


class BacklogCard(Card):
    def __init__(self, document: Document) -> None:
        self._document = document
        columns = [
            Column("Visit type", lambda backlog: backlog.type),
            Column(
                "Waiting today",
                lambda backlog: backlog.waiting,
                WHOLE,
                "People who have no appointment yet",
                partial(self._set, "waiting"),
            ),
            Column(
                "Requests a week",
                lambda backlog: backlog.requests,
                Number(1, optional=True),
                "People who join the list, on average",
                partial(self._set, "requests"),
                lambda backlog: usual_requests(document.workspace, backlog.type),
            ),
        ]
        self.grid = DocumentGrid(document, "Today's list", _backlogs, columns, most_rows=10)
        note = Label("They get the roster's free places, less leave and holidays.", "muted")
        super().__init__("Today's list", self.grid, note)

    def _set(self, name: str, line: int, value: Any) -> None:
        backlogs = _backlogs(self._document.workspace)
        backlogs[line] = replace(backlogs[line], **{name: value})
        self._document.set_value("Change today's list", "waiting_list.backlogs", tuple(backlogs))


def _backlogs(workspace: Workspace) -> list[Backlog]:
    return [backlog_of(workspace, kind.name) for kind in workspace.visit_types]


def target_card(document: Document) -> Card:
    def by(*kinds: str) -> Callable[[Workspace], bool]:
        return lambda workspace: workspace.waiting_list.target.by in kinds

    form, path = Form(document), "waiting_list.target."
    form.add("Aim for", path + "by", _TARGETS, "It holds for each visit type")
    form.add("See at least", path + "share", RATE, "Of those who ask in a week", "%", when=by("share"))
    form.add("Within", path + "days", AMOUNT, "18 weeks are 126 days", "days", when=by("share", "mean"))
    form.add("At most", path + "size", WHOLE, "On the list, on average", "people", when=by("list"))
    form.add("By", path + "date", Date(optional=True), "When to reach the target", blank="in 26 weeks")
    return Card("The target", form)


def once_cleared(backlog: int) -> str:
    """To follow figures for the long run."""
    return f" This holds only once today's list of {backlog:,} is gone: see “Clearing the list”." * bool(
        backlog
    )
