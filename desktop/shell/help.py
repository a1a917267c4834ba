"""The offline help: the pages in resources/help."""

import re

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QTextCursor
from PySide6.QtWidgets import QDialog, QHBoxLayout, QListWidget, QTextBrowser, QWidget

from resources import HELP

PAGES = (
    "Tutorial",
    "Session",
    "Roster",
    "Booking",
    "Drafting",
    "Live",
    "Interval",
    "Waiting list",
    "History",
    "Importing",
    "Keeping in step",
    "Sharing",
    "Files and keys",
)
_PICTURE_WIDTH = 680


def file_of(page: str) -> str:
    return re.sub(r"\W+", "-", page.lower()) + ".md"


class HelpWindow(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Slotwise help")
        self.contents = QListWidget()
        self.contents.setAccessibleName("Contents")
        self.contents.addItems(PAGES)
        self.contents.setSpacing(3)
        self.contents.setFixedWidth(20 * self.fontMetrics().horizontalAdvance("0"))
        self.contents.currentTextChanged.connect(self._load)
        self.browser = _Browser(openLinks=False)
        self.browser.setAccessibleName("Help")
        self.browser.document().setDocumentMargin(16)
        self.browser.anchorClicked.connect(self._follow)
        layout = QHBoxLayout(self)
        layout.addWidget(self.contents)
        layout.addWidget(self.browser)
        self.resize(_PICTURE_WIDTH + 240, 660)

    def show_page(self, page: str) -> None:
        self.contents.setCurrentRow(PAGES.index(page))
        self.show()
        self.raise_()

    def _load(self, page: str) -> None:
        self.browser.setMarkdown((HELP / file_of(page)).read_text(encoding="utf-8"))
        block = self.browser.document().begin()
        while block.isValid():
            if block.blockFormat().headingLevel() > 1:  # Qt sets headings tight against the text above
                spaced = block.blockFormat()
                spaced.setTopMargin(18)
                QTextCursor(block).setBlockFormat(spaced)
            block = block.next()

    def _follow(self, url: QUrl) -> None:
        for page in PAGES:
            if file_of(page) == url.fileName():
                self.show_page(page)


class _Browser(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> QImage:
        """Screenshots are shown at the page's width."""
        image = QImage(str(HELP / QUrl(name).path()))
        ratio = self.devicePixelRatioF()
        image = image.scaledToWidth(round(_PICTURE_WIDTH * ratio), Qt.TransformationMode.SmoothTransformation)
        image.setDevicePixelRatio(ratio)
        return image
