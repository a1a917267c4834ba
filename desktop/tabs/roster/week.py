"""The week at a glance, and its totals beside the current way of booking."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from core.interval.inputs import IntervalInputs
from core.roster.week import Solved, totals
from core.waitlist.inputs import WaitingListInputs
from core.workspace.inputs import LiveInputs, RosterInputs
from core.workspace.sessions import ClinicSession, in_week_order
from core.workspace.week import solve_week
from core.workspace.workspace import Workspace
from desktop.plots.legend import Entry, Legend
from desktop.printing import exporting
from desktop.tabs.roster.calendar import KEYS, Calendar
from desktop.widgets import words
from desktop.widgets.basics import Card, Label, button, row
from desktop.widgets.document import Document
from desktop.widgets.fields import FlagField
from desktop.widgets.formats import CHANCE, TENTHS, WHOLE
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column
from desktop.widgets.headline import Figure
from desktop.widgets.page import Page

_ELSEWHERE: dict = {
    "roster": RosterInputs(),
    "live": LiveInputs(),
    "interval": IntervalInputs(),
    "waiting_list": WaitingListInputs(),
}


@dataclass(frozen=True)
class WeekQuestion:
    workspace: Workspace  # with what only other tabs use left at its default


class _Line(NamedTuple):
    session: ClinicSession
    solved: Solved


class WeekPage(Page[WeekQuestion, dict[str, Solved]]):
    title = "Week"
    first_result_stands = True
    pause_seconds = 0.03

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._lines: dict[str, _Line] = {}
        self.calendar = calendar = Calendar(document, self._solved)
        weekend = FlagField("Weekend", lambda shown, _: calendar.show_weekend(shown))
        weekend.setToolTip("Show Saturday and Sunday")
        tools = row(
            button("Add", "Add a session (Insert)", calendar.add),
            button("Copy", "Copy the selected session to the next day (Ctrl+C, Ctrl+V)", calendar.duplicate),
            button("Delete", "Delete the selected session (Delete)", calendar.delete),
            button("Open", "Plan the selected session in the Session tab (Enter)", calendar.opened.emit),
            weekend,
            legend := Legend(),
        )
        tools.setStretch(5, 1)
        kinds = ("Usually on time", "accent"), ("Usually runs over", "wait"), ("Needs attention", "error")
        legend.display([Entry(name, colour, "block", 0.45) for name, colour in kinds])
        self.table = Grid("Sessions", _columns(), most_rows=16)
        self.lay_out(Card("The week", tools, calendar, Label(KEYS, "muted")), Card("Sessions", self.table))

    def question(self, workspace: Workspace) -> WeekQuestion:
        return WeekQuestion(replace(workspace, open_session=0, **_ELSEWHERE))

    @staticmethod
    def solve(question: WeekQuestion) -> Iterator[dict[str, Solved]]:
        return solve_week(question.workspace)

    def _solved(self, session: ClinicSession) -> Solved | None:
        line = self._lines.get(session.id)
        return line.solved if line and line.session == session else None

    def present(self, question: WeekQuestion, answer: dict[str, Solved]) -> None:
        sessions = in_week_order(question.workspace.sessions)
        self._lines = {each.id: _Line(each, answer[each.id]) for each in sessions if each.id in answer}
        ours, current = totals(answer.values()), totals(answer.values(), current=True)
        patients = words.count(sum(len(each.bookings) for each in sessions), "patient")
        sentence = f"{patients} in {words.count(len(sessions), 'session')}"
        if len(answer) < len(sessions):
            sentence += f": {len(answer)} worked out so far…"
        elif abs(saved := current.mean_wait - ours.mean_wait) < 0.25:
            sentence += f": average wait {words.minutes(ours.mean_wait)}."
        else:
            sentence += (
                f": average wait {words.minutes(ours.mean_wait)}, {words.short(abs(saved))} "
                f"{'less' if saved > 0 else 'more'} than with your current booking."
            )
        gain = 1 - ours.cost / current.cost if current.cost > 1e-9 else 0.0
        troubles = {
            "overlap": len(self.calendar.overlapping),
            "booked past the end": sum(
                bool(line.solved.plan and line.solved.plan.booked_from(line.session.end - line.session.start))
                for line in self._lines.values()
            ),
            "cannot be planned": sum(bool(each.problem) for each in answer.values()),
        }
        notes = []
        if current.cost:
            notes.append(
                f"Weighing waiting, idle time and overtime, the week is {words.percent(abs(gain))} "
                f"{'better' if gain >= 0 else 'worse'} than with your current booking."
            )
        notes += [f"{words.count(count, 'session')} {what}." for what, count in troubles.items() if count]
        if any(each.plan and each.plan.margins for each in answer.values()):
            notes.append("Some sessions are simulated; the Session tab gives their margins.")
        figures = [
            Figure(label, written(getattr(ours, name)), f"current: {written(getattr(current, name))}")
            for label, name, written in (
                ("Average wait", "mean_wait", words.minutes),
                ("Doctor idle, all week", "idle", words.minutes),
                ("Overtime, all week", "overtime", words.minutes),
                ("Sessions that run over", "late_sessions", words.short),
            )
        ]
        self.headline.state(sentence, " ".join(notes), figures)
        self.table.show_rows([_Line(each, answer.get(each.id, Solved())) for each in sessions])
        self.calendar.update()

    def export(self) -> None:
        self.document.flushing.emit()
        exporting.export(self, self.document.workspace, self.document.workspace.sessions)


def _columns() -> list[Column]:
    return [
        Column(
            "Session",
            lambda each: words.day_hours(each.session),
        ),
        Column("Clinician", lambda each: each.session.clinician),
        Column("Patients", lambda each: len(each.session.bookings), WHOLE),
        Column("Average\nwait (min)", lambda each: each.solved.plan and each.solved.plan.mean_wait, TENTHS),
        Column(
            "Current\nwait (min)", lambda each: each.solved.current and each.solved.current.mean_wait, TENTHS
        ),
        Column("Doctor\nidle (min)", lambda each: each.solved.plan and each.solved.plan.idle, TENTHS),
        Column("Overtime\n(min)", lambda each: each.solved.plan and each.solved.plan.overtime, TENTHS),
        Column(
            "Days that\nrun over",
            lambda each: each.solved.plan and each.solved.plan.overtime_probability,
            CHANCE,
        ),
        Column(
            "Current:\nruns over",
            lambda each: each.solved.current and each.solved.current.overtime_probability,
            CHANCE,
        ),
    ]
