"""A series of visits: evenly spaced, with one clinician, and at about the same time of day.

A visit whose date has no room goes on a day close by, or else the series skips a turn.
"""

import contextlib
import datetime
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from operator import attrgetter
from typing import NamedTuple

from core.clock import LAST_DATE, ONE_DAY
from core.errors import InputError
from core.steps.fill.openings import Opening, every_opening, sessions_for
from core.steps.fill.wish import Offer, Wish
from core.workspace.sessions import Mode
from core.workspace.workspace import Workspace

# What each flaw weighs, in days until the first visit.
_ANOTHER_DAY, _SKIPPED_TURN, _MINUTE_OFF, _FAR_OFF = 21.0, 21.0, 1 / 15, 14.0
_NEAR = 60  # minutes
_LONGEST_PAUSE, _LOOKED_AHEAD = 35, 42  # days
_SCORE = attrgetter("score")


class _Series(NamedTuple):
    visits: list[Opening]
    flaws: float

    @property
    def score(self) -> tuple[float, float]:
        return self.visits[0].session.date.toordinal() + self.flaws, self.visits[0].time


def find_series(workspace: Workspace, wish: Wish, usual: str, most: int) -> list[Offer]:
    """The best few, and the earliest. One with the `usual` clinician, if there is any, is first."""
    search = _SeriesSearch(workspace, wish)
    theirs = search.best(usual, 1)[:1] if usual else []
    distinct: dict[tuple[str, datetime.date], _Series] = {}
    for series in (*theirs, *search.best(wish.clinician, most)):
        distinct.setdefault((series.visits[0].session.clinician, series.visits[0].session.date), series)
    is_quick = all(series.visits[0].session.mode is not Mode.FLOATING for series in distinct.values())
    offers = (offer for series in distinct.values() for offer in _priced(series))
    return list(islice(offers, most if is_quick else min(most, 2)))


def continued(workspace: Workspace, wish: Wish, first: Offer) -> Offer:
    """The series that starts with this visit."""
    opening = Opening(first.session, first.time, 0.0, lambda: first)
    series = _SeriesSearch(workspace, wish).starting_with(opening)
    for offer in _priced(series) if series else ():
        return offer
    raise InputError(
        f"{first.session.clinician} has no room for the later visits. Try fewer, or another start."
    )


def _priced(series: _Series) -> Iterator[Offer]:
    with contextlib.suppress(InputError):  # a session that cannot be planned is marked in the calendar
        first, *later = (visit.priced() for visit in series.visits)
        yield replace(first, later=tuple(later))


class _SeriesSearch:
    def __init__(self, workspace: Workspace, wish: Wish) -> None:
        self._workspace, self._wish = workspace, wish
        self._known: dict[tuple[datetime.date, str], list[Opening]] = {}

    def best(self, clinician: str, most: int) -> list[_Series]:
        """The best, the earliest and the next best: one for each clinician and first date."""
        found: list[_Series] = []
        for date in self._wish.dates:
            if found and (date - found[0].visits[0].session.date).days > _LOOKED_AHEAD:
                break
            if sum(series.score[0] <= date.toordinal() for series in found) >= most:
                break
            by_clinician: dict[str, list[_Series]] = {}
            for series in filter(None, map(self.starting_with, self._starts(date, clinician))):
                by_clinician.setdefault(series.visits[0].session.clinician, []).append(series)
            found += sorted((min(own, key=_SCORE) for own in by_clinician.values()), key=_SCORE)
        ranked = sorted(found, key=_SCORE)
        return [*ranked[:1], *found[:1], *ranked[1:]]

    def _starts(self, date: datetime.date, clinician: str) -> list[Opening]:
        sessions = sessions_for(self._workspace, date, replace(self._wish, clinician=clinician))
        names = dict.fromkeys(session.clinician for session in sessions)
        return [opening for name in names for opening in self._on(date, name)]

    def starting_with(self, first: Opening) -> _Series | None:
        visits, flaws, every = [first], 0.0, self._wish.every * ONE_DAY
        due = first.session.date
        while len(visits) < self._wish.visits:
            due += every
            is_too_long = due - visits[-1].session.date > max(_LONGEST_PAUSE * ONE_DAY, 2 * every) + every
            if is_too_long or due > LAST_DATE - every:
                return None
            if not (visit := self._around(due, first)):
                flaws += _SKIPPED_TURN
                continue
            off = abs(visit.time - first.time)
            flaws += _ANOTHER_DAY * (visit.session.date != due) + _MINUTE_OFF * off + _FAR_OFF * (off > _NEAR)
            visits.append(visit)
        return _Series(visits, flaws)

    def _around(self, due: datetime.date, first: Opening) -> Opening | None:
        """The time most like the first visit's: on this date, or else on the nearest that has any."""
        reach, clinician = min((self._wish.every - 1) // 2, 7), first.session.clinician
        for shift in sorted(range(reach, -reach - 1, -1), key=abs):
            if openings := self._on(due + shift * ONE_DAY, clinician):
                return min(openings, key=lambda opening: abs(opening.time - first.time))
        return None

    def _on(self, date: datetime.date, clinician: str) -> list[Opening]:
        if (date, clinician) not in self._known:
            sessions = sessions_for(self._workspace, date, replace(self._wish, clinician=clinician))
            self._known[date, clinician] = [
                opening
                for session in sessions
                for opening in every_opening(self._workspace, session, self._wish)
            ]
        return self._known[date, clinician]
