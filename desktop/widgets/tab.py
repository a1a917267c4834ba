"""The shape of every tab: inputs on the left, one or more pages of answers on the right."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QApplication, QSplitter, QWidget

from desktop.widgets.basics import Scroller, Stack
from desktop.widgets.book import Book, Leaf, in_reading_order
from desktop.widgets.destinations import Destination
from desktop.widgets.document import Document
from desktop.widgets.export_start import ExportStart, Subject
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
        self.book = Book([Leaf(page, page.title, partial(self._build, page, context)) for page in pages])
        self.book.currentChanged.connect(lambda: self.turned.emit())
        self.book.put_under_more(further)
        self._leaf_of = {
            page: leaf
            for leaf in pages
            for page in (leaf.questions if isinstance(leaf, PageGroup) else [leaf])
        }
        self.book.setTabBarAutoHide(True)
        self.book.setObjectName("pages")
        self.book.tabBar().setAccessibleName("Views")
        width = 57 * self.fontMetrics().horizontalAdvance("0")
        self.inputs.setMinimumWidth(width)
        self.addWidget(self.inputs)
        self._answers = Stack(self.book, spacing=0)
        self.addWidget(self._answers)
        self.setChildrenCollapsible(False)
        self.setStretchFactor(1, 1)
        self.setSizes([width, 2 * width])

    def _build(self, leaf: type[Page] | PageGroup, context: Sequence[object]) -> QWidget:
        built = leaf(self.document, *context)
        if isinstance(built, GroupedPages):
            built.book.currentChanged.connect(lambda: self.turned.emit())
        return built

    @property
    def page_type(self) -> type[Page]:
        """The class of the page on show. Unlike `page`, this builds nothing."""
        leaf = self.book.built.get(self.book.currentIndex())
        if isinstance(leaf, GroupedPages):
            return leaf.book.current_key
        return next(page for page, own in self._leaf_of.items() if own is self.book.current_key)

    @property
    def page(self) -> Page:
        leaf = self.book.current
        return leaf.book.current if isinstance(leaf, GroupedPages) else leaf

    @property
    def page_types(self) -> list[type[Page]]:
        return list(self._leaf_of)

    def open(self, page: type[Page]) -> Page:
        """Show the page of this class, and return it."""
        leaf = self.book.open(self._leaf_of[page])
        return leaf.book.open(page) if isinstance(leaf, GroupedPages) else leaf

    def go_to(self, destination: Destination) -> Page:
        """Show the page that another part of the window has asked for, and return it."""
        return self.open(next(page for page in self._leaf_of if page.destination is destination))

    def put_above_the_pages(self, notice: QWidget) -> None:
        self._answers.column.insertWidget(0, notice)

    def show_with(self, pages: Sequence[type[Page]], *cards: QWidget) -> None:
        """These inputs show only with these pages."""
        self._show_on(set(pages), cards)

    def hide_with(self, page: type[Page], *cards: QWidget) -> None:
        self._show_on(self._leaf_of.keys() - {page}, cards)

    def _show_on(self, pages: set[type[Page]], cards: Sequence[QWidget]) -> None:
        def update() -> None:
            for card in cards:
                card.setVisible(self.page_type in pages)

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

    def print_start(self) -> ExportStart:
        """Return what Print starts on."""
        return ExportStart.of_session(Subject.APPOINTMENTS, self.document.session)
