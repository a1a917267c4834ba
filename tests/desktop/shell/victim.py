"""A running Slotwise for tests to kill. It prints the number of each edit once that edit is on disk."""

import contextlib
import io
import itertools
import json
import sys
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QWidget

from core import plan_session
from core.clock import ONE_WEEK, today
from core.files.session_file import load_workspace
from core.steps.fill import Wish, book, find_offers
from core.steps.run import begin_day, mark
from core.workspace.edits.examples import as_of_today
from core.workspace.lines import Booking, Place
from core.workspace.solver_inputs import solver_session
from desktop.cli import main
from desktop.shell.file_actions import FileActions
from desktop.widgets import dialogs
from desktop.widgets.document import Document
from resources import EXAMPLES


def edit_forever(saving, path):
    dialogs.pick_destination = lambda *_: path
    for number in itertools.count(1):
        caller = Booking(name=f"Caller {number}", type="New")
        document.edit("", book(document.workspace, caller, find_offers(document.workspace, Wish(caller))[0]))
        document.set_value("", "waiting_list.requests_per_week", number)
        if files.save() if saving else files.autosave.sync().result():
            print(number, flush=True)


def merge_forever(path):
    """Each save has to merge with a booking that a command has just made."""
    files.open(path)
    for number in itertools.count(1):
        with contextlib.redirect_stdout(io.StringIO()):
            main(["book", str(path), "--name", f"Other {number}"])
        caller = Booking(name=f"Caller {number}", type="Visit")
        offer = find_offers(document.workspace, Wish(caller, first=today() + 20 * ONE_WEEK))[0]
        document.edit_bookings("", book(document.workspace, caller, offer))
        document.set_value("", "waiting_list.requests_per_week", number)
        if files.save():
            print(number, flush=True)


def repeat_commands(*commands):
    """Each changes the file, and undoes what the one before did."""
    for number, command in enumerate(itertools.cycle(commands), 1):
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            status = main(json.loads(command))
        print(number if status == 0 else "refused", flush=True)


def run_a_day():
    """Nothing but the autosave timer writes it."""
    session = document.session
    day = begin_day(session, plan_session(solver_session(document.workspace, session)))
    document.set_value("", "live.day", mark(day, 0, "Started", 481))
    timer = QTimer(interval=20)
    timer.timeout.connect(lambda: files.autosave._file.exists() and print("kept", flush=True))
    timer.start()
    app.exec()


def close_while_solving():

    from desktop.shell import app as application

    def begin(window, path):
        def close():
            worker = window.tabs.current.page.worker
            if not worker.busy or worker.seconds < 0.3:
                QTimer.singleShot(10, close)
                return
            print("busy")
            window.document.history.setClean()
            window.close()

        window.document.set_value("", "session.lines", (Place(type="New"),) * 300)
        close()

    application.MainWindow.begin = begin
    sys.exit(application.run(None))


if sys.argv[1] == "close":
    close_while_solving()
if sys.argv[1] == "commands":
    repeat_commands(*sys.argv[2:])
app, window = QApplication([]), QWidget()
document = Document(as_of_today(load_workspace(EXAMPLES["Multi-doctor week"])))
files = FileActions(window, document)
if sys.argv[1] == "day":
    run_a_day()
elif sys.argv[1] == "merge":
    merge_forever(Path(sys.argv[2]))
else:
    edit_forever(sys.argv[1] == "save", Path(sys.argv[2]))
