"""What the log says about each visit type."""

import numpy as np
from PySide6.QtWidgets import QAbstractItemView

from core.files.visit_log import VisitLog
from core.history.fit import THIN, Fit
from core.history.learn import Lessons, apply, learn
from core.workspace.workspace import Workspace
from desktop import dialogs, words
from desktop.document import Document
from desktop.plots import axes
from desktop.plots.chart import Chart
from desktop.plots.histograms import round_edges
from desktop.tabs.history.log_page import LogPage
from desktop.tabs.history.source import LogSource, Reading
from desktop.tabs.shared_inputs import SHAPE_NAMES
from desktop.widgets.basics import Card, Label, Message, button, lead
from desktop.widgets.fields import FlagField
from desktop.widgets.formats import PERCENT, TENTHS, WHOLE
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column
from desktop.widgets.headline import Figure

_CURVE_COLOURS = {"lognormal": "late", "gamma": "good", "exponential": "other"}


def _learn(reading: Reading) -> tuple[VisitLog, Lessons]:
    return reading.log(), learn(reading.log())


class LearnedPage(LogPage):
    title = "What it says"
    export_name = "Visit lengths"
    solve = _learn

    def __init__(self, document: Document, source: LogSource) -> None:
        super().__init__(document, source)
        self.apply_button = button(
            "Use these figures", "Put them in every tab. You can undo this.", self._apply, primary=True
        )
        self.punctuality = FlagField("With patients' punctuality", lambda *_: None)
        self.punctuality.setChecked(True)
        self.punctuality.setToolTip(
            "Sessions are then simulated, which takes a second or two and proves nothing"
        )
        self.warning = Message("notice")
        self.chart = Chart("", "Length of visit (min)", "Share of visits", y_text=axes.percent, lines_high=13)
        self.table = Grid("Visit types", most_rows=12)
        self.table.view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.view.selectionModel().currentRowChanged.connect(self._draw)
        hint = Label("Select a row to see its lengths. ± is the 95% margin.", "muted")
        self.lay_out(
            self.warning,
            self.chart,
            Card("Visit types", lead(hint, self.punctuality, self.apply_button), self.table),
        )

    def question(self, workspace: Workspace) -> tuple[Reading]:
        return (self.source.reading,)

    def present(self, answer: tuple[VisitLog, Lessons]) -> None:
        log, lessons = answer
        self.ask(log.date_question)
        self._state(log, lessons)
        thin = [fit.name for fit in lessons.types if fit.thin]
        self.warning.say(
            f"Fewer than {THIN} visits, so only a rough guide: {words.listed(thin[:8])}." if thin else ""
        )
        self.punctuality.setVisible(lessons.punctuality is not None)
        known = log.has_status
        columns = [
            Column("Visit type", lambda line: line[1].name),
            *[Column("Clinician", lambda line: line[0] or "All")] * bool(lessons.by_clinician),
            Column("Visits", lambda line: line[1].visits, WHOLE),
            Column("Average\n(min)", lambda line: line[1].mean, TENTHS),
            Column("Average\n±", lambda line: line[1].mean_margin, TENTHS),
            Column("Spread\n(min)", lambda line: line[1].sd, TENTHS, "The standard deviation"),
            Column("Spread\n±", lambda line: line[1].sd_margin, TENTHS),
            Column("No-show", lambda line: line[1].no_show if known else None, PERCENT),
            Column(
                "Likely\nbetween",
                lambda line: " and ".join(f"{each:.0%}" for each in line[1].no_show_range) * known,
            ),
            Column("Best fit", lambda line: SHAPE_NAMES[line[1].shape] + " (thin data)" * line[1].thin),
        ]
        self.table.show_rows(
            [("", fit) for fit in lessons.types]
            + [(each.clinician, each.fit) for each in lessons.by_clinician],
            columns,
        )
        if not self.table.selected_rows():
            self.table.select(0)
        self._draw()

    def _state(self, log: VisitLog, lessons: Lessons) -> None:
        commonest, arrivals = max(lessons.types, key=lambda fit: fit.visits), lessons.punctuality
        spread = f", give or take {words.short(commonest.sd)}" if commonest.sd else ""
        notes = ["These are invented records."] * self.source.is_example
        if exponent := lessons.crowding.exponent:
            change = 1.1**exponent - 1
            notes.append(
                f"With 10% more booked, visits are {words.short(abs(100 * change))}% "
                f"{'longer' if change > 0 else 'shorter'}."
            )
        notes += [f"{len(lessons.patients):,} patients have a record of their own."] * bool(lessons.patients)
        notes += [f"{len(log.flagged):,} lengths look implausible: see Rows."] * bool(len(log.flagged))
        booked = int(log.missed.sum() + log.attended.sum())
        self.headline.state(
            f"“{commonest.name}” takes {words.minutes(commonest.mean or 0)}{spread}.",
            " ".join([*notes, *log.notes]),
            [
                Figure(
                    "Visits used", f"{lessons.visits:,}", f"{words.count(len(log.skipped), 'row')} skipped"
                ),
                Figure("No-shows", words.percent(log.missed.sum() / booked), f"of {booked:,} bookings")
                if log.has_status
                else Figure("No-shows", "–", "no status column"),
                Figure(
                    "Patients arrive",
                    f"{words.minutes(abs(arrivals.mean))} {'late' if arrivals.mean > 0 else 'early'}",
                    f"give or take {words.minutes(arrivals.sd)}",
                )
                if arrivals
                else Figure("Patients arrive", "–", "needs booked and arrival times"),
                Figure("Demand", f"{words.short(sum(lessons.weekly))} a week")
                if lessons.weekly
                else Figure("Demand", "–", "needs two weeks of dates"),
            ],
        )

    def _draw(self) -> None:
        lines = self.table.model.rows
        clinician, fit = lines[min(max(self.table.view.currentIndex().row(), 0), len(lines) - 1)]
        self.chart.retitle(", ".join(filter(None, (fit.name, clinician))))
        _draw_fit(self.chart, fit)

    def _apply(self) -> None:
        self.require_current()
        log, lessons = self.answer
        self.document.edit(
            "Use the learned figures",
            apply(self.document.workspace, lessons, log.has_status, self.punctuality.isChecked()),
        )
        dialogs.mention(
            self, f"Every tab now uses the figures for {words.count(len(lessons.types), 'visit type')}."
        )


def _draw_fit(chart: Chart, fit: Fit) -> None:
    drawing = chart.draw()
    if not fit.visits:
        return
    edges = round_edges(
        0, 1.1 * float(np.quantile(fit.minutes, 0.995)), most=int(np.clip(2 * fit.visits**0.5, 8, 45))
    )
    width = edges[1] - edges[0]
    drawing.bars(
        "Your visits",
        edges[:-1] + 0.04 * width,
        edges[1:] - 0.04 * width,
        np.histogram(fit.minutes, edges)[0] / fit.visits,
        "accent",
    )
    middles = np.linspace(width / 2, edges[-1], 120)
    for rank, curve in enumerate(fit.curves):
        shares = curve.survival(middles - width / 2) - curve.survival(middles + width / 2)
        drawing.line(
            SHAPE_NAMES[curve.shape] + " (best fit)" * (not rank),
            middles,
            shares,
            _CURVE_COLOURS[curve.shape],
            dashed=bool(rank),
        )
