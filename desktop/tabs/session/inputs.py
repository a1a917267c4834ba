"""The Session tab's everyday inputs."""

from dataclasses import replace
from operator import attrgetter

from core.clinic import MOST_PATIENTS
from core.errors import check_count
from core.people import VisitType
from core.session.rules import Rule, RuleKind
from core.workspace.edits import session_list
from core.workspace.showing import shown_session
from desktop.widgets.basics import Card
from desktop.widgets.document import Document
from desktop.widgets.document_grid import DocumentGrid
from desktop.widgets.form import Derived, Form
from desktop.widgets.formats import AMOUNT, CLOCK, FLAG, WHOLE, Number, OneOf
from desktop.widgets.grid_model import Column
from desktop.widgets.mode_field import add_mode_field
from desktop.widgets.repeating import PatternBar
from desktop.widgets.session_choice import session_picker
from desktop.widgets.shared_inputs import RULE_NAMES, visit_types_card


def hours_card(document: Document, slot: Form, order: Form) -> Card:
    def set_start(start: float, gesture: object) -> None:
        session = session_list.starting_at(document.session, start)
        document.set_value("Change “Starts”", "session", session, gesture)

    form = Form(document)
    session_picker(form, document, lambda: document.session, document.open_session)
    starts = Derived(lambda: document.session.start, set_start)
    form.add("Starts", starts, CLOCK, "When the first patient can be booked")
    form.add("Ends", "session.end", CLOCK, "Work after this time counts as overtime")
    add_mode_field(
        form, document, lambda session: document.set_value("Change how times are given", "session", session)
    )
    ending = Form(document)
    ending.add(
        "The clinician stays to the end",
        "session.extras.stays_to_end",
        FLAG,
        "Time after the last patient is then idle too, so patients are spread over the whole session",
        when=attrgetter("own_priorities"),
    )
    return Card("Hours", form, slot, ending, order, PatternBar(document))


def slot_form(document: Document) -> Form:
    form = Form(document)
    form.add(
        "Slot size",
        "session.slot",
        AMOUNT,
        "Times are this many minutes apart or a multiple. 0 allows any time.",
        "min",
    )
    return form


def order_form(document: Document) -> Form:
    form = Form(document)
    form.add(
        "Let Slotwise choose the order",
        "session.reorder",
        FLAG,
        "Predictable visits usually go first. Pins and “not before” and “not after” times are kept.",
    )
    return form


def counts_card(document: Document) -> Card:
    def booked(kind: VisitType) -> int:
        return sum(line.type == kind.name for line in document.session.lines)

    def set_booked(line: int, count: int) -> None:
        check_count("The number of places", count, 0, MOST_PATIENTS)
        workspace = document.workspace
        session = session_list.set_count(
            workspace, shown_session(workspace), workspace.visit_types[line].name, count
        )
        document.set_value("Change the number of places", "session", session)

    tip = "How many places of this type the session has, booked or free"
    return visit_types_card(document, [Column("Places", booked, WHOLE, tip, set_booked)], folded=None)


def current_card(document: Document) -> Card:
    form, ways = (
        Form(document),
        OneOf(
            [
                (RuleKind.BY_TYPE, Rule(RuleKind.BY_TYPE).label),
                *RULE_NAMES.items(),
                (RuleKind.AS_BOOKED, Rule(RuleKind.AS_BOOKED).label),
            ]
        ),
    )
    form.add(
        "You book",
        "session.current.kind",
        ways,
        "The answer is compared with this",
    )
    form.add(
        "One patient every",
        "session.current.every",
        AMOUNT,
        "The interval between appointments in your current booking",
        "min",
        when=lambda workspace: shown_session(workspace).current.kind == RuleKind.INTERVAL,
    )
    form.add(
        "In each block",
        "session.current.block",
        WHOLE,
        "How many patients are given the same time",
        "patients",
        when=lambda workspace: shown_session(workspace).current.kind == RuleKind.BLOCKS,
    )
    return Card("Current booking", form, _SlotLengths(document), folded=True)


def limit_card(document: Document) -> Card:
    limit = Form(document)
    limit.add(
        "A wait is too long over",
        "session.wait_limit",
        AMOUNT,
        "The table shows each patient's chance of this",
        "min",
    )
    return Card("Long waits", limit, folded=True)


class _SlotLengths(DocumentGrid):
    def __init__(self, document: Document) -> None:
        tip = "How long your booking system gives this type. Blank: its average, to 5 minutes."
        slot = Column(
            "Slot (min)",
            lambda kind: kind.slot,
            Number(1, optional=True),
            tip,
            self._set,
            lambda kind: kind.booked_for,
        )
        columns = [Column("Visit type", lambda kind: kind.name), slot]
        super().__init__(document, "Slot lengths", attrgetter("visit_types"), columns)

    def _set(self, number: int, minutes: float | None) -> None:
        types = list(self.document.workspace.visit_types)
        types[number] = replace(types[number], slot=minutes)
        self.document.set_value("Change a slot length", "visit_types", tuple(types))

    def refresh(self) -> None:
        super().refresh()
        self.show_if(self.document.session.current.kind == RuleKind.BY_TYPE)
