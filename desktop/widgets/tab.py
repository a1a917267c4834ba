"""The shape of every tab: inputs on the left, one or more pages of answers on the right."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QApplication, QSplitter, QWidget

from core.workspace.sessions import DatedSession
from desktop.widgets.basics import Scroller, Stack
from desktop.widgets.book import Book, in_reading_order
from desktop.widgets.document import Document
from desktop.widgets.page import Page
from desktop.widgets.page_group import GroupedPages, PageGroup


class Tab(QSplitter):
    turned = Signal()  # to another page

    def __init__(
        self,
        document: Document,
        inputs: Sequence[QWidget],
        pages: Sequence[type[Page] | PageGroup],
        *context: object,
        further: Sequence[type[Page]] = (),
    ) -> None:
        """Each page is built from the document and the `context`. Those `further` in are under More."""
        super().__init__()
        self.document = document
        column = Stack(*inputs, spacing=8)
        column.column.addStretch(1)
        column.column.setContentsMargins(10, 8, 0, 8)
        self.inputs = Scroller(column)
        pages = [*pages, *further]
        self.book = Book([(page.title, partial(self._build, page, context)) for page in pages])
        self.book.currentChanged.connect(lambda: self.turned.emit())
        self.book.put_under_more([page.title for page in further])
        self._leaf_of = {
            page.title: leaf.title
            for leaf in pages
            for page in (leaf.questions if isinstance(leaf, PageGroup) else [leaf])
        }
        self.book.setTabBarAutoHide(True)
        self.book.setObjectName("pages")
        self.book.tabBar().setAccessibleName("Views")
        width = 57 * self.fontMetrics().horizontalAdvance("0")
        self.inputs.setMinimumWidth(width)
        self.addWidget(self.inputs)
        self.addWidget(self.book)
        self.setChildrenCollapsible(False)
        self.setStretchFactor(1, 1)
        self.setSizes([width, 2 * width])

    def _build(self, leaf: type[Page] | PageGroup, context: Sequence[object]) -> QWidget:
        built = leaf(self.document, *context)
        if isinstance(built, GroupedPages):
            built.book.currentChanged.connect(lambda: self.turned.emit())
        return built

    @property
    def page_title(self) -> str:
        """Unlike `page`, it builds nothing."""
        leaf = self.book.built.get(self.book.currentIndex())
        if isinstance(leaf, GroupedPages):
            return leaf.book.current_title
        return next(page for page, own in self._leaf_of.items() if own == self.book.current_title)

    @property
    def page(self) -> Page:
        leaf = self.book.current
        return leaf.book.current if isinstance(leaf, GroupedPages) else leaf

    @property
    def page_titles(self) -> list[str]:
        return list(self._leaf_of)

    def open(self, title: str) -> Page:
        leaf = self.book.open(self._leaf_of[title])
        return leaf.book.open(title) if isinstance(leaf, GroupedPages) else leaf

    def show_with(self, pages: Sequence[type[Page]], *cards: QWidget) -> None:
        """These inputs show only with these pages."""
        self._show_on({page.title for page in pages}, cards)

    def hide_with(self, page: type[Page], *cards: QWidget) -> None:
        self._show_on(self._leaf_of.keys() - {page.title}, cards)

    def _show_on(self, titles: set[str], cards: Sequence[QWidget]) -> None:
        def update() -> None:
            for card in cards:
                card.setVisible(self.page_title in titles)

        self.turned.connect(update)
        update()

    def switch_side(self) -> None:
        """Jump the keyboard focus from the inputs to the answer, or back."""
        focus = QApplication.focusWidget()
        side = self.book if focus and self.inputs.isAncestorOf(focus) else self.inputs
        if first := next(
            (each for each in in_reading_order(side) if each.isVisible() and each.isEnabled()), None
        ):
            first.setFocus(Qt.FocusReason.TabFocusReason)

    def sessions_on_show(self) -> list[DatedSession]:
        """What Print prints."""
        return [self.document.session]
