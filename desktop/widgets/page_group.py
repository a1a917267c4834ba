"""Several pages under one title, with a list to choose among them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

from PySide6.QtWidgets import QComboBox

from desktop.widgets.basics import Stack, row
from desktop.widgets.book import Book, Leaf
from desktop.widgets.document import Document
from desktop.widgets.page import Page


@dataclass(frozen=True, eq=False)
class PageGroup:
    title: str
    questions: Mapping[type[Page], str]

    def __call__(self, document: Document, *context: object) -> "GroupedPages":
        return GroupedPages(self, document, *context)


class GroupedPages(Stack):
    def __init__(self, group: PageGroup, document: Document, *context: object) -> None:
        self.book = Book(
            [Leaf(page, page.title, partial(page, document, *context)) for page in group.questions]
        )
        self.book.tabBar().hide()
        self.book.setObjectName("pages")
        choice = QComboBox()
        choice.addItems([f"{page.title}: {question}" for page, question in group.questions.items()])
        choice.setAccessibleName(group.title)
        choice.setToolTip("Choose a question")
        choice.activated.connect(self.book.setCurrentIndex)
        self.book.currentChanged.connect(choice.setCurrentIndex)
        top = row(choice, None)
        top.setContentsMargins(4, 8, 0, 0)
        super().__init__(top, self.book, spacing=0)
