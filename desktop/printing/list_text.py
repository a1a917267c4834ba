"""The sentences about the waiting list that the window and the report share."""

import math
import statistics
from collections.abc import Mapping, Sequence

from core.steps.size import Access, ListOutlook, Sessions
from core.waitlist.forecast import SIX_MONTHS, Trend
from desktop.widgets import words

TRENDS = {
    Trend.GROWING: "Growing",
    Trend.SETTLING: "Levelling off",
    Trend.STEADY: "Steady",
    Trend.SHRINKING: "Shrinking",
}
_COMPARED_WEEKS = 13
_CLEAR_CHANGE = 0.1  # of the requests or the places, against the earliest weeks on record


def people(count: float) -> str:
    return f"{round(count):,}"


def short_days(count: float) -> str:
    return words.short(count) if math.isfinite(count) else "never"


def days(count: float) -> str:
    return words.count(count, "day") if math.isfinite(count) else "never"


def limit(count: float) -> str:
    return words.count(count / 7, "week") if count >= 14 and not count % 7 else words.count(count, "day")


def quoted(kinds: Sequence[str]) -> str:
    names = [f"“{kind}”" for kind in kinds]
    return words.listed(names if len(names) <= 3 else [*names[:2], f"{len(names) - 2} more"])


def growing(access: Mapping[str, Access]) -> str:
    """Return a sentence that names the lists that are growing, or a blank if none is."""
    kinds = sorted((kind for kind in access if access[kind].grows), key=lambda kind: -access[kind].days)
    return (
        f"The {words.plural(len(kinds), 'list', 'lists')} for {quoted(kinds)} "
        f"{words.plural(len(kinds), 'is', 'are')} growing."
        if kinds
        else ""
    )


def course_of(outlook: ListOutlook) -> str:
    """Return a sentence on what this list does in six months."""
    now, then = people(outlook.waiting[0]), people(outlook.six_months.waiting)
    now = f"roughly {now}" if outlook.is_only_estimated else now
    return {
        Trend.GROWING: f"“{outlook.type}” is growing: {now} waiting now, and about {then} in six months.",
        Trend.SETTLING: f"“{outlook.type}” levels off: {now} waiting now, and about {then} in six months.",
        Trend.STEADY: f"“{outlook.type}” is steady: {now} waiting now, and about {then} in six months.",
        Trend.SHRINKING: f"“{outlook.type}” is shrinking: {now} waiting now, and about {then} in six months.",
    }[outlook.six_months.trend]


def why(outlook: ListOutlook) -> str:
    """Return what makes this list go as it does: its requests against its places, and what has changed."""
    requests, places = outlook.six_months.requests, outlook.places_a_week
    if not places:
        return f"It gets {words.count(requests, 'request')} a week, and the roster has no places for it."
    removed = (
        f", and {words.short(outlook.leaving_a_week)} are removed unseen"
        if outlook.leaving_a_week >= 0.5
        else ""
    )
    sentence = (
        f"Each week {words.short(requests)} join it, the roster can see "
        f"{words.short(places)} after leave and no-shows{removed}."
    )
    recorded = [each for each in outlook.past if each.requests is not None and each.seen is not None][
        -3 * _COMPARED_WEEKS :
    ]
    if len(recorded) < 2 * _COMPARED_WEEKS or not outlook.six_months.grows:
        return sentence
    earlier = recorded[:_COMPARED_WEEKS]
    asked = statistics.mean(each.requests or 0 for each in earlier)
    seen = statistics.mean(each.seen or 0 for each in earlier)
    changes = [f"{words.short(asked)} joined"] if requests > asked * (1 + _CLEAR_CHANGE) else []
    changes += [f"{words.short(seen)} were seen"] if places < seen * (1 - _CLEAR_CHANGE) else []
    when = words.date(earlier[len(earlier) // 2].monday, "MMMM yyyy")
    return f"{sentence} Around {when}, {words.listed(changes)} a week." if changes else sentence


def in_six_months(outlook: ListOutlook) -> str:
    return f"{people(outlook.low[SIX_MONTHS])} to {people(outlook.high[SIX_MONTHS])}"


def _how_often(needed: Sessions, places: int) -> str:
    """Return so many extra places a week as sessions, such as “an extra session every 3 weeks”."""
    sessions, in_places = needed.a_week(places), words.count(places, "place")
    if sessions <= 1 / 2:
        return f"an extra session every {math.floor(1 / sessions + 1e-9)} weeks ({in_places} a week)"
    weekly = words.number(sessions, trim=True)
    return f"{weekly} extra {'session' if weekly == '1' else 'sessions'} a week ({in_places})"


def remedy(kind: str, needed: Sessions) -> str:
    """Return the sessions of this type that reach the target and then hold it."""
    until = words.date(needed.until)
    if needed.to_reach is None:
        return f"No number of “{kind}” sessions reaches the target by {until}."
    if needed.to_hold is None:
        after = "No number of them then holds it."
    elif needed.to_hold:
        after = f"To hold it then takes {_how_often(needed, needed.to_hold)}."
    else:
        after = "Then the present roster holds it."
    if not needed.to_reach:
        is_enough = needed.to_hold == 0
        return (
            f"“{kind}” needs no extra sessions."
            if is_enough
            else f"“{kind}” meets the target on {until} as it is. {after}"
        )
    return f"“{kind}” needs {_how_often(needed, needed.to_reach)} until {until}. {after}"
