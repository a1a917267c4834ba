"""Sessions that were opened or closed here, which the booking system has yet to be told of."""

import datetime
from dataclasses import dataclass, field

from core.clock import check_date, check_hours
from core.roster.absence import Hours
from core.roster.repeat import Repeat


@dataclass(frozen=True)
class RosterNote:
    """A clinician's hours on one date, which were opened or else closed.

    With a `repeat`, it is about every such session from that date on. `template` is a digest of the
    places. Any other change is two notes: one closes what there was, and one opens what there is now.
    """

    clinician: str
    date: datetime.date
    start: float
    end: float
    is_opened: bool
    repeat: Repeat | None = None
    template: str = ""
    places: int = 0  # of a template
    room: str = ""
    # Which session or series it is, whoever has it. A cover is told by this from one closed and one opened.
    session: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        check_date(self.date)
        check_hours(self.start, self.end)

    @property
    def hours(self) -> Hours:
        return Hours(self.start, self.end)
