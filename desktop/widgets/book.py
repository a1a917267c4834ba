"""Tabs whose contents are built when first opened."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, Generic, NamedTuple, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QLayout,
    QMainWindow,
    QMenu,
    QScrollArea,
    QSplitter,
    QTabWidget,
    QToolButton,
    QWidget,
)

from desktop.widgets.basics import Stack

Key = TypeVar("Key")


class Leaf(NamedTuple, Generic[Key]):
    """One tab of a `Book`. The code knows it by its `key`, and the user by its `title`."""

    key: Key
    title: str
    build: Callable[[], QWidget]


class Book(QTabWidget, Generic[Key]):
    """A set of tabs, each of which is built when it is first opened."""

    def __init__(self, leaves: Sequence[Leaf[Key]]) -> None:
        super().__init__()
        self.titles = {leaf.key: leaf.title for leaf in leaves}
        self._keys = [leaf.key for leaf in leaves]
        self._builders = [leaf.build for leaf in leaves]
        self._holders = [Stack() for _ in leaves]
        self.built: dict[int, QWidget] = {}
        for leaf, holder in zip(leaves, self._holders, strict=True):
            self.addTab(holder, leaf.title)
        # With the tab bar as proxy, nested books trap the Tab key.
        self.setFocusProxy(None)  # type: ignore[arg-type]
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.tabBar().setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.currentChanged.connect(self._build)

    @property
    def current(self) -> Any:
        return self._build(self.currentIndex())

    @property
    def current_key(self) -> Key:
        return self._keys[self.currentIndex()]

    def open(self, key: Key) -> Any:
        """Show the tab that has this key, and return its contents."""
        index = self._keys.index(key)
        if not self.isTabVisible(index):
            self.setTabVisible(index, True)
        self.setCurrentIndex(index)
        return self.current

    def put_under_more(self, keys: Sequence[Key]) -> None:
        """These have no tab until they are chosen from a menu."""
        if not keys:
            return
        more = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        more.setText("More ▾")
        more.setObjectName("more")
        more.setAccessibleName("More")
        more.setToolTip("Pages that fewer clinics need")
        more.setMenu(menu := QMenu(more))
        for key in keys:
            self.setTabVisible(self._keys.index(key), False)
            menu.addAction(self.titles[key], partial(self.open, key))
        self.setCornerWidget(more)

    def _build(self, index: int) -> QWidget:
        if index not in self.built:
            self.built[index] = self._builders[index]()
            self._holders[index].add(self.built[index])
            self.built[index].show()
            for earlier, later in pairwise(in_reading_order(self.window())):
                QWidget.setTabOrder(earlier, later)
        return self.built[index]

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._build(self.currentIndex())


def in_reading_order(part: QWidget | QLayout | None) -> Iterator[QWidget]:
    """What takes the keyboard focus, as laid out. Left alone, Qt's Tab key follows the order of creation."""
    inner: list[QWidget | QLayout | None] = []
    if isinstance(part, QLayout):
        items = filter(None, map(part.itemAt, range(part.count())))
        inner = [item.widget() or item.layout() for item in items]
    elif isinstance(part, QMainWindow):
        inner = [part.centralWidget()]
    elif isinstance(part, QScrollArea):
        inner = [part.widget()]
    elif isinstance(part, QTabWidget | QSplitter):
        inner = [part.tabBar(), part.cornerWidget()] if isinstance(part, QTabWidget) else []
        inner += map(part.widget, range(part.count()))
    elif part is not None:
        if part.focusPolicy() & Qt.FocusPolicy.TabFocus:
            yield part
        inner = [part.layout()]
    for each in inner:
        yield from in_reading_order(each)
