"""The offline help: the pages in resources/help."""

from enum import Enum

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QTextCursor
from PySide6.QtWidgets import QDialog, QHBoxLayout, QListWidget, QTextBrowser, QWidget

from desktop.widgets.destinations import TabId
from resources import HELP

_PICTURE_WIDTH = 680


class Topic(Enum):
    """A page of the help, with its title and its file, in the order of the contents."""

    TUTORIAL = "Tutorial", "tutorial.md"
    SESSION = "Session", "session.md"
    ROSTER = "Roster", "roster.md"
    HANDING_ROUND = "Handing it round", "handing-round.md"
    BOOKING = "Booking", "booking.md"
    DRAFTING = "Drafting", "drafting.md"
    LIVE = "Live", "live.md"
    INTERVAL = "Interval", "interval.md"
    WAITING_LIST = "Waiting list", "waiting-list.md"
    HISTORY = "History", "history.md"
    IMPORTING = "Importing", "importing.md"
    KEEPING_IN_STEP = "Keeping in step", "keeping-in-step.md"
    SHARING = "Sharing", "sharing.md"
    FILES_AND_KEYS = "Files and keys", "files-and-keys.md"

    def __init__(self, title: str, file_name: str) -> None:
        self.title, self.file_name = title, file_name


TOPIC_OF_TAB = {
    TabId.SESSION: Topic.SESSION,
    TabId.ROSTER: Topic.ROSTER,
    TabId.LIVE: Topic.LIVE,
    TabId.INTERVAL: Topic.INTERVAL,
    TabId.WAITING_LIST: Topic.WAITING_LIST,
    TabId.HISTORY: Topic.HISTORY,
}


class HelpWindow(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Slotwise help")
        self.contents = QListWidget()
        self.contents.setAccessibleName("Contents")
        self.contents.addItems([topic.title for topic in Topic])
        self.contents.setSpacing(3)
        self.contents.setFixedWidth(20 * self.fontMetrics().horizontalAdvance("0"))
        self.contents.currentRowChanged.connect(self._load)
        self.browser = _Browser(openLinks=False)
        self.browser.setAccessibleName("Help")
        self.browser.document().setDocumentMargin(16)
        self.browser.anchorClicked.connect(self._follow)
        layout = QHBoxLayout(self)
        layout.addWidget(self.contents)
        layout.addWidget(self.browser)
        self.resize(_PICTURE_WIDTH + 240, 660)

    def show_page(self, topic: Topic) -> None:
        self.contents.setCurrentRow(list(Topic).index(topic))
        self.show()
        self.raise_()

    def _load(self, row: int) -> None:
        self.browser.setMarkdown((HELP / list(Topic)[row].file_name).read_text(encoding="utf-8"))
        block = self.browser.document().begin()
        while block.isValid():
            if block.blockFormat().headingLevel() > 1:  # Qt sets headings tight against the text above
                spaced = block.blockFormat()
                spaced.setTopMargin(18)
                QTextCursor(block).setBlockFormat(spaced)
            block = block.next()

    def _follow(self, url: QUrl) -> None:
        for topic in Topic:
            if topic.file_name == url.fileName():
                self.show_page(topic)


class _Browser(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> QImage:
        """Screenshots are shown at the page's width."""
        image = QImage(str(HELP / QUrl(name).path()))
        ratio = self.devicePixelRatioF()
        image = image.scaledToWidth(round(_PICTURE_WIDTH * ratio), Qt.TransformationMode.SmoothTransformation)
        image.setDevicePixelRatio(ratio)
        return image
