"""Which half days have changed since a roster was exported: in its table, in the clinic, or in both."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from core.workspace.roster_rows import HalfDayKey, RosterRow, digest_of
from core.workspace.sessions import DatedSession

# Gives the digest of a half day's rows as they were exported, or what `taken_in` has said of it since.
# Its second argument asks for the export before the last.
Exported = Callable[[HalfDayKey, bool], str | None]
_TAKEN_IN = ">"  # parts the digest of rows that were imported from that of what they replaced
_LEAST_SIGNS_OF_AGE = 3  # fewer half days that are as they used to be may have been changed back on purpose


class SinceTheExport:
    """Compares the table and the roster with the export that both come from, as far as that is known.

    `rows_to_follow` and `sessions_to_match` leave out the half days that are `newer_here`, those that were
    `changed_twice` (here and in the table), and those whose very rows have been imported before, unless that
    import has been `reversed` since. A table `is_older` if it comes from the export before the last.
    """

    def __init__(
        self, sessions: Sequence[DatedSession], rows: Sequence[RosterRow], as_exported: Exported
    ) -> None:
        self._here, self._there = _digests(map(RosterRow.of, sessions)), _digests(rows)
        self.newer_here: set[HalfDayKey] = set()
        self.changed_twice: set[HalfDayKey] = set()
        self.reversed: set[HalfDayKey] = set()
        imported_before: set[HalfDayKey] = set()
        half_days = self._here.keys() | self._there.keys()
        self.is_older = self._is_from_the_earlier_export(half_days, as_exported)
        for half_day in half_days:
            exported = as_exported(half_day, False)
            ours, theirs = self._here[half_day], self._there[half_day]
            if self.is_older and _TAKEN_IN not in (exported or ""):
                exported = as_exported(half_day, True)
            if exported is None or ours in (exported, theirs):
                continue
            taken_in, was_imported, replaced = exported.partition(_TAKEN_IN)
            if was_imported:
                if theirs == taken_in:
                    (self.reversed if ours == replaced else imported_before).add(half_day)
            elif theirs == exported:
                self.newer_here.add(half_day)
            elif theirs:
                self.changed_twice.add(half_day)
        settled = self.newer_here | self.changed_twice | imported_before
        self.sessions_to_match = [each for each in sessions if RosterRow.of(each).half_day not in settled]
        # Where nothing is known of any export, any session may have been in the table.
        unknown = {half_day for half_day in half_days if as_exported(half_day, False) is None}
        self.never_exported = unknown if unknown != half_days else set()
        self.rows_to_follow = [row for row in rows if row.half_day not in settled]

    def _is_from_the_earlier_export(self, half_days: Iterable[HalfDayKey], as_exported: Exported) -> bool:
        """Where the last two exports differ, see which of them the table mostly agrees with."""
        named = {clinician for clinician, _, _ in self._there}
        as_last = as_earlier = 0
        for half_day in (each for each in half_days if each[0] in named):
            last, earlier = as_exported(half_day, False), as_exported(half_day, True)
            if last != earlier and _TAKEN_IN not in (last or ""):
                as_last += self._there[half_day] == last
                as_earlier += self._there[half_day] == earlier
        return as_earlier >= _LEAST_SIGNS_OF_AGE and as_earlier > as_last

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
