"""What the user sees of an unexpected error."""

import platform
import traceback
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal, qVersion
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QDialog, QPlainTextEdit, QVBoxLayout, QWidget

from desktop import VERSION
from desktop.widgets.basics import Label, button, row


def details_of(error: BaseException) -> str:
    """Where it happened and its kind. The message and full paths are left out: they can hold names."""
    lines = [f"Slotwise {VERSION}, Python {platform.python_version()}, Qt {qVersion()}, {platform.system()}"]
    cause: BaseException | None = error
    for _ in range(4):
        if cause is None:
            break
        lines.append(type(cause).__name__)
        for frame in traceback.extract_tb(cause.__traceback__)[-25:]:
            lines.append(f"  {'/'.join(Path(frame.filename).parts[-2:])}:{frame.lineno} in {frame.name}")
        cause = cause.__cause__ or cause.__context__
    return "\n".join(lines)


class CrashReporter(QObject):
    """`report` can stand in for `sys.excepthook`, on any thread."""

    _happened = Signal(str)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self.dialog: QDialog | None = None
        self._window = window
        self._seen: set[str] = set()
        self._happened.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def report(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        self._happened.emit(details_of(error))

    def _show(self, details: str) -> None:
        if details in self._seen or (self.dialog and self.dialog.isVisible()):
            return  # an error in painting would otherwise come back without end
        self._seen.add(details)
        self.dialog = dialog = QDialog(self._window)
        dialog.setWindowTitle("Slotwise")
        text = QPlainTextEdit(details, readOnly=True, tabChangesFocus=True)
        text.setAccessibleName("Details")
        layout = QVBoxLayout(dialog)
        layout.addWidget(Label("Something went wrong, but your work is still open.", scale=1.2, bold=True))
        layout.addWidget(
            Label("You can carry on, or save now. These details help us mend it, and hold no patient data.")
        )
        layout.addWidget(text)
        copy = button(
            "Copy details", "Copy the details", lambda: QGuiApplication.clipboard().setText(details)
        )
        layout.addLayout(
            row(copy, None, button("Carry on", "Close this message", dialog.accept, primary=True))
        )
        dialog.resize(560, 340)
        dialog.show()
