"""The people on the list who need looking at today, of all visit types."""

import datetime
from collections.abc import Sequence

from core.steps.size import WEEKS_OF_WARNING, Outlook, Waiter, overdue_follow_ups, passing_the_limit
from desktop.printing import list_text
from desktop.widgets import words
from desktop.widgets.basics import Card, Label
from desktop.widgets.formats import WHOLE, Date
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column


class _FullDate(Date):
    def _show(self, value: datetime.date) -> str:
        return words.date(value, "d MMM yyyy")


_DATE = _FullDate(optional=True)


class _PeopleCard(Card):
    def __init__(self, name: str) -> None:
        self._name, self.grid, self._note = name, Grid(name, most_rows=8), Label(style="muted")
        super().__init__(name, self._note, self.grid)

    def _show_people(self, waiters: Sequence[Waiter], note: str, *dates: Column) -> None:
        columns = [
            Column("Patient", lambda each: each.patient.name, may_be_cut=True),
            Column("ID", lambda each: each.patient.patient_id),
            Column(
                "Visit type", lambda each: each.type + (", urgent" if each.is_urgent else ""), may_be_cut=True
            ),
            *dates,
            Column("Appointment", _appointment),
        ]
        self.grid.show_rows(waiters, columns)
        self._note.setText(note)
        self.setVisible(bool(waiters))


def _everyone(outlook: Outlook) -> list[Waiter]:
    return [waiter for each in outlook.lists for waiter in each.named_today]


def _appointment(waiter: Waiter) -> str:
    if waiter.appointment:
        return _DATE.show(waiter.appointment) + (", needs cover" if waiter.needs_cover else "")
    return "booked" if waiter.is_booked else "none yet"


class PassingCard(_PeopleCard):
    def __init__(self) -> None:
        super().__init__("Passing the limit")

    def display(self, outlook: Outlook) -> None:
        passing = [
            each for each in passing_the_limit(_everyone(outlook), outlook.limit) if each.days < outlook.limit
        ]
        self.retitle(
            f"Passing {list_text.limit(outlook.limit)} in the next "
            f"{WEEKS_OF_WARNING} weeks ({len(passing):,})"
        )
        note = "As of today. They have no appointment before the date on which they pass it."
        passes = Column("Passes it on", lambda each: each.passes(outlook.limit), _DATE)
        self._show_people(passing, note, Column("Waiting since", lambda each: each.since, _DATE), passes)


class PastTheLimitCard(_PeopleCard):
    def __init__(self) -> None:
        super().__init__("Past the limit")

    def display(self, outlook: Outlook) -> None:
        past = [
            each
            for each in passing_the_limit(_everyone(outlook), outlook.limit)
            if each.days >= outlook.limit
        ]
        self.retitle(f"Past {list_text.limit(outlook.limit)} already ({len(past):,})")
        weeks = Column("Weeks", lambda each: each.days // 7, WHOLE)
        self._show_people(
            past, _how_many_are_booked(past), Column("Waiting since", lambda each: each.since, _DATE), weeks
        )


class OverdueCard(_PeopleCard):
    def __init__(self) -> None:
        super().__init__("Overdue follow-ups")

    def display(self, outlook: Outlook) -> None:
        overdue = overdue_follow_ups(_everyone(outlook))
        self.retitle(f"Overdue follow-ups ({len(overdue):,})")
        days = Column("Days overdue", lambda each: each.days, WHOLE)
        self._show_people(
            overdue, _how_many_are_booked(overdue), Column("Was due on", lambda each: each.since, _DATE), days
        )


def _how_many_are_booked(waiters: Sequence[Waiter]) -> str:
    return f"As of today. With no appointment to count on: {sum(not each.is_booked for each in waiters):,}."
