"""Who is waiting, the requests, what else moves each list, and the target."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from operator import attrgetter
from typing import Any

from core.clock import ONE_WEEK, monday_of, today
from core.steps.size import with_typed_requests, without_the_imported_list
from core.waitlist.forecast import SIX_MONTHS
from core.waitlist.inputs import Aim, Backlog, FollowUp
from core.workspace.demand import demand_of, learned_requests
from core.workspace.edits.demand import with_backlog, with_demand, with_number_waiting
from core.workspace.workspace import Workspace
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Card, Label, Message, button, row
from desktop.widgets.document import Document
from desktop.widgets.document_grid import DocumentGrid
from desktop.widgets.form import Derived, Form
from desktop.widgets.formats import AMOUNT, PERCENT, RATE, WHOLE, Date, Number, OneOf
from desktop.widgets.grid_model import Column
from desktop.widgets.record_grid import RecordGrid
from desktop.widgets.shared_inputs import add_rebooks, type_choice

_AIMS = OneOf(
    [
        (Aim.NONE, "No target"),
        (Aim.SHARE_OF_THE_LIST, "Those waiting are under the limit"),
        (Aim.SHARE_OF_REQUESTS, "New requests are seen in the limit"),
        (Aim.AVERAGE_WAIT, "The average wait is in the limit"),
        (Aim.SIZE, "A size of list"),
    ]
)


class _NumberOrWord(Number):
    """A number, in a column whose hints are words."""

    def show(self, value: Any) -> str:
        return value if isinstance(value, str) else super().show(value)


def _backlogs(workspace: Workspace) -> list[Backlog]:
    return [workspace.waiting_list.backlog_of(kind.name) for kind in workspace.visit_types]


def _edit_of_a_type(
    document: Document, label: str, edit: Callable[[Workspace, str, Any], Workspace]
) -> Callable[[int, Any], None]:
    """Return what stores a cell of a table that has a row for each visit type."""

    def store(line: int, value: Any) -> None:
        workspace = document.workspace
        document.edit(label, edit(workspace, workspace.visit_types[line].name, value))

    return store


class ListCard(Card):
    """The list itself: imported, or typed as a number for each visit type."""

    def __init__(self, document: Document) -> None:
        self._document = document
        columns = [
            Column("Visit type", attrgetter("type"), may_be_cut=True),
            Column(
                "Waiting, with\nno time yet",
                lambda backlog: backlog.waiting or None,
                _NumberOrWord(0, optional=True),
                "Type today's number if you have no list to import. "
                "Booked patients are counted from the roster.",
                _edit_of_a_type(
                    document,
                    "Change the number waiting",
                    lambda workspace, kind, count: with_number_waiting(workspace, kind, count or 0),
                ),
                self._hint_of_the_number,
            ),
            Column(
                "Requests\na week",
                attrgetter("requests"),
                Number(1, optional=True),
                "People who join the list, without no-shows who book again. Grey is what your records show.",
                _edit_of_a_type(document, "Change the requests", with_typed_requests),
                lambda backlog: learned_requests(document.workspace, backlog.type) or None,
            ),
        ]
        self.grid = DocumentGrid(document, "The list", _backlogs, columns, most_rows=10)
        self._dates = Message()
        tip = "A row for each patient, with a visit type and a referral or due date"
        self._forget = button(
            "Forget it…", "Take everyone who was imported off the list", self._forget_the_list
        )
        buttons = row(button("Import a waiting list…", tip, self._choose), self._forget, None)
        super().__init__("The list", buttons, self.grid, self._dates)
        document.changed.connect(self._refresh)
        self._refresh()

    def _hint_of_the_number(self, backlog: Backlog) -> str | None:
        return (
            "imported" if self._document.workspace.list_records.lessons_of(backlog.type).listed_on else None
        )

    def _refresh(self) -> None:
        workspace = self._document.workspace
        backlogs, lessons = _backlogs(workspace), workspace.list_records.lessons
        dates = {
            "The imported list is of": [each.listed_on for each in lessons],
            "The numbers waiting were typed on": [each.counted_on for each in backlogs],
            "The requests were typed on": [each.requests_typed_on for each in backlogs],
        }
        known = {what: sorted(set(filter(None, own))) for what, own in dates.items()}
        self._dates.say(
            " ".join(
                f"{what} {words.listed(list(map(words.date, own)))}." for what, own in known.items() if own
            )
        )
        self._forget.setVisible(workspace.list_records.has_a_list)

    def _choose(self) -> None:
        from desktop.importing.waiting_list import import_list

        if path := dialogs.pick_file(self, "Import a waiting list", dialogs.TABLES):
            import_list(self, self._document, path)

    def _forget_the_list(self) -> None:
        count = words.count(sum(each.is_imported for each in self._document.workspace.requests), "patient")
        if dialogs.confirm(
            self,
            f"This takes the {count} of the imported list out of this file. Their appointments stay.",
            "Forget the list",
        ):
            self._document.edit_bookings(
                "Forget the imported list", without_the_imported_list(self._document.workspace)
            )


class FlowsCard(Card):
    """What moves the lists besides their requests. An import learns all of it."""

    def __init__(self, document: Document) -> None:
        self._document = document

        def of_the_backlog(title: str, name: str, tip: str) -> Column:
            store = _edit_of_a_type(
                document,
                f"Change “{' '.join(title.split())}”",
                lambda workspace, kind, share: with_backlog(workspace, kind, **{name: share}),
            )
            return Column(title, attrgetter(name), PERCENT, tip, store)

        columns = [
            Column("Visit type", attrgetter("type"), may_be_cut=True),
            of_the_backlog("Urgent", "urgent", "The share of requests that go first"),
            of_the_backlog(
                "Removed\na week", "leaving", "The share of the list that is taken off unseen each week"
            ),
            Column(
                "Days booked\nahead",
                lambda backlog: demand_of(document.workspace, backlog.type).lead,
                AMOUNT,
                "How much later than they could these patients choose to come, on average",
                _edit_of_a_type(
                    document,
                    "Change “Days booked ahead”",
                    lambda workspace, kind, days: with_demand(workspace, kind, lead=days),
                ),
            ),
        ]
        form = Form(document)
        add_rebooks(document, form)
        tip = "The share of sessions that leave and holidays take in a year, entered or not"
        form.add("Usually away", "history.weeks_away", RATE, tip, "%")
        follow_ups = RecordGrid(document, "Follow-ups", "waiting_list.follow_ups", self._next_follow_up)
        follow_ups.set_columns(
            follow_ups.field(
                "A visit for", "after", type_choice(document), "The visit that brings follow-ups"
            ),
            follow_ups.field("Brings", "visits", Number(2), "Follow-ups for each visit: 0.7 is seven in ten"),
            follow_ups.field("Of", "type", type_choice(document), "The visit type of its follow-ups"),
            follow_ups.field("Weeks\nlater", "weeks", WHOLE, "From the visit until the follow-up is due"),
        )
        self._cancellations = Message()
        note = Label("A type's requests include a usual week's follow-ups. More visits bring more.", "muted")
        grid = DocumentGrid(document, "What moves each list", _backlogs, columns, most_rows=10)
        super().__init__(
            "Leave, no-shows, removals and follow-ups",
            form,
            self._cancellations,
            grid,
            note,
            follow_ups,
            folded=True,
        )
        document.changed.connect(self._refresh)
        self._refresh()

    def _next_follow_up(self) -> FollowUp:
        types = self._document.workspace.visit_types
        return FollowUp(types[0].name, types[min(1, len(types) - 1)].name)

    def _refresh(self) -> None:
        history = self._document.workspace.history
        theirs, ours = map(words.percent, (history.cancellations, history.clinic_cancellations))
        has_any = history.cancellations or history.clinic_cancellations
        self._cancellations.say(
            f"Patients cancel {theirs} of the bookings, and the clinic {ours}." if has_any else ""
        )


def _choose_the_aim(document: Document, aim: Aim, gesture: object) -> None:
    """Set the kind of target. A new one gets a date, which then stays put as the weeks go by."""
    target = document.workspace.waiting_list.target
    is_new = not target.is_set and (target.date is None or target.date <= today())
    date = monday_of(today()) + SIX_MONTHS * ONE_WEEK if is_new else target.date
    document.set_value("Change “Target”", "waiting_list.target", replace(target, by=aim, date=date), gesture)


def target_card(document: Document) -> Card:
    def aiming_for(*aims: Aim) -> Callable[[Workspace], bool]:
        return lambda workspace: workspace.waiting_list.target.by in aims

    form, path = Form(document), "waiting_list.target."
    set_days = partial(document.set_value, "Change “Limit of a wait”", path + "days")
    limit = Derived(
        lambda: document.workspace.waiting_list.target.days / 7,
        lambda weeks, gesture: set_days(7 * weeks, gesture),
    )
    form.add(
        "Limit of a wait",
        limit,
        Number(2),
        "The list is shown against this, with or without a target",
        "weeks",
    )
    aim = Derived(lambda: document.workspace.waiting_list.target.by, partial(_choose_the_aim, document))
    form.add("Target", aim, _AIMS, "It holds for each visit type")
    shares = aiming_for(Aim.SHARE_OF_THE_LIST, Aim.SHARE_OF_REQUESTS)
    form.add(
        "At least",
        path + "share",
        RATE,
        "Of those waiting, or of a week's routine requests",
        "%",
        when=shares,
    )
    form.add(
        "At most",
        path + "size",
        WHOLE,
        "Waiting for each visit type, booked or not",
        "people",
        when=aiming_for(Aim.SIZE),
    )
    is_set = aiming_for(*set(Aim) - {Aim.NONE})
    form.add(
        "By",
        path + "date",
        Date(optional=True),
        "When to reach the target",
        blank="always 26 weeks ahead",
        when=is_set,
    )
    return Card("The limit and the target", form)
