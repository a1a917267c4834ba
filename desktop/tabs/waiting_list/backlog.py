"""Today's list, and the target for it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from operator import attrgetter
from typing import Any

from core.steps.size import backlog_of, usual_requests
from core.waitlist.inputs import Backlog
from core.workspace.workspace import Workspace
from desktop.widgets.basics import Card, Label
from desktop.widgets.document import Document
from desktop.widgets.document_grid import DocumentGrid
from desktop.widgets.form import Form
from desktop.widgets.formats import AMOUNT, PERCENT, RATE, WHOLE, Date, Format, Number, OneOf
from desktop.widgets.grid_model import Column
from desktop.widgets.shared_inputs import add_rebooks

_TARGETS = OneOf(
    [
        ("share", "New requests seen in time"),
        ("mean", "New requests' average wait"),
        ("recent", "The list's share under a limit"),
        ("list", "A size of list"),
    ]
)


class BacklogCard(Card):
    def __init__(self, document: Document) -> None:
        columns = [
            Column("Visit type", lambda backlog: backlog.type),
            Column(
                "Waiting today",
                lambda backlog: backlog.waiting,
                WHOLE,
                "People who have no appointment yet",
                partial(_set, document, "waiting"),
            ),
            Column(
                "Requests a week",
                lambda backlog: backlog.requests,
                Number(1, optional=True),
                "People who join the list, on average, without no-shows who book again",
                partial(_set, document, "requests"),
                lambda backlog: usual_requests(document.workspace, backlog.type),
            ),
        ]
        self.grid = DocumentGrid(document, "Today's list", _backlogs, columns, most_rows=10)
        note = Label("They get the roster's free places, less holidays and usual leave.", "muted")
        super().__init__("Today's list", self.grid, note)


def flows_card(document: Document) -> Card:
    def column(title: str, name: str, form: Format, tip: str) -> Column:
        return Column(title, attrgetter(name), form, tip, partial(_set, document, name))

    def list_types() -> None:
        types = OneOf([("", "–"), *((kind.name, kind.name) for kind in document.workspace.visit_types)])
        later = [
            column(
                "Follow-\nups",
                "follow_ups",
                AMOUNT,
                "That one visit brings. Only visits beyond the usual add any.",
            ),
            column("Of type", "followed_by", types, "The visit type of its follow-ups"),
            column("After\n(weeks)", "follow_up_weeks", WHOLE, "Until a follow-up joins its list"),
        ]
        following.show_rows(_backlogs(document.workspace), [kind, *later])

    kind, form = Column("Visit type", attrgetter("type")), Form(document)
    add_rebooks(document, form)
    shares = [
        column("Urgent", "urgent", PERCENT, "The share of requests that go first"),
        column("Leave unseen, a week", "leaving", PERCENT, "The share of the list that leaves each week"),
    ]
    following = DocumentGrid(document, "Follow-ups", _backlogs, [kind], most_rows=10)
    document.changed.connect(list_types)
    list_types()
    grid = DocumentGrid(document, "Urgent and leaving", _backlogs, [kind, *shares], most_rows=10)
    is_set = document.workspace.history.rebooks or any(
        each.urgent or each.leaving or each.follow_ups for each in _backlogs(document.workspace)
    )
    return Card("No-shows, urgent requests and follow-ups", form, grid, following, folded=not is_set)


def _set(document: Document, name: str, line: int, value: Any) -> None:
    backlogs = _backlogs(document.workspace)
    backlogs[line] = replace(backlogs[line], **{name: value})
    document.set_value("Change today's list", "waiting_list.backlogs", tuple(backlogs))


def _backlogs(workspace: Workspace) -> list[Backlog]:
    return [backlog_of(workspace, kind.name) for kind in workspace.visit_types]


def target_card(document: Document) -> Card:
    def by(*kinds: str) -> Callable[[Workspace], bool]:
        return lambda workspace: workspace.waiting_list.target.by in kinds

    form, path = Form(document), "waiting_list.target."
    form.add("Aim for", path + "by", _TARGETS, "It holds for each visit type")
    form.add(
        "At least",
        path + "share",
        RATE,
        "Of a week's routine requests, or of the list",
        "%",
        when=by("share", "recent"),
    )
    form.add(
        "Within", path + "days", AMOUNT, "18 weeks are 126 days", "days", when=by("share", "mean", "recent")
    )
    form.add("At most", path + "size", WHOLE, "On the list, on average", "people", when=by("list"))
    form.add("By", path + "date", Date(optional=True), "When to reach the target", blank="in 26 weeks")
    return Card("The target", form)


def once_cleared(backlog: int) -> str:
    """To follow figures for the long run."""
    return f" This holds only once today's list of {backlog:,} is gone: see “Clearing the list”." * bool(
        backlog
    )
