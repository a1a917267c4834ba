"""The changes that are worth a thought, each with how the clinic would run after it, and making one."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum, auto
from functools import partial
from typing import NamedTuple

from core.clock import ONE_DAY, coming_monday, monday_of, today
from core.errors import InputError
from core.likely import OVERTIME_WORTH_RETYPING, UNNOTICED, WORTH_RETYPING
from core.progress import aside, checkpoint
from core.session.rules import RuleKind
from core.steps.advise.ideas import Idea, Ideas, on_time
from core.steps.shape import Running, rows_of, running
from core.steps.size import Access, access_of
from core.workspace.diary import Diary
from core.workspace.edits.repeating import first_clear_date, from_date_on
from core.workspace.pattern import standing
from core.workspace.sessions import DatedSession, Mode
from core.workspace.workspace import Workspace

_CLEAR_DAYS = 1.0
_MOST_LISTED = 8


class ShorterSlot(NamedTuple):
    type: str
    before: float
    after: float


class Harm(StrEnum):
    """What a change can make worse."""

    HOURS = auto()
    PLACES = auto()
    WAITS = auto()
    OVERTIME = auto()
    DAYS = auto()


@dataclass(frozen=True)
class Choice:
    """One change, in the clinic's words. Its `price` names what it makes worse.

    New templates can be used from `since`, which is None if there are none. The types that it is `slower_for`
    wait clearly longer, whatever the average does. Unless `is_price_known`, it only may lengthen waits.
    """

    idea: Idea
    after: Running
    price: tuple[Harm, ...]
    since: datetime.date | None
    slower_for: tuple[str, ...] = ()
    shortened: tuple[ShorterSlot, ...] = ()
    is_price_known: bool = True

    @property
    def change(self) -> str:
        return self.idea.change

    @property
    def is_free(self) -> bool:
        return not self.price

    @property
    def is_slower_for_only_some(self) -> bool:
        """Whether some visit types wait longer, though the average wait does not rise."""
        return bool(self.slower_for) and Harm.WAITS not in self.price

    @property
    def price_in_words(self) -> str:
        slower = [f"“{kind}” waits" for kind in self.slower_for] if self.is_slower_for_only_some else []
        harms = (
            harm if self.is_price_known or harm is not Harm.WAITS else "perhaps waits" for harm in self.price
        )
        return ", ".join([*harms, *slower]) or "none"


@dataclass(frozen=True)
class Advice:
    """`advised` is the pattern with its best templates, which may be those that it has.

    If there is a `mismatch` with the records, the choices are only about the waiting list, and none of their
    waits or overtime is to be shown.
    """

    current: Running
    advised: Running | None = None
    choices: tuple[Choice, ...] = ()
    mismatch: str = ""

    @property
    def best(self) -> Choice | None:
        """Of those that cost nothing."""
        return next((choice for choice in self.choices if choice.is_free), None)

    @property
    def growing(self) -> list[str]:
        """The visit types whose lists are growing."""
        return [kind for kind, access in self.current.access.items() if access.grows]

    @property
    def has_new_templates(self) -> bool:
        return self.advised is not None and self.advised.pattern != self.current.pattern


def advise(workspace: Workspace) -> Iterator[Advice]:
    """Ever fuller advice. Whatever the file's priorities, a free change leaves nothing worse."""
    workspace = replace(workspace, own_priorities=False)
    current = replace(
        running(workspace, standing(workspace.diary.pattern, coming_monday())), access=access_of(workspace)
    )
    if not current.pattern:
        raise InputError("There is no repeating session with places, so there is nothing to advise on.")
    if mismatch := workspace.history.mismatch:
        yield Advice(current, current, tuple(_for_the_waiting_list(workspace, current)), mismatch)
        return
    yield (advice := Advice(current))
    ideas = Ideas(workspace, current)
    for number, idea in enumerate(ideas.all()):
        checkpoint(number / 12)
        after, since = _after(workspace, current, idea)
        if not number:
            advice = replace(advice, advised=after)
        if _gain(current, after) > 0 or (not number and advice.has_new_templates):
            shortened = _shortened(workspace, current, after) if idea.types == workspace.visit_types else ()
            choice = Choice(
                idea, after, _price(current, after), since, _slower_for(current, after), shortened
            )
            ranked = sorted((*advice.choices, choice), key=partial(_rank, current))
            advice = replace(advice, choices=tuple(ranked[:_MOST_LISTED]))
        yield advice


def _after(workspace: Workspace, current: Running, idea: Idea) -> tuple[Running, datetime.date | None]:
    """Return how the clinic would run with this idea, and the date from which it could."""
    after = running(replace(workspace, visit_types=idea.types), idea.pattern)
    since = _start_of(workspace.diary, current, after)
    return replace(after, access=_access_after(workspace, current, after, since)), since


def _for_the_waiting_list(workspace: Workspace, current: Running) -> Iterator[Choice]:
    """Yield the changes that shorten the days to an appointment. Nobody can say what they do in the room."""
    for idea in Ideas(workspace, current).for_the_waiting_list():
        after, since = _after(workspace, current, idea)
        if _days_saved(current, after) >= _CLEAR_DAYS:
            known = (harm for harm in _price(current, after) if harm not in (Harm.WAITS, Harm.OVERTIME))
            yield Choice(idea, after, (*known, Harm.WAITS), since, is_price_known=False)


def _access_after(
    workspace: Workspace, before: Running, after: Running, since: datetime.date | None
) -> dict[str, Access]:
    """Return the forecast's figures for the roster that making this change would give."""
    pairs = zip(before.pattern, after.pattern, strict=True)
    if all((old.session.mix, old.session.end) == (new.session.mix, new.session.end) for old, new in pairs):
        return before.access
    with aside():
        return access_of(replace(workspace, diary=_with_new_templates(workspace.diary, before, after, since)))


def _with_new_templates(diary: Diary, before: Running, after: Running, since: datetime.date | None) -> Diary:
    for new in after.retemplated_since(before):
        series = next(each for each in diary.pattern if each.id == new.id)
        if since and series.next_date(since):
            diary = from_date_on(diary, series, new.session, since).diary
    return diary


def _days_saved(before: Running, after: Running) -> float:
    days = (before.access[kind].days - after.access[kind].days for kind in before.access)
    return max((gain for gain in days if gain > 0), default=0)


def _gain(before: Running, after: Running) -> float:
    """Return the sum of the sure gains, each in units of the least that is worth a change."""
    days = _days_saved(before, after) / _CLEAR_DAYS
    gains = [days] if days >= 1 else []
    for old, new, least in zip(
        before.prospects, after.prospects, (WORTH_RETYPING, OVERTIME_WORTH_RETYPING), strict=True
    ):
        if new.is_surely_below(old, least):
            gains.append((old.value - new.value) / least)
    return sum(gains)


def _price(before: Running, after: Running) -> tuple[Harm, ...]:
    is_worse = {
        Harm.HOURS: after.hours > before.hours + 1e-6,
        Harm.PLACES: after.places < before.places - 1e-6,
        Harm.WAITS: after.prospects.wait.may_be_above(before.prospects.wait),
        Harm.OVERTIME: after.prospects.overtime.may_be_above(before.prospects.overtime),
        Harm.DAYS: any(after.access[kind].days > old.days + UNNOTICED for kind, old in before.access.items()),
    }
    return tuple(name for name, is_so in is_worse.items() if is_so)


def _slower_for(before: Running, after: Running) -> tuple[str, ...]:
    with_someone = {kind for _, kind in slower_with(before, after)}
    return tuple(
        kind
        for kind, wait in before.waits.items()
        if kind in with_someone or after.waits.get(kind, 0) >= wait + max(WORTH_RETYPING, 0.1 * wait)
    )


def slower_with(before: Running, after: Running) -> list[tuple[str, str]]:
    """The clinicians and visit types whose patients wait clearly longer, which a type's average can hide."""
    return [
        key
        for key, wait in before.own_waits.items()
        if after.own_waits.get(key, 0) >= wait + max(2 * WORTH_RETYPING, 0.1 * wait)
    ]


def _shortened(workspace: Workspace, before: Running, after: Running) -> tuple[ShorterSlot, ...]:
    """The visit types whose shortest slot becomes shorter."""

    def shortest(week: Running) -> dict[str, float]:
        rows = (row for series in week.pattern for row in rows_of(workspace, series.session))
        return {row.what: row.end - row.start for row in sorted(rows, key=lambda row: row.start - row.end)}

    old, new = shortest(before), shortest(after)
    return tuple(
        ShorterSlot(kind, old[kind], new[kind])
        for kind in before.waits
        if kind in old and 0 < new.get(kind, 0) < old[kind] - 0.5
    )


def _rank(current: Running, choice: Choice) -> tuple[bool, float]:
    """A free change with new templates must gain enough over one without to be worth the retyping."""
    return not choice.is_free, (choice.is_free and bool(choice.since)) - _gain(current, choice.after)


def _start_of(diary: Diary, before: Running, after: Running) -> datetime.date | None:
    """The first Monday on which the changed sessions are clear of bookings."""
    changed = after.retemplated_since(before)
    if not changed:
        return None
    clear = first_clear_date(diary, changed, max(coming_monday(), today() + ONE_DAY))
    firsts = (monday_of(series.repeat.first or clear) for series in changed)
    return max(monday_of(clear + 6 * ONE_DAY), min(firsts))


def with_choice(workspace: Workspace, advice: Advice, choice: Choice) -> Workspace:
    """The workspace with the change made. Nobody is moved: a date that has patients keeps its own list."""
    diary = workspace.diary
    if choice.idea.types != workspace.visit_types:
        diary = diary.with_each_session(_with_its_own_times_as_current)
    diary = _with_new_templates(diary, advice.current, choice.after, choice.since)
    if choice.idea.starts_on_time:
        diary = diary.with_each_session(on_time)
    return replace(workspace, diary=diary, visit_types=choice.idea.types)


def _with_its_own_times_as_current(session: DatedSession) -> DatedSession:
    """Or a type's new slot length would rewrite how a session that stays is said to be booked."""
    if (
        session.current.kind != RuleKind.BY_TYPE
        or session.mode is Mode.OPEN_BOOK
        or not session.has_every_time
    ):
        return session
    return replace(session, current=replace(session.current, kind=RuleKind.AS_BOOKED))
