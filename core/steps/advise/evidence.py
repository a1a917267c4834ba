"""The advice, played on the clinic's own sessions, beside how they were booked and the best simple rule.

Each patient keeps their real visit length and lateness, and each session its real start and empty places.
Only the booked times change. The rule is tuned on the earlier half of the sessions, and all three are scored
on the later half. A log without booked times has no templates, and is given to the backtest instead.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.clinic import Costs
from core.durations import Duration
from core.errors import InputError
from core.history.factors import HistoryInputs
from core.history.log import VisitLog
from core.history.replay import Measures
from core.history.tuned_rule import TunedRule, best_rule, rule_in_words
from core.likely import UNNOTICED
from core.people import TYPICAL_SPREAD
from core.progress import aside, checkpoint
from core.session.search.layouts import SHORTEST_SHARE, in_turn
from core.steps.backtest import backtest, evenly_spaced
from core.steps.learn import Measure, Records, set_up_from
from core.steps.learn.measures import average
from core.steps.learn.real_days import RealDays
from core.steps.learn.recorded_sessions import RecordedSession
from core.steps.learn.series import Series
from core.steps.shape import template_of
from core.workspace.workspace import Workspace

_LEAST_SESSIONS, _MOST_TUNED_ON, _MOST_SCORED = 6, 100, 1000
_MOST_BACKTESTED = 40
_NAMES = "As booked", "As advised", "The best simple rule"
_STEP = 5.0  # minutes, of the rule's slots
# What it costs a rule, in minutes of everyone's wait, to add a minute of overtime or to have a minute that
# could not be entered.
_PRICE_OF_OVERTIME, _PRICE_OF_NOT_FITTING = 15.0, 100.0


class Way(NamedTuple):
    """A patient's average wait, and a session's average overtime, in minutes."""

    name: str
    wait: Measure
    overtime: Measure


@dataclass(frozen=True)
class Evidence:
    """`is_unseen` if each session was booked from what came before it. Otherwise they shaped the advice."""

    ways: tuple[Way, ...]
    sessions: int
    rule: str
    is_unseen: bool = False


def evidence_from(records: Records, workspace: Workspace | None = None) -> Evidence | None:
    """Return None if the log has no lengths or too few sessions, or if the model does not match it.

    `workspace` gives the options for templates.
    """
    recorded = [each for each in records.recorded if each.series.goes_on and each.series.shape.places]
    if records.check.agrees is False:
        return None
    if not records.has_booked_times:
        return _backtested(records.as_read, workspace.costs if workspace else Costs())
    if not (records.lessons.visits and len(recorded) >= _LEAST_SESSIONS):
        return None
    learned = set_up_from(Workspace(), records.clinic)
    ways = _Templates(
        records, recorded, replace(learned, template=workspace.template) if workspace else learned
    )
    earlier = _Rebooked(records, evenly_spaced(recorded[: len(recorded) // 2], _MOST_TUNED_ON), ways.series)
    rule = _rule_with_nothing_worse(records, earlier, ways)
    later = _Rebooked(records, recorded[len(recorded) // 2 :][-_MOST_SCORED:], ways.series)
    played = later.play(np.array([ways.booked, ways.advised(), ways.by_rule(rule)[0]]))
    scored = (_way(name, played.waiting[k], played.overtime[k], later.seen) for k, name in enumerate(_NAMES))
    return Evidence(tuple(scored), len(later.seen), ways.in_words(rule))


def _backtested(log: VisitLog, costs: Costs) -> Evidence | None:
    try:
        *_, result = backtest(log, costs, 5.0, HistoryInputs(), most=_MOST_BACKTESTED, ways=("template",))
    except InputError:
        return None
    if result.planned < _LEAST_SESSIONS // 2:
        return None
    rule = min(("sized_rule", "tuned_rule"), key=lambda way: result.mean(way, "cost").value)
    seen = np.array([each.seen for each in result.replays])
    ways = (
        _way(name, result.samples(way, "waiting"), result.samples(way, "overtime"), seen)
        for name, way in zip(_NAMES, ("booked", "template", rule), strict=True)
        if way in result.ways
    )
    in_words = result.in_words(result.sized if rule == "sized_rule" else result.tuned)
    return Evidence(tuple(ways), result.planned, in_words, is_unseen=True)


def _way(name: str, waiting: Floats, overtime: Floats, seen: Floats) -> Way:
    each_session = np.arange(len(seen))
    wait = average(waiting, each_session, np.maximum(seen, 1e-9))
    return Way(name, wait or Measure(0), average(overtime, each_session) or Measure(0))


class _Templates:
    """Ways of timing every place of every series. Each is one row, with the places in their present order.

    NaN leaves the place's patient at the time that they were really booked.
    """

    def __init__(self, records: Records, recorded: Sequence[RecordedSession], workspace: Workspace) -> None:
        self._records, self._workspace = records, workspace
        self.series = list(dict.fromkeys(session.series for session in recorded))
        self._types = records.clinic.visit_types
        self.booked = np.full(sum(len(each.shape.places) for each in self.series), np.nan)

    def advised(self) -> list[float]:
        """The first place of a type takes the new template's first of that type, and so on."""
        times = []
        ours = {kind.name.casefold(): kind.name for kind in self._workspace.visit_types}
        for series in self.series:
            checkpoint()
            session = self._records.session_of(series)
            lines = tuple(replace(line, type=ours[line.type.casefold()]) for line in session.all_places)
            with aside():
                template = template_of(self._workspace, session.floating(lines))
            new = list(template.session.timed_lines)
            for place in series.shape.places:
                kind = ours[self._types[place.type].name.casefold()]
                time = new.pop([line.type for line in new].index(kind)).time
                times.append(time if template.is_advised else np.nan)
        return times

    def by_rule(self, rule: TunedRule) -> tuple[Floats, float]:
        """Return the rule's row of times, and the minutes by which it could not be entered."""
        rows, misfit = [], 0.0
        for series in self.series:
            shape, kinds = series.shape, [place.type for place in series.shape.places]
            order = np.argsort([rule.ranks[kind] for kind in kinds], kind="stable")
            lengths = [rule.slots[kinds[k]] for k in order]
            lengths[0] = max(lengths[0] - rule.head_start, 0)
            times = shape.start + np.array(
                in_turn(lengths, shape.closed, self._records.teams.of(series).clinicians)
            )
            misfit += max(times[-1] + lengths[-1] - shape.end, 0)
            misfit += np.maximum(self._shortest_slots[kinds][order] - lengths, 0).sum()
            rows.append(np.minimum(times, shape.end - _STEP)[order.argsort()])
        return np.concatenate(rows), misfit

    @cached_property
    def _shortest_slots(self) -> Floats:
        """By the log's type. The advice keeps to these too."""
        return np.array([min(SHORTEST_SHARE * kind.mean, kind.booked_for) for kind in self._types])

    def in_words(self, rule: TunedRule) -> str:
        used = {place.type for series in self.series for place in series.shape.places}
        kinds = sorted(used, key=lambda kind: (rule.ranks[kind], kind))
        order = "in that order" if any(rule.ranks) else "in your order"
        slots = [(self._types[kind].name, rule.slots[kind]) for kind in kinds]
        return rule_in_words(slots, order if kinds[1:] else "", rule.head_start)


class _Rebooked:
    """Some real days, whose patients can be moved to the times that another template gives their places."""

    def __init__(self, records: Records, recorded: Sequence[RecordedSession], series: list[Series]) -> None:
        by_way = ([each for each in recorded if records.way_of(each.series) is way] for way in records.ways)
        self._parts = [_RebookedAlike(records, sessions, series) for sessions in by_way if sessions]
        self.rows: Ints = np.concatenate([part.rows for part in self._parts])
        self.seen = np.concatenate([part.seen for part in self._parts])

    def play(self, ways: Floats) -> Measures:
        """Return each session's figures, with a row for each way of timing the places."""
        played = (part.play(ways) for part in self._parts)
        return Measures(*map(np.hstack, zip(*played, strict=True)))


class _RebookedAlike:
    """Those of the real days that have one way of working, and so can be played together."""

    def __init__(self, records: Records, recorded: Sequence[RecordedSession], series: list[Series]) -> None:
        way = records.way_of(recorded[0].series)
        late = [records.late_starts.on(each.series, each.day) for each in recorded]
        self._days = days = RealDays(recorded, way.turns.defer, way.habits, late)
        rows, facts = days.replayer.rows, days.replayer.facts
        if way.hurrying and way.hurry:  # The replay hurries again, by who is waiting under the new times.
            facts = facts._replace(minutes=facts.minutes / way.hurrying.factors[rows])
        random = np.random.default_rng(0)  # for what no stamp shows
        if way.work_ups:
            minutes = np.array(way.work_ups.minutes)[records.log.types.codes[rows]]
            facts = facts._replace(work_ups=minutes * Duration(1, TYPICAL_SPREAD).draw(random, rows.shape))
        if mean := way.turnaround:
            gaps = Duration(mean, min(way.habits.turnaround_sd, 5 * mean)).draw(random, rows.shape)
            facts = facts._replace(turnarounds=gaps)
        days.replayer.facts = facts
        self.rows: Ints = rows[days.replayer.listed]
        self.seen = (facts.came & days.replayer.listed).sum(axis=1)
        self._starts = np.array([each.series.shape.start for each in recorded])[:, None]
        sizes = np.cumsum([0, *(len(each.shape.places) for each in series)]).tolist()
        first_place = dict(zip(series, sizes, strict=False))
        self._places = np.full(rows.shape, -1)  # which index a row of `_Templates`
        for own, listed, session in zip(self._places, rows.tolist(), recorded, strict=True):
            taken = _places_taken(records.log, session)
            for position, row in enumerate(listed[: len(session.rows)]):
                if row in taken:
                    own[position] = first_place[session.series] + taken[row]

    def play(self, ways: Floats) -> Measures:
        moved = np.where(self._places < 0, np.nan, ways[:, self._places]) - self._starts
        return self._days.replayer.play(np.where(np.isnan(moved), self._days.times, moved)).measures


def _places_taken(log: VisitLog, session: RecordedSession) -> dict[int, int]:
    """Return the position among its series' places of each row's. Those who came on the day have none.

    In an open book, each takes the next place of their type, or failing that the last of any. Whoever was
    booked on top of someone stays with them.
    """
    shape, on_top = session.series.shape, session.use.on_top
    rows = [row for row in session.rows.tolist() if row not in session.unplaced and row not in on_top]
    free, taken = dict(enumerate(shape.places)), {}
    for row in rows:
        own = (
            k
            for k, place in free.items()
            if place.type == log.types.codes[row] and (shape.is_open or place.time == log.booked[row])
        )
        if (k := next(own, None)) is not None:
            taken[row] = k
            del free[k]
    others = [row for row in rows if row not in taken and shape.is_open]
    taken |= dict(zip(reversed(others), reversed(free), strict=False))
    place_at = {log.booked[row]: place for row, place in taken.items()}
    return taken | {row: place_at[log.booked[row]] for row in on_top if log.booked[row] in place_at}


def _rule_with_nothing_worse(records: Records, earlier: _Rebooked, ways: _Templates) -> TunedRule:
    """Return the rule with the advice's own aim: the least waiting, with no more overtime."""
    most = earlier.play(ways.booked[None]).overtime.mean() + UNNOTICED / 2

    def score(ranks: tuple[int, ...], settings: Floats) -> Floats:
        rules = (TunedRule(tuple(each[:-1]), each[-1], ranks) for each in settings.tolist())
        times, misfits = zip(*map(ways.by_rule, rules), strict=True)
        played = earlier.play(np.array(times))
        added = np.maximum(played.overtime.mean(axis=1) - most, 0)
        wait = played.waiting.sum(axis=1) / max(earlier.seen.sum(), 1)
        return wait + _PRICE_OF_OVERTIME * added + _PRICE_OF_NOT_FITTING * np.array(misfits)

    slots = np.array([kind.booked_for for kind in records.clinic.visit_types])
    return best_rule(records.log, earlier.rows, score, reorder=True, step=_STEP, slots=slots)
