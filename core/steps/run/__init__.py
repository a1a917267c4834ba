"""Run: we are late, so whom do I ring?

`begin_day` starts a session at the front desk, and `mark` records it. `troubles_in` looks days ahead.
"""

from core.steps.run.following import DayNews, news_for, with_news
from core.steps.run.marking import begin_day, clock_on, mark, mark_break, with_moves, with_rest, with_visit
from core.steps.run.trouble import Trouble, moves_for, troubles_in, with_remedy

__all__ = [
    "DayNews",
    "Trouble",
    "begin_day",
    "clock_on",
    "mark",
    "mark_break",
    "moves_for",
    "news_for",
    "troubles_in",
    "with_moves",
    "with_news",
    "with_remedy",
    "with_rest",
    "with_visit",
]
