"""The Forecast page's headline, and its cautions."""

from collections.abc import Iterator

from core.clock import monday_of
from core.steps.size import ListOutlook, Outlook
from core.waitlist.forecast import SIX_MONTHS, Trend
from core.workspace.workspace import Workspace
from desktop.printing import list_text
from desktop.widgets import words
from desktop.widgets.headline import Figure


def sentence(outlook: Outlook, shown: ListOutlook) -> str:
    """Return the headline: of the list on show, unless that is the worst and none is growing."""
    if not shown.six_months.requests:
        return (
            f"“{shown.type}” has {list_text.people(shown.waiting[0])} waiting. "
            "Type its requests a week, to see where it is going."
        )
    course = list_text.course_of(shown)
    any_grows = any(each.six_months.grows for each in outlook.lists)
    is_fine = len(outlook.lists) > 1 and shown is outlook.lists[0] and not any_grows
    return f"No list is growing. {course}" if is_fine else course


def detail(outlook: Outlook, shown: ListOutlook) -> str:
    """Return why the list on show goes as it does, and what the others do."""
    others = [each for each in outlook.lists if each is not shown]
    sentences = [list_text.why(shown)]
    if shown.are_requests_guessed and shown.six_months.requests:
        sentences.append("How many join is only a guess from the list: type it, or import the appointments.")
    for trend in Trend:
        if kinds := [each.type for each in others if each.six_months.trend is trend]:
            verb = words.plural(len(kinds), "is", "are")
            sentences.append(f"{list_text.quoted(kinds)} {verb} {list_text.TRENDS[trend].lower()}.")
    return " ".join(sentences)


def figures(outlook: Outlook, shown: ListOutlook) -> list[Figure]:
    if shown.is_only_estimated:
        now = Figure(
            "Waiting now, roughly", list_text.people(shown.waiting[0]), "import the list to count them"
        )
    elif shown.known_on < outlook.monday:
        counted = f"{len(shown.waiters):,} on {words.day_and_month(shown.known_on)}"
        now = Figure("Waiting now, as estimated", list_text.people(shown.waiting[0]), counted)
    else:
        booked = sum(each.is_booked for each in shown.waiters)
        now = Figure(
            f"Waiting on {words.day_and_month(shown.known_on)}",
            list_text.people(shown.waiting[0]),
            f"{booked:,} with an appointment",
        )
    is_a_guess = shown.known_on < outlook.monday or any(
        each.patient is None and not each.is_booked for each in shown.waiters
    )
    return [
        now,
        Figure(
            "In six months",
            list_text.people(shown.six_months.waiting),
            f"9 in 10: {list_text.in_six_months(shown)}",
        ),
        Figure(
            f"Waited under {list_text.limit(outlook.limit)}",
            ("about " if is_a_guess else "") + words.percent(shown.within_limit[0]),
            f"{words.percent(shown.within_limit[SIX_MONTHS])} in six months",
        ),
        Figure(
            "Days past the due date" if shown.has_due_dates else "Days to an appointment",
            list_text.days(shown.days[0]),
            f"{list_text.days(shown.six_months.days)} in six months",
        ),
    ]


def cautions(workspace: Workspace, outlook: Outlook, shown: ListOutlook) -> Iterator[str]:
    """Yield what the forecast of this list has had to assume."""
    kind, lessons = shown.type, workspace.list_records.lessons_of(shown.type)
    backlog = workspace.waiting_list.backlog_of(kind)
    if shown.known_on < outlook.monday:
        yield f"It was last counted on {words.date(shown.known_on)}, and is played forward from then."
    if shown.is_only_estimated:
        yield "No list is imported, so those without an appointment are estimated from the others' waits."
    elif not (lessons.listed_on or backlog.waiting):
        yield "No list is imported or typed, so only those who are booked count as waiting now."
    if backlog.waiting:
        yield "Those who were typed as a number are taken to have joined at the usual rate."
    if not shown.six_months.requests:
        yield "No requests a week are known, so nobody joins it. Type them."
    if backlog.requests is None and abs(lessons.growth) * SIX_MONTHS >= 0.05:
        way = "rising" if lessons.growth > 0 else "falling"
        yield f"Its requests are {way} by {words.percent(abs(lessons.growth) * SIX_MONTHS)} in six months."
    if backlog.requests is None and lessons.seasons:
        yield "Its requests follow the seasons, as they have before."
    if not shown.knows_who_is_next and shown.waiting[SIX_MONTHS] > 4 * shown.places_a_week:
        yield "It takes the urgent first and the rest in turn."
        yield "Real lists are less orderly, so the longest waits will be worse than shown."
    if outlook.roster_ends:
        yield f"The roster ends on {words.date(outlook.roster_ends)}, so its fullest weeks are repeated."
    if not workspace.history.weeks_away:
        yield "Only leave that is entered is allowed for. To allow for more, set “Usually away”."


def against_the_remembered(outlook: Outlook, shown: ListOutlook) -> str:
    """Return how the list stands against the remembered forecast, once there is a later count."""
    if not (expected := shown.expected):
        return "No forecast is remembered yet."
    week, made_on = (
        (monday_of(shown.known_on) - monday_of(expected.made_on)).days // 7,
        words.date(expected.made_on),
    )
    if shown.is_only_estimated or not 0 < week < len(expected.waiting):
        return f"The forecast of {made_on} is remembered, to draw later lists over."
    count, (low, high) = len(shown.waiters), (expected.low[week], expected.high[week])
    side = "above" if count > high else "below" if count < low else "within"
    return (
        f"The forecast of {made_on} expected {list_text.people(expected.waiting[week])} "
        f"waiting by {words.day_and_month(shown.known_on)}. "
        f"There were {count:,}, which is {side} its range of "
        f"{list_text.people(low)} to {list_text.people(high)}."
    )
