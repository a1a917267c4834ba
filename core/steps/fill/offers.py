"""Times for the patient on the phone: which dates to look at, and which few times to offer."""

import contextlib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, groupby, islice

from core.errors import InputError
from core.steps.fill.booking import without_bookings
from core.steps.fill.moving import as_a_move
from core.steps.fill.openings import Opening, openings_on, sessions_for, squeeze_in
from core.steps.fill.returning import usual_clinician
from core.steps.fill.series import find_series
from core.steps.fill.wish import Offer, Wish
from core.workspace.sessions import Mode
from core.workspace.workspace import Workspace

_HALF_DAYS, _MOST_BORROWED, _MOST_SERIES = 4, 2, 3
_NO_GAIN = 0.3  # minutes of waiting, for which nobody is given a later time


def find_offers(workspace: Workspace, wish: Wish, most: int = 5) -> list[Offer]:
    """A few times or series, and always the earliest. Squeeze-ins come only if nothing is free.

    The first is the best of the first date that has room: with their usual clinician, if they have one.
    """
    usual = "" if wish.clinician else usual_clinician(workspace, wish.booking)
    if workspace.diary.find(wish.booking.id):
        wish = as_a_move(workspace, wish)
    workspace = without_bookings(workspace, [wish.booking, *wish.moved_too])
    if wish.visits > 1:
        return find_series(workspace, wish, usual, min(most, _MOST_SERIES))
    theirs = _best_free(workspace, replace(wish, clinician=usual)) if usual else []
    openings = [*theirs, *_in_order(_free_times(workspace, wish, min(most, _HALF_DAYS)))]
    distinct: dict[tuple[str, float], Opening] = {}
    for opening in openings or _squeeze_ins(workspace, wish):
        distinct.setdefault((opening.session.id, opening.time), opening)
    return list(islice(_priced(distinct.values()), most))


def first_free(workspace: Workspace, wish: Wish) -> Offer | None:
    """The best time of the first date that has room, without squeezing or borrowing."""
    return next(_priced(_best_free(workspace, wish)), None)


def _best_free(workspace: Workspace, wish: Wish) -> list[Opening]:
    return [opening for opening in _in_order(_free_times(workspace, wish, 1))[:1] if not opening.borrows]


def _priced(openings: Iterable[Opening]) -> Iterator[Offer]:
    for opening in openings:
        with contextlib.suppress(InputError):  # a session that cannot be planned is marked in the calendar
            yield opening.priced()


def _free_times(workspace: Workspace, wish: Wish, half_days: int) -> list[Opening]:
    """From the first dates, until so many half days have room without borrowing a place."""
    found: list[Opening] = []
    for date in wish.dates:
        is_early = all(each.borrows for each in found) and len(found) < _MOST_BORROWED
        found += openings_on(workspace, date, wish, may_borrow=is_early)
        if len({each.half_day for each in found if not each.borrows}) >= half_days:
            break
    return found


def _squeeze_ins(workspace: Workspace, wish: Wish) -> list[Opening]:
    """The least harmful time in each of the first few sessions that can take one."""
    sessions = (session for date in wish.dates for session in sessions_for(workspace, date, wish))
    found: list[Opening] = []
    for opening in filter(None, (squeeze_in(workspace, session, wish) for session in sessions)):
        found.append(opening)
        floating = sum(each.session.mode is Mode.FLOATING for each in found)  # these are slow to price
        if floating >= _HALF_DAYS or len(found) >= 2 * _HALF_DAYS:
            break
    return sorted(found, key=lambda each: (not each.borrows, each.score))


def _in_order(openings: list[Opening]) -> list[Opening]:
    """The first date's best, the earliest, each half day's best, and then the rest."""
    if not openings:
        return []
    by_time = sorted(openings, key=lambda opening: opening.when)
    proper = [opening for opening in by_time if not opening.borrows] or by_time
    first_date = [opening for opening in proper if opening.session.date == proper[0].session.date]
    halves = (list(half) for _, half in groupby(proper, lambda opening: opening.half_day))
    return list(chain([_best_of(first_date), by_time[0]], map(_best_of, halves), by_time))


def _best_of(openings: list[Opening]) -> Opening:
    """Of those in order of time: the first that is about as good as any."""
    least = min(opening.score for opening in openings)
    return next(opening for opening in openings if opening.score <= least + _NO_GAIN)
