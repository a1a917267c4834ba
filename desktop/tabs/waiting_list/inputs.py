"""The long run's demand and its cycle of sessions."""

from dataclasses import replace

from core.session.rules import RuleKind
from core.steps.size import cycle_of, long_run_requests, with_long_run_requests
from core.waitlist.inputs import CycleSession
from desktop.widgets.basics import Card, button
from desktop.widgets.document import Document
from desktop.widgets.form import Derived, Form
from desktop.widgets.formats import AMOUNT, CLOCK, FLAG, WEEKDAY, WHOLE, OneOf
from desktop.widgets.grid_model import Column
from desktop.widgets.record_grid import RecordGrid
from desktop.widgets.shared_inputs import RULE_NAMES, add_rebooks, type_choice

ONLY_A_MODEL = (
    "This is the published long-run model, without today's list, leave or patients who book ahead. "
    "For what will happen, see Forecast."
)
_BOOKING = OneOf(
    [
        ("optimal", "Slotwise's best times"),
        *(RULE_NAMES | {RuleKind.INTERVAL: "Evenly over the session"}).items(),
    ]
)


def demand_card(document: Document) -> Card:
    form = Form(document)
    requests = Derived(
        lambda: long_run_requests(document.workspace),
        lambda weekly, gesture: document.edit(
            "Change “Requests”", with_long_run_requests(document.workspace, weekly), gesture
        ),
    )
    form.add(
        "Requests",
        requests,
        AMOUNT,
        "People who ask for an appointment, on average. No-shows who book again are added for you.",
        "a week",
    )
    form.add("Visit type", "waiting_list.type", type_choice(document), "Its length and no-show rate are used")
    add_rebooks(document, form)
    return Card("Demand", form)


def booking_card(document: Document) -> Card:
    form = Form(document)
    form.add("Booked as", "waiting_list.booking", _BOOKING, "How the times inside a session are set")
    return Card("Waiting in the room, and overtime", form, folded=True)


def cycle_card(document: Document) -> Card:
    def copy_the_roster() -> None:
        following = replace(document.workspace.waiting_list, follows_roster=True)
        workspace = replace(document.workspace, waiting_list=following)
        copied = replace(cycle_of(workspace), requests_per_week=long_run_requests(workspace))
        document.set_value("Copy the roster", "waiting_list", replace(copied, follows_roster=False))

    def show_own_cycle() -> None:
        grid.show_if(not document.workspace.waiting_list.follows_roster)

    def next_day() -> CycleSession:
        last = grid.records[-1] if grid.records else CycleSession(6, 480, 720, 12)
        return replace(last, day=(last.day + 1) % 7)

    grid = RecordGrid(document, "Sessions", "waiting_list.sessions", next_day, most_rows=10)
    week = Column(
        "Week",
        lambda each: each.week + 1,
        WHOLE,
        "Which week of the cycle",
        lambda line, number: grid.put(line, replace(grid.records[line], week=number - 1)),
    )
    grid.set_columns(
        week,
        grid.field("Day", "day", WEEKDAY, "The day of the week"),
        grid.field("From", "start", CLOCK, "When it starts"),
        grid.field("To", "end", CLOCK, "When it ends"),
        grid.field("Places", "places", WHOLE, "The most people taken off the list"),
    )
    tip = "Untick to try a cycle of sessions that the roster does not have"
    follows = Form(document)
    follows.add("Use the roster's sessions", "waiting_list.follows_roster", FLAG, tip)
    copy = button("Copy the roster", "Start from the sessions of the Roster tab", copy_the_roster)
    grid.buttons.insertWidget(2, copy)
    document.changed.connect(show_own_cycle)
    form = Form(document)
    form.add(
        "The cycle repeats every",
        "waiting_list.weeks",
        WHOLE,
        "For rotas that differ from week to week",
        "weeks",
        when=lambda workspace: not workspace.waiting_list.follows_roster,
    )
    form.add(
        "Patients should be seen within",
        "waiting_list.target_days",
        AMOUNT,
        "Calendar days from the request",
        "days",
    )
    show_own_cycle()
    return Card("Sessions", follows, grid, form)
