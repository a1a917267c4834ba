"""Interval: if all slots are the same length, how long?"""

from collections.abc import Callable

from core.interval.inputs import IntervalGoal
from core.workspace.workspace import Workspace
from desktop.tabs.interval.answer import IntervalPage
from desktop.widgets import words
from desktop.widgets.basics import Card
from desktop.widgets.document import Document
from desktop.widgets.form import Form
from desktop.widgets.formats import AMOUNT, FLAG, RATE, WHOLE, Number, OneOf
from desktop.widgets.shared_inputs import PrioritiesCard, type_choice, visit_types_card
from desktop.widgets.tab import Tab

_GOALS = OneOf(
    [
        (IntervalGoal.TARGET, "The shortest that meets a target"),
        (IntervalGoal.PROFIT, "The most profitable"),
        (IntervalGoal.GIVEN, "One that I type in"),
    ]
)


class IntervalTab(Tab):
    def __init__(self, document: Document) -> None:
        priorities = PrioritiesCard(document, folded=True, has_an_aim=False)
        priorities.retitle("Priorities, for All figures")
        cards = [
            _goal_card(document),
            _clinic_card(document),
            visit_types_card(document),
            priorities,
        ]
        super().__init__(document, cards, [IntervalPage])


def _goal_card(document: Document) -> Card:
    def goal_is(goal: str) -> Callable[[Workspace], bool]:
        return lambda workspace: workspace.interval.goal == goal

    form = Form(document)
    form.add("Visit type", "interval.type", type_choice(document), "Its length and no-show rate are used")
    form.add("Show", "interval.goal", _GOALS, "How the interval is chosen")
    form.add(
        "A slot every",
        "interval.every",
        AMOUNT,
        "The interval to evaluate",
        "min",
        when=goal_is(IntervalGoal.GIVEN),
    )
    form.add(
        "Share of patients",
        "interval.target_share",
        RATE,
        "How many must be within the target",
        "%",
        when=goal_is(IntervalGoal.TARGET),
    )
    form.add(
        "Waiting no longer than",
        "interval.target_wait",
        AMOUNT,
        "The target for the wait before the visit",
        "min",
    )
    form.add(
        "A visit earns",
        "interval.revenue",
        AMOUNT,
        "Revenue a visit",
        words.currency(),
        when=goal_is(IntervalGoal.PROFIT),
    )
    form.add(
        "A patient's hour here costs",
        "interval.hourly_cost",
        AMOUNT,
        "What you would pay to spare a patient an hour in the clinic",
        words.currency(),
        when=goal_is(IntervalGoal.PROFIT),
    )
    return Card("The interval", form)


def _clinic_card(document: Document) -> Card:
    form = Form(document)
    form.add(
        "Slot size", "session.slot", AMOUNT, "Shared with the Session tab. 0 allows any whole minute.", "min"
    )
    form.add("Doctors on one queue", "interval.doctors", WHOLE, "Whoever is free takes the next patient")
    form.add("Patients a slot", "interval.batch", WHOLE, "How many are booked at each time")
    form.add(
        "Patients in a session",
        "interval.session_patients",
        Number(0, optional=True),
        "Blank: as many as the session in the Session tab has",
        blank="as now",
    )
    form.add(
        "Use the visit type's own spread",
        "interval.real_lengths",
        FLAG,
        "Otherwise visits are taken as erratic (exponential), as they must be for several doctors",
        when=lambda workspace: workspace.interval.doctors == 1,
    )
    return Card("Slots, doctors and session size", form, folded=True)
