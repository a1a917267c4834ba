"""Changes that might mend a shortage of places. Each is tried before it is offered."""

import datetime
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice, product
from typing import Any, NamedTuple

from core.clock import DAY_NAMES, clock_text
from core.errors import InputError
from core.people import Company
from core.progress import aside, checkpoint
from core.roster.availability import Availability
from core.roster.draft.limit import Limit
from core.roster.draft.rules import About, RosterRule
from core.steps.draft.availability import free_hours, hours_of
from core.steps.draft.choosing import Wanted, choose
from core.steps.draft.explaining.rule_words import as_a_sentence, counted, relaxing
from core.steps.draft.fillings import Fillings
from core.steps.draft.openings import opening_options, with_fillings
from core.steps.draft.period import Period
from core.steps.draft.proposal import open_hours
from core.steps.draft.rulebook import Rulebook
from core.workspace.sessions import DatedSession, Status
from core.workspace.workspace import Workspace

_OFFERED, _CLINICIANS_TRIED, _RULES_TRIED, _MOST_TRIALS = 2, 2, 5, 24
_LIMITS = {About.MOST_SESSIONS: "most", About.MOST_DAYS: "most_days", About.MOST_HOURS: "most_hours"}


class Remedy(NamedTuple):
    words: str
    change: Callable[[Workspace], Workspace]

    def plus(self, other: "Remedy") -> "Remedy":
        return Remedy(f"{self.words} and {other.words}", lambda before: other.change(self.change(before)))


class Remedies:
    """`short_with` gives the places by type that a week would lack, if it were drafted from a workspace."""

    def __init__(
        self,
        book: Rulebook,
        sessions: Sequence[DatedSession],
        short_with: Callable[[Workspace], Counter[str]],
    ) -> None:
        self._book, self._workspace, self._sessions, self._short_with = (
            book,
            book.workspace,
            sessions,
            short_with,
        )
        self._tried: dict[str, Counter[str] | None] = {}

    def in_words(self, kind: str, in_the_way: Mapping[RosterRule, float]) -> str:
        """Return what would give this type more places. Passing the rules `in_the_way` is tried first."""
        working = list(islice(self._working(kind, in_the_way), _OFFERED))
        return as_a_sentence(", or ".join(working) or "no one change that was tried would help")

    def _working(self, kind: str, in_the_way: Mapping[RosterRule, float]) -> Iterator[str]:
        relaxed = list(filter(None, (_relaxed(*pair) for pair in islice(in_the_way.items(), _RULES_TRIED))))
        singles = [*relaxed, *self._other_ideas(kind)]
        if rooms := self._workspace.draft.rooms:
            relaxed = [*filter(None, [_relaxed(RosterRule(About.ROOMS, number=rooms), 1)]), *relaxed]
        pairs = [
            first.plus(other) for first, other in product(relaxed, singles) if other.words != first.words
        ]
        now, has_worked = self._after(Remedy("", lambda same: same)), False
        for remedy in (*singles, *pairs):
            if has_worked and remedy in pairs:
                return
            after = self._after(remedy)
            if now is None or after is None or after.total() >= now.total():
                continue
            if not after[kind]:
                has_worked = True
                yield remedy.words
            elif after[kind] < now[kind]:
                has_worked = True
                yield f"{remedy.words} ({counted(now[kind] - after[kind], 'more place')} a week)"

    def _after(self, remedy: Remedy) -> Counter[str] | None:
        if remedy.words not in self._tried and len(self._tried) < _MOST_TRIALS:
            checkpoint()
            try:
                with aside():
                    self._tried[remedy.words] = self._short_with(remedy.change(self._workspace))
            except InputError:
                self._tried[remedy.words] = None
        return self._tried.get(remedy.words)

    def _other_ideas(self, kind: str) -> Iterator[Remedy]:
        workspace, at_work = self._workspace, Counter(each.clinician for each in self._sessions)
        names = sorted({*at_work, *self._book.who_has_offers}, key=lambda name: (at_work[name], name))
        people = [
            each for each in map(workspace.clinician, names) if each.most_places != 0 and not each.left_on
        ]
        if workspace.draft.hours and not workspace.draft.is_exact:
            yield Remedy("leave the hours a week blank", lambda old: _with_inputs(old, hours=None))
        for each in [each for each in people if kind in each.does_not_see][:_CLINICIANS_TRIED]:
            unseen = tuple(name for name in each.does_not_see if name != kind)
            yield _for_clinician(f"let {each.name} see {kind}", each.name, does_not_see=unseen)
        able = [each for each in people if kind not in each.does_not_see]
        weeks = len({session.date.isocalendar()[:2] for session in self._sessions}) or 1
        able.sort(key=lambda each: each.most is not None and at_work[each.name] >= each.most * weeks)
        for each in able[:_CLINICIANS_TRIED]:
            taken = [*hours_of(self._sessions), *(row for row in self._book.rows if not row.date)]
            if new := free_hours(workspace, each.name, taken):
                new = self._on_their_usual_terms(new)
                hours = f"{DAY_NAMES[new.day]} {clock_text(new.start)}–{clock_text(new.end)}"
                yield Remedy(f"let {each.name} work on {hours}", partial(_with_row, new))

    def _on_their_usual_terms(self, new: Availability) -> Availability:
        """Return these hours with the site, the company and the limit that most of their rows have."""
        theirs = (row for row in self._book.rows if row.clinician == new.clinician and row.is_an_offer)
        for (site, needs, most), _ in Counter(
            (row.site, row.needs, row.most_places) for row in theirs
        ).most_common(1):
            new = replace(new, site=site, needs=needs, most_places=most)
        return new


def still_short(
    book: Rulebook,
    week: Period,
    offers: Sequence[tuple[datetime.date, Availability]],
    sessions: Sequence[DatedSession],
    lacking: Counter[str],
    hours_left: float | None = None,
) -> Counter[str]:
    """Return what a week would still be `lacking`, with all the sessions that could open beside its own."""
    like = [each for each in sessions if each.lines and each.status is Status.OPEN and not each.bookings]
    fillings = Fillings(book, like, lacking, list(lacking))
    options = list(with_fillings(opening_options(book, offers, sessions, like, week.is_dated), fillings))
    limits = book.limits([option.session for option in options], sessions, week)
    if hours_left is not None:
        hours = tuple(open_hours([option.session]) for option in options)
        limits.append(Limit(tuple(range(len(options))), most=max(hours_left, 0), weights=hours))
    _, filled = choose(options, limits, [Wanted(kind, count) for kind, count in lacking.items()])
    return lacking - sum((filling.mix for filling in filled.values()), Counter[str]())


def _relaxed(rule: RosterRule, amount: float) -> Remedy | None:
    """Return the change that passes this rule by so much, if it is one that can be relaxed."""
    words = relaxing(rule, amount)
    if rule.about in _LIMITS:
        number = rule.number + amount
        return _for_clinician(
            words,
            rule.subject,
            **{_LIMITS[rule.about]: number if rule.about is About.MOST_HOURS else round(number)},
        )
    if rule.about is About.COMPANY:
        return Remedy(words, partial(_needing_nobody, rule.subject))
    changes: dict[About, dict[str, Any]] = {
        About.ROOMS: {"rooms": round(rule.number + amount)},
        About.REST: {"rest": 0.0},
        About.TRAVEL: {"travel": 0.0},
    }
    return Remedy(words, partial(_with_inputs, **changes[rule.about])) if rule.about in changes else None


def _with_inputs(workspace: Workspace, **changes: Any) -> Workspace:
    return replace(workspace, draft=replace(workspace.draft, **changes))


def _needing_nobody(name: str, workspace: Workspace) -> Workspace:
    rows = (
        replace(row, needs=Company()) if row.clinician == name else row
        for row in workspace.draft.availability
    )
    return _for_clinician("", name, needs=Company()).change(_with_inputs(workspace, availability=tuple(rows)))


def _with_row(row: Availability, workspace: Workspace) -> Workspace:
    return _with_inputs(workspace, availability=(*workspace.draft.availability, row))


def _for_clinician(words: str, name: str, **changes: Any) -> Remedy:
    def change(old: Workspace) -> Workspace:
        clinicians = (replace(each, **changes) if each.name == name else each for each in old.clinicians)
        return replace(old, clinicians=tuple(clinicians))

    return Remedy(words, change)
