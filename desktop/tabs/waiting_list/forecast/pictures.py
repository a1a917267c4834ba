"""The charts of one visit type's list. Weeks count from this week's Monday."""

import datetime
from collections.abc import Sequence

import numpy as np

from core.arrays import Floats
from core.clock import monday_of
from core.steps.size import A_YEAR, ListOutlook, Outlook, Waiter
from core.waitlist.inputs import Aim, ListTarget
from desktop.plots.chart import Chart
from desktop.printing import list_text
from desktop.widgets import words

_AVERAGED_WEEKS = 4
_MOST_BARS = 26


def _week_of(outlook: Outlook, date: datetime.date) -> int:
    return (monday_of(date) - outlook.monday).days // 7


def _mark_the_months(chart: Chart, outlook: Outlook, first: int, last: int) -> None:
    start, step = outlook.date_of(first), 3 if last - first <= 70 else 6 if last - first <= 130 else 12
    months = range(12 * start.year + start.month, 12 * start.year + start.month + (last - first) // 4 + 1)
    dates = (datetime.date(month // 12, month % 12 + 1, 1) for month in months if not month % step)
    marks = [((date - outlook.monday).days / 7, words.date(date, "MMM yyyy")) for date in dates]
    # A label at the very end would be cut off.
    chart.x_axis.marks = [(week, label) for week, label in marks if week < last - (last - first) / 20]


def draw_the_list(chart: Chart, outlook: Outlook, shown: ListOutlook, target: ListTarget) -> None:
    """Draw the list from its past through today into the forecast, over any forecast that is remembered."""
    drawing, weeks = chart.draw(), np.arange(len(shown.waiting))
    past = {
        _week_of(outlook, each.monday): each.waiting
        for each in shown.past
        if _week_of(outlook, each.monday) >= -A_YEAR
    }
    past[_week_of(outlook, shown.known_on)] = len(shown.waiters)
    counted = sorted(past)
    chart.retitle(f"Waiting for “{shown.type}”")
    drawing.band("9 times in 10", weeks, shown.high, "accent", shown.low)
    if shown.expected and (made := _week_of(outlook, shown.expected.made_on)) < 0:
        name, own = (
            f"Expected on {words.day_and_month(shown.expected.made_on)}",
            made + np.arange(len(shown.expected.waiting)),
        )
        until_now = own <= 0
        high, low = (np.array(each)[until_now] for each in (shown.expected.high, shown.expected.low))
        drawing.band("", own[until_now], high, "other", low)
        drawing.line(name, own, shown.expected.waiting, "other", dashed=True)
    if len(counted) > 1:
        drawing.line("So far", counted, [past[week] for week in counted], "text")
    drawing.points("" if len(counted) > 1 else "Counted", counted[-1], past[counted[-1]], "text", size=7)
    drawing.line("Forecast", weeks, shown.waiting, "accent")
    drawing.rule("", "grey", x=0)
    if target.by is Aim.SIZE:
        drawing.rule("Target", "late", y=target.size)
    first = min(counted[0], _week_of(outlook, shown.expected.made_on) if shown.expected else 0)
    _mark_the_months(chart, outlook, first, len(weeks))


def draw_requests_and_places(chart: Chart, outlook: Outlook, shown: ListOutlook) -> None:
    drawing = chart.draw()
    past = [
        each for each in shown.past if each.requests is not None and _week_of(outlook, each.monday) >= -A_YEAR
    ]
    # This week may have begun, and then has only a part of its requests and places.
    coming, before = np.arange(1, len(shown.requests)), [_week_of(outlook, each.monday) for each in past]
    requests = np.append([each.requests for each in past], shown.requests[1:]) if past else shown.requests[1:]
    drawing.line("Requests", np.append(before, coming), _averaged(requests), "late")
    if past:
        drawing.line("Seen", before, _averaged(np.array([each.seen for each in past], float)), "text")
    drawing.line("Places", coming, _averaged(shown.places[1:]), "good")
    drawing.rule("", "grey", x=0)
    _mark_the_months(chart, outlook, min(before, default=0), len(shown.requests))


def _averaged(weekly: Floats) -> Floats:
    """Return each week's average with its neighbours, so that one holiday does not hide the trend."""
    window = np.ones(min(_AVERAGED_WEEKS, len(weekly)))
    return np.convolve(weekly, window, "same") / np.convolve(np.ones(len(weekly)), window, "same")


def draw_weeks_waited(chart: Chart, waiters: Sequence[Waiter], limit: float) -> None:
    """Draw how many have waited for how long, with and without an appointment."""
    drawing, weeks = chart.draw(), np.array([each.days // 7 for each in waiters], int)
    if not waiters:
        return
    width = int(weeks.max()) // _MOST_BARS + 1
    everyone = np.bincount(weeks // width)
    booked = np.bincount(weeks // width, [each.is_booked for each in waiters])
    left = width * np.arange(len(everyone))

    def read_out(bar: int) -> str:
        span = f"{left[bar]} to {left[bar] + width} weeks"
        return (
            f"{span}: {list_text.people(everyone[bar])} waiting, of "
            f"whom {list_text.people(booked[bar])} are booked"
        )

    edges = left + 0.06 * width, left + 0.94 * width
    drawing.bars("Booked", *edges, booked, "good", read_out)
    drawing.bars("No time yet", *edges, everyone, "accent", read_out, low=booked)
    if limit / 7 <= 1.5 * (left[-1] + width):
        drawing.rule("Limit", "late", x=limit / 7)


def draw_the_measure(chart: Chart, outlook: Outlook, shown: ListOutlook, target: ListTarget) -> None:
    """Draw what the target measures, or else the share of the list that is under the limit."""
    drawing, weeks, limit = chart.draw(), np.arange(len(shown.waiting)), list_text.limit(outlook.limit)
    is_a_wait = target.by is Aim.AVERAGE_WAIT or (not target.is_set and shown.within_limit.min() > 0.99)
    if is_a_wait:
        title, label, values, goal = "Days to an appointment", "Days", shown.days, target.days
    elif target.by is Aim.SHARE_OF_REQUESTS:
        title, label, values, goal = (
            f"New requests seen within {limit}",
            "%",
            100 * shown.seen_in_time,
            100 * target.share,
        )
    else:
        title, label, values, goal = (
            f"Those who have waited under {limit}",
            "%",
            100 * shown.within_limit,
            100 * target.share,
        )
    chart.retitle(title)
    chart.y_label, drawing.y_limits = label, None if is_a_wait else (0, 104)
    drawing.line("Forecast", weeks[np.isfinite(values)], values[np.isfinite(values)], "accent")
    if target.is_set and target.by is not Aim.SIZE:
        drawing.rule("Target", "late", y=goal)
    _mark_the_months(chart, outlook, 0, len(weeks))
