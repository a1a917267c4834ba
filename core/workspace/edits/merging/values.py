"""The three-way merge of any value of the workspace: field by field, and item by item."""

import datetime
from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import fields, is_dataclass, replace
from operator import attrgetter
from typing import Any

from core.clinic import Break
from core.errors import InputError
from core.live.visits import Rest, Visit
from core.people import Clinician, Pace, VisitType
from core.roster.absence import Leave
from core.roster.availability import Availability
from core.roster.draft_inputs import Refusal, SiteCover
from core.waitlist.inputs import Backlog, FollowUp
from core.waitlist.records import Departure, ExpectedList, ListLessons, OpenVisit, PastWeek
from core.workspace.day import LiveDay
from core.workspace.inputs import Demand
from core.workspace.lines import Place
from core.workspace.requests import Request

_KEYS: dict[type, Callable[[Any], Hashable]] = {
    VisitType: lambda kind: kind.name.casefold(),
    Clinician: lambda clinician: clinician.name.casefold(),
    SiteCover: lambda cover: cover.site.casefold(),
    Demand: attrgetter("type"),
    Backlog: attrgetter("type"),
    Pace: attrgetter("type"),
    Request: attrgetter("id"),
    ListLessons: attrgetter("type"),
    ExpectedList: attrgetter("type"),
    PastWeek: attrgetter("type", "monday"),
}
_UNORDERED = Leave, Availability, Refusal, Break, Place, FollowUp, Departure, OpenVisit, datetime.date, str
_BY_POSITION = Visit, Rest, int


class ValueMerger:
    """Where both sides changed one value differently, mine stands, and `clashed` is set."""

    def __init__(self) -> None:
        self.clashed = False

    def merged(self, base: Any, mine: Any, theirs: Any, name: str = "") -> Any:
        """`name` is that of the field which holds the value."""
        if theirs is base or (mine is not base and theirs in (base, mine)):
            return mine
        if mine == base:
            return theirs
        try:
            if isinstance(mine, tuple):
                return self._tuple(base, mine, theirs, name)
            if all(map(is_dataclass, (base, mine, theirs))) and not _are_different_days(base, mine, theirs):
                names = [field.name for field in fields(mine)]
                return replace(mine, **{name: self.field(base, mine, theirs, name) for name in names})
        except InputError:  # each side's value was possible, but not both together
            pass
        return self._clash(mine)

    def whole(self, base: Any, mine: Any, theirs: Any) -> Any:
        """Return the value of whichever side changed it, without looking into its parts."""
        if mine == base:
            return theirs
        return mine if theirs in (base, mine) else self._clash(mine)

    def field(self, base: Any, mine: Any, theirs: Any, name: str) -> Any:
        return self.merged(getattr(base, name), getattr(mine, name), getattr(theirs, name), name)

    def _tuple(self, base: tuple, mine: tuple, theirs: tuple, name: str) -> tuple:
        kind = type((*mine, *theirs)[0])
        if kind in _KEYS:
            return self._by_key(base, mine, theirs, _KEYS[kind])
        if kind in _UNORDERED or name == "held":
            return as_sets(base, mine, theirs)
        if kind in _BY_POSITION and len(base) == len(mine) == len(theirs):
            return tuple(map(self.merged, base, mine, theirs))
        return self._clash(mine)

    def _by_key(self, base: tuple, mine: tuple, theirs: tuple, key_of: Callable[[Any], Hashable]) -> tuple:
        """An item that either side removed goes."""
        was, my, their = ({key_of(item): item for item in items} for items in (base, mine, theirs))
        kept = []
        for key, item in (their | my).items():
            if key in my and key in their:
                kept.append(self.merged(was.get(key), my[key], their[key]))
            elif key not in was:
                kept.append(item)
            elif item != was[key]:
                self.clashed = True
        return tuple(kept)

    def _clash(self, mine: Any) -> Any:
        self.clashed = True
        return mine


def as_sets(base: tuple, mine: tuple, theirs: tuple) -> tuple:
    """Theirs, with what I removed taken out and what I added put in, unless they did the same."""
    was, my, their = Counter(base), Counter(mine), Counter(theirs)
    removed, added = (was - my) - (was - their), (my - was) - (their - was)
    return tuple((their - removed + added).elements())


def _are_different_days(*versions: Any) -> bool:
    return isinstance(versions[0], LiveDay) and any(day.session != versions[0].session for day in versions)
