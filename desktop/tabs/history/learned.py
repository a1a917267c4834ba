"""What the log says about each visit type."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from PySide6.QtWidgets import QAbstractItemView, QCheckBox

from core.files.imports.visit_log import MEASURED, ImportedLog
from core.history.drift import Drift
from core.history.fit import THIN, Fit, drift_in_words
from core.history.learn import Lessons
from core.steps.learn import Records, with_lessons
from core.workspace.workspace import Workspace
from desktop.plots import axes
from desktop.plots.chart import Chart
from desktop.plots.histograms import round_edges
from desktop.tabs.history.log_page import LogPage
from desktop.tabs.history.source import LogQuestion, LogSource
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Card, Message, button, lead
from desktop.widgets.document import Document
from desktop.widgets.fields import FlagField
from desktop.widgets.formats import PERCENT, TENTHS, WHOLE
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column
from desktop.widgets.headline import Figure
from desktop.widgets.shared_inputs import SHAPE_NAMES

_CURVE_COLOURS = {"lognormal": "late", "gamma": "good", "exponential": "other"}


@dataclass(frozen=True)
class Learned:
    log: ImportedLog
    lessons: Lessons
    records: Records


class _LengthRow(NamedTuple):
    clinician: str  # blank for all of them
    fit: Fit


class LearnedPage(LogPage[LogQuestion, Learned]):
    title = "Visit lengths"
    export_name = "Visit lengths"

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
        self.chart = Chart("", "Length of visit (min)", "Share of visits", y_text=axes.percent, lines_high=16)
        self.over_time = Chart("How the length has changed", "", "Average length (min)", lines_high=16)
        self.table = Grid("Visit types", most_rows=12)
        self.table.view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.view.selectionModel().currentRowChanged.connect(self._draw)
        self._in_detail = QCheckBox("Margins and fitted curves")
        self._in_detail.setToolTip("± is the 95% margin")
        self._in_detail.toggled.connect(lambda: self.present(self.answered, self.answer))
        self._listed: Learned | None = None
        self.lay_out(
            self.warning,
            self.beside(self.chart, self.over_time),
            Card("Visit types", lead(self._in_detail, self.punctuality, self.apply_button), self.table),
        )

    def question(self, workspace: Workspace) -> LogQuestion:
        return LogQuestion(self.source.reading)

    @staticmethod
    def solve(question: LogQuestion) -> Learned:
        return Learned(question.reading.log(), question.reading.records().lessons, question.reading.records())

    def present(self, question: LogQuestion, answer: Learned) -> None:
        log, lessons = answer.log, answer.lessons
        self.source.habits.display(answer.records.clinic.findings, log.corrections)
        thin = [fit.name for fit in lessons.types if fit.thin and log.lengths == MEASURED]
        self.chart.setVisible(log.lengths == MEASURED)
        self.warning.say(
            f"Fewer than {THIN} visits, so only a rough guide: {words.listed(thin[:8])}." if thin else ""
        )
        self.punctuality.setVisible(lessons.punctuality is not None)
        lines = [_LengthRow("", fit) for fit in lessons.types]
        lines += [_LengthRow(each.clinician, each.fit) for each in lessons.by_clinician]
        self.table.show_rows(lines, _columns(log.has_status, lessons, self._in_detail.isChecked()))
        if answer is not self._listed or not self.table.selected_rows():
            minutes = [fit.visits * (fit.mean or 0) for fit in lessons.types]
            self.table.select(minutes.index(max(minutes)))
        self._listed = answer
        self._draw()

    def _state(self, log: ImportedLog, lessons: Lessons, line: _LengthRow) -> None:
        fit, who = line.fit, f" with {line.clinician}" if line.clinician else ""
        spread = f", give or take {words.short(fit.sd)}" if fit.sd else ""
        notes = ["These are invented records."] if self.source.is_example else []
        if any(way.hurry for way in self.answer.records.ways):
            notes.append(
                "Visits get shorter when many wait, and these lengths are for the usual number waiting."
            )
        sentence = f"“{fit.name}” takes {words.minutes(fit.mean or 0)}{who}{spread}."
        if fit.mean is None:
            sentence = f"No “{fit.name}” visit has a length."
        self.headline.state(
            sentence if log.lengths == MEASURED else "This log cannot teach how long visits really take.",
            " ".join([*notes, *_remarks(log, lessons), *log.notes]),
            _figures(log, lessons),
        )

    def _draw(self) -> None:
        lines = self.table.model.rows
        clinician, fit = lines[min(max(self.table.view.currentIndex().row(), 0), len(lines) - 1)]
        self.chart.retitle(", ".join(filter(None, (fit.name, clinician))))
        self._state(self.answer.log, self.answer.lessons, _LengthRow(clinician, fit))
        _draw_fit(self.chart, fit, self._in_detail.isChecked())
        self.over_time.setVisible(fit.drift is not None)
        if fit.drift and fit.mean:
            _draw_drift(self.over_time, fit.drift, fit.mean)

    def _apply(self) -> None:
        self.require_current()
        log, lessons = self.answer.log, self.answer.lessons
        self.document.edit(
            "Use the learned figures",
            with_lessons(self.document.workspace, lessons, log.has_status, self.punctuality.isChecked()),
        )
        dialogs.mention(
            self, f"Every tab now uses the figures for {words.count(len(lessons.types), 'visit type')}."
        )


def _remarks(log: ImportedLog, lessons: Lessons) -> Iterator[str]:
    drifting = [fit for fit in lessons.types if fit.drift]
    yield from (words.localised(drift_in_words(fit)) for fit in drifting[:3])
    if len(drifting) > 3:
        yield f"So has the length of {words.count(len(drifting) - 3, 'more type')}."
    if exponent := lessons.crowding.exponent:
        change = 1.1**exponent - 1
        way = "longer" if change > 0 else "shorter"
        yield f"With 10% more booked, visits are {words.short(abs(100 * change))}% {way}."
    if lessons.patients:
        yield f"{len(lessons.patients):,} patients have a record of their own."
    if log.forgotten:
        yield words.localised(log.forgotten)
    if counted := np.isin(log.flagged.rows, log.skipped.rows, invert=True).sum():
        yield (
            f"{words.count(counted, 'length')} {words.plural(counted, 'looks', 'look')} implausible: see "
            "How it was read."
        )


def _figures(log: ImportedLog, lessons: Lessons) -> list[Figure]:
    used = Figure("Visits used", f"{lessons.visits:,}", f"{words.count(len(log.skipped), 'row')} skipped")
    no_shows = Figure("No-shows", "–", "no status column")
    if log.has_status:
        booked = int(log.missed.sum() + log.attended.sum())
        no_shows = Figure("No-shows", words.percent(log.missed.sum() / booked), f"of {booked:,} bookings")
    arrive = Figure("Patients arrive", "–", "needs booked and arrival times")
    if arrivals := lessons.punctuality:
        usually = f"{words.minutes(abs(arrivals.mean))} {'late' if arrivals.mean > 0 else 'early'}"
        arrive = Figure("Patients arrive", usually, f"give or take {words.minutes(arrivals.sd)}")
    demand = Figure("Demand", "–", "needs two weeks of dates")
    if lessons.weekly:
        demand = Figure("Demand", f"{words.short(sum(lessons.weekly))} a week")
    return [used, no_shows, arrive, demand]


def _columns(has_status: bool, lessons: Lessons, in_detail: bool) -> list[Column]:
    slots = {fit.name: slot for fit, slot in zip(lessons.types, lessons.slots, strict=True)}

    def no_show_range(line: _LengthRow) -> str:
        return " and ".join(f"{each:.0%}" for each in line.fit.no_show_range) if has_status else ""

    def shape(line: _LengthRow) -> str:
        return (
            SHAPE_NAMES[line.fit.shape] + (" (thin data)" if line.fit.thin else "") if line.fit.visits else ""
        )

    columns = [
        Column("Visit type", lambda line: line.fit.name),
        Column("Visits", lambda line: line.fit.visits, WHOLE),
        Column("Booked\nfor (min)", lambda line: slots[line.fit.name], WHOLE),
        Column("Average\n(min)", lambda line: line.fit.mean, TENTHS),
        Column("Give or\ntake (min)", lambda line: line.fit.sd, TENTHS, "The standard deviation"),
        Column("No-show", lambda line: line.fit.no_show if has_status else None, PERCENT),
    ]
    if in_detail:
        columns += [
            Column("No-shows\nlikely between", no_show_range),
            Column("Average\n±", lambda line: line.fit.mean_margin, TENTHS),
            Column("Give or\ntake ±", lambda line: line.fit.sd_margin, TENTHS),
            Column("Best fit", shape),
        ]
    if lessons.by_clinician:
        columns.insert(1, Column("Clinician", lambda line: line.clinician or "All"))
    return columns


def _draw_fit(chart: Chart, fit: Fit, in_detail: bool) -> None:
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
    for rank, curve in enumerate(fit.curves if in_detail else ()):
        shares = curve.survival(middles - width / 2) - curve.survival(middles + width / 2)
        drawing.line(
            SHAPE_NAMES[curve.shape] + ("" if rank else " (best fit)"),
            middles,
            shares,
            _CURVE_COLOURS[curve.shape],
            dashed=bool(rank),
        )


def _draw_drift(chart: Chart, drift: Drift, mean: float) -> None:
    """Scaled to `mean`, because the drift is found net of clinicians' paces."""
    scale, drawing = mean / drift.recent, chart.draw()
    marks = np.linspace(drift.days[0], drift.days[-1], 7)[1::2]
    chart.x_axis.marks = [(day, words.date(datetime.date.fromordinal(int(day)), "MMM yyyy")) for day in marks]

    def read_out(k: int) -> str:
        return (
            f"{words.date(datetime.date.fromordinal(int(drift.days[k])))}: "
            f"{words.minutes(scale * drift.means[k])}"
        )

    drawing.points("A day's average", drift.days, scale * drift.means, "grey", size=4, read_out=read_out)
    drawing.line("Trend", drift.days, scale * drift.levels, "accent", read_out=read_out)
    drawing.rule("Planned with", "late", y=mean)
