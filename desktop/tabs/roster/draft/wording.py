"""What the Draft page says: its headline, its tables, and each change."""

from collections import Counter
from functools import partial

from core.clock import ONE_DAY
from core.roster.draft_inputs import DraftAim
from core.steps.draft import Alteration, AlterationKind, Draft, RosterFigures, Side, due_date, is_for_the_list
from core.steps.roster import covers_given
from core.steps.size import average_days
from desktop.printing import advice_text, list_text
from desktop.widgets import words
from desktop.widgets.formats import DAYS, TENTHS, WHOLE
from desktop.widgets.gains import Shift, better_and_worse
from desktop.widgets.grid_model import Column
from desktop.widgets.headline import Figure, beside_current


def sentence(answer: RosterFigures) -> str:
    draft = answer.draft
    if draft.aim == DraftAim.GAPS:
        text = _on_the_gaps(draft)
    elif draft.workspace.draft.is_exact:
        text = _on_exact_places(answer)
    else:
        text = _on_the_target(answer)
    return f"{text} Not every rule can be kept." if draft.misses_a_rule else text


def _on_the_gaps(draft: Draft) -> str:
    kinds = Counter(each.change for each in draft.altered)
    covered, opened = kinds[AlterationKind.COVERED], kinds[AlterationKind.OPENED]
    gaps = covered + len(draft.uncovered)
    if not gaps:
        text = "No session needs cover on these dates."
    elif not draft.uncovered:
        text = {1: "The gap is covered.", 2: "Both gaps are covered."}.get(
            gaps, f"All {gaps} gaps are covered."
        )
    elif covered:
        text = f"{covered} of the {gaps} gaps {words.plural(covered, 'is', 'are')} covered."
    else:
        text = "The gap is not covered." if gaps == 1 else f"None of the {gaps} gaps is covered."
    return f"{text} It adds {words.count(opened, 'session')} to keep your rules." if opened else text


def _on_exact_places(answer: RosterFigures) -> str:
    draft = answer.draft
    count = sum(not each.is_assisting for each in draft.sessions)
    period = f"in {answer.weeks:g} weeks" if answer.weeks > 1 else "a week"
    if short := sum(draft.unmet.values()):
        return f"{words.count(count, 'session')} {period}, but {words.count(short, 'place')} short."
    return f"{words.count(count, 'session')} {period} {words.plural(count, 'meets', 'meet')} the demand."


def _on_the_target(answer: RosterFigures) -> str:
    draft, growing = answer.draft, list_text.growing(answer.new.access)
    is_met = answer.is_on_target
    if is_for_the_list(draft.workspace):
        ends_early = draft.dates.last < due_date(draft.workspace) - ONE_DAY
        outcome = "it meets the list's target" + (" and those in days" if answer.targets else "")
        if ends_early and not is_met and not draft.falls_short and draft.altered == draft.proposed:
            is_met, outcome = True, "it keeps the pace that the list's target needs"
    else:
        outcome = "it meets every target" if answer.targets else "" if growing else "no list grows"
    if not draft.altered:
        if is_met and not growing:
            return f"Keep what you have: {outcome}."
        if is_met:
            return f"{growing} As it is, {outcome}." if outcome else growing
        no_room = ", and has no room for more" if draft.unmet and not draft.proposed else ""
        return f"{growing} The roster falls short{no_room}.".strip()
    more = sum(not each.is_assisting for each in draft.sessions) - sum(
        not each.is_assisting for each in draft.present
    )
    period = f"in {answer.weeks:g} weeks" if draft.is_dated and answer.weeks > 1 else "a week"
    if more and draft.aim == DraftAim.TARGET:
        change = f"{words.count(abs(more), 'session')} {'more' if more > 0 else 'fewer'} {period}"
    elif draft.aim == DraftAim.SCRATCH:
        change = f"{words.count(sum(not each.is_assisting for each in draft.sessions), 'session')} {period}"
    else:
        change = words.count(len(draft.altered), "change")
    if not is_met:
        return f"With {change}, it falls short."
    return f"With {change}, {outcome}. {growing}".strip() if outcome else f"It has {change}. {growing}"


def detail(answer: RosterFigures) -> str:
    draft, new, old = answer.draft, answer.new, answer.old
    dates = f"From {words.date(draft.dates.first, 'd MMMM')} to {words.date(draft.dates.last)}."
    parts = [dates if answer.targets else _reaching_and_holding(draft) or dates] if draft.is_dated else []
    if answer.targets and is_for_the_list(draft.workspace) and draft.altered:
        parts.append("A target in days can take more sessions than the Waiting list tab asks for.")
    if refused := len(draft.proposed) - len(draft.altered):
        parts.append(f"You have refused {refused} of {words.count(len(draft.proposed), 'change')}.")
    if not draft.altered:
        return " ".join([*parts, "It alters nothing."])
    if draft.aim == DraftAim.GAPS:
        shares = Counter(each.session.clinician for each in draft.altered).most_common()
        return " ".join(
            [*parts, f"Extra sessions: {', '.join(f'{name} {count}' for name, count in shares)}."]
        )
    if assisting := sum(
        each.change is AlterationKind.OPENED and each.session.is_assisting for each in draft.altered
    ):
        parts.append(f"It also adds {words.count(assisting, 'session')} in which someone only assists.")
    changes = [Shift("hours a week", old.hours() / answer.weeks, new.hours() / answer.weeks, "", least=0.05)]
    changes += advice_text.shifts_in_days(old.access, new.access)
    if new.totals and old.totals and old.sessions:
        changes += [
            Shift("the wait", old.totals.mean_wait, new.totals.mean_wait),
            Shift(
                "overtime a session",
                old.totals.overtime / (old.count() or 1),
                new.totals.overtime / (new.count() or 1),
            ),
        ]
    growth = advice_text.changes_in_growth(old.access, new.access)
    gains = better_and_worse(changes, growth=growth) or "Nothing gets better or worse."
    return " ".join([*parts, gains])


def _reaching_and_holding(draft: Draft) -> str:
    """Return how many of the sessions of a draft for the list's target lie on each side of its date."""
    if not is_for_the_list(draft.workspace) or draft.dates.last < (due := due_date(draft.workspace)):
        return ""
    extra = [
        each.session
        for each in draft.altered
        if each.change in (AlterationKind.OPENED, AlterationKind.COVERED)
    ]
    reaching = sum(each.date < due for each in extra if not each.is_assisting)
    holding = sum(each.date >= due for each in extra if not each.is_assisting)
    if not extra or len(extra) < len(draft.altered):
        return ""
    return f"{reaching} are for reaching it by {words.date(due)}, and {holding} for holding it after that."


def figures(answer: RosterFigures) -> list[Figure]:
    def written(side: Side) -> list[str]:
        days = average_days(side.access)
        known = [
            words.number(side.hours() / answer.weeks, trim=True),
            "–" if days is None else list_text.short_days(days),
        ]
        if not side.totals:
            return [*known, "…", "…"]
        overtime = side.totals.overtime / (side.count() or 1)
        return [*known, words.minutes(side.totals.mean_wait), words.minutes(overtime)]

    names = "Hours a week", "Days to wait, all types together", "Average wait", "Overtime a session"
    rows = zip(names, written(answer.new), written(answer.old), strict=True)
    shown = [beside_current(name, new, old) for name, new, old in rows]
    return shown[:2] if answer.draft.workspace.history.mismatch else shown


def type_columns(answer: RosterFigures) -> list[Column]:
    def days(side: Side, kind: str) -> float | None:
        return side.access[kind].days if kind in side.access else None

    def trend(kind: str) -> str:
        return list_text.TRENDS[answer.new.access[kind].trend] if kind in answer.new.access else ""

    tip = (
        "To an appointment, for a routine request in six months. The Waiting list tab has the whole forecast."
    )
    last = [Column("Target\n(days)", answer.targets.get, TENTHS)] if answer.targets else []
    return [
        Column("Visit type", str),
        Column(
            "Places\na week",
            lambda kind: answer.new.places(kind) / answer.weeks,
            TENTHS,
            "In the drafted weeks, before any further leave, empty places and no-shows who book again",
        ),
        Column("Current\nplaces", lambda kind: answer.old.places(kind) / answer.weeks, TENTHS),
        *_extra_places(answer),
        Column("Its list\nis then", trend),
        Column("Days to wait,\nsix months on", partial(days, answer.new), DAYS, tip),
        Column("Current\ndays", partial(days, answer.old), DAYS, tip),
        *last,
    ]


def _extra_places(answer: RosterFigures) -> list[Column]:
    """Return the columns of what the forecast asks for, what the draft gives for it, and what is short."""
    draft, columns = answer.draft, []
    if answer.needed:
        until = min(due_date(draft.workspace), draft.dates.last + ONE_DAY)
        weeks = max((until - draft.dates.first).days / 7, 1)

        def asked_for(kind: str) -> int | None:
            return answer.needed[kind].to_reach if kind in answer.needed else None

        def drafted(kind: str) -> float:
            new, old = (
                sum(each.mix[kind] for each in side if each.date < until)
                for side in (draft.sessions, draft.present)
            )
            return (new - old) / weeks

        tip = "Places a week until the target's date, as in the Waiting list tab"
        columns += [
            Column("Extra\nneeded", asked_for, WHOLE, tip),
            Column("Extra\ndrafted", drafted, TENTHS, tip),
        ]
    if draft.unmet:
        columns.append(Column("Short\na week", lambda kind: draft.unmet.get(kind, 0) / answer.weeks, TENTHS))
    return columns


def clinician_columns(answer: RosterFigures) -> list[Column]:
    draft = answer.draft
    columns = [
        Column("Clinician", str),
        Column("Sessions\na week", lambda name: answer.new.count(name) / answer.weeks, TENTHS),
        Column("Hours\na week", lambda name: answer.new.hours(name) / answer.weeks, TENTHS),
        Column("Current\nhours", lambda name: answer.old.hours(name) / answer.weeks, TENTHS),
    ]
    if draft.aim == DraftAim.GAPS:
        new = Counter(
            each.session.clinician for each in draft.altered if each.change is AlterationKind.COVERED
        )
        covers = covers_given(draft.workspace.diary, draft.dates.first + len(draft.dates) // 2 * ONE_DAY)
        columns += [
            Column("Covers in\nthis draft", new.__getitem__, WHOLE),
            Column(
                "Other\ncovers",
                lambda name: max(covers[name] - new[name], 0),
                WHOLE,
                "Within half a year of it",
            ),
        ]
    if draft.unwanted:
        columns.append(Column("Unwanted\nsessions", draft.unwanted.__getitem__, WHOLE))
    return columns


def change_columns(draft: Draft) -> list[Column]:
    return [
        Column("Session", partial(_when, draft)),
        Column("Change", lambda each: each.in_words),
        Column("Where", lambda each: each.session.location),
        Column("Places", _places_altered, may_be_cut=True),
    ]


def about_change(draft: Draft, change: Alteration, is_refused: bool) -> str:
    where = ", ".join(filter(None, [_when(draft, change), change.session.location]))
    text = f"{where}. {change.in_words}: {_places_altered(change)}."
    return f"{text} You have refused this." if is_refused else text


def _when(draft: Draft, change: Alteration) -> str:
    session = change.session
    if draft.is_dated:
        return f"{session.clinician}, {words.short_date(session.date)}, {words.hours(*session.hours)}"
    start = words.day_and_month(draft.starts.get(session.id, session.date))
    return f"{session.clinician}, {words.day_hours(session)}, from {start}"


def _places_altered(alteration: Alteration) -> str:
    before, after, session = *alteration, alteration.session
    if session.is_assisting:
        return "none, as they assist"
    if not (before and after) or alteration.change is not AlterationKind.OTHER_PLACES:
        booked = f" ({len(session.bookings)} booked)" if session.bookings else ""
        return (session.mix_in_words or "no places") + booked
    more = {kind: after.mix[kind] - before.mix[kind] for kind in after.mix | before.mix}
    return ", ".join(
        f"{abs(count)} {'more' if count > 0 else 'fewer'} {kind}" for kind, count in more.items() if count
    )
