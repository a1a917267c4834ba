"""The clinic that an export shows, for the user to look over and correct before it is set up."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from operator import attrgetter
from typing import Any, NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout

from core.clock import ONE_DAY
from core.errors import InputError, check_rate
from core.files.imports.availability_cells import read_types
from core.roster.absence import DayPart, Leave
from core.steps.learn import LearnedClinic, is_a_holiday
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession, Mode
from core.workspace.workspace import Workspace
from desktop.importing import repeats, week_text
from desktop.importing.habits import HabitsCard
from desktop.importing.places import PlacesCard, Strip, legend_of
from desktop.widgets import words
from desktop.widgets.basics import Card, Label, Stack, button, row
from desktop.widgets.formats import CLOCK, FLAG, PERCENT, TEXT, WEEKDAY, WHOLE, Date, Number, OneOf
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column
from desktop.widgets.legend import Legend

_MINUTES = Number(1)
_EXTRAS = {
    "Between\npatients (min)": ("turnaround", "Minutes from one visit's end to the next one's start"),
    "Arrive after\ntheir time (min)": (
        "arrival_offset",
        "Minutes after their time, on average. Negative is early.",
    ),
    "Give or\ntake (min)": ("arrival_sd", "The standard deviation of arrivals, in minutes"),
}


class _TickedRow(NamedTuple):
    """A session or a spell of leave, which the user may untick."""

    item: Any
    is_kept: bool = True


class LearnedWeek(Stack):
    corrected = Signal(object)  # with the clinic as it now stands

    def __init__(self) -> None:
        self._clinic: LearnedClinic | None = None
        self._sessions, self._leave = list[_TickedRow](), list[_TickedRow]()
        self._holidays = ""
        self.sessions = Grid("The week", self._session_columns(), most_rows=11)
        self.places, self._legend = PlacesCard(lambda: self._types, self._set_selected), Legend()
        strip = Strip(self.sessions, lambda line: self._sessions[line].item.session, self._slots)
        self.sessions.view.setItemDelegateForColumn(len(self.sessions.model.columns) - 1, strip)
        self.sessions.view.selectionModel().currentRowChanged.connect(self._show_places)
        self.types = Grid("Visit types", self._type_columns(), most_rows=12)
        self.leave = Grid("Likely leave", self._leave_columns(), most_rows=12)
        self.habits = Grid("The whole clinic", self._habit_columns(), most_rows=1)
        self.unseen = Grid(
            "Who sees what",
            [
                Column("Clinician", lambda name: name or "The clinician"),
                Column(
                    "Does not see", self._unseen_text, TEXT, "Visit types, with ; between", self._set_unseen
                ),
            ],
            most_rows=12,
        )
        hint = "These dates are empty while their neighbours are booked. Untick any on which the clinic runs."
        self._leave_card = Card("Likely leave and closures", Label(hint, "muted"), self.leave)
        self.places.setFixedWidth(240)
        add = button(
            "Add a session", "Copy the selected one to a free day", lambda: self.sessions.attempt(self._add)
        )
        week = _side_by_side(
            Card("The week: double-click to correct", self._legend, self.sessions, row(add, None)),
            self.places,
        )
        people = _side_by_side(Card("Visit types", self.types), Card("Who sees what", self.unseen))
        self.habits_card = HabitsCard(sentences=True)
        whole_clinic = Card("The whole clinic", self.habits)
        super().__init__(self._leave_card, week, self.habits_card, whole_clinic, people, spacing=8)

    def display(self, clinic: LearnedClinic, holidays: str) -> None:
        """Show the clinic. Likely leave is not listed where this region's holidays explain it."""
        self._holidays = holidays
        if clinic is not self._clinic:
            self._clinic = clinic
            self._sessions = [
                *map(_TickedRow, clinic.pattern),
                *(_TickedRow(each, False) for each in clinic.stopped),
            ]
            self._leave = list(map(_TickedRow, clinic.leave))
        self.sessions.show_rows(self._sessions)
        self.leave.show_rows([self._leave[line] for line in self._listed_leave])
        self._leave_card.setVisible(bool(self._listed_leave))
        self.habits.show_rows([clinic] if clinic.pattern else [])
        self.unseen.show_rows(list(clinic.unseen))
        self.types.show_rows(clinic.visit_types)
        self._legend.display(legend_of(self._types))
        self._show_places()

    @property
    def _listed_leave(self) -> list[int]:
        """The position in all the likely leave of each row that its grid shows."""
        return [k for k, each in enumerate(self._leave) if not is_a_holiday(each.item, self._holidays)]

    @property
    def _selected(self) -> int:
        return min(max(self.sessions.view.currentIndex().row(), 0), len(self._sessions) - 1)

    def _show_places(self) -> None:
        self.places.setVisible(bool(self._sessions))
        if self._clinic and self._sessions:
            session = self._sessions[self._selected].item.session
            name = f"{WEEKDAY.show(session.day)} {CLOCK.show(session.start)} {session.clinician}"
            self.places.display(Workspace(visit_types=tuple(self._clinic.visit_types)), session, name)

    def _set_selected(self, session: DatedSession) -> None:
        self._set_session(self._selected, session)

    def _set_session(self, line: int, session: DatedSession) -> None:
        self._set_row(line, item=replace(self._sessions[line].item, session=session))

    def _set_row(self, line: int, **changes: Any) -> None:
        before = self._sessions[line]
        if (other := self._clash(before._replace(**changes))) and not self._clash(before):
            hours = f"{CLOCK.show(other.start)} to {CLOCK.show(other.end)}"
            raise InputError(f"{other.clinician or 'The clinician'} has a session from {hours} that day.")
        self._put(self._sessions, line, **changes)

    def _clash(self, new: _TickedRow) -> DatedSession | None:
        others = (each.item for each in self._sessions if each.is_kept and each.item.id != new.item.id)
        return next((other.session for other in others if new.is_kept and other.ever_meets(new.item)), None)

    def _add(self) -> None:
        if not self._sessions:
            raise InputError("There is no session to copy. Add one afterwards, in Roster.")
        line = self._selected
        model: PatternSession = self._sessions[line].item
        copies = [
            _TickedRow(replace(model, session=_on_day(model.session.emptied(), day))) for day in range(7)
        ]
        free = [each for each in copies if not self._clash(each)]
        self._sessions.insert(line + 1, free[0] if free else copies[0]._replace(is_kept=False))
        self.correct()
        self.sessions.select(line + 1)

    def _slots(self) -> dict[str, float]:
        return {kind.name: kind.booked_for for kind in self._clinic.visit_types} if self._clinic else {}

    def correct(self, **changes: Any) -> None:
        """Hand on the clinic as its rows now stand, with these changes to its fields."""
        assert self._clinic
        pattern, leave = (
            tuple(each.item for each in rows if each.is_kept) for rows in (self._sessions, self._leave)
        )
        self._clinic = replace(self._clinic, pattern=pattern, leave=leave, **changes)
        self.display(self._clinic, self._holidays)
        self.corrected.emit(self._clinic)

    def _put(self, rows: list[_TickedRow], line: int, **changes: Any) -> None:
        rows[line] = rows[line]._replace(**changes)
        self.correct()

    @property
    def _types(self) -> list[str]:
        return list(self._slots())

    @property
    def _clinicians(self) -> list[str]:
        return list(self._clinic.unseen) if self._clinic else []

    def _session_columns(self) -> list[Column]:
        def column(
            title: str,
            get: Callable[[DatedSession], Any],
            form: Any,
            change: Callable[[DatedSession, Any], DatedSession],
            tip: str = "",
            may_be_cut: bool = False,
        ) -> Column:
            def set_value(line: int, value: Any) -> None:
                before = self._sessions[line].item.session
                self._set_session(line, week_text.filling_its_hours(before, change(before, value)))

            return Column(
                title, lambda each: get(each.item.session), form, tip, set_value, may_be_cut=may_be_cut
            )

        def with_unseen(session: DatedSession, text: str) -> DatedSession:
            return replace(session, does_not_see=read_types(text, self._types))

        return [
            Column(
                "Use",
                attrgetter("is_kept"),
                FLAG,
                "Untick a session that no longer runs",
                lambda line, on: self._set_row(line, is_kept=on),
            ),
            column(
                "Clinician",
                attrgetter("clinician"),
                OneOf(lambda: [(name, name) for name in self._clinicians]),
                lambda old, name: replace(old, clinician=name),
                may_be_cut=True,
            ),
            column("Day", attrgetter("day"), WEEKDAY, _on_day),
            Column(
                "Repeats",
                lambda each: repeats.key_of(each.item),
                OneOf(repeats.options),
                repeats.TIP,
                self._set_repeat,
            ),
            column(
                "From",
                attrgetter("start"),
                CLOCK,
                week_text.with_start,
            ),
            column("To", attrgetter("end"), CLOCK, lambda old, end: week_text.checked(replace(old, end=end))),
            column("Breaks", week_text.breaks_text, TEXT, week_text.with_breaks),
            column(
                "Starts late\n(min)",
                attrgetter("extras.late_start"),
                _MINUTES,
                partial(_with_extra, "late_start"),
                "Minutes, on average",
            ),
            column(
                "On the\nlist",
                attrgetter("extras.clinicians"),
                WHOLE,
                partial(_with_extra, "clinicians"),
                "The clinicians who work from this one list",
            ),
            column("Never\nhas", lambda old: "; ".join(old.does_not_see), TEXT, with_unseen, may_be_cut=True),
            Column("Places", lambda each: len(each.item.session.all_places), WHOLE),
            Column(
                "Through the session",
                lambda each: "Open book" if each.item.session.mode is Mode.OPEN_BOOK else "Fixed times",
            ),
        ]

    def _set_repeat(self, line: int, key: repeats.RepeatChoice) -> None:
        self._set_row(line, item=repeats.with_key(self._sessions[line].item, key))

    def _type_columns(self) -> list[Column]:
        def set_value(name: str, line: int, value: float) -> None:
            assert self._clinic
            types, changes = list(self._clinic.visit_types), dict[str, Any]({name: value})
            if name == "mean":  # the spread keeps its proportion
                changes["sd"] = round(types[line].sd * value / types[line].mean, 2)
            types[line] = replace(types[line], **changes)
            self.correct(corrected_types=self._clinic.corrected_types | {types[line].name: types[line]})

        return [
            Column("Visit type", attrgetter("name")),
            Column("Slot (min)", attrgetter("booked_for"), _MINUTES, "As booked", partial(set_value, "slot")),
            Column("Takes (min)", attrgetter("mean"), _MINUTES, "On average", partial(set_value, "mean")),
            Column("No-shows", attrgetter("no_show"), PERCENT, "", partial(set_value, "no_show")),
            Column(
                "Work-up (min)",
                attrgetter("work_up"),
                _MINUTES,
                "With a nurse, before the clinician",
                partial(set_value, "work_up"),
            ),
        ]

    def _leave_columns(self) -> list[Column]:
        def set_date(name: str, line: int, date: Any) -> None:
            line = self._listed_leave[line]
            self._put(self._leave, line, item=replace(self._leave[line].item, **{name: date}))

        return [
            Column(
                "Away",
                attrgetter("is_kept"),
                FLAG,
                "Untick it if they work then",
                lambda line, on: self._put(self._leave, self._listed_leave[line], is_kept=on),
            ),
            Column("Who", lambda each: _who(each.item)),
            Column("From", attrgetter("item.first"), Date(), "", partial(set_date, "first")),
            Column("To", attrgetter("item.last"), Date(), "", partial(set_date, "last")),
        ]

    def _habit_columns(self) -> list[Column]:
        def everywhere(change: Callable[[DatedSession, Any], DatedSession], _: int, value: Any) -> None:
            self._sessions[:] = [
                each._replace(item=replace(each.item, session=change(each.item.session, value)))
                for each in self._sessions
            ]
            self.correct()

        def set_share(name: str, _: int, share: float) -> None:
            check_rate("A share", share)
            self.correct(**{name: share})

        def of_the_first(path: str) -> Callable[[LearnedClinic], Any]:
            return lambda clinic: attrgetter(path)(clinic.pattern[0].session)

        return [
            Column(
                "Grid\n(min)",
                of_the_first("slot"),
                _MINUTES,
                "Times are multiples of this",
                partial(everywhere, lambda old, slot: replace(old, slot=slot)),
            ),
            *(
                Column(
                    title,
                    of_the_first(f"extras.{name}"),
                    _MINUTES,
                    tip,
                    partial(everywhere, partial(_with_extra, name)),
                )
                for title, (name, tip) in _EXTRAS.items()
            ),
            Column(
                "Bookings\ncancelled",
                attrgetter("cancellations"),
                PERCENT,
                "The share of bookings that are cancelled",
                partial(set_share, "cancellations"),
            ),
            Column(
                "Weeks\naway",
                attrgetter("weeks_away"),
                PERCENT,
                "The share of sessions that are not held",
                partial(set_share, "weeks_away"),
            ),
        ]

    def _unseen_text(self, name: str) -> str:
        return "; ".join(self._clinic.unseen[name]) if self._clinic else ""

    def _set_unseen(self, line: int, text: str) -> None:
        assert self._clinic
        name = list(self._clinic.unseen)[line]
        self.correct(unseen=self._clinic.unseen | {name: read_types(text, self._types)})


def _side_by_side(*cards: Card) -> QHBoxLayout:
    layout = row(*cards, spacing=8)
    for card in cards:
        layout.setAlignment(card, Qt.AlignmentFlag.AlignTop)
    return layout


def _on_day(session: DatedSession, day: int) -> DatedSession:
    return replace(session, date=session.date + (day - session.day) * ONE_DAY)


def _with_extra(name: str, session: DatedSession, value: Any) -> DatedSession:
    return replace(session, extras=replace(session.extras, **{name: value}))


def _who(spell: Leave) -> str:
    return (spell.clinician or "Whole clinic") + (
        "" if spell.part == DayPart.WHOLE_DAY else f" ({spell.part})"
    )


def in_a_sentence(clinic: LearnedClinic) -> str:
    sessions = words.count(len(clinic.pattern), "repeating session")
    return f"Learns {sessions}, with {words.count(clinic.places_a_week, 'place')} a week."
