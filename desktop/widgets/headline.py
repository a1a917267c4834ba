"""The top of every answer: one sentence, a line of explanation and a few figures."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QSizePolicy, QVBoxLayout

from desktop.widgets.basics import Label, Stack, lead, row

_MOST_FIGURES = 4


class Figure(NamedTuple):
    name: str
    value: str
    note: str = ""


def beside_current(name: str, value: str, current: str) -> Figure:
    """Return a figure whose note gives its current value, or says that the two read the same."""
    return Figure(name, value, "as now" if value == current else f"current: {current}")


class Headline(Stack):
    def __init__(self) -> None:
        self.sentence = Label(scale=1.5, bold=True)
        self.detail = Label(style="muted")
        self.detail.setAlignment(Qt.AlignmentFlag.AlignTop)
        # Room for two lines, so that the pictures below hold still while an appointment is dragged.
        self.detail.setMinimumHeight(2 * self.detail.fontMetrics().lineSpacing())
        self._tiles = [_Tile() for _ in range(_MOST_FIGURES)]
        self.figures: Sequence[Figure] = ()
        self.top = lead(self.sentence)
        super().__init__(self.top, self.detail, row(*self._tiles, spacing=8), spacing=4)
        self.state("Working it out…")

    def state(self, sentence: str, detail: str = "", figures: Sequence[Figure] = ()) -> None:
        self.sentence.setText(sentence)
        self.detail.setText(detail)
        self.figures = figures
        for index, tile in enumerate(self._tiles):
            tile.setVisible(index < len(figures))
            if index < len(figures):
                tile.display(figures[index])


class _Tile(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("card")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._labels = Label(style="muted"), Label(scale=1.5, bold=True), Label(style="muted")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(11, 6, 11, 6)
        layout.setSpacing(0)
        for label in self._labels:
            layout.addWidget(label)

    def display(self, figure: Figure) -> None:
        for label, text in zip(self._labels, figure, strict=True):
            label.setText(text)
        self.setAccessibleName(", ".join(figure))
