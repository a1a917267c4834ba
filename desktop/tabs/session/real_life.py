"""Breaks, latecomers, walk-ins and the rest: folded away until needed."""

from collections.abc import Callable
from dataclasses import fields, replace
from functools import partial
from operator import attrgetter
from typing import Any

from core.clinic import Break
from core.clock import parse_clock
from core.errors import InputError
from core.workspace.extras import Extras
from core.workspace.identity import name_key
from core.workspace.showing import shown_session
from core.workspace.workspace import Workspace
from desktop.widgets.basics import Card, Label
from desktop.widgets.document import Document
from desktop.widgets.form import Derived, Form
from desktop.widgets.formats import AMOUNT, CLOCK, FLAG, RATE, TEXT, WHOLE, Clock, Format, Number
from desktop.widgets.record_grid import RecordGrid
from desktop.widgets.shared_inputs import type_choice

_EXTRAS = "session.extras."


def _if_set(path: str) -> Callable[[Workspace], object]:
    """Return the test for whether the session on show has this one of its extras."""
    return lambda workspace: attrgetter(path)(shown_session(workspace).extras)


class _Clocks(Format):
    def _show(self, value: tuple[float, ...]) -> str:
        return ", ".join(map(CLOCK.show, value))

    def _read(self, text: str) -> tuple[float, ...]:
        return tuple(
            sorted({parse_clock(part) for part in text.replace(";", ",").split(",") if part.strip()})
        )


class RealLifeCard(Card):
    def __init__(self, document: Document) -> None:
        self._document = document
        breaks = RecordGrid(
            document,
            "Breaks",
            _EXTRAS + "breaks",
            self._new_break,
            partial(self._close, "breaks"),
            most_rows=4,
        )
        breaks.set_columns(
            breaks.field("Break at", "start", CLOCK, "Nobody is booked during a break"),
            breaks.field(
                "Minutes",
                "minutes",
                AMOUNT,
                "If the clinic runs late, the break starts late and keeps its length",
            ),
        )
        simulated = Label("With any of these, figures are simulated:", "muted")
        super().__init__("", breaks, self._exact_form(), simulated, self._simulated_form(), folded=True)
        document.changed.connect(self._refresh)
        self._refresh()

    def _exact_form(self) -> Form:
        form = Form(self._document)
        form.add(
            "Clinician starts late by",
            _EXTRAS + "late_start",
            AMOUNT,
            "The usual delay before the first visit",
            "min",
        )
        form.add(
            "… but will start on time from now on",
            _EXTRAS + "starts_on_time",
            FLAG,
            "Plans then assume a punctual start, and reports count that as a change",
            when=_if_set("late_start"),
        )
        form.add(
            "Turnaround after a visit",
            _EXTRAS + "turnaround",
            AMOUNT,
            "Notes, cleaning, fetching the next patient",
            "min",
        )
        form.add(
            "Last bookable time",
            _EXTRAS + "last_booking",
            Clock(optional=True),
            "Nobody is booked later than this",
            blank="any",
        )
        form.add(
            "Patients may be booked at or after the end",
            _EXTRAS + "books_past_end",
            FLAG,
            "Otherwise the last bookable time is the slot before the end",
        )
        form.add(
            "Most sharing one time",
            _EXTRAS + "most_sharing",
            Number(0, optional=True),
            "1 forbids double booking",
            "patients",
            blank="any",
        )
        form.add(
            "Hold for same-day requests",
            Derived(lambda: self._document.session.extras.held, partial(self._close, "held")),
            _Clocks(),
            "Times to keep free, such as 10:00, 11:30",
            blank="none",
        )
        for label, name, kind, tip, unit in (
            (
                "Held for",
                "held_type",
                type_choice(self._document),
                "The visit type of a same-day request",
                "",
            ),
            ("Held slots get used", "held_use", RATE, "How often a held slot is filled", "%"),
            (
                "They open to callers",
                "held_opens",
                AMOUNT,
                "Find a time offers them from then on",
                "hours\nbefore",
            ),
        ):
            form.add(
                label,
                _EXTRAS + name,
                kind,
                tip,
                unit,
                when=lambda workspace: shown_session(workspace).extras.held,
            )
        return form

    def _simulated_form(self) -> Form:
        form = Form(self._document)
        self._add_arrivals(form, "Walk-ins", _EXTRAS + "walk_ins.")
        self._add_arrivals(form, "Emergencies", _EXTRAS + "emergencies.")
        form.add(
            "Patients come late by",
            _EXTRAS + "arrival_offset",
            AMOUNT,
            "On average. Use a negative number for early.",
            "min",
        )
        form.add(
            "… give or take", _EXTRAS + "arrival_sd", AMOUNT, "The standard deviation of arrival times", "min"
        )
        form.add(
            "Clinicians on this list", _EXTRAS + "clinicians", WHOLE, "Whoever is free takes the next patient"
        )
        form.add(
            "… with",
            Derived(lambda: "; ".join(self._document.session.extras.team), self._set_team),
            TEXT,
            "The other members' names, with ; between. They then keep their own pace and leave.",
            blank="not named",
            when=lambda workspace: shown_session(workspace).extras.clinicians > 1,
        )
        form.add(
            "… and nobody else",
            _EXTRAS + "is_a_named_list",
            FLAG,
            "The session's own clinician is only the name of the list, such as “Chest clinic”",
            when=lambda workspace: shown_session(workspace).extras.team,
        )
        self._add_habits(form)
        return form

    def _add_habits(self, form: Form) -> None:
        tip = "How many share another patient's time, on average"
        form.add(
            "Booked on top of others", _EXTRAS + "overbooked.a_session", Number(step=0.5), tip, "a session"
        )
        kind, tip = type_choice(self._document), "The visit type of those who are booked on top of others"
        form.add("… of type", _EXTRAS + "overbooked.type", kind, tip, when=_if_set("overbooked.a_session"))
        form.add(
            "Seen in order of arrival",
            _EXTRAS + "in_arrival_order",
            FLAG,
            "Otherwise the earliest booked of those who are there goes next",
        )
        tip = "Visits get this much shorter for each patient who is waiting"
        form.add("Faster for each one waiting", _EXTRAS + "hurry.for_each", RATE, tip, "%")
        for label, name, tip in (
            ("Late starts vary by", "late_start", "The standard deviation of the late start"),
            (
                "Turnarounds vary by",
                "turnaround",
                "Their standard deviation, which notes and interruptions raise",
            ),
        ):
            form.add(label, f"{_EXTRAS}{name}_sd", AMOUNT, tip, "min", when=_if_set(name))
        tip = "Each visit type's work-up is set under Visit types"
        form.add("A nurse sees them first", _EXTRAS + "has_work_ups", FLAG, tip, when=_types_have_work_ups)
        for label, name, tip in (
            ("Nurses for work-ups", "nurses", "Each sees one patient at a time"),
            ("Rooms that patients stay in", "rooms", "From the work-up until the clinician has done"),
        ):
            form.add(
                label,
                f"{_EXTRAS}work_up.{name}",
                Number(0, optional=True),
                tip,
                blank="enough",
                when=_has_work_ups,
            )
        tip = "Otherwise the first work-up begins when the session does"
        form.add(
            "Nurses start before the session", _EXTRAS + "work_up.start_early", FLAG, tip, when=_has_work_ups
        )

    def _set_team(self, text: str, gesture: object) -> None:
        session, known = (
            self._document.session,
            {name_key(each.name): each.name for each in self._document.workspace.clinicians},
        )
        names = [name.strip() for name in text.split(";") if name.strip()]
        if unknown := [name for name in names if name_key(name) not in known]:
            raise InputError(f"There is no clinician called “{unknown[0]}”. Add them under Clinicians first.")
        team = tuple(dict.fromkeys(known[name_key(name)] for name in names))
        if session.clinician in team:
            raise InputError(f"This is {session.clinician}'s own session. Name only the others.")
        is_a_named_list = session.extras.is_a_named_list and bool(team)
        clinicians = max(session.extras.clinicians, len(team) if is_a_named_list else len(team) + 1)
        extras = replace(session.extras, team=team, clinicians=clinicians, is_a_named_list=is_a_named_list)
        self._document.set_value("Change the team", "session", replace(session, extras=extras), gesture)

    def _add_arrivals(self, form: Form, name: str, path: str) -> None:
        def any_come(_: object) -> bool:
            return bool(self._document.value(path + "per_hour"))

        form.add(
            name,
            path + "per_hour",
            Number(step=0.5),
            "How many come without an appointment, on average",
            "an hour",
        )
        form.add(
            "… of type",
            path + "type",
            type_choice(self._document),
            f"The visit type of {name.lower()}",
            when=any_come,
        )
        form.add(
            f"{name} go before booked patients",
            path + "priority",
            FLAG,
            "No visit is ever interrupted",
            when=any_come,
        )
        form.add(
            "… or as if booked",
            path + "defer",
            Number(0, optional=True),
            "They queue as if booked this long after they came, and count in the average wait",
            "min later",
            blank="last",
            when=lambda workspace: any_come(workspace) and not self._document.value(path + "priority"),
        )

    def _close(self, name: str, times: Any, gesture: object = None) -> None:
        workspace = self._document.workspace
        session = replace(
            shown_session(workspace), extras=replace(shown_session(workspace).extras, **{name: times})
        )
        self._document.set_value("Change breaks or held slots", "session", session, gesture)

    def _new_break(self) -> Break:
        session = self._document.session
        after = max([session.start, *(each.start + each.minutes for each in session.extras.breaks)])
        return Break(after + max(15 * round((session.end - after) / 30), 15), 15)

    def _refresh(self) -> None:
        extras = self._document.session.extras
        plain = Extras(stays_to_end=extras.stays_to_end)  # which is set under Hours
        used = sum(getattr(extras, each.name) != getattr(plain, each.name) for each in fields(Extras))
        self.retitle("Breaks, walk-ins and more" + (f" ({used} set)" if used else ""))


def _types_have_work_ups(workspace: Workspace) -> bool:
    return any(kind.work_up for kind in workspace.visit_types)


def _has_work_ups(workspace: Workspace) -> bool:
    return _types_have_work_ups(workspace) and shown_session(workspace).extras.has_work_ups
