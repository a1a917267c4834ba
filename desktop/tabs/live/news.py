"""Telling the front desk what has been booked or cancelled since the day was started."""

from core.steps.run import DayNews, news_for, with_news
from desktop.widgets import words
from desktop.widgets.basics import Label, Stack, button, lead
from desktop.widgets.document import Document


class NewsBar(Stack):
    """The list changes only when asked to, so that no row moves under a key."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._notice = Label(style="notice")
        super().__init__(lead(self._notice, button("Update the list", "Marks are kept", self._update)))
        document.changed.connect(self._refresh)
        self._refresh()

    def _news(self) -> DayNews:
        workspace = self._document.workspace
        day = workspace.live.day
        return news_for(day, workspace) if day and not day.over else DayNews()

    def _refresh(self) -> None:
        booked, gone, free = self._news()
        moved = {line.id for line in booked}
        parts = [f"{line.name} is booked at {words.clock(line.time)}" for line in booked]
        parts += [f"{line.name} is no longer coming" for line in gone if line.id not in moved]
        if free is not None and not parts:
            parts = ["the free places have changed"]
        if parts[4:]:
            parts[4:] = [f"{len(parts) - 4} more"]
        self._notice.setText(f"Since the day was started: {words.listed(parts)}." if parts else "")
        self.show_if(bool(parts))

    def _update(self) -> None:
        if day := self._document.workspace.live.day:
            self._document.set_value("Update the list", "live.day", with_news(day, self._news()))
