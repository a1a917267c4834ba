"""Which session the front desk is about to run. It is apart from the one being planned in the other tabs."""

from core import clock
from core.workspace.sessions import DatedSession
from core.workspace.showing import shown_session
from desktop.widgets.document import Document


class DayChoice:
    """It reads the clock only in `follow_the_clock`, so what is started is always what is shown."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._chosen: DatedSession | None = None
        self._now = clock.now()
        document.replaced.connect(self._forget)

    @property
    def session(self) -> DatedSession:
        """The chosen one; or else today's first that is not over; or else the next day's first."""
        workspace, now = self._document.workspace, self._now
        for session in workspace.diary.on(self._chosen.date) if self._chosen else ():
            if self._chosen and session.id == self._chosen.id:
                return session
        sessions = workspace.diary.nearest_to(now.date()) or [shown_session(workspace)]
        if sessions[0].date != now.date():
            return sessions[0]
        return next(
            (session for session in sessions if session.end > 60 * now.hour + now.minute), sessions[-1]
        )

    def choose(self, session: DatedSession) -> None:
        self._chosen = session
        self._document.changed.emit()

    def follow_the_clock(self) -> None:
        """Moves on to the session that is due now. A choice lapses overnight, once its date is over."""
        shown, now = self.session, clock.now()
        if self._chosen and self._chosen.date < now.date() and self._now.date() < now.date():
            self._chosen = None
        self._now = now
        if self.session.id != shown.id:
            self._document.changed.emit()

    def _forget(self) -> None:
        self._chosen, self._now = None, clock.now()
