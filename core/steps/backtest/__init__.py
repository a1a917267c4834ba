"""Backtest: what would each way of booking have come to on the clinic's own past sessions?

Slotwise's ways go through the steps that the window calls: learn, shape and fill.
"""

from core.steps.backtest.replaying import MOST_REPLAYED, backtest, evenly_spaced
from core.steps.backtest.result import MEASURES, RULES_IN_ORDER, WORKFLOWS, Backtest

__all__ = [
    "MEASURES",
    "MOST_REPLAYED",
    "RULES_IN_ORDER",
    "WORKFLOWS",
    "Backtest",
    "backtest",
    "evenly_spaced",
]
