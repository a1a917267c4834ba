"""What each way of drafting comes to, before it is given rooms, explained and put in the roster."""

from collections import Counter
from dataclasses import dataclass, field

from core.clock import Dates
from core.roster.availability import Availability
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession


@dataclass(frozen=True)
class ProposedWeek:
    """`staying` sessions are left as they are, and `replaced` ones give way to the `drafted`.

    A drafted session with a replaced one's id is that session, changed or not. `absent` are the hours that
    leave and holidays take away, and `unmet` the places that are short.
    """

    dates: Dates
    staying: list[DatedSession]
    replaced: list[DatedSession]
    drafted: list[DatedSession]
    absent: list[Availability] = field(default_factory=list)
    unmet: Counter[str] = field(default_factory=Counter)

    @property
    def sessions(self) -> list[DatedSession]:
        return [*self.staying, *self.drafted]


@dataclass(frozen=True)
class Proposal:
    """`pattern` is its usual week. Only a draft of places has a `cost`, of which `gap` might be saved."""

    weeks: list[ProposedWeek]
    pattern: list[PatternSession]
    notes: tuple[str, ...] = ()
    cost: float | None = None
    gap: float = 0.0
    cautions: tuple[str, ...] = ()
    misses: tuple[str, ...] = ()  # targets that more places would not meet
