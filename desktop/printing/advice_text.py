"""The sentences about advice that the window and the report share."""

import datetime
import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

from core.clock import DAY_NAMES, ONE_WEEK
from core.steps.advise import Advice, Choice, Evidence, Harm, slower_with
from core.steps.learn import Review
from core.steps.shape import Running
from core.steps.size import Access
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession
from desktop.printing import list_text
from desktop.printing.cautions import about_the_records
from desktop.widgets import words
from desktop.widgets.gains import Shift, better_and_worse


def verdict(advice: Advice) -> str:
    """Return the headline, which starts with any waiting list that is growing."""
    growing = list_text.growing(advice.current.access)
    if advice.mismatch:
        return f"{growing} Slotwise cannot advise on waits until its model matches your records.".strip()
    if advice.best is None:
        return f"{growing} More places are needed." if growing else "Keep what you have."
    return f"{growing} {_best_change(advice.best, advice.current)}".strip()


def _best_change(best: Choice, now: Running) -> str:
    if Shift("", now.mean_wait, best.after.mean_wait).gain <= 0:
        # The gain of a few sessions' new templates may be too small to show in the whole week.
        is_only_there = best.since and best.after.mean_wait < now.mean_wait
        return f"{best.change}: {'less waiting there' if is_only_there else 'it makes nothing worse'}."
    # From the figures as they are shown beside it, so that the sum adds up.
    was, will_be = (round(wait, 0 if wait >= 10 else 1) for wait in (now.mean_wait, best.after.mean_wait))
    saved = now.prospects.wait - best.after.prospects.wait
    saved = replace(saved, value=was - will_be or saved.value)
    return f"{best.change}: {words.likely_minutes(saved)} less waiting."


def about_the_list(advice: Advice) -> str:
    if advice.mismatch:
        return (
            "What it says of the waiting list still stands, since that does not depend on the waiting room."
        )
    if advice.best:
        start = f"“{advice.best.change}” keeps your hours, breaks and places."
    else:
        start = "Slotwise found no times that surely save a minute of waiting without making something worse."
    priced = " Where a change has a price, it is named." * any(not each.is_free for each in advice.choices)
    ranges = f" {words.ABOUT_RANGES}" if advice.current.prospects.wait.range else ""
    return f"{start}{priced} The figures are for a usual week with every place taken.{ranges}"


TRIED = "This file has changes that the records do not show yet, and “As now” includes them."


def cautions(review: Review | None, unlike: tuple[float, float] | None) -> Iterator[str]:
    """Yield warnings about the advice. `unlike` is the wait by the file's figures and by the log's."""
    if review:
        yield from about_the_records(review)
    if unlike:
        own, learned = map(words.minutes, unlike)
        yield (
            "The advice rests on this file's figures, which are not those of the records. With the recorded "
            f"templates they give a wait of {own}, where the records' own give {learned}."
        )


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
        any(
            each.session.extras.late_start and not each.session.extras.starts_on_time for each in week.pattern
        )
        for week in (recorded, tried)
    )
    return was_late and not is_late


def gains(before: Running, after: Running, with_waits: bool = True) -> str:
    """Return what gets better and what gets worse. Only `with_waits` does that cover the waiting room."""
    changes = [
        Shift("places a week", before.places, after.places, "", more_is_better=True),
        Shift("hours a week", before.hours, after.hours, "", least=0.01),
    ]
    changes += shifts_in_days(before.access, after.access)
    growth = changes_in_growth(before.access, after.access)
    if not with_waits:
        known = better_and_worse(changes, (), growth).removesuffix(" Nothing gets worse.")
        return f"{known} Waits in the room may get longer."
    changes[:0] = [
        Shift("the wait", before.mean_wait, after.mean_wait),
        Shift("overtime a session", before.overtime, after.overtime),
    ]
    by_type = [Shift(f"“{kind}”", wait, after.waits.get(kind, 0)) for kind, wait in before.waits.items()]
    named = {kind for kind, wait in before.waits.items() if after.waits.get(kind, 0) >= wait + 1}
    by_type += [
        Shift(f"“{kind}” with {name}", before.own_waits[name, kind], after.own_waits[name, kind])
        for name, kind in slower_with(before, after)
        if kind not in named
    ][:3]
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
    sentences = [gains(before, after, choice.is_price_known)]
    if choice.is_price_known:
        sentences += _unsure_prices(before, choice)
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


def _unsure_prices(before: Running, choice: Choice) -> Iterator[str]:
    """Yield a sentence for each price that the learned figures do not show, but their doubt does."""
    names = {Harm.WAITS: "The wait", Harm.OVERTIME: "Overtime"}
    for (harm, name), old, new in zip(names.items(), before.prospects, choice.after.prospects, strict=True):
        if harm in choice.price and Shift("", old.value, new.value).gain >= 0 and (rise := (new - old).range):
            yield f"{name} may rise by up to {words.minutes(rise[1])}, though: your records leave that open."


def _named(series: PatternSession, since: datetime.date) -> str:
    session, first = series.session, series.repeat.first
    later = (
        f" (once it starts, on {words.day_and_month(first)})" if first and first >= since + ONE_WEEK else ""
    )
    return f"{session.clinician} on {DAY_NAMES[session.day][:3]} at {words.clock(session.start)}{later}"


def _first_few(names: list[str]) -> str:
    return words.listed(names if len(names) <= 4 else [*names[:3], f"{len(names) - 3} more"])


def who_starts_late(week: Running) -> str:
    sessions = sorted(
        (series.session for series in week.pattern), key=lambda each: each.extras.starts_late_by
    )
    late = {
        each.clinician: words.minutes(each.extras.starts_late_by)
        for each in sessions
        if each.extras.starts_late_by >= 1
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
    advised_way, rule = evidence.ways[-2:]
    if rule.wait.value <= advised_way.wait.value - 1 and rule.overtime.value <= advised_way.overtime.value:
        caution += (
            "The rule did better on these days. Slotwise tries such rules too, and advises one if it is best "
            "over many more days, and sure to gain. "
        )
    return (
        f"{caution}{words.count(evidence.sessions, 'past session')}, played again with the visits' real "
        f"lengths. {known} The simple rule: {words.localised(evidence.rule)}."
    )
