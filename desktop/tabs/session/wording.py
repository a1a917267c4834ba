"""A schedule in words, figures and table columns. The plan and the what-if pages share them."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from core.likely import Likely
from core.session.as_run import SessionAsRun
from core.session.comparison import NEAR_BEST, Comparison
from core.session.schedule import Schedule
from core.session.search.prospects import Prospects
from core.whatif.fairness import group_waits
from desktop.widgets import words
from desktop.widgets.formats import CHANCE, TENTHS
from desktop.widgets.gains import better_and_worse, shifts
from desktop.widgets.grid_model import Column
from desktop.widgets.headline import Figure


def late_days(schedule: Schedule) -> str:
    return words.percent(schedule.overtime_probability)


def figures(
    schedule: Schedule, other: Schedule, called: str = "current", prospects: Prospects | None = None
) -> list[Figure]:
    """Return the headline figures beside the `other` ones. The schedule's `prospects` give their ranges."""
    wait, overtime = prospects or (Likely(schedule.mean_wait), Likely(schedule.overtime))
    return [
        Figure("Average wait", words.likely_minutes(wait), f"{called}: {words.minutes(other.mean_wait)}"),
        Figure("Doctor idle", words.minutes(schedule.idle), f"{called}: {words.minutes(other.idle)}"),
        Figure(
            "Average overtime", words.likely_minutes(overtime), f"{called}: {words.minutes(other.overtime)}"
        ),
        Figure("Days that run over", late_days(schedule), f"{called}: {late_days(other)}"),
    ]


def longest_wait(schedule: Schedule) -> float:
    """Return the expected wait of the worst-placed patient."""
    return max(schedule.waits)


def figure_columns(schedule_of: Callable[[Any], Schedule]) -> list[Column]:
    def figure(name: str) -> Callable[[Any], float]:
        return lambda line: getattr(schedule_of(line), name)

    return [
        Column("Average\nwait (min)", figure("mean_wait"), TENTHS, "Over all patients who come"),
        Column(
            "Longest\nwait (min)",
            lambda line: longest_wait(schedule_of(line)),
            TENTHS,
            "Expected, for the worst-placed patient",
        ),
        Column("Doctor\nidle (min)", figure("idle"), TENTHS, "In one session"),
        Column("Overtime\n(min)", figure("overtime"), TENTHS, "Averaged over all days"),
        Column("Days that\nrun over", figure("overtime_probability"), CHANCE),
    ]


def sentence(result: Comparison) -> str:
    wait, saved = result.shown.mean_wait, result.current.mean_wait - result.shown.mean_wait
    if abs(saved) < 0.25:
        return f"Average wait {words.minutes(wait)}, about the same as with your current booking."
    return (
        f"Average wait {words.minutes(wait)}, {words.short(abs(saved))} "
        f"{'less' if saved > 0 else 'more'} than with your current booking."
    )


def remarks(result: Comparison, start: float, room_for: int) -> Iterator[str]:
    """What a scheduler should know of these times before using them."""
    session, shown = result.session, result.shown
    if late := shown.booked_from(session.length):
        who = f"{words.count(late, 'patient')} {words.plural(late, 'is', 'are')}"
        yield f"{who} booked at or after the end, {words.clock(start + session.length)}."
    if room_for:
        yield f"It ends early, at about {words.clock(start + shown.mean_finish)}: {room_for} more would fit."
    if groups := group_waits(session, shown):
        yield (
            f"Patients whose records show more no-shows ({groups.often_missing}) wait "
            f"{words.minutes(groups.their_wait)}, and the others {words.minutes(groups.others_wait)}."
        )


def explanation(result: Comparison, still_working: bool) -> str:
    return " ".join(
        filter(None, (_against_best(result), _against_current(result), _certainty(result, still_working)))
    )


def _against_best(result: Comparison) -> str:
    if not result.pinned or result.best is None:
        return ""
    if not (change := better_and_worse(shifts(result.shown, result.best))):
        return "Slotwise finds no better times than those you fixed."
    return f"If every time could move — {change}"


def _against_current(result: Comparison) -> str:
    change = better_and_worse(shifts(result.current, result.shown))
    if result.pinned:
        return f"Against your current booking — {change}" if change else ""
    if isinstance(result.session, SessionAsRun):
        keep = "Keep what you have: no times found save a minute of waiting without more overtime."
        return change or (keep if sorted(result.current.times) == list(result.shown.times) else "")
    if (excess := result.excess(result.current)) is not None and -1e-6 <= excess <= NEAR_BEST:
        return "Your current booking is about as good, so there is little to gain."
    if result.shown.cost > result.current.cost and not result.shown.margins:
        return f"{change} Your current booking ignores the limits that you set."
    return change


def _certainty(result: Comparison, still_working: bool) -> str:
    shown = result.shown
    if shown.margins:
        if shown.walk_in_wait is None:
            return ""
        return f"Patients without a place wait {words.minutes(shown.walk_in_wait)}."
    scope = "this order and these pins" if result.pinned else "this order"
    if shown.proven_optimal:
        return f"Best possible for {scope}."
    if shown.optimality_gap is not None:
        return f"Within {words.short(math.ceil(1000 * shown.optimality_gap) / 10)}% of the best for {scope}."
    return "Checking that no times are better…" if result.proving and still_working else ""
