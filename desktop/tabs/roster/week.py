"""The week at a glance, and its totals beside the current way of booking."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from core.clock import ONE_DAY, Dates, today
from core.roster.week import Solved, Totals, totals
from core.steps.roster import needing_cover, sessions_in
from core.steps.shape import clashes, solve_week
from core.workspace.sessions import DatedSession, Status
from core.workspace.showing import roster_only, sessions_of_the_week, shown_week
from core.workspace.workspace import Workspace
from desktop.tabs.roster.block import Block
from desktop.tabs.roster.calendar import MEANING, Calendar
from desktop.tabs.roster.desk import RosterTools
from desktop.widgets import words
from desktop.widgets.basics import Card, Label, Message, button, row
from desktop.widgets.document import Document
from desktop.widgets.export_start import ExportStart, Subject
from desktop.widgets.fields import DateField, FlagField
from desktop.widgets.formats import CHANCE, DATE, TENTHS, WHOLE, Format
from desktop.widgets.gains import better_and_worse, shifts
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column
from desktop.widgets.headline import beside_current
from desktop.widgets.legend import Legend, LegendItem
from desktop.widgets.page import Page

_KINDS = (
    ("Usually on time", "accent"),
    ("Usually runs over", "wait"),
    ("Needs attention", "error"),
    ("Cancelled or empty", "grey"),
)


@dataclass(frozen=True)
class WeekQuestion:
    workspace: Workspace  # see `Workspace.roster_only`


class WeekPage(Page[WeekQuestion, dict[str, Block]]):
    title = "Week"
    first_result_stands = True
    pause_seconds = 0.03
    leaves_out_waits = True

    def __init__(self, document: Document, desk: RosterTools) -> None:
        super().__init__(document)
        edits = desk.edits
        self.calendar = calendar = Calendar(document, edits, self._block)
        weekend = FlagField("Weekend", lambda shown, _: calendar.show_weekend(shown))
        weekend.setToolTip("Show Saturday and Sunday")
        error = Message("error")
        self.date = DateField(DATE, lambda date, _: document.open_date(date), error)
        self.date.setAccessibleName("Go to date")
        self.date.setToolTip("Type or pick a date, to see its week")
        self.date.setFixedWidth(21 * self.fontMetrics().horizontalAdvance("0"))
        back = button("‹", "The week before (Page Up)", partial(calendar.turn, -1))
        forward = button("›", "The week after (Page Down)", partial(calendar.turn, 1))
        back.setAccessibleName("Previous week")
        forward.setAccessibleName("Next week")
        tools = row(
            back,
            button("Today", "This week (Home)", lambda: document.open_date(today())),
            forward,
            self.date,
            weekend,
            None,
            button("Add", "Add a session (Insert)", edits.add_next),
            button("Copy", "Copy the selected session to the next day (Ctrl+C, Ctrl+V)", edits.duplicate),
            button("Delete", "Delete the selected session (Delete)", edits.delete),
            button("Open", "Plan the selected session in the Session tab (Enter)", edits.opened.emit),
        )
        self._legend, self._meaning = Legend(), Label(style="muted")
        self.card = Card("", tools, error, calendar, self._legend, self._meaning)
        self.table = Grid("Sessions", _columns(), most_rows=16)
        self.lay_out(self.card, Card("Sessions", self.table))
        for refresh in (self._show_date, self._explain):
            document.changed.connect(refresh)
            refresh()

    def _explain(self) -> None:
        is_predicted = not self.document.workspace.history.mismatch
        kinds = _KINDS if is_predicted else (("Open", "accent"), *_KINDS[2:])
        self._legend.display([LegendItem(name, colour, "block", 0.45) for name, colour in kinds])
        self._meaning.setText(MEANING if is_predicted else "A block shows places booked out of all.")

    def _show_date(self) -> None:
        workspace = self.document.workspace
        self.date.display(workspace.view.date)
        week = shown_week(workspace)
        self.card.retitle(f"{words.dates(week.first, week.last)} {week.last.year}")

    def question(self, workspace: Workspace) -> WeekQuestion:
        return WeekQuestion(roster_only(workspace))

    @staticmethod
    def solve(question: WeekQuestion) -> Iterator[dict[str, Block]]:
        workspace, week = question.workspace, shown_week(question.workspace)
        sessions, found = sessions_of_the_week(workspace), None
        around = workspace.diary.between(Dates(week.first - ONE_DAY, week.last + ONE_DAY))  # for night shifts
        # A model that does not match the records gives no figures, so there is nothing to work out.
        unsolved = [{each.id: Solved() for each in sessions}]
        for solved in unsolved if workspace.history.mismatch else solve_week(workspace, sessions):
            if found is None or len(solved) == len(sessions):
                found = clashes(workspace, around, solved)
            yield {each.id: Block(each, solved.get(each.id), found.get(each.id, ())) for each in sessions}

    def _block(self, session: DatedSession) -> Block:
        block = self.answer.get(session.id) if self.has_answer else None
        return block if block and block.session == session else Block(session)

    def present(self, question: WeekQuestion, answer: dict[str, Block]) -> None:
        blocks = list(answer.values())
        solved = [each.solved for each in blocks if each.solved]
        ours, current = totals(solved), totals(solved, current=True)
        figures = [
            beside_current(label, written(getattr(ours, name)), written(getattr(current, name)))
            for label, name, written in (
                ("Average wait", "mean_wait", words.minutes),
                ("Doctor idle, all week", "idle", words.minutes),
                ("Overtime, all week", "overtime", words.minutes),
                (
                    "Sessions that run over",
                    "late_sessions",
                    words.short,
                ),
            )
        ]
        uncovered = needing_cover(sessions_in(question.workspace.diary, shown_week(question.workspace)))
        notes = _notes(blocks, len(uncovered), ours, current)
        is_predicted = not question.workspace.history.mismatch
        sentence = _sentence(blocks, ours if is_predicted else None)
        self.headline.state(sentence, " ".join(notes), figures if is_predicted else ())
        self.table.show_rows(blocks, _columns(is_predicted))
        self.calendar.update()

    def export_start(self) -> ExportStart:
        return ExportStart(Subject.ROSTER, shown_week(self.document.workspace))


def _sentence(blocks: list[Block], ours: Totals | None) -> str:
    if not blocks:
        return "No session runs in this week."
    places = words.count(sum(len(each.session.lines) for each in blocks), "place")
    start = f"{places} in {words.count(len(blocks), 'session')}"
    if (done := sum(each.solved is not None for each in blocks)) < len(blocks):
        return f"{start}: {done} worked out so far…"
    booked = sum(len(each.session.bookings) for each in blocks)
    when_full = f" When full, the wait is {words.minutes(ours.mean_wait)}." if ours else ""
    return f"{start}, {booked} booked.{when_full}"


def _notes(blocks: list[Block], uncovered: int, ours: Totals, current: Totals) -> Iterator[str]:
    clashing = list(dict.fromkeys(text for each in blocks for text in each.clashes))
    yield from clashing[:2]
    if clashing[2:]:
        yield f"There are {len(clashing)} such clashes."

    if uncovered:
        yield f"{words.count(uncovered, 'session')} {words.plural(uncovered, 'needs', 'need')} cover."
    if change := better_and_worse(shifts(current, ours)):
        yield f"Against your current booking — {change}"
    if late := sum(bool(b.plan and b.plan.booked_from(b.session.end - b.session.start)) for b in blocks):
        yield f"{words.count(late, 'session')} booked past the end."
    if stuck := sum(bool(each.solved and each.solved.problem) for each in blocks):
        yield f"{words.count(stuck, 'session')} cannot be planned."


def _who_runs_it(block: Block) -> str:
    session = block.session
    return f"{session.clinician} (needs cover)" if session.status is Status.NEEDS_COVER else session.clinician


def _columns(with_figures: bool = True) -> list[Column]:
    def figure(title: str, way: str, name: str, form: Format = TENTHS) -> Column:
        return Column(
            title, lambda block: (plan := getattr(block.solved, way, None)) and getattr(plan, name), form
        )

    columns = [
        Column("Date", lambda block: words.short_date(block.session.date)),
        Column("Hours", lambda block: words.hours(block.session.start, block.session.end)),
        Column("Clinician", _who_runs_it),
        Column("Booked", lambda block: len(block.session.bookings), WHOLE),
        Column("Places", lambda block: len(block.session.lines), WHOLE),
    ]
    figures = [
        figure("Average\nwait (min)", "plan", "mean_wait"),
        figure("Current\nwait (min)", "current", "mean_wait"),
        figure("Doctor\nidle (min)", "plan", "idle"),
        figure("Overtime\n(min)", "plan", "overtime"),
        figure("Days that\nrun over", "plan", "overtime_probability", CHANCE),
        figure("Current:\nruns over", "current", "overtime_probability", CHANCE),
    ]
    return columns + figures if with_figures else columns
