"""Changes that might mend a shortage. Each is tried before it is offered."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice, product
from typing import Any, NamedTuple

from core.clock import DAY_NAMES, clock_text
from core.errors import InputError
from core.progress import aside, checkpoint
from core.steps.draft.availability import availability_of, free_hours
from core.steps.draft.rules import is_at_most, may_hold, too_close
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace

_OFFERED, _CLINICIANS_TRIED, _MOST_TRIALS = 2, 2, 24


class Remedy(NamedTuple):
    words: str
    change: Callable[[Workspace], Workspace]
    adds_a_room: bool = False

    def plus(self, other: "Remedy") -> "Remedy":
        return Remedy(f"{self.words} and {other.words}", lambda before: other.change(self.change(before)))


class Remedies:
    """`short` gives the places by type that a workspace would lack in the week of these `sessions`."""

    def __init__(
        self,
        workspace: Workspace,
        sessions: Sequence[DatedSession],
        short: Callable[[Workspace], Counter[str]],
    ) -> None:
        self._offered, self._sessions, self._short = availability_of(workspace), sessions, short
        self._workspace = _with_rules(workspace, availability=self._offered)
        self._tried: dict[str, Counter[str] | None] = {}

    def in_words(self, kind: str) -> str:
        working = list(islice(self._working(kind), _OFFERED))
        if not working:
            return "No one change that was tried would help."
        sentence = ", or ".join(working)
        return f"{sentence[0].upper()}{sentence[1:]}."

    def _working(self, kind: str) -> Iterator[str]:
        now, singles, has_worked = self._after(Remedy("", lambda same: same)), list(self._ideas(kind)), False
        room = [each for each in singles if each.adds_a_room]
        pairs = [first.plus(other) for first, other in product(room, singles) if other is not first]
        for remedy in (*singles, *pairs):
            if has_worked and remedy in pairs:
                return
            after = self._after(remedy)
            if now is None or after is None or after.total() >= now.total():
                continue
            if not after[kind] or after[kind] < now[kind]:
                has_worked = True
                yield remedy.words + f" ({now[kind] - after[kind]} more a week)" * bool(after[kind])

    def _after(self, remedy: Remedy) -> Counter[str] | None:
        if remedy.words not in self._tried and len(self._tried) < _MOST_TRIALS:
            checkpoint()
            try:
                with aside():
                    self._tried[remedy.words] = self._short(remedy.change(self._workspace))
            except InputError:
                self._tried[remedy.words] = None
        return self._tried.get(remedy.words)

    def _ideas(self, kind: str) -> Iterator[Remedy]:
        workspace, inputs = self._workspace, self._workspace.draft
        at_work = Counter(each.clinician for each in self._sessions)
        names = sorted(
            {*at_work, *(each.clinician for each in self._offered)}, key=lambda name: (at_work[name], name)
        )
        able = [name for name in names if kind not in workspace.clinician(name).does_not_see]
        if inputs.hours:
            yield Remedy("leave the hours a week blank", lambda old: _with_rules(old, hours=None))
        if rooms := inputs.rooms:
            yield Remedy("add a room", lambda old: _with_rules(old, rooms=rooms + 1), adds_a_room=True)
        at_most = [name for name in able if is_at_most(workspace, name, self._sessions)]
        with_hours_left = (name for name in at_most if any(each.clinician == name for each in self._offered))
        yield from map(self._another_session, islice(with_hours_left, _CLINICIANS_TRIED))
        if any(
            too_close(workspace, one, other) and one.day != other.day
            for one, other in product(self._offered, self._sessions)
        ):
            yield Remedy("allow less rest between days", lambda old: _with_rules(old, rest=0.0))
        for name in [name for name in names if name not in able][:_CLINICIANS_TRIED]:
            unseen = tuple(each for each in workspace.clinician(name).does_not_see if each != kind)
            yield _for_clinician(f"let {name} see {kind}", name, does_not_see=unseen)
        for name in sorted(able, key=at_most.__contains__)[:_CLINICIANS_TRIED]:
            if remedy := self._more_hours(name, kind):
                yield self._another_session(name).plus(remedy) if name in at_most else remedy

    def _another_session(self, name: str) -> Remedy:
        most = (self._workspace.clinician(name).most or 0) + 1
        return _for_clinician(f"allow {name} another session", name, most=most)

    def _more_hours(self, name: str, kind: str) -> Remedy | None:
        offered = [each for each in self._offered if may_hold(self._workspace, each, kind)]
        if not (new := free_hours(self._workspace, name, self._sessions, offered)):
            return None
        words = f"let {name} work on {DAY_NAMES[new.day]} {clock_text(new.start)}–{clock_text(new.end)}"
        return Remedy(words, lambda old: _with_rules(old, availability=(*old.draft.availability, new)))


def _with_rules(workspace: Workspace, **changes: Any) -> Workspace:
    return replace(workspace, draft=replace(workspace.draft, **changes))


def _for_clinician(words: str, name: str, **changes: Any) -> Remedy:
    def change(old: Workspace) -> Workspace:
        clinicians = (replace(each, **changes) if each.name == name else each for each in old.clinicians)
        return replace(old, clinicians=tuple(clinicians))

    return Remedy(words, change)
