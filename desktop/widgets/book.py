"""Tabs whose contents are built when first opened."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QTabWidget, QWidget

from desktop.widgets.basics import Stack


class Book(QTabWidget):
    def __init__(self, leaves: Sequence[tuple[str, Callable[[], QWidget]]]) -> None:
        super().__init__()
        self.titles = [title for title, _ in leaves]
        self._builders = [build for _, build in leaves]
        self._holders = [Stack() for _ in leaves]
        self.built: dict[int, QWidget] = {}
        for title, holder in zip(self.titles, self._holders, strict=True):
            self.addTab(holder, title)
        self.currentChanged.connect(self._build)

    @property
    def current(self) -> Any:
        return self._build(self.currentIndex())

    def open(self, title: str) -> Any:
        self.setCurrentIndex(self.titles.index(title))
        return self.current

    def _build(self, index: int) -> QWidget:
        if index not in self.built:
            self.built[index] = self._builders[index]()
            self._holders[index].add(self.built[index])
            self.built[index].show()
        return self.built[index]

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._build(self.currentIndex())
