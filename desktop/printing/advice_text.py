"""The sentences about advice that the window and the report share."""

import datetime
import math
from collections import Counter
from collections.abc import Collection, Mapping

from core.clock import DAY_NAMES, ONE_WEEK
from core.steps.advise import Advice, Choice, Evidence, slower_with
from core.steps.learn import Check, Pair
from core.steps.shape import Running
from core.steps.size import Access
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession
from desktop.printing import list_text
from desktop.widgets import words
from desktop.widgets.gains import Shift, better_and_worse


def verdict(advice: Advice) -> str:
    """Return the headline, which starts with any waiting list that is growing."""
    growing = list_text.growing(advice.current.access)
    if advice.best is None:
        return f"{growing} More places are needed." if growing else "Keep what you have."
    return f"{growing} {_best_change(advice.best, advice.current)}".strip()


def _best_change(best: Choice, now: Running) -> str:
    if Shift("", now.mean_wait, best.after.mean_wait).gain <= 0:
        return f"{best.change}: it makes nothing worse."
    # From the figures as they are shown beside it, so that the sum adds up.
    was, will_be = (round(wait, 0 if wait >= 10 else 1) for wait in (now.mean_wait, best.after.mean_wait))
    return (
        f"{best.change}: {words.minutes(was - will_be or now.mean_wait - best.after.mean_wait)} less waiting."
    )


def about_the_list(advice: Advice) -> str:
    if advice.best:
        start = f"“{advice.best.change}” keeps your hours, breaks and places."
    else:
        start = "Slotwise found no times that save a minute of waiting without making something worse."
    priced = " Where a change has a price, it is named." * any(not each.is_free for each in advice.choices)
    return f"{start}{priced} The figures are for a usual week with every place taken."


TRIED = "This file has changes that the records do not show yet, and “As now” includes them."


def differences(recorded: Running, tried: Running, retemplated: Collection[str]) -> list[str]:
    """What a file has changed, in a few words each. `retemplated` are ids of its series."""

    def counterpart(session: DatedSession) -> DatedSession | None:
        same_day = (each.session for each in recorded.pattern if each.session.day == session.day)
        return next((each for each in same_day if each.clashes_with(session)), None)

    kinds = Counter[str]()
    for session in (series.session for series in tried.pattern if series.id in retemplated):
        if not (old := counterpart(session)):
            kinds["adding {}"] += 1
        elif (old.start, old.end) != (session.start, session.end):
            kinds["other hours for {}"] += 1
        else:
            kinds["new templates for {}" if old.mix == session.mix else "other places in {}"] += 1
    changes = [kind.format(words.count(count, "session")) for kind, count in sorted(kinds.items())]
    return [*changes, "starting on time"] if stops_starting_late(recorded, tried) else changes


def stops_starting_late(recorded: Running, tried: Running) -> bool:
    """Return whether some of the recorded sessions start late, and none of those that are tried does."""
    was_late, is_late = (
        any(series.session.extras.late_start for series in week.pattern) for week in (recorded, tried)
    )
    return was_late and not is_late


def gains(before: Running, after: Running) -> str:
    """What gets better and what gets worse."""
    changes = [
        Shift("the wait", before.mean_wait, after.mean_wait),
        Shift("overtime a session", before.overtime, after.overtime),
        Shift("places a week", before.places, after.places, "", more_is_better=True),
        Shift("hours a week", before.hours, after.hours, "", least=0.01),
    ]
    changes += shifts_in_days(before.access, after.access)
    by_type = [Shift(f"“{kind}”", wait, after.waits.get(kind, 0)) for kind, wait in before.waits.items()]
    named = {kind for kind, wait in before.waits.items() if after.waits.get(kind, 0) >= wait + 1}
    by_type += [
        Shift(f"“{kind}” with {name}", before.own_waits[name, kind], after.own_waits[name, kind])
        for name, kind in slower_with(before, after)
        if kind not in named
    ][:3]
    growth = changes_in_growth(before.access, after.access)
    return better_and_worse(changes, by_type if after.mean_wait <= before.mean_wait else (), growth)


def shifts_in_days(before: Mapping[str, Access], after: Mapping[str, Access]) -> list[Shift]:
    return [
        Shift(f"days to “{kind}”", access.days, after[kind].days, "")
        for kind, access in before.items()
        if kind in after and math.isfinite(access.days + after[kind].days)
    ]


def changes_in_growth(before: Mapping[str, Access], after: Mapping[str, Access]) -> dict[str, bool]:
    """Return the visit types whose lists start growing, as True, or stop."""
    return {
        kind: not access.grows
        for kind, access in before.items()
        if kind in after and access.grows != after[kind].grows
    }


def effects(before: Running, choice: Choice) -> str:
    """The gains, what the change takes, and when it can start."""
    after = choice.after
    sentences = [gains(before, after)]
    sentences += [
        f"Some “{kind}” slots are {words.minutes(now)} instead of {words.short(was)}."
        for kind, was, now in choice.shortened
    ]
    if choice.idea.starts_on_time:
        sentences.append(who_starts_late(before))
    if choice.since:
        names = [_named(series, choice.since) for series in after.retemplated_since(before)]
        which = "Every session" if 1 < len(names) == len(before.pattern) else _first_few(names)
        sentences.append(
            f"{which} can change from {words.date(choice.since)}. Nobody who is booked is moved."
        )
    return " ".join(filter(None, sentences))


def _named(series: PatternSession, since: datetime.date) -> str:
    session, first = series.session, series.repeat.first
    later = (
        f" (once it starts, on {words.day_and_month(first)})" if first and first >= since + ONE_WEEK else ""
    )
    return f"{session.clinician} on {DAY_NAMES[session.day][:3]} at {words.clock(session.start)}{later}"


def _first_few(names: list[str]) -> str:
    return words.listed(names if len(names) <= 4 else [*names[:3], f"{len(names) - 3} more"])


def who_starts_late(week: Running) -> str:
    sessions = sorted((series.session for series in week.pattern), key=lambda each: each.extras.late_start)
    late = {
        each.clinician: words.minutes(each.extras.late_start)
        for each in sessions
        if each.extras.late_start >= 1
    }
    if len(late) == len({each.clinician for each in sessions}) and len(set(late.values())) == 1:
        return f"Sessions now start {next(iter(late.values()))} late."
    return (
        f"Late starts now: {_first_few([f'{name} {minutes}' for name, minutes in reversed(late.items())])}."
    )


def about_evidence(evidence: Evidence) -> str:
    known = (
        "Each was booked knowing only what came before it."
        if evidence.is_unseen
        else "Only the booked times differ, so sessions start as late as they did. These same records "
        "shaped the advice."
    )
    booked, advised = (way.overtime.value for way in evidence.ways[:2])
    caution = ""
    if not evidence.is_unseen and advised >= booked + max(2, 0.1 * booked):
        more = words.minutes(advised - booked)
        caution = f"As advised, these days run {more} further over, as they can if middle places stay empty. "
    return (
        f"{caution}{words.count(evidence.sessions, 'past session')}, played again with the visits' real "
        f"lengths. {known} The simple rule: {words.localised(evidence.rule)}."
    )


def disagreement(check: Check) -> str:
    """Blank unless the model is at odds with the records."""
    pairs: dict[str, Pair | None] = {"a wait of": check.wait, "overtime of": check.overtime}
    apart = [
        f"{what} {words.minutes(pair.modelled)} where they show {words.short(pair.observed)}"
        for what, pair in pairs.items()
        if pair and not pair.agrees
    ]
    start = (
        f"The model does not match the records: for the whole clinic it gives {words.listed(apart)}. "
        "Take its advice with care."
    )
    return " ".join([start, *check.reasons]) if apart else ""
