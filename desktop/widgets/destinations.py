"""The tabs and pages to which one part of the window can send the user, without importing them."""

from enum import Enum, auto


class TabId(Enum):
    """One of the window's tabs, in their order."""

    SESSION = auto()
    ROSTER = auto()
    LIVE = auto()
    INTERVAL = auto()
    WAITING_LIST = auto()
    HISTORY = auto()


class Destination(Enum):
    """A page that is opened from outside its own tab. Its class names this as its `destination`."""

    PLAN = auto()
    MONTH = auto()
    DRAFT = auto()
    FORECAST = auto()
    HOW_IT_RUNS = auto()

    @property
    def tab(self) -> TabId:
        """The tab that has this page."""
        return {
            Destination.PLAN: TabId.SESSION,
            Destination.MONTH: TabId.ROSTER,
            Destination.DRAFT: TabId.ROSTER,
            Destination.FORECAST: TabId.WAITING_LIST,
            Destination.HOW_IT_RUNS: TabId.HISTORY,
        }[self]
