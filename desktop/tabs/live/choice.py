"""Which session the front desk is about to run. It is apart from the one being planned in the other tabs."""

from core import clock
from core.workspace.sessions import DatedSession
from desktop.widgets.document import Document


class DayChoice:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._chosen: DatedSession | None = None
        document.replaced.connect(self._forget)

    @property
    def session(self) -> DatedSession:
        """The chosen one; or else today's first that is not over; or else the next day's first."""
        workspace, now = self._document.workspace, clock.now()
        for each in workspace.diary.on(self._chosen.date) if self._chosen else ():
            if self._chosen and each.id == self._chosen.id:
                return each
        sessions = workspace.diary.nearest_to(now.date()) or [workspace.session]
        if sessions[0].date != now.date():
            return sessions[0]
        return next((each for each in sessions if each.end > 60 * now.hour + now.minute), sessions[-1])

    def choose(self, session: DatedSession) -> None:
        self._chosen = session
        self._document.changed.emit()

    def _forget(self) -> None:
        self._chosen = None
