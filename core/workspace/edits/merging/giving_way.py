"""Two rules that every merged roster keeps, whatever each desk did to its sessions.

Nobody has two sessions at once that neither side had, and nobody has lost a session that both sides had.
Where a rule would be broken, my change gives way to what is in the file.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping
from itertools import combinations
from typing import Generic, TypeVar

Key = TypeVar("Key", bound=Hashable)
Item = TypeVar("Item")


class GivingWay(Generic[Key, Item]):
    """Applies the rules to dated sessions, or to repeating ones.

    Each mapping has one version's sessions, by a key that is the same in all versions. `overlap` says whether
    a clinician would have two sessions at once. `day_of` only saves work: it gives the clinician and the day,
    and sessions for which those differ are never compared.
    """

    def __init__(
        self,
        mine: Mapping[Key, Item],
        theirs: Mapping[Key, Item],
        overlap: Callable[[Item, Item], bool],
        day_of: Callable[[Item], Hashable],
    ) -> None:
        self._mine, self._theirs, self._overlap, self._day_of = mine, theirs, overlap, day_of

    def keys_in(self, merged: Mapping[Key, Item]) -> list[Key]:
        """Return the sessions that must be as they are in theirs, or else left out if theirs has none."""
        result, taken_back = dict(merged), list[Key]()
        # Taking one change back can put another in the way. At worst this ends with just their sessions.
        while breaking := [key for key in self._breaking(result) if key not in taken_back]:
            key = breaking[0]
            taken_back.append(key)
            result.pop(key, None)
            if key in self._theirs:
                result[key] = self._theirs[key]
        return taken_back

    def _breaking(self, result: Mapping[Key, Item]) -> Iterator[Key]:
        merged, mine = self._by_day(result), self._by_day(self._mine)
        for sessions in merged.values():
            for first, second in combinations(sessions, 2):
                is_at_once = self._overlap(result[first], result[second])
                if is_at_once and not self._did_a_side_have_both(first, second):
                    yield from self._most_to_blame(first, second, result)
        for key, session in self._theirs.items():
            day = self._day_of(session)
            my_matches = [each for each in mine[day].values() if self._overlap(session, each)]
            had_by_both = (session, *my_matches)
            is_kept = any(self._overlap(had, each) for had in had_by_both for each in merged[day].values())
            if my_matches and not is_kept:
                yield key

    def _did_a_side_have_both(self, first: Key, second: Key) -> bool:
        return any(
            first in side and second in side and self._overlap(side[first], side[second])
            for side in (self._mine, self._theirs)
        )

    def _most_to_blame(self, first: Key, second: Key, result: Mapping[Key, Item]) -> list[Key]:
        """Return both, beginning with one that would be out of the other's way if it were as in theirs."""
        theirs = self._theirs.get(first)
        is_still_in_the_way = theirs is not None and self._overlap(theirs, result[second])
        return [second, first] if is_still_in_the_way else [first, second]

    def _by_day(self, sessions: Mapping[Key, Item]) -> dict[Hashable, dict[Key, Item]]:
        found: dict[Hashable, dict[Key, Item]] = defaultdict(dict)
        for key, session in sessions.items():
            found[self._day_of(session)][key] = session
        return found
