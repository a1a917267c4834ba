"""The Session tab's everyday inputs."""

from core.clinic import MOST_PATIENTS
from core.errors import check_count
from core.people import VisitType
from core.workspace import booking_edits
from desktop.widgets.basics import Card
from desktop.widgets.document import Document
from desktop.widgets.form import Form
from desktop.widgets.formats import AMOUNT, CLOCK, FLAG, WHOLE, Choice
from desktop.widgets.grid_model import Column
from desktop.widgets.shared_inputs import RULE_NAMES, session_picker, visit_types_card


def hours_card(document: Document) -> Card:
    form = Form(document)
    session_picker(form, document)
    form.add("Starts", "session.start", CLOCK, "When the first patient can be booked")
    form.add("Ends", "session.end", CLOCK, "Work after this time counts as overtime")
    form.add(
        "Slot size",
        "session.slot",
        AMOUNT,
        "Times are this many minutes apart or a multiple. 0 allows any time.",
        "min",
    )
    form.add(
        "Let Slotwise choose the order",
        "session.reorder",
        FLAG,
        "Predictable visits usually go first. Pins and “not before” and “not after” times are kept.",
    )
    return Card("Hours", form)


def counts_card(document: Document) -> Card:
    def booked(kind: VisitType) -> int:
        return sum(booking.type == kind.name for booking in document.workspace.session.bookings)

    def set_booked(line: int, count: int) -> None:
        check_count("The number booked", count, 0, MOST_PATIENTS)
        workspace = document.workspace
        session = booking_edits.set_count(workspace.session, workspace.visit_types[line].name, count)
        document.set_value("Change the number booked", "session", session)

    tip = "How many patients of this type are in the session"
    return visit_types_card(document, [Column("Booked", booked, WHOLE, tip, set_booked)], folded=None)


def current_card(document: Document) -> Card:
    form = Form(document)
    form.add(
        "You book",
        "session.current.kind",
        Choice(list(RULE_NAMES.items())),
        "The answer is compared with this",
    )
    form.add(
        "One patient every",
        "session.current.every",
        AMOUNT,
        "The interval between appointments in your current booking",
        "min",
        when=lambda workspace: workspace.session.current.kind == "interval",
    )
    form.add(
        "In each block",
        "session.current.block",
        WHOLE,
        "How many patients are given the same time",
        "patients",
        when=lambda workspace: workspace.session.current.kind == "blocks",
    )
    form.add(
        "A wait is too long over",
        "session.wait_limit",
        AMOUNT,
        "The table shows each patient's chance of this",
        "min",
    )
    return Card("Current booking", form)
