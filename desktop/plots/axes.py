"""Axes that count in clock times, percent, named rows or the locale's numbers."""

import math
from collections.abc import Callable, Sequence

import pyqtgraph as pg
from PySide6.QtCore import QRectF

from desktop.widgets import words

_CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720, 1440)


def plain(value: float) -> str:
    return words.number(value, 3, trim=True)


def percent(share: float) -> str:
    return f"{words.number(100 * share, 1, trim=True)}%"


class Axis(pg.AxisItem):
    """One level of round ticks, written by `text`. `marks` fixes the ticks instead."""

    def __init__(self, side: str) -> None:
        self.text: Callable[[float], str] = plain
        self.whole = False
        self.marks: Sequence[tuple[float, str]] = ()
        super().__init__(side, maxTickLength=0)
        self.enableAutoSIPrefix(False)
        self.setStyle(hideOverlappingLabels=False, textFillLimits=[(0, 10)])

    def boundingRect(self) -> QRectF:
        """Wider than pyqtgraph's, which drops the labels at both ends of an axis with a grid."""
        return super().boundingRect().adjusted(-30, -10, 30, 10)

    def tickValues(self, low: float, high: float, pixels: float) -> list[tuple[float, list[float]]]:
        low, high = sorted((low, high))
        if self.marks:
            return [(1, [value for value, _ in self.marks if low <= value <= high])]
        room = 34 if self.orientation == "left" else 72 if self.text is words.clock else 52
        least = max((high - low) * room / max(pixels, room), 1 if self.whole else 1e-9)
        power = 10 ** math.floor(math.log10(least))
        step = next(k * power for k in (1, 2, 5, 10) if k * power >= least)
        if self.text is words.clock:
            step = next((each for each in _CLOCK_STEPS if each >= least), step)
        return [(step, [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)])]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        named = dict(self.marks)
        return [named[value] if value in named else self.text(value) for value in values]
