"""Giving a type one more place in a present session, with the same hours and no more waiting or overtime."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import product

from core.progress import aside, checkpoint
from core.steps.draft.fitting import fitted, standard_of
from core.steps.shape import as_it_runs
from core.steps.shape.relaying import LaidSlot, can_be_relaid, exchanged, slots_of
from core.steps.size import OtherPatterns
from core.workspace.demand import demand_of
from core.workspace.lines import Place
from core.workspace.pattern import PatternSession
from core.workspace.workspace import Workspace

_MOST_REFUSALS = 4  # sessions in which a type could not spare the places, after which it cannot anywhere

Pattern = list[PatternSession]


class Trader:
    def __init__(self, workspace: Workspace, model: OtherPatterns) -> None:
        self._workspace, self._model = workspace, model
        self._first: dict[str, PatternSession] = {}  # each series as it was before any trade
        self._has_gained: set[str] = set()
        self._failed: set[tuple[PatternSession, str, str, int]] = set()

    def traded(
        self,
        pattern: Pattern,
        lacking: Mapping[str, int],
        by_priority: bool = False,
        in_proportion: bool = False,
    ) -> Pattern | None:
        """With one more place of the type that needs it most, in spare time or for places of another type.

        That type must still meet its target, unless it gives way `by_priority`, or has the same priority and
        shares the shortage `in_proportion`.
        """
        demand, places = (
            {kind: demand_of(self._workspace, kind) for kind in self._model.types},
            _places(pattern),
        )
        needy = [
            kind for kind, count in lacking.items() if count and self._workspace.visit_type(kind).seats == 1
        ]
        for kind in sorted(
            needy, key=lambda kind: (-demand[kind].priority, -lacking[kind] / (places[kind] + lacking[kind]))
        ):
            short = (lacking[kind] - 1) / (places[kind] + lacking[kind])
            givers = sorted(
                demand.keys() - {kind} - self._has_gained,
                key=lambda giver: (self._model.of(giver, pattern).load, giver),
            )
            for giver in ("", *givers):
                rank = demand[giver].priority - demand[kind].priority if giver else 0
                most_short = float(by_priority) if rank < 0 else short * (in_proportion and not rank)
                if new := next(self._trades(pattern, kind, giver, most_short), None):
                    self._has_gained.add(kind)
                    return new
        return None

    def _trades(self, pattern: Pattern, kind: str, giver: str, most_short: float) -> Iterator[Pattern]:
        workspace, new = (
            self._workspace,
            LaidSlot(Place(type=kind), self._workspace.slot_of(Place(type=kind))),
        )
        even = math.ceil(new.minutes / max(workspace.visit_type(giver).booked_for, 1))
        by_day, refusals = Counter[int](), 0
        for series in pattern:
            by_day[series.session.day] += series.session.mix[kind]
        able = [series for series in pattern if series.session.mix[giver] > even or not giver]
        able = [series for series in able if series.session.lines and self._may_change(series, kind)]
        able.sort(
            key=lambda each: (
                -each.repeat.times_a_week,
                each.session.mix[kind] or math.inf,
                by_day[each.session.day],
            )
        )
        for series, given in product(able, (even, even + 1) if giver else (0,)):
            if (series, kind, giver, given) in self._failed or series.session.mix[giver] < given + bool(
                giver
            ):
                continue
            checkpoint()
            session = as_it_runs(workspace, series.session)
            slots = exchanged(slots_of(workspace, session), new, giver, given)
            unlaid = session.floating(slot.place for slot in slots)
            if giver and self._short(giver, _with(pattern, replace(series, session=unlaid))) > most_short:
                if (refusals := refusals + 1) >= _MOST_REFUSALS:
                    return
                continue
            with aside():
                standard = standard_of(workspace, [self._first.setdefault(series.id, series).session])
                changed = fitted(workspace, session, slots, standard)
            if changed:
                yield _with(pattern, replace(series, session=changed))
            self._failed.add((series, kind, giver, given))

    def without_needless_trades(self, pattern: Pattern) -> Pattern:
        """A session that was opened later may have made them so."""
        for first in self._first.values():
            undone = _with(pattern, first)
            lacking = partial(self._model.lacking, pattern=undone)
            if undone != pattern and not any(map(lacking, self._model.types)):
                pattern = undone
        return pattern

    def _may_change(self, series: PatternSession, kind: str) -> bool:
        workspace, session = self._workspace, series.session
        return not session.locked and workspace.takes(session, kind) and can_be_relaid(workspace, session)

    def _short(self, kind: str, pattern: Pattern) -> float:
        """As a share of the places that it needs."""
        lacking = self._model.lacking(kind, pattern)
        return lacking and lacking / (_places(pattern)[kind] + lacking)


def _with(pattern: Pattern, changed: PatternSession) -> Pattern:
    return [changed if series.id == changed.id else series for series in pattern]


def _places(pattern: Pattern) -> Counter[str]:
    return sum((series.session.mix for series in pattern), Counter[str]())
