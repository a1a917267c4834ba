"""Learning how a list moves from counts of who joined it and who left it, week by week."""

import datetime
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.waitlist.records import TENTHS, ListLessons

_YEAR = 365.25


@dataclass(frozen=True)
class ListLearningParameters:
    # Growth is looked for only in this many weeks or more, and seasons only once a year has come round again.
    weeks_for_growth: int = 20
    weeks_for_seasons: int = 65
    # Before the records are seen, this share of lists is taken to have growth, by about this share a year.
    # Growth then counts by the chance that it is real.
    share_with_growth: float = 0.2
    yearly_growth: float = 0.35
    # Seasons count for nothing until their chi-square passes this, which chance does one time in a hundred.
    chance_seasons: float = 9.21
    # Growth is carried on for this long, and then the requests stay level.
    weeks_of_growth: int = 52
    # Drift is measured between stretches of this many weeks, so that one holiday week is not taken for it.
    weeks_for_drift: int = 13
    # A week with more removals than this many times the usual, and a few, was a tidying of the list. That is
    # not repeated every week.
    tidying_removals: float = 3.0
    few_removals: int = 4
    # A week shows who is seen next only if its list is this many times the number seen.
    least_weeks_on_the_list: float = 3.0
    # With fewer seen in such weeks, ten shares cannot be told apart.
    least_seen_for_turns: int = 100


PARAMETERS = ListLearningParameters()


class RequestRate(NamedTuple):
    """The requests a week at the end of the records, and the fields of `ListLessons` that go with them."""

    weekly: float
    growth: float = 0.0
    seasons: tuple[float, ...] = ()
    drift: float = 0.0


def _times_of_year(first_monday: datetime.date, weeks: int) -> Floats:
    """Return two columns: the cosine and the sine of the time of year, in each week."""
    angles = 2 * np.pi * (first_monday.toordinal() + 7 * np.arange(weeks)) / _YEAR
    return np.column_stack([np.cos(angles), np.sin(angles)])


def request_rate(joined: Floats, first_monday: datetime.date) -> RequestRate:
    """Return the rate that these weekly counts show, with the growth and seasons that can be believed."""
    weeks, mean = len(joined), float(joined.mean())
    if weeks < PARAMETERS.weeks_for_growth or not mean:
        return RequestRate(mean)
    weeks_ago = (np.arange(weeks) - weeks + 0.5)[:, None]
    has_seasons = weeks >= PARAMETERS.weeks_for_seasons
    causes = np.hstack([weeks_ago, _times_of_year(first_monday, weeks)]) if has_seasons else weeks_ago
    centred = causes - causes.mean(axis=0)
    effects = np.linalg.lstsq(centred, joined - mean, rcond=None)[0]
    left_over = joined - mean - centred @ effects
    variance = max(float(left_over @ left_over) / (weeks - len(effects) - 1), mean)

    errors = variance * np.linalg.inv(centred.T @ centred)
    kept = effects.copy()
    kept[0] *= _belief_in_growth(effects[0], errors[0, 0], mean)
    if has_seasons:
        chi_square = float(effects[1:] @ np.linalg.solve(errors[1:, 1:], effects[1:]))
        kept[1:] *= 1 - (PARAMETERS.chance_seasons / max(chi_square, PARAMETERS.chance_seasons)) ** 2
    level = mean - float(causes.mean(axis=0) @ kept)
    if level <= 0:  # the requests have stopped
        return RequestRate(float(joined[-PARAMETERS.weeks_for_drift :].mean()))
    growth, *seasons = np.clip(kept / level, -1, 1).round(5).tolist()
    # Growth that was not believed may be real all the same, so the band allows for what it would come to.
    doubt = abs(effects[0] - kept[0]) * (weeks / 2 + PARAMETERS.weeks_for_drift) / mean
    drift = round(min(max(_drift(joined - mean - centred @ kept, mean), float(doubt)), 1.0), 3)
    return RequestRate(level, growth, tuple(seasons) if any(seasons) else (), drift)


def _belief_in_growth(slope: float, error: float, mean: float) -> float:
    """Return the share of a weekly slope, whose variance is `error`, that is to be expected to be real."""
    spread = (PARAMETERS.yearly_growth * mean * 7 / _YEAR) ** 2
    real_if_any = spread / (spread + error)
    odds_against = (1 / PARAMETERS.share_with_growth - 1) * np.exp(-real_if_any * slope**2 / error / 2)
    return float(real_if_any / (1 + odds_against / np.sqrt(1 - real_if_any)))


def _drift(surprises: Floats, mean: float) -> float:
    """Return how far the rate wanders from one stretch to another, beyond chance, as a share of it."""
    length = PARAMETERS.weeks_for_drift
    stretches = surprises[len(surprises) % length :].reshape(-1, length).mean(axis=1)
    if len(stretches) < 3:
        return 0.0
    return round(min(float(np.sqrt(max(stretches.var(ddof=1) - mean / length, 0))) / mean, 1.0), 3)


def request_factors(lessons: ListLessons, first_monday: datetime.date, weeks: int) -> Floats:
    """Return what growth and the seasons make of the learned requests, in each of these weeks."""
    since_learned = np.arange(weeks) + (first_monday - (lessons.learned_on or first_monday)).days / 7 + 0.5
    factors = 1 + lessons.growth * np.minimum(since_learned, PARAMETERS.weeks_of_growth)
    if lessons.seasons:
        factors = factors + _times_of_year(first_monday, weeks) @ np.array(lessons.seasons)
    return np.maximum(factors, 0)


def removals_a_week(removed: Floats) -> float:
    """Return the usual number that is removed in a week, from these weeks' counts, which end with the last.

    A list may keep only its latest removals. Those are taken to be all, unless they come steadily.
    """
    since_the_first = np.trim_zeros(removed, "f")
    is_steady = (since_the_first > 0).sum() >= max(len(since_the_first) / 2, PARAMETERS.few_removals)
    counted = since_the_first if is_steady else removed
    most = PARAMETERS.tidying_removals * np.median(counted) + PARAMETERS.few_removals
    return float(np.minimum(counted, most).mean())


def turns(listed: Floats, seen: Floats) -> tuple[float, ...]:
    """Return the share of those seen who came from each tenth of the list, or nothing if it cannot be told.

    Both arrays have a row for each week, and a column for each week in which people began to wait. Rank works
    where the time waited would not, because it still holds when the list grows.
    """
    counts = np.zeros(TENTHS)
    for on_the_list, taken in zip(listed, seen, strict=True):
        if 0 < PARAMETERS.least_weeks_on_the_list * taken.sum() <= on_the_list.sum():
            ranks = np.append(0, on_the_list.cumsum() / on_the_list.sum())
            counts += np.diff(np.interp(np.linspace(0, 1, TENTHS + 1), ranks, np.append(0, taken.cumsum())))
    if counts.sum() < PARAMETERS.least_seen_for_turns:
        return ()
    return tuple((counts / counts.sum()).round(4).tolist())
