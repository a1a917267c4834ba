"""A small clinic, and what its desks do in the real window or by a command."""

from PySide6.QtCore import Qt

from core.people import Clinician
from core.workspace.lines import Place
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession
from desktop.cli import main
from tests.support import clinic, on

CLINIC = clinic(
    pattern=[
        PatternSession(DatedSession(name, name, on(day), 480, 600, lines=(Place(type="Visit"),) * 6))
        for day, name in enumerate(("Ash", "Birch", "Cedar"))
    ],
    clinicians=tuple(map(Clinician, ("Ash", "Birch", "Cedar"))),
)


def booked(workspace):
    return {
        each.name: (session.date, each.time)
        for session in workspace.diary.sessions
        for each in session.bookings
    }


def type_name(app, name):
    app.bot.keyClicks(app.tab.caller.name, name)
    return app.settle()


def enter(app):
    app.bot.keyClick(app.tab.caller.name, Qt.Key.Key_Return)
    app.settle()
    app.settle()


def call(app, name):
    type_name(app, name)
    enter(app)


def command(*arguments):
    assert main(list(map(str, arguments))) == 0
