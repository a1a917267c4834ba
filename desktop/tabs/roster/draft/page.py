"""The draft beside the current roster, and the click that applies it."""

import math
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from core.clock import ONE_DAY, ONE_WEEK, Dates, monday_of
from core.roster.week import Totals, totals
from core.steps.draft import Draft, draft_roster, first_date, running_pattern
from core.steps.shape import solve_week
from core.steps.size import days_to_an_appointment
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace
from desktop.printing import exporting
from desktop.tabs.roster.desk import Desk
from desktop.tabs.roster.draft.calendar import COLOURS, DraftCalendar
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Card, Message, button, lead
from desktop.widgets.document import Document
from desktop.widgets.formats import CHANCE, TENTHS, WHOLE
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column
from desktop.widgets.headline import Figure
from desktop.widgets.legend import Entry, Legend
from desktop.widgets.page import Page

_MOST_PROBLEMS = 3  # above the calendar; the rest are listed below it


@dataclass(frozen=True)
class DraftQuestion:
    workspace: Workspace


@dataclass(frozen=True)
class _Side:
    """The draft or the current roster. Its `totals` come last.

    `shares` say how often the sessions of a pattern run in a week, by id.
    """

    sessions: Sequence[DatedSession]
    shares: dict[str, float]
    days: dict[str, float]
    totals: Totals | None = None

    def count(
        self, clinician: str | None = None, size: Callable[[DatedSession], float] = lambda _: 1
    ) -> float:
        theirs = (each for each in self.sessions if clinician in (None, each.clinician))
        return sum(self.shares.get(each.id, 1) * size(each) for each in theirs)

    def hours(self, clinician: str | None = None) -> float:
        return self.count(clinician, lambda each: each.end - each.start) / 60

    def places(self, kind: str) -> float:
        return self.count(size=lambda each: each.mix[kind])


@dataclass(frozen=True)
class DraftAnswer:
    draft: Draft
    new: _Side
    old: _Side

    @property
    def weeks(self) -> int:
        return len(self.draft.dates) // 7


class DraftPage(Page[DraftQuestion, DraftAnswer]):
    title = "Draft"
    first_result_stands = True
    pause_seconds = 0.4

    def __init__(self, document: Document, desk: Desk) -> None:
        super().__init__(document)
        self._edits, self._weeks_on = desk.edits, 0
        self.apply_button = button(
            "Apply", "Make this the roster. Undo takes it back.", self._apply, primary=True
        )
        self.headline.top.addWidget(self.apply_button)
        self.export_button.setObjectName("")
        self.problems, self.calendar, legend = Message("notice"), DraftCalendar(), Legend()
        legend.display([Entry(name, colour, "block", 0.45) for name, colour in COLOURS.items()])
        self._turners = [
            button(text, tip, partial(self._turn, weeks))
            for text, tip, weeks in (("‹", "The week before", -1), ("›", "The week after", 1))
        ]
        for each, name in zip(self._turners, ("Previous week", "Next week"), strict=True):
            each.setAccessibleName(name)
        self._card = Card("", lead(legend, *self._turners), self.calendar)
        self.types, self.clinicians = Grid("Each visit type"), Grid("Each clinician", most_rows=12)
        self.table = Grid("Alterations", _alteration_columns(), most_rows=12)
        self._altered = Card("", self.table)
        self.lay_out(
            self.problems,
            self._card,
            Card("Each visit type", self.types),
            Card("Each clinician", self.clinicians),
            self._altered,
            self.details,
        )

    def question(self, workspace: Workspace) -> DraftQuestion:
        first = first_date(workspace)
        return DraftQuestion(
            replace(
                workspace.roster_only(),
                open_date=first,
                draft=replace(workspace.draft, first=first),
                roster=workspace.roster,
                waiting_list=workspace.waiting_list,
            )
        )

    @staticmethod
    def solve(question: DraftQuestion) -> Iterator[DraftAnswer]:
        draft = draft_roster(question.workspace)
        rosters = (draft.workspace, draft.sessions), (question.workspace, draft.present)
        sides = [
            _Side(sessions, _shares(each), days_to_an_appointment(each, draft.dates))
            for each, sessions in rosters
        ]
        yield DraftAnswer(draft, *sides)
        present = sides[1]
        for k, (workspace, _) in enumerate(rosters):
            sides[k] = replace(sides[k], totals=_totals(workspace, sides[k], current=sides[k] is present))
            yield DraftAnswer(draft, *sides)

    def present(self, question: DraftQuestion, answer: DraftAnswer) -> None:
        draft = answer.draft
        self.headline.state(_sentence(answer), _detail(draft), _figures(answer))
        more = len(draft.problems) - _MOST_PROBLEMS
        self.problems.say(
            "\n".join([*draft.problems[:_MOST_PROBLEMS], *[f"{more} more are listed below."] * (more > 0)])
        )
        self.details.setText("\n".join([*draft.problems[_MOST_PROBLEMS:], *draft.notes]))
        self.types.show_rows([each.name for each in draft.workspace.visit_types], _type_columns(answer))
        self.clinicians.show_rows(
            [each.name for each in draft.workspace.clinicians], _clinician_columns(answer)
        )
        self.table.show_rows(draft.altered)
        self._altered.retitle(f"What it alters ({len(draft.altered)})")
        self._altered.setVisible(bool(draft.altered))
        self.apply_button.setEnabled(bool(draft.altered))
        self._turn(0)

    def _turn(self, weeks: int) -> None:
        draft = self.answer.draft
        first, is_dated = monday_of(draft.dates.first), draft.workspace.draft.weeks is not None
        last = (draft.dates.last - first).days // 7
        self._weeks_on = min(max(self._weeks_on + weeks, 0), last)
        monday = first + self._weeks_on * ONE_WEEK
        self.calendar.display(draft, Dates(monday, monday + 6 * ONE_DAY))
        self._card.retitle(
            words.dates(monday, monday + 6 * ONE_DAY)
            if is_dated
            else f"Every week from {words.short_date(draft.dates.first)}"
        )
        for each in self._turners:
            each.setVisible(last > 0)

    def _apply(self) -> None:
        self.document.flushing.emit()
        self.require_current()
        drafted, workspace = self.answer.draft.workspace, self.document.workspace
        inputs = replace(drafted.draft, first=workspace.draft.first)
        self.document.edit(
            "Apply the draft",
            replace(workspace, diary=drafted.diary, draft=inputs, open_date=drafted.open_date, open_id=""),
        )
        self._edits.week_wanted.emit(drafted.open_date)
        dialogs.mention(self, "The draft is now the roster.")

    def export(self) -> None:
        self.document.flushing.emit()
        self.require_current()
        exporting.export_roster(self, self.answer.draft.workspace, self.answer.draft.dates)


def _shares(workspace: Workspace) -> dict[str, float]:
    pattern = () if workspace.draft.weeks else running_pattern(workspace, first_date(workspace))
    return {series.id: series.repeat.times_a_week for series in pattern}


def _totals(workspace: Workspace, side: _Side, current: bool) -> Totals:
    solved = deque(solve_week(workspace, side.sessions), maxlen=1).pop()
    return totals(solved.values(), current, [side.shares.get(key, 1) for key in solved])


def _sentence(answer: DraftAnswer) -> str:
    sessions = words.count(len(answer.new.sessions), "session")
    period = f"in {answer.weeks} weeks" if answer.weeks > 1 else "a week"
    if short := sum(answer.draft.unmet.values()):
        return f"{sessions} {period}, but {words.count(short, 'place')} short."
    return f"{sessions} {period} {words.plural(len(answer.new.sessions), 'meets', 'meet')} the demand."


def _detail(draft: Draft) -> str:
    altered = (
        f"It alters {words.count(len(draft.altered), 'session')}." if draft.altered else "It alters nothing."
    )
    gap = math.ceil(1000 * (1 - draft.bound / draft.cost)) / 10 if draft.cost > 0 else 0
    return (
        f"{altered} Weighing open hours, waiting and overtime, it is within about "
        f"{words.short(max(gap, 0.1))}% of the best that keeps your rules."
    )


def _figures(answer: DraftAnswer) -> list[Figure]:
    def written(side: _Side) -> list[str]:
        hours = words.short(side.hours() / answer.weeks)
        if not (known := side.totals):
            return [hours, "…", "…", "…"]
        late = words.figure(known, "late_sessions", per=side.count() or 1)
        return [
            hours,
            words.minutes(words.figure(known, "mean_wait")),
            words.minutes(words.figure(known, "overtime", per=answer.weeks)),
            words.percent(late),
        ]

    names = "Hours a week", "Average wait", "Overtime a week", "Sessions that run over"
    rows = zip(names, written(answer.new), written(answer.old), strict=True)
    return [Figure(name, new, f"current: {old}") for name, new, old in rows]


def _type_columns(answer: DraftAnswer) -> list[Column]:
    def days(side: _Side, kind: str) -> float | None:
        return side.days[kind] if math.isfinite(side.days[kind]) else None

    week = answer.weeks if answer.weeks > 1 else 13
    tip = "Days to an appointment for a request then, counting today's bookings and list, leave and holidays"
    return [
        Column("Visit type", str),
        Column("Places\na week", lambda kind: answer.new.places(kind) / answer.weeks, TENTHS),
        Column("Current\nplaces", lambda kind: answer.old.places(kind) / answer.weeks, TENTHS),
        Column("Short\nin all", lambda kind: answer.draft.unmet.get(kind, 0), WHOLE),
        Column(f"Days to wait\nin week {week}", partial(days, answer.new), TENTHS, tip),
        Column(f"Current, in\nweek {week}", partial(days, answer.old), TENTHS, tip),
    ]


def _clinician_columns(answer: DraftAnswer) -> list[Column]:
    sessions, unwanted = Counter(each.clinician for each in answer.new.sessions), answer.draft.unwanted
    return [
        Column("Clinician", str),
        Column("Sessions\na week", lambda name: answer.new.count(name) / answer.weeks, TENTHS),
        Column("Hours\na week", lambda name: answer.new.hours(name) / answer.weeks, TENTHS),
        Column("Current\nhours", lambda name: answer.old.hours(name) / answer.weeks, TENTHS),
        Column("Unwanted\nsessions", lambda name: unwanted[name], WHOLE),
        Column("Share\nunwanted", lambda name: unwanted[name] / max(sessions[name], 1), CHANCE),
    ]


def _alteration_columns() -> list[Column]:
    return [
        Column("Session", lambda each: words.session_name(each.session)),
        Column("Change", lambda each: each.kind),
        Column("Room", lambda each: each.session.room),
        Column("Places", lambda each: each.after and each.after.mix_in_words),
        Column("Current", lambda each: each.before and each.before.mix_in_words),
    ]
