"""The sentences, headline figures and table columns of How it runs."""

from collections.abc import Callable
from functools import partial
from operator import attrgetter

import numpy as np

from core.steps.learn import BeforeAndAfter, Happened, Review
from desktop.tabs.history.focus import Focus
from desktop.tabs.history.runs_answer import MeasuresRow, Runs
from desktop.widgets import words
from desktop.widgets.formats import CHANCE, TENTHS, WHOLE
from desktop.widgets.grid_model import Column
from desktop.widgets.headline import Figure

_NAMES = {
    "mean_wait": "Average wait (min)",
    "wait_from_door": "Wait from the door (min)",
    "overtime": "Overtime a session (min)",
    "late_start": "Late start (min)",
    "no_shows": "No-shows (%)",
    "left_empty": "Places left empty (%)",
    "seen_a_week": "Seen a week",
    "days_to_appointment": "Days to an appointment",
}
_MUCH_EARLIER = 15  # minutes: patients who come so early spend far longer in the room than their wait says
_SHARE_WORTH_A_WORD = 0.1  # of the sessions
_SHARES = "no_shows", "left_empty"


def about_unknown_ends(happened: Happened) -> str:
    """Return a warning if the overtime is only that of some sessions."""
    unknown = int(np.isnan(happened.of_sessions("overtime")).sum())
    if not happened.overtime or unknown < _SHARE_WORTH_A_WORD * len(happened.sessions):
        return ""
    return f"Overtime leaves out {words.count(unknown, 'session')} whose true end the log does not show."


def about_a_member(review: Review, clinician: int | None) -> str:
    """Return where to find the figures of someone who has no list, but sees patients from a team's."""
    lists = {each.series.clinician for each in review.records.recorded if clinician in each.members}
    if clinician is None or not lists or review.happened(clinician).sessions:
        return ""
    names = review.records.names
    return (
        f"{names[clinician]} shares a list. Look at {words.listed([names[code] for code in sorted(lists)])}."
    )


def habits_in_words(review: Review) -> list[str]:
    """Return a sentence for each habit that the model counts, or that the user has overruled."""
    return [finding.sentence for finding in review.records.clinic.findings if finding.is_worth_a_note]


def headline_of(whole: MeasuresRow, has_booked_times: bool) -> str:
    """Return the sentence that says how long patients wait, and how far sessions run over."""
    wait, overtime, seen = (whole.measures[name] for name in ("mean_wait", "overtime", "seen_a_week"))
    if wait:
        waited, door = words.minutes(wait.value), whole.measures["wait_from_door"]
        if not has_booked_times:
            waited += " from the door"
        elif door and door.value >= wait.value + _MUCH_EARLIER:
            waited += f" ({words.short(door.value)} from the door)"
        over = f", and sessions run {words.minutes(overtime.value)} over" if overtime else ""
        return f"Patients wait {waited}{over}."
    return (
        f"{words.short(seen.value)} are seen a week. The log cannot show waiting."
        if seen
        else "Nobody was booked."
    )


def figures_of(answer: Runs, focus: Focus) -> list[Figure]:
    """Return the four figures under the headline, each with the model's or with what it lacks."""
    whole = answer.lines[0]
    overtime = answer.review.modelled_overtime(focus.clinician, focus.kind) if answer.review.replay else None
    wait = whole.modelled

    def figure(label: str, name: str, written: Callable[[float], str], note: str, needs: str) -> Figure:
        measure = whole.measures[name]
        return Figure(label, written(measure.value), note) if measure else Figure(label, "–", needs)

    empty, late = whole.measures["left_empty"], whole.from_late_starts
    lacking = "" if answer.review.records.has_booked_times else "needs booked times"
    return [
        figure(
            "Average wait",
            "mean_wait",
            words.minutes,
            "" if wait is None else f"model: {words.minutes(wait)}",
            "needs start times",
        ),
        figure(
            "Overtime a session",
            "overtime",
            words.minutes,
            "" if overtime is None else f"model: {words.minutes(overtime)}",
            lacking
            or ("needs true end times" if answer.review.log.lacks_check_outs.any() else "needs end times"),
        ),
        figure(
            "Sessions start late by",
            "late_start",
            words.minutes,
            "" if late is None else f"{words.minutes(late)} of the wait",
            lacking or ("hidden by the work-up" if answer.review.records.work_ups else "needs start times"),
        ),
        figure(
            "Seen a week",
            "seen_a_week",
            words.short,
            f"{words.percent(empty.value)} of places empty" if empty else "",
            "",
        ),
    ]


def _value(name: str, line: MeasuresRow) -> float | None:
    measure = line.measures[name]
    return measure.value if measure else None


def measure_columns() -> list[Column]:
    """Return the columns of the table by clinician and visit type."""
    return [
        Column("", attrgetter("name")),
        Column("Seen a\nweek", partial(_value, "seen_a_week"), WHOLE),
        Column("Wait\n(min)", partial(_value, "mean_wait"), TENTHS),
        Column(
            "From the\ndoor (min)",
            partial(_value, "wait_from_door"),
            TENTHS,
            "From arrival to the start of the visit, however early the patient came",
        ),
        Column(
            "Model's\nwait (min)",
            attrgetter("modelled"),
            TENTHS,
            "For the same sessions, as they were booked",
        ),
        Column(
            "From late\nstarts (min)",
            attrgetter("from_late_starts"),
            TENTHS,
            "The part of the model's wait that a punctual start would remove",
        ),
        Column(
            "Overtime\n(min)",
            partial(_value, "overtime"),
            TENTHS,
            "A session. For a visit type, in the sessions that have it.",
        ),
        Column(
            "Starts\nlate (min)",
            partial(_value, "late_start"),
            TENTHS,
            "On days when a patient was there in time",
        ),
        Column(
            "Left\nempty", partial(_value, "left_empty"), CHANCE, "Places that nobody had booked on the day"
        ),
        Column("No-\nshows", partial(_value, "no_shows"), CHANCE),
        Column(
            "Days\nahead",
            partial(_value, "days_to_appointment"),
            TENTHS,
            "To the appointment from the referral or due date, or else from the booking",
        ),
        Column(
            "3rd free\n(days)", attrgetter("third_next_free"), WHOLE, "From today to the third free place"
        ),
    ]


def change_columns() -> list[Column]:
    """Return the columns of the table that compares before a date and since."""

    def side(name: str, compared: BeforeAndAfter) -> float:
        measure, scale = getattr(compared, name), 100 if compared.name in _SHARES else 1
        return (
            scale * measure.value
            if measure.margin is None
            else words.Estimate(scale * measure.value, scale * measure.margin)
        )

    def verdict(compared: BeforeAndAfter) -> str:
        change = compared.change
        if change.margin is None:
            return "Too few to tell"
        return ("Up" if change.value > 0 else "Down") if change.is_clear_of_zero else "May be chance"

    sides = (
        Column(title, partial(side, name), TENTHS)
        for title, name in (("Before", "before"), ("Since", "after"), ("Change", "change"))
    )
    return [Column("", lambda compared: _NAMES[compared.name]), *sides, Column("Is it real?", verdict)]
