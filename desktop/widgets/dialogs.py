"""Every modal question and message. Their text is plain, because it often holds the user's own."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtCore import QEventLoop, Qt
from PySide6.QtWidgets import (
    QAbstractItemView,
    QApplication,
    QFileDialog,
    QInputDialog,
    QMainWindow,
    QMessageBox,
    QProgressDialog,
    QWidget,
)

from core.errors import InputError
from core.files.disk import is_there
from core.progress import Cancelled
from desktop.widgets.storage import setting, settings
from desktop.widgets.workers import Worker

TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".ics", ".htm", ".html")
TABLES = f"Tables (*{' *'.join(TABLE_ENDINGS)});;All files (*)"
CSV = {".csv": "CSV"}

Answer = TypeVar("Answer")

_actions_under_way = 0


@contextmanager
def _under_way() -> Iterator[None]:
    global _actions_under_way
    _actions_under_way += 1
    try:
        yield
    finally:
        _actions_under_way -= 1


def user_is_busy() -> bool:
    """Whether the user is in the middle of an action, a question, a drag or the typing of a cell."""
    focus = QApplication.focusWidget()
    viewport = focus.parentWidget() if focus else None
    view = viewport.parentWidget() if viewport else None
    is_typing = isinstance(view, QAbstractItemView) and view.state() == QAbstractItemView.State.EditingState
    is_asked = QApplication.activeModalWidget() or QApplication.activePopupWidget()
    return bool(_actions_under_way or is_typing or is_asked or QApplication.mouseButtons().value)


def choose(
    parent: QWidget | None, text: str, buttons: Mapping[Answer, str], is_final: bool = False
) -> Answer:
    """Ask a question, and return the answer whose button is pressed. `buttons` has each answer's label.

    Escape presses the last button. Enter presses the first, or the last if the first `is_final`.
    """
    # A box takes after its parent, so one on a button that is then disabled could never be closed.
    box = QMessageBox(QMessageBox.Icon.NoIcon, "Slotwise", text, parent=parent and parent.window())
    box.setTextFormat(Qt.TextFormat.PlainText)
    added = {
        answer: box.addButton(label, QMessageBox.ButtonRole.ActionRole) for answer, label in buttons.items()
    }
    answers = list(buttons)
    box.setDefaultButton(added[answers[-1 if is_final else 0]])
    box.setEscapeButton(added[answers[-1]])
    box.exec()
    box.deleteLater()
    return next((answer for answer in answers if added[answer] is box.clickedButton()), answers[-1])


def confirm(parent: QWidget, text: str, agree: str, decline: str = "Cancel") -> bool:
    """Ask a question with two buttons, and return whether the user agrees."""
    return choose(parent, text, {True: agree, False: decline})


def confirm_for_good(parent: QWidget, text: str, agree: str) -> bool:
    """Ask as `confirm` does, about something that cannot be undone. A stray Enter cancels it."""
    return choose(parent, text, {True: agree, False: "Cancel"}, is_final=True)


def choose_or_cancel(
    parent: QWidget, text: str, buttons: Mapping[Answer, str], cancel: str = "Cancel"
) -> Answer:
    """Ask as `choose` does, with one more button, which raises `Cancelled`."""
    with_cancel: dict[Answer | None, str] = dict(buttons.items())
    with_cancel[None] = cancel
    if (answer := choose(parent, text, with_cancel)) is None:
        raise Cancelled
    return answer


def ask_for_text(parent: QWidget, label: str, suggestion: str) -> str:
    """Return what the user types, or raise `Cancelled`."""
    text, is_accepted = QInputDialog.getText(parent, "Slotwise", label, text=suggestion)
    if not is_accepted:
        raise Cancelled
    return text.strip()


def tell(parent: QWidget, text: str) -> None:
    choose(parent, text, {None: "OK"})


def mention(widget: QWidget, text: str) -> None:
    """News that needs no answer goes to the status bar."""
    if isinstance(window := widget.window(), QMainWindow):
        window.statusBar().showMessage(text, 15_000)


@contextmanager
def reporting(parent: QWidget) -> Iterator[None]:
    """Show a refusal, or let a cancellation pass, in place of an exception."""
    try:
        with _under_way():
            yield
    except InputError as error:
        tell(parent, str(error))
    except Cancelled:
        pass


@contextmanager
def mentioning(widget: QWidget) -> Iterator[None]:
    """Like `reporting`, for the middle of a gesture, where a dialog would be in the way."""
    try:
        yield
    except InputError as error:
        mention(widget, str(error))


def pick_file(parent: QWidget, title: str, kinds: str) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, setting("folder", str(Path.home())), kinds)
    return _remembered(name)


def pick_destination(
    parent: QWidget, title: str, name: str, kinds: Mapping[str, str], folder: Path | None = None
) -> Path | None:
    """`kinds` has a title for each ending. A name typed without one of them gets that of the chosen kind."""
    folder = folder or Path(setting("folder", str(Path.home())))
    suggestion = folder / re.sub(r'[\\/:*?"<>|]', "-", name)
    # A system's dialog garbles a double ending, such as .plain.csv, as the user goes down its list of kinds.
    endings = {f"{label} (*.{ending.rpartition('.')[2]})": ending for ending, label in kinds.items()}
    typed, kind = QFileDialog.getSaveFileName(parent, title, str(suggestion), ";;".join(endings))
    if not (path := _remembered(typed)):
        return None
    chosen, is_known = endings.get(kind, next(iter(kinds))), path.suffix.lower() in kinds
    if path.name.lower().endswith(chosen) or (is_known and chosen.count(".") == 1):
        return path
    path = path.with_name((path.stem if is_known else path.name) + chosen)
    if is_there(path) and not confirm(parent, f"{path.name} exists. Replace it?", "Replace"):
        return None
    return path


def _remembered(name: str) -> Path | None:
    if name:
        settings().setValue("folder", str(Path(name).parent))
    return Path(name) if name else None


@_under_way()
def wait_for(parent: QWidget, title: str, work: Callable[[], Any]) -> Any:
    """Run `work` on a worker while edits wait. Raises its InputError, or Cancelled."""
    dialog = QProgressDialog(title, "Cancel", 0, 0, parent)
    dialog.reset()  # or it would show itself after a delay of its own
    dialog.setWindowTitle("Slotwise")
    dialog.setWindowModality(Qt.WindowModality.WindowModal)
    worker, loop = Worker(dialog), QEventLoop()
    outcome: list[Any] = [Cancelled()]

    def show_progress() -> None:
        if worker.seconds > 0.5 and not dialog.isVisible():
            dialog.show()
            loop.quit()
        elif dialog.isVisible() and worker.share_done is not None:
            dialog.setMaximum(101)
            dialog.setValue(round(100 * worker.share_done))

    worker.produced.connect(lambda result: outcome.append(result))
    worker.refused.connect(lambda error: outcome.append(error))
    worker.progressed.connect(show_progress)
    worker.ended.connect(loop.quit)
    dialog.canceled.connect(worker.cancel)
    dialog.canceled.connect(loop.quit)
    worker.start(work)
    loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    if worker.busy and dialog.isVisible():
        loop.exec()
    worker.cancel()
    dialog.hide()
    dialog.deleteLater()
    if isinstance(outcome[-1], Exception):
        raise outcome[-1]
    return outcome[-1]
