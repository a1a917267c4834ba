"""The pictures of How it runs. Each is worked out on a worker as bars, and then drawn."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetrics

from core.arrays import Floats
from core.steps.learn import Happened, Review
from desktop.plots import axes
from desktop.plots.chart import Chart
from desktop.plots.histograms import round_edges
from desktop.widgets import words

_LEAST_IN_A_BAR = 5  # bookings
_LEADS = {"0": 0, "1–3": 1, "4–7": 4, "8–14": 8, "15–28": 15, "Over 28": 29}
_MOST_NAMED = 8
_PLOT_WIDTH = 360  # pixels, of half a page in the smallest window


@dataclass(frozen=True, eq=False)
class Layer:
    """Bars stand on the layers before them. Dots do not."""

    name: str
    colour: str
    heights: Floats
    is_dots: bool = False


@dataclass(frozen=True, eq=False)
class Bars:
    """At `middles` on a scale, or else one for each of the `names`."""

    layers: Sequence[Layer]
    names: Sequence[str] = ()
    middles: Sequence[float] = ()
    width: float = 1.0

    @property
    def is_empty(self) -> bool:
        return not any(np.isfinite(layer.heights).any() for layer in self.layers)


def _means(values: Floats, groups: np.ndarray, count: int) -> Floats:
    known = np.isfinite(values) & (groups >= 0)
    sizes = np.bincount(groups[known], minlength=count)
    return np.where(
        sizes >= _LEAST_IN_A_BAR,
        np.bincount(groups[known], values[known], count) / np.maximum(sizes, 1),
        math.nan,
    )


def wait_by_time(review: Review, happened: Happened) -> Bars:
    rows = happened.rows[np.isfinite(review.log.booked[happened.rows])]
    half_hours, groups = np.unique(review.log.booked[rows] // 30, return_inverse=True)
    layers = [Layer("Records", "wait", _means(review.waits[rows], groups, len(half_hours)))]
    if review.replay:
        layers.append(
            Layer("Model", "accent", _means(review.replay.waits[rows], groups, len(half_hours)), True)
        )
    return Bars(layers, middles=(30 * half_hours + 15).tolist(), width=30)


def wait_by_cause(review: Review, parts: dict[str, Happened]) -> Bars:
    """What anyone would get with those sessions, beside what the records show."""
    parts = _largest(parts)

    def mean_of(values: Floats) -> Floats:
        measures = (part.like_the_wait(values) for part in parts.values())
        return np.array([measure.value if measure else math.nan for measure in measures])

    layers = [Layer("Records", "text", mean_of(review.waits), True)]
    if replay := review.replay:
        on_time = mean_of(replay.waits_on_time)
        layers[:0] = [
            Layer("How it is booked", "wait", on_time),
            Layer("Late starts", "late", mean_of(replay.waits) - on_time),
        ]
    return Bars(layers, list(parts))


def _largest(parts: dict[str, Happened]) -> dict[str, Happened]:
    names = sorted(parts, key=lambda name: -len(parts[name].rows))[:_MOST_NAMED]
    return {name: part for name, part in parts.items() if name in names}


def spread_of(minutes: Floats, colour: str) -> Bars:
    if not (minutes := minutes[np.isfinite(minutes)]).size:
        return Bars([])
    edges = round_edges(0, max(float(np.quantile(minutes, 0.98)), 10), most=12)
    counts = np.histogram(np.minimum(minutes, edges[-1]), edges)[0]
    return Bars(
        [Layer("", colour, counts / minutes.size)],
        middles=((edges[1:] + edges[:-1]) / 2).tolist(),
        width=edges[1] - edges[0],
    )


def no_shows_by_lead(review: Review, happened: Happened) -> Bars:
    if not review.log.has_no_shows:
        return Bars([])
    days = np.nan_to_num((review.log.days - review.log.requested)[happened.rows], nan=-1)
    groups = np.searchsorted(list(_LEADS.values()), days, "right") - 1
    return Bars(
        [Layer("", "other", _means(review.log.missed[happened.rows].astype(float), groups, len(_LEADS)))],
        list(_LEADS),
    )


def unused_places(by_kind: dict[str, Happened]) -> Bars:
    parts = _largest(by_kind)
    empty, missed = (_values(parts, name) for name in ("left_empty", "no_shows"))
    return Bars(
        [Layer("Left empty", "grey", empty), Layer("No-show", "other", (1 - empty) * missed)], list(parts)
    )


def days_to_an_appointment(by_kind: dict[str, Happened], third_next_free: dict[str, int | None]) -> Bars:
    parts = _largest(by_kind)
    free = np.array([third_next_free[name] for name in parts], float)
    booked = Layer("From the referral, or the booking", "accent", _values(parts, "days_to_an_appointment"))
    return Bars([booked, Layer("To the third free place, today", "late", free, True)], list(parts))


def _values(parts: dict[str, Happened], name: str) -> Floats:
    measures = (getattr(part, name) for part in parts.values())
    return np.array([measure.value if measure else math.nan for measure in measures])


def draw(chart: Chart, bars: Bars, is_wide: bool) -> None:
    chart.setVisible(not bars.is_empty)
    if bars.is_empty:
        return
    drawing, middles = chart.draw(), np.array(bars.middles or range(len(bars.names)), float)
    chart.x_axis.marks = list(
        enumerate(_labels(bars.names, _PLOT_WIDTH * (1 + is_wide), chart.fontMetrics()))
    )
    floor, half = np.zeros(len(middles)), (0.3 if bars.names else 0.44) * bars.width

    def read_out(layer: Layer, shown: np.ndarray, k: int) -> str:
        position, share = int(shown[k]), chart.y_axis.text is axes.percent
        where = (
            bars.names[position]
            if bars.names
            else " to ".join(chart.x_axis.text(middles[position] + side * bars.width / 2) for side in (-1, 1))
        )
        written = words.percent if share else words.short
        return f"{where}\n{layer.name or chart.y_label}: {written(layer.heights[position])}"

    for layer in bars.layers:
        shown = np.flatnonzero(np.isfinite(layer.heights))
        x, text = middles[shown], partial(read_out, layer, shown)
        if layer.is_dots:
            drawing.points(layer.name, x, layer.heights[shown], layer.colour, size=8, read_out=text)
        elif shown.size:
            drawing.bars(
                layer.name,
                x - half,
                x + half,
                (floor + layer.heights)[shown],
                layer.colour,
                text,
                low=floor[shown],
            )
            floor[shown] += layer.heights[shown]
    if bars.names:
        drawing.x_limits = -0.6, len(bars.names) - 0.4


def _labels(names: Sequence[str], width: int, metrics: QFontMetrics) -> list[str]:
    """Short enough to stand side by side. A clinician's surname says more than their title."""
    room = width // max(len(names), 1) - 6
    if all(metrics.horizontalAdvance(name) <= room for name in names):
        return list(names)
    untitled = (re.sub(r"(?i)^(dr|nurse|mrs?|ms|prof)\.? +", "", name) for name in names)
    return [metrics.elidedText(name, Qt.TextElideMode.ElideRight, room) for name in untitled]
