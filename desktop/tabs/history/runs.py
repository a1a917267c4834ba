"""How it runs: what the records say happened, and whether the model matches it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from PySide6.QtWidgets import QGridLayout

from core.errors import InputError
from core.steps.learn import MEASURES, BeforeAndAfter, Happened, Measure, Review
from core.workspace.workspace import Workspace
from desktop.plots import axes
from desktop.plots.chart import Chart
from desktop.tabs.history import pictures
from desktop.tabs.history.focus import Focus
from desktop.tabs.history.log_page import LogPage
from desktop.tabs.history.source import LogSource, Reading
from desktop.widgets import words
from desktop.widgets.basics import Card, Label, Message, button
from desktop.widgets.destinations import Destination
from desktop.widgets.document import Document
from desktop.widgets.formats import CHANCE, TENTHS, WHOLE
from desktop.widgets.grid import Grid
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
_INVENTED = (
    "These are invented records, not your clinic's. Drop your own export here, or press Open a visit log."
)
_NEEDS_THE_LOG = "Your file does not keep its export, and its model did not match that."
_WITH_THE_WORK_UP = "These waits include the work-up. Plans count only the time that a patient is left alone."
_MENDED = "The model matches the records now. Press “Set up the clinic…” to use it in your file."
_NO_BLAME = (
    "Waiting follows from how a session is booked and when it starts. It does not measure how well anyone "
    "works: compare each wait with the model's, which is what such sessions give."
)


@dataclass(frozen=True)
class RunsQuestion:
    reading: Reading
    focus: Focus


class _MeasuresRow(NamedTuple):
    """`measures` are by the names in `MEASURES`. The model's wait includes the part `from_late_starts`."""

    name: str
    measures: dict[str, Measure | None]
    modelled: float | None
    from_late_starts: float | None
    third_next_free: int | None


@dataclass(frozen=True, eq=False)
class Runs:
    review: Review
    lines: list[_MeasuresRow]  # all that is in focus, and then each clinician and type
    sessions: int
    bars: list[pictures.Bars]
    compared: list[BeforeAndAfter]
    why_not_compared: str


class RunsPage(LogPage[RunsQuestion, Runs]):
    title = "How it runs"
    destination = Destination.HOW_IT_RUNS

    def __init__(self, document: Document, source: LogSource) -> None:
        super().__init__(document, source)
        self.set_up = button(
            "Set up the clinic…", "Its week, visit types and bookings. You see them first.", self._set_up
        )
        self.headline.top.insertWidget(1, self.set_up)
        self.warning, self._not_compared = Message("notice"), Message("notice")
        self.changes = Grid("Before and since", _change_columns(), most_rows=7)
        self._changes_card = Card(
            "",
            self.changes,
            Label("± is the 95% margin. A change may have other causes, such as the season.", "muted"),
        )
        chart = partial(Chart, lines_high=15)
        self.charts = [
            chart("Waiting through the day", "Booked time", "Wait (min)", x_text=words.clock),
            chart("Where the waiting comes from", "", "Wait (min)"),
            chart("Overtime", "Minutes past the end", "Sessions", y_text=axes.percent),
            chart("Late starts", "Minutes late", "Sessions", y_text=axes.percent),
            chart("Places that went unused", "", "Of all places", y_text=axes.percent),
            chart("No-shows by how far ahead they booked", "Days ahead", "No-shows", y_text=axes.percent),
            chart("Days to an appointment", "", "Days"),
        ]
        self._gallery = QGridLayout()
        self._gallery.setSpacing(8)
        self.table = Grid("By clinician and visit type", _columns(), most_rows=16)
        table = Card("By clinician and visit type", Label(_NO_BLAME, "muted"), self.table)
        self.habits = Label()
        self._habits_card = Card("Habits that the records show", self.habits)
        self.lay_out(
            self.warning, self._not_compared, self._changes_card, self._gallery, self._habits_card, table
        )
        self._arrange(list(self.charts))

    def question(self, workspace: Workspace) -> RunsQuestion:
        return RunsQuestion(self.source.reading, self.source.focus.chosen)

    @staticmethod
    def solve(question: RunsQuestion) -> Runs:
        review, focus = question.reading.review(), question.focus
        log, whole = review.log, review.happened(focus.clinician, focus.kind)
        people = {
            name: (code, focus.kind)
            for code, name in enumerate(log.clinicians.names)
            if focus.clinician in (None, code)
        }
        kinds = {
            name: (focus.clinician, code)
            for code, name in enumerate(log.types.names)
            if focus.kind in (None, code)
        }
        by_person, by_kind = (
            {name: part for name, codes in named.items() if (part := review.happened(*codes)).rows.size}
            for named in (people, kinds)
        )
        free = {name: review.third_next_free(code, focus.clinician) for name, (_, code) in kinds.items()}
        lines = [
            _line(
                review,
                "All",
                whole,
                free.get(log.types.names[focus.kind]) if focus.kind is not None else None,
            )
        ]
        lines += [
            _line(
                review,
                name,
                part,
                None if focus.kind is None else review.third_next_free(focus.kind, people[name][0]),
            )
            for name, part in by_person.items()
            if len(by_person) > 1
        ]
        lines += [
            _line(review, name, part, free[name])
            for name, part in by_kind.items()
            if len(by_kind) > 1 or focus.kind is None
        ]
        bars = [
            pictures.wait_by_time(review, whole),
            pictures.wait_by_cause(review, by_person if len(by_person) > 1 else by_kind),
            pictures.spread_of(whole.of_sessions("overtime"), "late")
            if whole.overtime
            else pictures.Bars([]),
            pictures.spread_of(whole.of_sessions("late_start"), "late"),
            pictures.unused_places(by_kind),
            pictures.no_shows_by_lead(review, whole),
            pictures.days_to_an_appointment(by_kind, free),
        ]
        try:
            compared, why_not = (
                review.compared(focus.since, focus.clinician, focus.kind) if focus.since else [],
                "",
            )
        except InputError as error:
            compared, why_not = [], str(error)
        return Runs(review, lines, len(whole.sessions), bars, compared, why_not)

    def present(self, question: RunsQuestion, answer: Runs) -> None:
        review, whole = answer.review, answer.lines[0]
        self.source.focus.offer(review.log.clinicians.names, review.log.types.names)
        is_example = self.source.is_example
        self._offer_the_set_up()
        elsewhere = _about_a_member(review, question.focus.clinician)
        self.headline.state(
            elsewhere or _sentence(whole, review.records.has_booked_times),
            " ".join(filter(None, self._details(answer))),
            [] if elsewhere else _figures(answer, question.focus),
        )
        self.warning.say(self._warning(review, is_example))
        self.show_the_check(review.records)
        self._not_compared.say(answer.why_not_compared)
        self.changes.show_rows(answer.compared)
        self._changes_card.setVisible(bool(answer.compared))
        if since := question.focus.since:
            self._changes_card.retitle(f"Before and since {words.date(since)}")
        drawn = dict(zip(self.charts, answer.bars, strict=True))
        shown = [chart for chart, bars in drawn.items() if not bars.is_empty]
        for chart, bars in drawn.items():
            pictures.draw(chart, bars, is_wide=chart is _odd_one(shown))
        self._arrange(shown)
        self.table.show_rows(answer.lines)
        habits = _habits_in_words(review)
        self.habits.setText(words.localised("\n".join(habits)))
        self._habits_card.setVisible(bool(habits))

    def _warning(self, review: Review, is_example: bool) -> str:
        cause = self.document.workspace.history.mismatch
        if is_example:
            return f"{_INVENTED} {_NEEDS_THE_LOG} {cause}" if cause else _INVENTED
        return _MENDED if cause and review.check.agrees else ""

    def _arrange(self, charts: list[Chart]) -> None:
        for chart in self.charts:
            self._gallery.removeWidget(chart)
        for k, shown in enumerate(charts):
            self._gallery.addWidget(shown, k // 2, k % 2, 1, 1 + (shown is _odd_one(charts)))

    def _details(self, answer: Runs) -> list[str]:
        review = answer.review
        first, last = (words.date(date, "d MMM yyyy") for date in review.dates)
        focus = self.answered.focus
        is_a_part = (focus.clinician, focus.kind) != (None, None)
        verdicts = {
            True: f"The model matches the records{' of the whole clinic' * is_a_part}.",
            False: "",
            None: "The model cannot be checked against this log.",
        }
        return [
            f"{answer.sessions:,} {words.plural(answer.sessions, 'session', 'sessions')}, {first} to {last}.",
            ""
            if self.source.is_example and self.document.workspace.history.mismatch
            else verdicts[review.check.agrees],
            _about_unknown_ends(review.happened(focus.clinician, focus.kind)),
            _WITH_THE_WORK_UP if review.records.work_ups else "",
            *(note for note in review.records.clinic.notes if note not in _habits_in_words(review)),
        ]

    def _set_up(self) -> None:
        self.require_current()
        if not self.answer.review.records.clinic.pattern:
            raise InputError(
                "The log shows no session that repeats up to its end, so there is no week to set up."
            )
        self.set_up_the_clinic()
        self._offer_the_set_up()

    def _offer_the_set_up(self) -> None:
        """Show the button unless the file was set up from this log, as it is being read now."""
        reading, workspace = self.source.reading, self.document.workspace
        is_set_up = self.document.past_visits is reading.source and reading.choices == reading.source.settings
        self.set_up.setVisible(
            not self.source.is_example and bool(workspace.history.mismatch or not is_set_up)
        )


def _about_unknown_ends(happened: Happened) -> str:
    """Return a warning if the overtime is only that of some sessions."""
    unknown = int(np.isnan(happened.of_sessions("overtime")).sum())
    if not happened.overtime or unknown < _SHARE_WORTH_A_WORD * len(happened.sessions):
        return ""
    return f"Overtime leaves out {words.count(unknown, 'session')} whose true end the log does not show."


def _about_a_member(review: Review, clinician: int | None) -> str:
    """Return where to find the figures of someone who has no list, but sees patients from a team's."""
    lists = {each.series.clinician for each in review.records.recorded if clinician in each.members}
    if clinician is None or not lists or review.happened(clinician).sessions:
        return ""
    names = review.records.names
    return (
        f"{names[clinician]} shares a list. Look at {words.listed([names[code] for code in sorted(lists)])}."
    )


def _habits_in_words(review: Review) -> list[str]:
    return [finding.sentence for finding in review.records.clinic.findings if finding.is_worth_a_note]


def _odd_one(charts: list[Chart]) -> Chart | None:
    """The last, if it has a row to itself."""
    return charts[-1] if len(charts) % 2 else None


def _line(review: Review, name: str, part: Happened, third_next_free: int | None) -> _MeasuresRow:
    replay = review.replay
    modelled, on_time = (
        (part.like_the_wait(waits) for waits in (replay.waits, replay.waits_on_time))
        if replay
        else (None, None)
    )
    late = modelled.value - on_time.value if modelled and on_time else None
    measures = {key: getattr(part, attribute) for key, attribute in MEASURES.items()}
    return _MeasuresRow(name, measures, modelled.value if modelled else None, late, third_next_free)


def _sentence(whole: _MeasuresRow, has_booked_times: bool) -> str:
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


def _figures(answer: Runs, focus: Focus) -> list[Figure]:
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


def _value(name: str, line: _MeasuresRow) -> float | None:
    measure = line.measures[name]
    return measure.value if measure else None


def _columns() -> list[Column]:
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


def _change_columns() -> list[Column]:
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
