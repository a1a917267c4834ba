"""The one question that a draft asks, and its dates."""

import datetime
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from core.clock import ONE_DAY, ONE_WEEK
from core.errors import InputError
from core.roster.draft_inputs import DraftAim
from core.steps.draft import aim_of, drafted_by, first_date, is_for_the_list, period_of
from core.workspace.demand import demand_of, weekly_demand
from core.workspace.edits.demand import with_demand
from core.workspace.workspace import Workspace
from desktop.widgets import words
from desktop.widgets.basics import Card, Label
from desktop.widgets.document import Document
from desktop.widgets.form import Derived, Form
from desktop.widgets.formats import AMOUNT, FLAG, Date, Number, OneOf

_AIMS = OneOf(
    [
        (DraftAim.GAPS, "Fill the gaps in this roster"),
        (DraftAim.TARGET, "Meet a waiting-list target"),
        (DraftAim.SCRATCH, "Build a roster from scratch"),
    ]
)
_MOST_PLACES = 20_000


def is_aim(*aims: DraftAim) -> Callable[[Workspace], bool]:
    return lambda workspace: aim_of(workspace) in aims


class AimCard(Card):
    def __init__(self, document: Document) -> None:
        self._document, self._about = document, Label("", "muted")
        question, form = Form(document), Form(document)
        aim = Derived(
            lambda: aim_of(document.workspace),
            lambda chosen, _: document.edit("Change what to draft", drafted_by(document.workspace, chosen)),
        )
        question.add("I want to", aim, _AIMS, "What the draft is to do")
        self._first = form.add(
            "Starting on", "draft.first", Date(optional=True), "The first date of the draft"
        )
        tip = "Dated weeks allow for leave, holidays and turns. Left blank, it is a usual week if it can be."
        self._weeks = form.add(
            "Weeks to draft",
            "draft.weeks",
            Number(0, optional=True),
            tip,
            when=is_aim(DraftAim.TARGET, DraftAim.SCRATCH),
        )
        until = Derived(self._last_date, lambda date, _: self._set_the_last_date(date))
        form.add(
            "Until",
            until,
            Date(optional=True),
            "The last date to fill",
            blank="13 weeks later",
            when=is_aim(DraftAim.GAPS),
        )
        form.add(
            "Also ask those who have offered no hours",
            "draft.asks_anyone",
            FLAG,
            "Otherwise only the hours under Availability are used",
            when=lambda workspace: (
                aim_of(workspace) == DraftAim.GAPS
                and any(row.is_an_offer for row in workspace.draft.availability)
            ),
        )
        form.add(
            "Hours a week",
            "draft.hours",
            Number(1, optional=True),
            "Ask for fewer or more than now, and see what that does to the days, waits and overtime",
            blank="as needed",
            when=lambda workspace: aim_of(workspace) != DraftAim.GAPS and not workspace.draft.is_exact,
        )
        self._add_for_scratch(form)
        super().__init__("The draft", question, self._about, form)
        document.changed.connect(self._refresh)
        self._refresh()

    def _add_for_scratch(self, form: Form) -> None:
        def is_exact(workspace: Workspace) -> bool:
            return workspace.draft.is_exact

        document, is_afresh = self._document, is_aim(DraftAim.SCRATCH)
        tip = "Untick this to choose only from the hours under Availability"
        form.add(
            "Everyone can work their present hours", "draft.uses_present_hours", FLAG, tip, when=is_afresh
        )
        exact = Derived(
            lambda: document.workspace.draft.exact_places, lambda is_on, _: self._set_exact(is_on)
        )
        tip = "Otherwise the forecast works out the places from the requests, with enough to spare"
        form.add("I will give the exact number of places", exact, FLAG, tip, when=is_afresh)
        tip = "In minutes of one patient's waiting. A higher cost gives fewer, fuller sessions."
        form.add("An open hour costs as much as", "draft.hour_cost", AMOUNT, tip, "min wait", when=is_exact)
        tip = "For drafting again after a change, such as new leave"
        form.add(
            "Alter the current roster as little as possible", "draft.keep_close", FLAG, tip, when=is_exact
        )

    def _last_date(self) -> datetime.date | None:
        inputs = self._document.workspace.draft
        if (
            inputs.weeks and aim_of(self._document.workspace) == DraftAim.GAPS
        ):  # as a command may have left it
            return first_date(self._document.workspace) + inputs.weeks * ONE_WEEK - ONE_DAY
        return inputs.last

    def _set_the_last_date(self, date: datetime.date | None) -> None:
        self._document.set_value(
            "Change “Until”", "draft", replace(self._document.workspace.draft, last=date, weeks=None)
        )

    def _set_exact(self, is_exact: bool) -> None:
        workspace = self._document.workspace
        for kind, requests in (
            weekly_demand(workspace).items() if is_exact else ()
        ):  # the places start as these
            if not demand_of(workspace, kind).patients:
                workspace = with_demand(workspace, kind, patients=min(requests, _MOST_PLACES))
        inputs = replace(workspace.draft, by=DraftAim.SCRATCH, exact_places=is_exact)
        self._document.edit("Change what to draft", replace(workspace, draft=inputs))

    def _refresh(self) -> None:
        workspace = self._document.workspace
        self._about.setText(_about(workspace))
        unasked = replace(workspace.draft, weeks=None)
        with suppress(InputError):  # the page says what is wrong
            period = period_of(replace(workspace, draft=unasked))
            self._weeks.setProperty(
                "placeholderText", str(len(period.weeks)) if period.is_dated else "every week"
            )
        self._first.setProperty("placeholderText", words.short_date(first_date(workspace)))


def _about(workspace: Workspace) -> str:
    aim = aim_of(workspace)
    if aim == DraftAim.GAPS:
        return "Finds cover for each session that needs it, and shares that out fairly."
    if aim == DraftAim.SCRATCH:
        return "Chooses every session afresh, but for those that are locked or have patients."
    if is_for_the_list(workspace):
        return "Keeps your sessions, and adds those that reach and hold the target in the Waiting list tab."
    return (
        "Keeps your sessions, and changes as little as it can so that no list "
        "grows. Set a target below, or in the Waiting list tab."
    )
