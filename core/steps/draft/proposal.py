"""What each aim of a draft comes to, before it is given rooms, explained and put in the roster."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from core.roster.availability import Availability
from core.roster.draft.limit import Limit
from core.roster.draft_inputs import Refusal
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession, Status
from core.workspace.workspace import Workspace


class AlterationKind(Enum):
    OPENED = auto()
    CLOSED = auto()
    COVERED = auto()
    OTHER_PLACES = auto()
    OTHER_DETAILS = auto()  # such as its room


class Alteration(NamedTuple):
    """One change that a draft proposes. A pattern's session stands on its date in the first week."""

    before: DatedSession | None
    after: DatedSession | None

    @property
    def session(self) -> DatedSession:
        """The session as it would be, or the one that closes."""
        return next(filter(None, reversed(self)))

    @property
    def change(self) -> AlterationKind:
        if not (self.before and self.after):
            return AlterationKind.OPENED if self.after else AlterationKind.CLOSED
        if self.before.clinician != self.after.clinician:
            return AlterationKind.COVERED
        return (
            AlterationKind.OTHER_PLACES if self.before.mix != self.after.mix else AlterationKind.OTHER_DETAILS
        )

    @property
    def in_words(self) -> str:
        if self.before and self.change is AlterationKind.COVERED:
            return f"Covers for {self.before.covering_for or self.before.clinician}"
        return {
            AlterationKind.OPENED: "Opened",
            AlterationKind.CLOSED: "Closed",
            AlterationKind.OTHER_PLACES: "Other places",
        }.get(self.change, "Other room or types")


def refusal_of(session: DatedSession, is_dated: bool, is_final: bool = False) -> Refusal:
    """Return what stands for the refusal of any change to this session."""
    return Refusal(
        session.clinician, session.day, session.start, session.date if is_dated else None, is_final
    )


def is_barred(workspace: Workspace, session: DatedSession, is_dated: bool) -> bool:
    """Return whether the user has had the draft find another way than opening or changing this session."""
    refused = workspace.draft.refused
    return bool(refused) and refusal_of(session, is_dated, is_final=True) in refused


class Contents(NamedTuple):
    """Places that a session could hold, as pairs of a visit type and a number, at a `cost`."""

    places: tuple[tuple[str, int], ...]
    cost: float = 0.0

    @classmethod
    def of(cls, mix: Counter[str], cost: float = 0.0) -> "Contents":
        return cls(tuple(sorted((+mix).items())), cost)

    @property
    def mix(self) -> Counter[str]:
        return Counter(dict(self.places))


@dataclass(frozen=True)
class DraftOption:
    """A session that the draft could have, at a `cost`.

    It stands in the `offered` hours, or keeps or takes over a `present` session. It gets one of its
    `fillings`, or without any it keeps the places that it has. A pattern's session runs so `often` a week.
    """

    session: DatedSession
    offered: Availability | None = None
    present: DatedSession | None = None
    cost: float = 0.0
    fillings: tuple[Contents, ...] = ()
    must_open: bool = False
    often: float = 1.0


class Decision(NamedTuple):
    """Some options, the limits on them, and the positions of those that were `opened`."""

    options: Sequence[DraftOption]
    limits: Sequence[Limit]
    opened: frozenset[int]


@dataclass(frozen=True)
class Proposal:
    """The sessions that the drafted dates have at `present`, and what is to be `altered` among them.

    `unmet` are the places that are short over all the weeks. `short_with` quickly tells what a week would
    lack if the inputs were changed, and `misses` are what more places would not mend. Only a draft of exact
    places has a `cost`, of which `gap` might be saved. Dated weeks may follow a `pattern` of their own.
    """

    present: Sequence[DatedSession]
    altered: Sequence[Alteration] = ()
    decisions: Sequence[Decision] = ()
    unmet: Counter[str] = field(default_factory=Counter)
    short_with: Callable[[Workspace], Counter[str]] | None = None
    misses: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    cost: float | None = None
    gap: float = 0.0
    why_uncovered: dict[str, str] = field(default_factory=dict)  # by the id of a session
    pattern: tuple[PatternSession, ...] = ()


def sessions_after(present: Sequence[DatedSession], altered: Sequence[Alteration]) -> list[DatedSession]:
    gone = {each.before.id for each in altered if each.before}
    return [
        *(each for each in present if each.id not in gone),
        *(each.after for each in altered if each.after),
    ]


def open_hours(sessions: Iterable[DatedSession]) -> float:
    """Return the hours of the open ones among these sessions, but for those that only assist."""
    running = (each for each in sessions if each.status is Status.OPEN and not each.is_assisting)
    return sum(each.end - each.start for each in running) / 60
