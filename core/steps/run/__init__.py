"""Run: we are late, so whom do I ring?

`begin_day` starts a session at the front desk, and `mark` records it. `worst_sessions` looks days ahead.
"""

from core.steps.run.following import DayNews, news_for, with_news
from core.steps.run.marking import begin_day, clock_on, mark, mark_break, with_moves, with_rest, with_visit
from core.steps.run.trouble import Trouble, TroubleAhead, coming_dates, with_remedy, worst_sessions

__all__ = [
    "DayNews",
    "Trouble",
    "TroubleAhead",
    "begin_day",
    "clock_on",
    "coming_dates",
    "mark",
    "mark_break",
    "news_for",
    "with_moves",
    "with_news",
    "with_remedy",
    "with_rest",
    "with_visit",
    "worst_sessions",
]
