"""Labels, buttons and cards in the app's one style."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QAccessible, QAccessibleAnnouncementEvent, QFont, QResizeEvent
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from core.errors import InputError
from desktop.widgets import dialogs, words


class Label(QLabel):
    """Always plain text. `style` is "muted", "error" or "notice"."""

    def __init__(
        self, text: str = "", style: str = "", *, scale: float = 1, bold: bool = False, wrap: bool = True
    ) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setObjectName(style)
        self.setWordWrap(wrap)
        self.setText(text)
        if bold or scale != 1:
            self.setFont(resized(self.font(), scale, bold))


class Message(Label):
    """A label that takes no room while it has nothing to say."""

    def __init__(self, style: str = "muted") -> None:
        super().__init__(style=style)
        self.refusal: InputError | None = None  # the error that is on show, if `refuse` was given it
        self.hide()

    def say(self, text: str = "") -> None:
        self.refusal = None
        self.setText(words.localised(text))
        self.setVisible(bool(text))

    def refuse(self, error: InputError) -> None:
        """Show why something was refused, and remember the error until something else is said."""
        self.say(str(error))
        self.refusal = error


def resized(font: QFont, scale: float, bold: bool = False) -> QFont:
    font = QFont(font)
    font.setPointSizeF(font.pointSizeF() * scale)
    font.setBold(bold)
    return font


def announce(widget: QWidget, text: str, keys: str = "") -> None:
    """Describe a picture to screen readers, and have them say it if the picture has the focus."""
    description = f"{text}\n{keys}".strip()
    if description != widget.accessibleDescription():
        widget.setAccessibleDescription(description)
        if widget.hasFocus():
            QAccessible.updateAccessibility(QAccessibleAnnouncementEvent(widget, text))


def button(text: str, tip: str, action: Callable[[], object], primary: bool = False) -> QPushButton:
    """A refusal raised by `action` is shown to the user."""
    made = QPushButton(text)
    made.setToolTip(words.tooltip(tip))
    made.setObjectName("primary" if primary else "")

    def act() -> None:
        with dialogs.reporting(made):
            action()

    made.clicked.connect(act)
    return made


def row(*parts: QWidget | None, spacing: int = 6) -> QHBoxLayout:
    """Widgets side by side; None is a stretch."""
    layout = QHBoxLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(spacing)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        else:
            layout.addWidget(part)
    return layout


def lead(text: QWidget, *buttons: QWidget) -> QHBoxLayout:
    """Text that takes the room that the buttons after it leave."""
    layout = row(text, *buttons)
    layout.setStretch(0, 1)
    return layout


class Stack(QWidget):
    """Things one below another."""

    def __init__(self, *parts: QWidget | QLayout, spacing: int = 6) -> None:
        super().__init__()
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(0, 0, 0, 0)
        self.column.setSpacing(spacing)
        self.add(*parts)

    def add(self, *parts: QWidget | QLayout) -> None:
        for part in parts:
            if isinstance(part, QLayout):
                self.column.addLayout(part)
            else:
                self.column.addWidget(part)

    def show_if(self, wanted: bool) -> None:
        if self.parentWidget() or not wanted:  # showing it before it has a parent would make it a window
            self.setVisible(wanted)


class Card(QFrame):
    """A titled panel. If `folded` is given, its title opens and closes it."""

    def __init__(self, title: str, *parts: QWidget | QLayout, folded: bool | None = None) -> None:
        super().__init__()
        self.setObjectName("card")
        self.body = Stack(*parts)
        self.title = title
        self.heading: QLabel | QToolButton = Label(title, bold=True) if folded is None else QToolButton()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(11, 8, 11, 9)
        layout.setSpacing(6)
        layout.addWidget(self.heading)
        layout.addWidget(self.body, 1)
        if isinstance(self.heading, QToolButton):
            self.heading.setObjectName("fold")
            self.heading.setFont(resized(self.font(), 1, bold=True))
            self.heading.setCheckable(True)
            self.heading.setToolTip("Show or hide this part")
            self.heading.toggled.connect(self.set_open)
            self.set_open(not folded)

    def set_open(self, is_open: bool) -> None:
        if isinstance(self.heading, QToolButton):
            self.heading.setChecked(is_open)
        self.body.setVisible(is_open)
        self.retitle(self.title)

    def retitle(self, title: str) -> None:
        self.title = title
        self.heading.setAccessibleName(title)
        arrow = "" if isinstance(self.heading, QLabel) else "▸ " if self.body.isHidden() else "▾ "
        self.heading.setText(arrow + title)


class Scroller(QScrollArea):
    """Scrolls its content up and down, and sideways only if the window is very narrow."""

    def __init__(self, content: QWidget) -> None:
        super().__init__()
        self.filler: QWidget | None = None  # a part to be kept as tall as the view
        self.setWidget(content)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)  # so that widths never jump
        bar = self.verticalScrollBar()
        bar.setEnabled(False)
        bar.rangeChanged.connect(lambda low, high: bar.setEnabled(high > low))

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self.filler:
            tallest = 36 * self.fontMetrics().height()
            wanted = min(self.viewport().height() - 2, tallest)
            self.filler.setFixedHeight(max(wanted, self.filler.minimumSizeHint().height()))
        super().resizeEvent(event)
