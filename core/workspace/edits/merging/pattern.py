"""Merging the pattern. Each repeating session's history is merged as one thing, week by week."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import groupby, pairwise
from typing import NamedTuple

from core.clock import DAY_NAMES, FIRST_DATE, LAST_DATE, clock_text, today
from core.roster.repeat import Repeat
from core.workspace.edits.merging.conflicts import Conflict, changed_and_deleted, changed_by_both
from core.workspace.edits.merging.giving_way import GivingWay
from core.workspace.edits.merging.histories import (
    ALL_WEEKS,
    Histories,
    date_in,
    series_in,
    usual_session,
    week_of,
    weeks_of,
)
from core.workspace.edits.merging.one_session import with_both_changes
from core.workspace.edits.merging.values import ValueMerger
from core.workspace.edits.session_list import with_mix
from core.workspace.lines import new_id
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession

Pattern = tuple[PatternSession, ...]

_BASE, _MINE, _THEIRS = range(3)
_WEEKS_TO_MEET = 60  # within which two series fall on one date, if they ever do


class _Rhythm(NamedTuple):
    """In which weeks a series runs. `phase` tells the odd weeks from the even ones, and the like."""

    weeks: int
    nth: int | None
    phase: int


class _Usual(NamedTuple):
    """What a series gives, without its id and its first and last dates, so that it can be compared."""

    template: DatedSession
    weekday: int
    rhythm: _Rhythm

    @classmethod
    def of(cls, series: PatternSession) -> "_Usual":
        repeat, session = series.repeat, series.session
        phase = week_of(session.date) % repeat.weeks if repeat.nth is None else 0
        template = replace(session, id="", date=FIRST_DATE)
        return cls(template, session.day, _Rhythm(repeat.weeks, repeat.nth, phase))

    @property
    def label(self) -> str:
        start = clock_text(self.template.start)
        return f"{self.template.clinician}'s repeating session on {DAY_NAMES[self.weekday]} at {start}"

    def runs_in(self, week: int) -> bool:
        repeat = Repeat(self.rhythm.weeks, self.rhythm.nth)
        return repeat.falls_on(date_in(week, self.weekday), date_in(self.rhythm.phase, self.weekday))


class _Stretch(NamedTuple):
    """Some weeks in which a history stays the same. `usual` is None if it has no series then."""

    weeks: range
    usual: _Usual | None


class _WithBoth(NamedTuple):
    usual: _Usual
    has_clashed: bool


class _SoFar(NamedTuple):
    """One history in the weeks just merged: the series of the base, mine and theirs, and what they gave."""

    series: tuple[PatternSession | None, ...] = None, None, None
    merged: _Usual | None = None


class PatternMerge:
    """Merges three versions of a pattern: the base, mine and theirs. It adds to `conflicts`."""

    def __init__(self, versions: Sequence[Pattern], histories: Histories, conflicts: list[Conflict]) -> None:
        self._versions, self._conflicts = versions, conflicts
        self._grouped = self._base, self._mine, self._theirs = [histories.grouped(each) for each in versions]
        self._usuals = {id(series): _Usual.of(series) for pattern in versions for series in pattern}
        self._with_both = cache(_with_both_changes)
        self._so_far: dict[str, _SoFar] = {}

    def pattern(self) -> Pattern:
        """Return the pattern with both sides' changes."""
        names = list(self._theirs | self._mine)
        spans = [weeks_of(series) for pattern in self._versions for series in pattern]
        cuts = sorted({edge for weeks in spans for edge in (weeks.start, weeks.stop)})
        stretches: dict[str, list[_Stretch]] = {name: [] for name in names}
        for start, stop in pairwise(cuts):
            merged = self._merged_during(range(start, stop))
            for name in names:
                stretches[name].append(_Stretch(range(start, stop), merged.get(name)))
        return tuple(series for name in names for series in self._as_series(name, stretches[name]))

    def _merged_during(self, weeks: range) -> dict[str, _Usual]:
        """Return what each history gives in these weeks, during which no version starts or ends a series."""
        in_force = [_series_during(version, weeks) for version in self._grouped]
        base, mine, theirs = (
            {name: self._usuals[id(series)] for name, series in version.items()} for version in in_force
        )
        merged = {}
        for name in self._theirs | self._mine:
            series = tuple(version.get(name) for version in in_force)
            usual = self._carried_on(name, series)
            if usual is None:
                usual = self._merged_usual(base.get(name), mine.get(name), theirs.get(name))
            self._so_far[name] = _SoFar(series, usual)
            if usual:
                merged[name] = usual
        if mine == base:
            return theirs
        rules = GivingWay(
            mine, theirs, partial(_overlap, weeks), lambda usual: (usual.template.clinician, usual.weekday)
        )
        for name in rules.keys_in(merged):
            label = (mine.get(name) or theirs[name]).label
            cause = f"Your change to {label} does not fit with another desk's change to the same hours."
            self._conflicts.append(Conflict(cause, "In the weeks that both changed, theirs stands."))
            merged.pop(name, None)
            if name in theirs:
                merged[name] = theirs[name]
        return merged

    def _carried_on(self, name: str, series: tuple[PatternSession | None, ...]) -> _Usual | None:
        """Return what the history gave in the weeks before, with the change that one side starts here.

        So of two changes to the same thing, each holds from its own date. None if these weeks have to be
        merged by themselves, as when both sides start a change in them.
        """
        earlier, last = self._so_far.get(name, _SoFar())
        if last is None or not all((*series, *earlier)):
            return None
        base, mine, theirs = now = [self._usuals[id(each)] for each in series]
        starting = [side for side in (_MINE, _THEIRS) if series[side] is not earlier[side]]
        if mine in (base, theirs) or len(starting) == 2:
            return None
        if not starting:
            return last
        side = starting[0]
        if side == _MINE and theirs == base:
            return mine
        unchanged = self._usuals[id(earlier[side])]
        if series[_BASE] is not earlier[_BASE]:  # that change is not this side's, and the other has undone it
            unchanged = self._with_both(self._usuals[id(earlier[_BASE])], base, unchanged).usual
        return last if now[side] == unchanged else self._with_both(unchanged, now[side], last).usual

    def _merged_usual(self, base: _Usual | None, mine: _Usual | None, theirs: _Usual | None) -> _Usual | None:
        if mine in (base, theirs):
            return theirs
        if theirs == base:
            return mine
        if mine and theirs:
            usual, has_clashed = self._with_both(base, mine, theirs)
            if has_clashed:
                self._conflicts.append(changed_by_both(usual.label))
            return usual
        assert base
        self._conflicts.append(changed_and_deleted(base.label, by_them=theirs is not None))
        return None

    def _as_series(self, name: str, stretches: list[_Stretch]) -> Iterator[PatternSession]:
        """Yield a series for each run of weeks in which the history stays the same."""
        known = [*self._theirs.get(name, ()), *self._mine.get(name, ())]
        skipped, used_ids = self._skipped_weeks(name), set[str]()
        for usual, run in groupby(stretches, key=lambda stretch: stretch.usual):
            if usual is None:
                continue
            spans = [stretch.weeks for stretch in run]
            weeks = range(spans[0].start, spans[-1].stop)
            starting = [
                each for each in known if weeks_of(each).start == weeks.start and each.id not in used_ids
            ]
            same = [each for each in starting if (self._usuals[id(each)], weeks_of(each)) == (usual, weeks)]
            if same:
                series = same[0]
            else:
                series = _new_series(starting[0].id if starting else new_id(), known[0], usual, weeks)
            used_ids.add(series.id)
            dates = [date_in(week, usual.weekday) for week in sorted(skipped) if week in weeks]
            yield series if set(dates) == set(series.skipped) else replace(series, skipped=tuple(dates))

    def _skipped_weeks(self, name: str) -> set[int]:
        """Return the weeks whose date either side has deleted, less those that a side has brought back."""
        versions = [version.get(name, []) for version in self._grouped]
        was, my, their = (
            {week_of(date) for series in history for date in series.skipped} for history in versions
        )
        brought_back = {week for week in was if any(usual_session(side, week) for side in versions[1:])}
        return (my | their) - brought_back


def _series_during(histories: dict[str, list[PatternSession]], weeks: range) -> dict[str, PatternSession]:
    """Return the series that is in force in these weeks, for each history that has one."""
    found = {name: series_in(history, weeks.start) for name, history in histories.items()}
    return {name: series for name, series in found.items() if series}


def _with_both_changes(base: _Usual | None, leading: _Usual, other: _Usual) -> _WithBoth:
    """Return the base with both sides' changes. Where they clash, the leading one stands."""
    merger = ValueMerger()
    if base is None:  # both have extended it to these weeks, so neither is the one who changed it
        base, merger.clashed = other, True
    template, mix = with_both_changes(base.template, leading.template, other.template, merger)
    usual = _Usual(
        template if mix is None else with_mix(template, mix),
        merger.whole(base.weekday, leading.weekday, other.weekday),
        merger.whole(base.rhythm, leading.rhythm, other.rhythm),
    )
    return _WithBoth(usual, merger.clashed)


def _overlap(weeks: range, first: _Usual, second: _Usual) -> bool:
    """Return whether one clinician would have both at once, in any of these weeks that is still to come."""
    if first.weekday != second.weekday or not first.template.clashes_with(second.template):
        return False
    coming = range(max(weeks.start, week_of(today())), weeks.stop)
    return any(first.runs_in(week) and second.runs_in(week) for week in coming[:_WEEKS_TO_MEET])


def _new_series(series_id: str, relative: PatternSession, usual: _Usual, weeks: range) -> PatternSession:
    """Return a series that gives `usual` in these weeks, and has the same history as its `relative`."""
    first = max(date_in(weeks.start, usual.weekday), FIRST_DATE) if weeks.start > ALL_WEEKS.start else None
    last = min(date_in(weeks.stop - 1, 6), LAST_DATE) if weeks.stop < ALL_WEEKS.stop else None
    near = week_of(first or relative.session.date)
    week = next((each for each in range(near, near + _WEEKS_TO_MEET) if usual.runs_in(each)), near)
    return PatternSession(
        replace(usual.template, id=series_id, date=date_in(week, usual.weekday)),
        Repeat(usual.rhythm.weeks, usual.rhythm.nth, first, last),
        origin="" if series_id == relative.history_id else relative.history_id,
    )
