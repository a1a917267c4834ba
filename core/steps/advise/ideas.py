"""The changes that a clinic could make, each as the pattern that it would give. Nothing is judged here."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from core.clock import DAY, DAY_NAMES
from core.errors import InputError
from core.likely import WORTH_RETYPING
from core.people import VisitType
from core.progress import aside, checkpoint
from core.steps.shape import Running, template_of, when_full
from core.steps.shape.relaying import (
    LaidSlot,
    can_be_relaid,
    exchanged,
    loosened,
    one_after_another,
    slots_of,
    with_another,
    without_one,
)
from core.workspace.lines import Place
from core.workspace.pattern import PatternSession, places_a_week
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace

_LATE = 1.0  # minutes
_TIGHT, _ROOMY = 2.5, 4.0  # minutes between a type's slot and the time that its visits take
_SHARE_MOVED = 0.08  # of a type's places: enough to show in its days
_SAFE_LOAD = 0.97


class Idea(NamedTuple):
    """`pattern` has the present series, in their order."""

    change: str
    pattern: tuple[PatternSession, ...]
    types: tuple[VisitType, ...]
    starts_on_time: bool = False


def on_time(session: DatedSession) -> DatedSession:
    """Return the session with the resolve to start on time, if it starts late."""
    return (
        replace(session, extras=replace(session.extras, starts_on_time=True))
        if session.extras.late_start
        else session
    )


def _sessions(count: int) -> str:
    return "1 session" if count == 1 else f"{count} sessions"


class Ideas:
    def __init__(self, workspace: Workspace, current: Running) -> None:
        self._workspace, self._current = workspace, current
        self._sessions = [series.session for series in current.pattern]
        self._figures = {session.id: when_full(workspace, session) for session in self._sessions}
        movable = (session for session in self._sessions if can_be_relaid(workspace, session))
        self._worst_first = list(movable)
        if not workspace.history.mismatch:
            self._worst_first.sort(key=lambda session: -self._figures[session.id].mean_wait)
        offered = [kind for kind in current.waits if not workspace.is_class(Place(type=kind))]
        self._kinds = sorted(offered, key=lambda kind: (self._load(kind), -self._places(kind)))

    def all(self) -> Iterator[Idea]:
        """New templates come first, even if they are the present ones."""
        templates = self._templates(self._sessions)
        yield self._idea(f"New templates for {_sessions(len(templates))}", templates)
        if any(
            session.extras.starts_late_by - session.extras.unavoidable_delay >= _LATE
            for session in self._sessions
        ):
            punctual = list(map(on_time, self._sessions))
            yield self._idea("Start on time", punctual)._replace(starts_on_time=True)
            if both := self._for_a_punctual_start(punctual, templates):
                yield self._idea("New templates, and start on time", both)._replace(starts_on_time=True)
        if self._kinds and self._worst_first:
            ways = self._between_sessions, self._slot_lengths, self._fewer, self._more, self._between_types
            for way in (*ways, self._later_end):
                yield from (idea for idea in way() if idea.pattern != self._current.pattern)

    def for_the_waiting_list(self) -> Iterator[Idea]:
        """Yield the ideas that give more places to the type whose list is fullest."""
        for way in (self._more, self._between_types) if self._kinds and self._worst_first else ():
            yield from (idea for idea in way() if idea.pattern != self._current.pattern)

    def _for_a_punctual_start(
        self, punctual: list[DatedSession], made_for_now: list[DatedSession]
    ) -> list[DatedSession]:
        """Empty if no template would change. One that was made for a late start has to be clearly better."""
        present = {session.id: session for session in punctual}
        best = present | {session.id: session for session in self._templates(punctual)}
        for session in map(on_time, made_for_now):
            own, other = (when_full(self._workspace, each).mean_wait for each in (session, best[session.id]))
            if own <= other - WORTH_RETYPING:
                best[session.id] = session
        return list(best.values()) if best != present else []

    def _idea(self, change: str, changed: Iterable[DatedSession], workspace: Workspace | None = None) -> Idea:
        by_id = {session.id: session for session in changed}
        pattern = (replace(each, session=by_id.get(each.id, each.session)) for each in self._current.pattern)
        return Idea(change, tuple(pattern), (workspace or self._workspace).visit_types)

    def _templates(self, sessions: Iterable[DatedSession]) -> list[DatedSession]:
        found = []
        for session in sessions:
            checkpoint()
            try:
                with aside():
                    found.append(template_of(self._workspace, session))
            except InputError as error:
                where = f"{session.clinician}, {DAY_NAMES[session.day]}"
                raise InputError(f"{where}: {error} The options are under Session > Template.") from error
        return [template.session for template in found if template.is_advised]

    def _load(self, kind: str) -> float:
        return self._current.access[kind].load if kind in self._current.access else 0.0

    def _places(self, kind: str) -> float:
        return places_a_week(self._current.pattern, kind)

    def _spare(self, kind: str) -> int:
        """The places a week that could go before its list starts to grow."""
        return math.floor(self._places(kind) * (1 - self._load(kind) / _SAFE_LOAD))

    def _place(self, kind: str) -> LaidSlot:
        return LaidSlot(Place(type=kind), self._workspace.slot_of(Place(type=kind)))

    def _relaid(
        self,
        session: DatedSession,
        change: Callable[[list[LaidSlot]], list[LaidSlot]],
        workspace: Workspace | None = None,
    ) -> DatedSession | None:
        """None if it would run into the clinician's next session."""
        workspace = workspace or self._workspace
        new = one_after_another(workspace, session, change(slots_of(self._workspace, session)))
        others = (other for other in self._sessions if other.id != new.id and other.day == new.day)
        if any(new.clashes_with(other) and other.start >= self._end_of(new) for other in others):
            return None
        return loosened(workspace, new, self._figures[session.id].overtime)

    def _end_of(self, session: DatedSession) -> float:
        return next(each.end for each in self._sessions if each.id == session.id)

    def _later_by(self, changed: Iterable[DatedSession]) -> str:
        minutes = {round(session.end - self._end_of(session)) for session in changed}
        if not any(minutes):
            return ""
        return f", ending {'up to ' * (len(minutes) > 1)}{max(minutes)} min later"

    def _slot_lengths(self) -> Iterator[Idea]:
        """For the types whose slots are furthest from the time that their visits take."""
        workspace = self._workspace
        turnaround = max(session.extras.turnaround for session in self._sessions)
        step = workspace.template.step or 5.0
        types = [workspace.visit_type(name) for name in self._kinds]
        lacking = {kind: kind.mean + turnaround - kind.booked_for for kind in types}
        tight, roomy = max(lacking, key=lacking.__getitem__), min(lacking, key=lacking.__getitem__)
        lengths = {
            kind.name: kind.booked_for + sign * step * max(round(abs(lacking[kind]) / step - 0.2), 1)
            for kind, sign, least in ((tight, 1, _TIGHT), (roomy, -1, _ROOMY))
            if sign * lacking[kind] >= least and kind.booked_for + sign * step > 0
        }
        yield from (self._with_lengths({name: length}) for name, length in lengths.items())
        # The minutes that one type gives up help only another in the same session.
        if len(lengths) > 1 and any(session.mix.keys() >= lengths.keys() for session in self._worst_first):
            yield self._with_lengths(lengths)

    def _with_lengths(self, lengths: Mapping[str, float]) -> Idea:
        old = self._workspace
        types = tuple(replace(kind, slot=lengths.get(kind.name, kind.slot)) for kind in old.visit_types)
        workspace = replace(old, visit_types=types)

        def resized(slots: list[LaidSlot]) -> list[LaidSlot]:
            more = {name: length - old.visit_type(name).booked_for for name, length in lengths.items()}
            return [
                LaidSlot(place, minutes and max(minutes + more.get(place.type, 0), 1))
                for place, minutes in slots
            ]

        having = (session for session in self._worst_first if session.mix.keys() & lengths.keys())
        changed = list(filter(None, (self._relaid(session, resized, workspace) for session in having)))
        what = " and ".join(
            f"“{name}” {length:g} min instead of {old.visit_type(name).booked_for:g}"
            for name, length in lengths.items()
        )
        return self._idea(f"Give {what}{self._later_by(changed)}", changed, workspace)

    def _fewer(self) -> Iterator[Idea]:
        kind = max(self._kinds, key=lambda kind: self._spare(kind) * self._place(kind).minutes)
        having = [session for session in self._worst_first if session.mix[kind] and session.lines[1:]]
        chosen = having[: max(self._spare(kind), 1)]
        changed = list(
            filter(None, (self._relaid(each, lambda slots: without_one(slots, kind)) for each in chosen))
        )
        yield self._idea(
            f"One “{kind}” place fewer in {_sessions(len(changed))}{self._later_by(changed)}", changed
        )

    def _slowest(self) -> str:
        """The type whose list is fullest."""
        return self._kinds[-1]

    def _to_take_more(self, kind: str, least_of_another: tuple[str, int] = ("", 0)) -> list[DatedSession]:
        other, least = least_of_another
        able = [each for each in reversed(self._worst_first) if each.mix[kind] and each.mix[other] >= least]
        return able[: math.ceil(_SHARE_MOVED * self._places(kind))]

    def _more(self) -> Iterator[Idea]:
        new = self._place(kind := self._slowest())
        relaid = (
            self._relaid(each, lambda slots: with_another(slots, new)) for each in self._to_take_more(kind)
        )
        changed = list(filter(None, relaid))
        yield self._idea(
            f"One “{kind}” place more in {_sessions(len(changed))}{self._later_by(changed)}", changed
        )

    def _between_types(self) -> Iterator[Idea]:
        new = self._place(kind := self._slowest())
        for other in self._kinds[:-1]:
            given = math.ceil(new.minutes / max(self._place(other).minutes, 1))
            chosen = self._to_take_more(kind, (other, given))[: max(self._spare(other) // given, 0)]
            traded = partial(exchanged, new=new, kind=other, count=given)
            if changed := list(filter(None, (self._relaid(session, traded) for session in chosen))):
                where = f"{_sessions(len(changed))}{self._later_by(changed)}"
                yield self._idea(f"Turn {given} “{other}” into 1 “{kind}” in {where}", changed)
                return

    def _between_sessions(self) -> Iterator[Idea]:
        """From the sessions that run worst to the best ones, where those have the time."""
        left, changed = list(self._worst_first), list[DatedSession]()
        while len(left) > 1:
            giver = left.pop(0)
            if pair := next(filter(None, (self._moved(giver, taker) for taker in reversed(left))), None):
                changed += pair
                left = [session for session in left if session.id != pair[1].id]
        moved = len(changed) // 2
        what = f"{moved} places from busy sessions to quieter ones"
        if moved == 1:
            source, target = (f"{each.clinician}'s {DAY_NAMES[each.day]}" for each in changed)
            what = f"a place from {source} to {target}"
        yield self._idea(f"Move {what}", changed)

    def _moved(self, giver: DatedSession, taker: DatedSession) -> tuple[DatedSession, DatedSession] | None:
        figures, often = self._figures, {each.id: each.repeat.times_a_week for each in self._current.pattern}
        is_quieter = figures[giver.id].mean_wait > 1.5 * figures[taker.id].mean_wait + 1
        shared = [kind for kind in self._kinds if giver.mix[kind] and taker.mix[kind]]
        if not (is_quieter and shared and giver.lines[1:] and often[giver.id] == often[taker.id]):
            return None
        new = self._place(kind := max(shared, key=giver.mix.__getitem__))
        fuller = self._relaid(taker, lambda slots: with_another(slots, new))
        if not fuller or fuller.end > taker.end:
            return None
        lighter = self._relaid(giver, lambda slots: without_one(slots, kind))
        return (lighter, fuller) if lighter and lighter.end <= giver.end else None

    def _later_end(self) -> Iterator[Idea]:
        minutes = 15 * min(max(round(self._current.overtime / 15), 1), 2)
        late = (each for each in self._worst_first if self._figures[each.id].overtime >= 1)
        longer = (replace(each, end=each.end + minutes) for each in late if each.end + minutes <= DAY)
        relaid = ((session, self._relaid(session, list)) for session in longer)
        changed = [new for old, new in relaid if new and new.lines != old.lines and new.end == old.end]
        yield self._idea(f"End {_sessions(len(changed))} {minutes} min later, and spread the places", changed)
