"""How a learned session repeats, as one choice from a list."""

import datetime
from dataclasses import replace
from typing import NamedTuple

from core.clock import ONE_WEEK, monday_of, today
from core.roster.repeat import LAST
from core.workspace.pattern import PatternSession
from desktop.widgets import words

TIP = "The date is the Monday of a week in which it runs"
_NTHS = {1: "1st", 2: "2nd", 3: "3rd", 4: "4th", 5: "5th", LAST: "Last"}


class RepeatChoice(NamedTuple):
    """Every so many `weeks`, next in `turn` weeks from this one; or on the `nth` such day of the month."""

    weeks: int = 1
    turn: int = 0
    nth: int | None = None


def options() -> list[tuple[RepeatChoice, str]]:
    monday = monday_of(today())
    cycles = [
        (RepeatChoice(weeks, turn), f"{weeks}-weekly, wk of {words.day_and_month(monday + turn * ONE_WEEK)}")
        for weeks in range(2, 5)
        for turn in range(weeks)
    ]
    return [
        (RepeatChoice(), "Weekly"),
        *cycles,
        *((RepeatChoice(nth=nth), f"{name} of month") for nth, name in _NTHS.items()),
    ]


def key_of(series: PatternSession) -> RepeatChoice:
    return RepeatChoice(
        series.repeat.weeks, _turn(series.session.date, series.repeat.weeks), series.repeat.nth
    )


def with_key(series: PatternSession, key: RepeatChoice) -> PatternSession:
    date = series.session.date + (key.turn - _turn(series.session.date, key.weeks)) * ONE_WEEK
    repeat = replace(series.repeat, weeks=key.weeks, nth=key.nth)
    return replace(series, session=replace(series.session, date=date), repeat=repeat)


def _turn(date: datetime.date, weeks: int) -> int:
    return (monday_of(date) - monday_of(today())).days // 7 % weeks
