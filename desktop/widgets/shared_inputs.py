"""Inputs that several tabs show: the visit types and the priorities."""

import math
from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QCheckBox, QSlider

from core.clinic import Costs
from core.people import VisitType
from core.session.rules import RULES, Rule, RuleKind
from core.whatif.priorities import PRIORITIES, at_priority, priority_of
from core.workspace.edits.blank_clinic import unused_name
from core.workspace.edits.demand import with_rebooks
from core.workspace.edits.visit_types import set_visit_types
from desktop.widgets import words
from desktop.widgets.basics import Card, Label, Stack, row
from desktop.widgets.document import Document
from desktop.widgets.form import Derived, Form
from desktop.widgets.formats import AMOUNT, PERCENT, RATE, TEXT, WHOLE, Number, OneOf
from desktop.widgets.grid_model import Column
from desktop.widgets.record_grid import RecordGrid

SHAPE_NAMES = {
    "lognormal": "Typical",
    "gamma": "Gamma",
    "exponential": "Erratic",
    "fixed": "Exact",
    "empirical": "Recorded",
}
MINUTES = Number(1)
RULE_NAMES = {kind: Rule(kind).label for kind in RULES} | {
    RuleKind.INTERVAL: "At a fixed interval",
    RuleKind.BLOCKS: "In blocks",
}


def type_choice(document: Document) -> OneOf:
    return OneOf(lambda: [(each.name, each.name) for each in document.workspace.visit_types])


def clinician_choice(document: Document, blank: str = "") -> OneOf:
    """`blank` names an option that is nobody in particular."""
    extra = [("", blank)] if blank else []
    return OneOf(lambda: [*extra, *((each.name, each.name) for each in document.workspace.clinicians)])


def visit_types_card(document: Document, extra: Sequence[Column] = (), folded: bool | None = True) -> Card:
    def store(types: tuple[VisitType, ...]) -> None:
        document.edit("Edit visit types", set_visit_types(document.workspace, types))

    def new_type() -> VisitType:
        return VisitType(unused_name("Visit", (each.name for each in document.workspace.visit_types)))

    def set_spread(line: int, sd: float) -> None:
        kind = grid.records[
            line
        ]  # these shapes imply their spread, so a typed one needs a shape that takes it
        grid.put(line, replace(kind, sd=sd, shape=kind.shape if kind.shape == "gamma" else "lognormal"))

    grid = RecordGrid(document, "Visit types", "visit_types", new_type, store)
    everyday = [
        grid.field("Type", "name", TEXT, "The name of this kind of visit"),
        *extra,
        grid.field("Min", "mean", MINUTES, "The average length of the visit, in minutes"),
        Column(
            "± min",
            lambda kind: kind.length.sd,
            MINUTES,
            "Give or take: the standard deviation, in minutes",
            set_spread,
        ),
        grid.field("No-show", "no_show", PERCENT, "The share of booked patients who do not come"),
    ]
    rare = [
        grid.field(
            "Shape",
            "shape",
            OneOf(list(SHAPE_NAMES.items())),
            "How lengths vary. Typical (lognormal) suits most clinics. Erratic is exponential, Exact never "
            "varies, and Recorded uses lengths learned in History.",
        ),
        grid.field(
            "Seats", "seats", WHOLE, "More than 1 makes it a class: those who share a time are seen together"
        ),
        grid.field(
            "Work-up",
            "work_up",
            Number(1),
            "Minutes with a nurse before the clinician, while the clinician sees others",
        ),
    ]
    more = QCheckBox("More columns")
    more.setToolTip(words.tooltip("How lengths vary, a class's seats, and a nurse's work-up"))
    more.toggled.connect(lambda is_on: grid.set_columns(*everyday, *(rare if is_on else ())))
    grid.buttons.addWidget(more)
    grid.set_columns(*everyday)
    return Card("Visit types", grid, folded=folded)


class PrioritiesCard(Card):
    def __init__(
        self,
        document: Document,
        folded: bool | None = None,
        has_an_aim: bool = True,
        has_overtime: bool = True,
    ) -> None:
        """Without an aim, the answers always go by the priorities."""
        self._document, self._has_an_aim = document, has_an_aim
        self._gesture = object()
        self.slider = _Slider(Qt.Orientation.Horizontal)
        self.slider.setMaximum(len(PRIORITIES) - 1)
        self.slider.setPageStep(2)
        self.slider.setAccessibleName("Priority")
        self.slider.setToolTip(words.tooltip("Left: shorter waits. Right: less idle time and overtime."))
        self.slider.sliderPressed.connect(self._start_gesture)
        self.slider.actionTriggered.connect(self._slide)
        form = Form(document)
        unit = "min of\nwaiting"
        tip = "How many minutes of one patient's waiting you would accept to save a minute of {}"
        form.add(
            "A minute of doctor idle time is worth",
            self._worth("idle"),
            AMOUNT,
            tip.format("idle time"),
            unit,
        )
        if has_overtime:
            form.add(
                "A minute of overtime is worth", self._worth("overtime"), AMOUNT, tip.format("overtime"), unit
            )
        ends = Label("Patients first", "muted", wrap=False), Label("Doctor first", "muted", wrap=False)
        aim = Form(document)
        aim.add(
            "Aim",
            "own_priorities",
            OneOf([(False, "Shorter waits, nothing worse"), (True, "My own priorities")]),
            "By default Slotwise keeps your hours, breaks and places, and allows no more overtime than now. "
            "With your own priorities it trades waiting against idle time and overtime.",
        )
        self._own = Stack(row(ends[0], self.slider, ends[1]), form)
        super().__init__("Priorities", aim, self._own, folded=folded)
        aim.setVisible(has_an_aim)
        document.changed.connect(self._refresh)
        self._refresh()

    def _worth(self, name: str) -> Derived:
        """A cost in minutes of waiting, whatever unit the file's costs are in."""

        def in_waiting() -> Costs:
            costs = self._document.workspace.costs
            return Costs(1, *(min(each / (costs.wait or 1e-6), 1e6) for each in (costs.idle, costs.overtime)))

        def commit(value: float, gesture: object) -> None:
            self._document.set_value(
                "Change priorities", "costs", replace(in_waiting(), **{name: value}), gesture
            )

        return Derived(lambda: getattr(in_waiting(), name), commit)

    def _start_gesture(self) -> None:
        self._gesture = object()

    def _slide(self) -> None:
        costs = at_priority(self._document.workspace.costs, PRIORITIES[self.slider.sliderPosition()])
        self._document.set_value("Change priorities", "costs", costs, self._gesture)

    def _refresh(self) -> None:
        self._own.show_if(self._document.workspace.own_priorities or not self._has_an_aim)
        priority = min(max(priority_of(self._document.workspace.costs), 1e-3), 1e3)
        self.slider.setValue(
            min(range(len(PRIORITIES)), key=lambda k: abs(math.log(PRIORITIES[k] / priority)))
        )


class _Slider(QSlider):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling past it must not change it


def add_rebooks(document: Document, form: Form) -> None:
    def commit(share: float, gesture: object) -> None:
        document.edit("Change who books again", with_rebooks(document.workspace, share), gesture)

    tip = "They take another place. Requests learned from a log fall by as many, so none counts twice."
    form.add(
        "No-shows who book again", Derived(lambda: document.workspace.history.rebooks, commit), RATE, tip, "%"
    )
