"""The selected session's place in the calendar, and how it repeats."""

import datetime
from dataclasses import replace
from functools import partial
from typing import Any

from core.roster.repeat import LONGEST_CYCLE, Repeat, places_in_month
from core.workspace.sessions import DatedSession, Status
from desktop.tabs.roster.edits import SessionEdits
from desktop.widgets import words
from desktop.widgets.basics import Card, Label, Stack
from desktop.widgets.document import Document
from desktop.widgets.form import Derived, Form
from desktop.widgets.formats import CLOCK, DATE, FLAG, TEXT, Date, OneOf
from desktop.widgets.mode_field import add_mode_field
from desktop.widgets.repeating import PatternBar
from desktop.widgets.shared_inputs import clinician_choice


class SelectedCard(Card):
    def __init__(self, document: Document, edits: SessionEdits) -> None:
        self._document, self._edits = document, edits
        self._form = form = Form(document, when_finished=True)
        self._nothing = Label(
            "Select one session to change it. Double-click an empty spot to add one.", "muted"
        )
        form.add("Clinician", self._field("clinician"), clinician_choice(document), "Who runs it")
        form.add("Date", self._field("date"), DATE, "Moves the session to another date")
        starts = Derived(lambda: self._session.start, self._move_start)
        form.add(
            "Starts",
            starts,
            CLOCK,
            "Its end stays, unless you type a time after that, which moves the whole session",
        )
        form.add("Ends", self._field("end"), CLOCK, "Work after this time counts as overtime")
        tip = "Where it is held, if the clinic has several sites"
        form.add("Site", self._field("site"), TEXT, tip, blank="none")
        form.add(
            "Room", self._field("room"), TEXT, "Two sessions in one room at once are flagged", blank="none"
        )
        add_mode_field(form, document, partial(edits.change, "Change how times are given"))
        form.add(
            "Status",
            Derived(lambda: self._session.status, lambda status, _: edits.set_status(Status(status))),
            OneOf(list(words.STATUSES.items())),
            "For this date. While it needs cover, its patients keep their times and no more are booked.",
        )
        form.add("Locked", self._field("locked"), FLAG, "A draft leaves this session as it is")
        repeats = Derived(self._rhythm, lambda repeat, _: edits.set_repeat(repeat))
        form.add("Repeats", repeats, OneOf(self._rhythms), "From this date on")
        for label, end, blank in (("From", "first", "no start"), ("Until", "last", "no end")):
            form.add(
                label,
                Derived(partial(self._bound, end), partial(self._set_bound, end)),
                Date(optional=True),
                "The dates between which it repeats",
                blank=blank,
                when=lambda _: self._repeat,
            )
        self._details = Stack(form, PatternBar(document))
        super().__init__("Selected session", self._nothing, self._details)
        document.changed.connect(self._refresh)
        edits.selection_changed.connect(self._refresh)
        self._refresh()

    @property
    def _session(self) -> DatedSession:
        return self._document.session

    @property
    def _repeat(self) -> Repeat | None:
        pattern = self._document.workspace.diary.pattern_of(self._session)
        return pattern.repeat if pattern else None

    def _field(self, name: str) -> Derived:
        def commit(value: Any, gesture: object) -> None:
            self._edits.change(
                "Change the lock" if name == "locked" else f"Change the {name}",
                replace(self._session, **{name: value}),
            )

        return Derived(lambda: getattr(self._session, name), commit)

    def _move_start(self, start: float, gesture: object) -> None:
        session = self._session
        if start < session.end:
            self._edits.change("Change the start", replace(session, start=start))
        else:
            self._edits.change("Move a session", session.moved(session.date, start))

    def _rhythm(self) -> Repeat | None:
        return self._repeat and replace(self._repeat, first=None, last=None)

    def _rhythms(self) -> list[tuple[Repeat | None, str]]:
        date = self._session.pattern_date or self._session.date
        repeats = [Repeat(weeks) for weeks in range(1, LONGEST_CYCLE + 1)]
        repeats += [Repeat(nth=nth) for nth in places_in_month(date)]
        texts = (each.in_words(date) for each in repeats)
        named = zip(repeats, (text[0].upper() + text[1:] for text in texts), strict=True)
        return [(None, "This date only"), *named]

    def _bound(self, end: str) -> datetime.date | None:
        return getattr(self._repeat, end, None)

    def _set_bound(self, end: str, date: datetime.date | None, gesture: object) -> None:
        bounds = {"first": self._bound("first"), "last": self._bound("last")} | {end: date}
        self._edits.set_bounds(**bounds)

    def _refresh(self) -> None:
        selected = self._edits.selected is not None
        self._nothing.setVisible(not selected)
        self._details.setVisible(selected)
