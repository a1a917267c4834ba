"""The week at a glance, and its totals beside today's way of booking."""

from dataclasses import replace

from core.roster.week import Solved, solve_week, totals
from core.workspace.inputs import IntervalInputs, LiveInputs, RosterInputs, WaitingListInputs
from core.workspace.sessions import ClinicSession, in_week_order
from core.workspace.workspace import Workspace
from desktop import exporting, words
from desktop.document import Document
from desktop.plots.legend import Entry, Legend
from desktop.tabs.roster.calendar import KEYS, Calendar
from desktop.widgets.basics import Card, Label, button, row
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


class WeekPage(Page):
    title = "Week"
    first_result_stands = True
    pause_seconds = 0.03
    solve = solve_week

    def __init__(self, document: Document) -> None:
        super().__init__(document)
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

    def question(self, workspace: Workspace) -> tuple[Workspace]:
        return (replace(workspace, open_session=0, **_ELSEWHERE),)

    def _solved(self, session: ClinicSession) -> Solved | None:
        solved = self.answer and self.answer.get(session.id)
        return solved if solved and solved.session == session else None

    def present(self, answer: dict[str, Solved]) -> None:
        sessions = in_week_order(self.answered[0].sessions)
        ours, today = totals(answer.values()), totals(answer.values(), today=True)
        patients = words.count(sum(len(each.bookings) for each in sessions), "patient")
        sentence = f"{patients} in {words.count(len(sessions), 'session')}"
        if len(answer) < len(sessions):
            sentence += f": {len(answer)} worked out so far…"
        elif abs(saved := today.mean_wait - ours.mean_wait) < 0.25:
            sentence += f": average wait {words.minutes(ours.mean_wait)}."
        else:
            sentence += (
                f": average wait {words.minutes(ours.mean_wait)}, {words.short(abs(saved))} "
                f"{'less' if saved > 0 else 'more'} than today."
            )
        gain = 1 - ours.cost / today.cost if today.cost > 1e-9 else 0.0
        troubles = {
            "overlap": len(self.calendar.overlapping),
            "cannot be planned": sum(bool(each.problem) for each in answer.values()),
        }
        notes = [
            f"Weighing waiting, idle time and overtime, the week is {words.percent(abs(gain))} "
            f"{'better' if gain >= 0 else 'worse'} than with today's booking."
        ] * bool(today.cost)
        notes += [f"{words.count(count, 'session')} {what}." for what, count in troubles.items() if count]
        notes += ["Some sessions are simulated; the Session tab gives their margins."] * any(
            each.plan and each.plan.margins for each in answer.values()
        )
        figures = [
            Figure(label, written(getattr(ours, name)), f"today: {written(getattr(today, name))}")
            for label, name, written in (
                ("Average wait", "mean_wait", words.minutes),
                ("Doctor idle, all week", "idle", words.minutes),
                ("Overtime, all week", "overtime", words.minutes),
                ("Sessions that run over", "late_sessions", words.short),
            )
        ]
        self.headline.state(sentence, " ".join(notes), figures)
        self.table.show_rows([answer.get(each.id, Solved(each)) for each in sessions])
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
        Column("Average\nwait (min)", lambda each: each.plan and each.plan.mean_wait, TENTHS),
        Column("Today's\nwait (min)", lambda each: each.today and each.today.mean_wait, TENTHS),
        Column("Doctor\nidle (min)", lambda each: each.plan and each.plan.idle, TENTHS),
        Column("Overtime\n(min)", lambda each: each.plan and each.plan.overtime, TENTHS),
        Column("Days that\nrun over", lambda each: each.plan and each.plan.overtime_probability, CHANCE),
        Column("Today\nruns over", lambda each: each.today and each.today.overtime_probability, CHANCE),
    ]
