"""Which half days have changed since a roster was exported: in its table, in the clinic, or in both."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from core.workspace.roster_rows import HalfDayKey, RosterRow, digest_of
from core.workspace.sessions import DatedSession

# Gives the digest of a half day's rows as they were exported, or what `taken_in` has said of it since.
Exported = Callable[[HalfDayKey], str | None]
_TAKEN_IN = ">"  # parts the digest of rows that were imported from that of what they replaced


class SinceTheExport:
    """Compares the table and the roster with the export that both come from, as far as that is known.

    Half days that are `newer_here` are left out of `rows_to_follow` and `sessions_to_match`, and so are those
    whose very rows have been imported before. In those that were `changed_twice`, the table stands.
    """

    def __init__(
        self, sessions: Sequence[DatedSession], rows: Sequence[RosterRow], as_exported: Exported
    ) -> None:
        self._here, self._there = _digests(map(RosterRow.of, sessions)), _digests(rows)
        self.newer_here: set[HalfDayKey] = set()
        self.changed_twice: set[HalfDayKey] = set()
        imported_before = set()
        for half_day in self._here.keys() | self._there.keys():
            exported, ours, theirs = as_exported(half_day), self._here[half_day], self._there[half_day]
            if exported is None or ours in (exported, theirs):
                continue
            taken_in, was_imported, replaced = exported.partition(_TAKEN_IN)
            if was_imported:
                if theirs == taken_in and ours != replaced:  # or that import has been undone
                    imported_before.add(half_day)
            elif theirs == exported:
                self.newer_here.add(half_day)
            elif theirs:
                self.changed_twice.add(half_day)
        settled = self.newer_here | imported_before
        self.sessions_to_match = [each for each in sessions if RosterRow.of(each).half_day not in settled]
        self.rows_to_follow = [row for row in rows if row.half_day not in settled]

    def taken_in(self, changed: Iterable[DatedSession]) -> dict[HalfDayKey, str]:
        """Return what to remember of these sessions' half days, so that the same rows apply only once."""
        half_days = {RosterRow.of(session).half_day for session in changed}
        return {each: self._there[each] + _TAKEN_IN + self._here[each] for each in half_days}


def _digests(rows: Iterable[RosterRow]) -> dict[HalfDayKey, str]:
    """Return the digest of each half day's rows. That of any other half day is blank."""
    by_half_day = defaultdict(list)
    for row in rows:
        by_half_day[row.half_day].append(row)
    return defaultdict(str, {half_day: digest_of(own) for half_day, own in by_half_day.items()})
