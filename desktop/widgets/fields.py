"""Single inputs. Each shows a value, and hands a new one to `commit`, which may refuse it."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QDate, QEvent, Qt, QTimer
from PySide6.QtGui import QIcon, QKeyEvent, QKeySequence, QTextCharFormat, QWheelEvent
from PySide6.QtWidgets import QCalendarWidget, QCheckBox, QComboBox, QLineEdit

from core.clock import ONE_DAY, today
from core.errors import InputError
from desktop.widgets.basics import Message
from desktop.widgets.formats import Date, Format, OneOf
from desktop.widgets.theme import theme
from resources import ICON

Commit = Callable[[Any, object], None]  # the value, and the gesture that it is part of

_TYPING_PAUSE_MS = 350
_UP_OR_DOWN = {Qt.Key.Key_Up: 1, Qt.Key.Key_Down: -1}


def asks_for_undo_keys(event: QEvent) -> bool:
    """Whether Qt is asking a field if it wants Undo or Redo for itself."""
    standard = QKeySequence.StandardKey
    return (
        event.type() == QEvent.Type.ShortcutOverride
        and isinstance(event, QKeyEvent)
        and (event.matches(standard.Undo) or event.matches(standard.Redo))
    )


class LineField(QLineEdit):
    """Hands in at each pause in typing, or `when_finished` only on Enter or on leaving."""

    def __init__(self, form: Format, commit: Commit, error: Message, when_finished: bool = False) -> None:
        super().__init__()
        self._when_finished = when_finished
        self._format, self._commit, self._error = form, commit, error
        self._value: Any = None
        self._committing = False
        self._gesture = object()
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self._pause.timeout.connect(self._hand_in)
        if not when_finished:
            self.textEdited.connect(lambda: self._pause.start())
        self.editingFinished.connect(self._finish)
        if form.numeric:
            self.setAlignment(Qt.AlignmentFlag.AlignRight)

    def display(self, value: Any, force: bool = False) -> None:
        """Leaves alone what is being typed, and a refused text, unless the value itself has changed."""
        changed, self._value = value != self._value, value
        if not self._committing and (changed or force):
            self._pause.stop()
            self.setText(self._format.show(value))
            self._mark("")

    def flush(self) -> None:
        if self._pause.isActive():
            self._hand_in()
        elif self._when_finished:
            self._finish()

    def enter(self, value: Any) -> None:
        """As if it had been typed."""
        self.setText(self._format.show(value))
        if self._hand_in():
            self.display(self._value, force=True)

    def _finish(self) -> None:
        if self._committing:  # a question about the value has taken the focus
            return
        if self.isModified() and self._hand_in():
            self.display(self._value, force=True)
        self._gesture = object()

    def _hand_in(self) -> bool:
        self._pause.stop()
        self._committing = True
        try:
            self._commit(self._format.read(self.text()), self._gesture)
        except InputError as error:
            self._mark(f"{error} Still using {self._format.show(self._value) or 'none'}.")
            return False
        finally:
            self._committing = False
        self._mark("")
        return True

    def _mark(self, problem: str) -> None:
        self._error.say(problem)
        if bool(self.property("bad")) != bool(problem):
            self.setProperty("bad", bool(problem))
            self.style().polish(self)

    def event(self, event: QEvent) -> bool:
        if asks_for_undo_keys(event) and not self.property("bad"):
            self.flush()
            return False  # the document's undo, not the field's own
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        direction = _UP_OR_DOWN.get(Qt.Key(event.key()))
        if direction and self._format.step:
            self.flush()
            self.enter((self._value or 0) + direction * self._format.step)
        elif event.key() == Qt.Key.Key_Escape and (self.isModified() or self.property("bad")):
            self.display(self._value, force=True)
        else:
            super().keyPressEvent(event)


class DateField(LineField):
    """Also picked from a month, or stepped by a day with the arrow keys."""

    def __init__(self, form: Date, commit: Commit, error: Message) -> None:
        super().__init__(form, commit, error, when_finished=True)
        self._opener = self.addAction(QIcon(), QLineEdit.ActionPosition.TrailingPosition)
        self._opener.setToolTip("Pick a date (Alt+Down)")
        self._opener.triggered.connect(self.pick)
        theme.changed.connect(self._tint)
        self._tint()

    def _tint(self) -> None:
        self._opener.setIcon(QIcon(str(ICON.with_name(f"arrow-{theme.colours.name}.svg"))))

    def pick(self) -> None:
        month, shown = QCalendarWidget(self), self._value or today()
        month.setWindowFlag(Qt.WindowType.Popup)
        month.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        month.setFirstDayOfWeek(Qt.DayOfWeek.Monday)
        month.setVerticalHeaderFormat(QCalendarWidget.VerticalHeaderFormat.NoVerticalHeader)
        month.setSelectedDate(QDate(shown.year, shown.month, shown.day))
        weekend = QTextCharFormat()
        weekend.setForeground(theme.colour("grey"))
        for day in (Qt.DayOfWeek.Saturday, Qt.DayOfWeek.Sunday):
            month.setWeekdayTextFormat(day, weekend)

        def choose(date: QDate) -> None:
            month.close()
            self.enter(date.toPython())

        month.clicked.connect(choose)
        month.activated.connect(choose)
        month.move(self.mapToGlobal(self.rect().bottomLeft()))
        month.show()
        month.setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        direction = _UP_OR_DOWN.get(Qt.Key(event.key()))
        if direction and event.modifiers() & Qt.KeyboardModifier.AltModifier:
            self.pick()
        elif direction:
            self.flush()
            self.enter((self._value or today()) + direction * ONE_DAY)
        else:
            super().keyPressEvent(event)


class ChoiceField(QComboBox):
    def __init__(self, choice: OneOf, commit: Commit, error: Message) -> None:
        super().__init__()
        self._choice, self._commit, self._error = choice, commit, error
        self._options: list[tuple[Any, str]] = []
        self._value: Any = None
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)
        self.activated.connect(self._hand_in)

    def display(self, value: Any, force: bool = False) -> None:
        self._value = value
        if (options := list(self._choice.options())) != self._options:
            self._options = options
            self.clear()
            self.addItems([label for _, label in options])
        self.setCurrentIndex(next((k for k, (option, _) in enumerate(options) if option == value), 0))
        self._error.say()

    def _hand_in(self, index: int) -> None:
        try:
            self._commit(self._options[index][0], None)
        except InputError as error:
            self.display(self._value)
            self._error.say(str(error))
        else:
            self.display(self._value)  # the choice may have led to a question, and been cancelled

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling past a choice must not change it


class FlagField(QCheckBox):
    def __init__(self, text: str, commit: Commit) -> None:
        super().__init__(text)
        self.clicked.connect(lambda checked: commit(checked, None))

    def display(self, value: Any, force: bool = False) -> None:
        self.setChecked(bool(value))
