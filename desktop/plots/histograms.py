"""Distributions as bars, side by side."""

from collections.abc import Callable, Sequence

import numpy as np

from core.arrays import Floats
from core.distribution import Distribution
from desktop.plots.drawing import Drawing
from desktop.widgets import words

_WIDTHS = (0.25, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 240, 480, 1440)


def round_edges(low: float, high: float, most: int = 14, least_width: float = 1) -> Floats:
    """Round edges of at most about `most` bins that cover the range."""
    needed = max((high - low) / most, least_width)
    width = next((each for each in _WIDTHS if each >= needed), np.ceil(needed))
    first = np.floor(low / width)
    return width * np.arange(first, max(np.ceil(high / width), first + 4) + 1)


def draw_histograms(
    drawing: Drawing,
    groups: Sequence[tuple[str, str, Distribution]],
    edges: Floats,
    describe: Callable[[float, float], str],
    *,
    from_below: bool = False,
) -> None:
    """Each group is a name, a colour and a distribution. `from_below` puts all less in the first bin."""
    width = 0.86 * np.diff(edges) / len(groups)
    for k, (name, colour, distribution) in enumerate(groups):
        shares = distribution.shares_between(edges)
        if from_below:
            shares[0] = 1 - distribution.chance_over(edges[1])
        left = edges[:-1] + 0.07 * np.diff(edges) + k * width

        def read_out(i: int, name: str = name, shares: Floats = shares) -> str:
            return f"{name}\n{describe(edges[i], edges[i + 1])}: {words.percent(shares[i])}".strip()

        drawing.bars(name, left, left + width, shares, colour, read_out)


def between_minutes(low: float, high: float) -> str:
    return f"{words.short(low)} to {words.minutes(high)}"


def draw_overtime(drawing: Drawing, finishes: Sequence[tuple[str, str, Distribution]], length: float) -> None:
    """Only the days that run over: the bars add up to the chance of overtime."""
    late = [
        (name, colour, Distribution(each.origin - length, each.step, each.mass))
        for name, colour, each in finishes
    ]
    least = max(min(each.quantile(0.002) for *_, each in late), 0)
    most = max(max(each.quantile(0.995) for *_, each in late), 20)
    draw_histograms(
        drawing, late, round_edges(least, most, 10), lambda *span: f"Over by {between_minutes(*span)}"
    )
    drawing.y_limits = 0, max(drawing.y_range()[1], 0.01)  # rare overtime should look rare
