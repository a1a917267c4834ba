"""The advice, played on the clinic's own sessions, beside how they were booked and the best simple rule.

Each patient keeps their real visit length and lateness, and each session its real start and empty places.
Only the booked times change. The rule is tuned on the earlier half of the sessions, and all three are scored
on the later half. A log without booked times has no templates, and is given to the backtest instead.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.clinic import Costs
from core.errors import InputError
from core.history.factors import HistoryInputs
from core.history.log import VisitLog
from core.history.sessions import usual_minutes
from core.history.tuned_rule import rule_in_words
from core.people import VisitType
from core.progress import aside, checkpoint
from core.session.engines.queue import NEVER, serve
from core.session.search.layouts import in_turn
from core.session.search.nothing_worse import SAME_SHARE
from core.steps.backtest import backtest, evenly_spaced
from core.steps.learn import Measure, Records, set_up_from
from core.steps.learn.measures import average
from core.steps.learn.recorded_sessions import RecordedSession
from core.steps.learn.series import Series
from core.steps.shape import template_of
from core.workspace.workspace import Workspace

_LEAST_SESSIONS, _MOST_TUNED_ON, _MOST_SCORED = 6, 100, 1000
_MOST_BACKTESTED = 40
_TUNED_TYPES, _RULES_AT_ONCE = 3, 20
_NAMES = "As booked", "As advised", "The best simple rule"
_EARLY = -1000.0  # minutes: when a late start "arrives", so that it goes first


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


class _Rule(NamedTuple):
    """`slots` go by the log's type. All times after the first are brought forward by the `head_start`."""

    slots: tuple[float, ...]
    head_start: float
    steady_first: bool


def evidence_from(records: Records, workspace: Workspace | None = None) -> Evidence | None:
    """None if the log has no lengths, or too few sessions. `workspace` gives the rules."""
    recorded = [each for each in records.recorded if each.series.goes_on and each.series.shape.places]
    if not records.has_booked_times:
        return _backtested(records.log, workspace.costs if workspace else Costs())
    if not (records.lessons.visits and len(recorded) >= _LEAST_SESSIONS):
        return None
    learned = set_up_from(Workspace(), records.clinic)
    ways = _Templates(
        records, recorded, replace(learned, template=workspace.template) if workspace else learned
    )
    earlier = _Sessions(records, evenly_spaced(recorded[: len(recorded) // 2], _MOST_TUNED_ON), ways.series)
    rule = _best_rule(earlier, ways)
    later = _Sessions(records, recorded[len(recorded) // 2 :][-_MOST_SCORED:], ways.series)
    waiting, overtime = later.play(np.array([ways.booked, ways.advised(), ways.by_rule(rule)]))
    scored = (_way(name, waiting[k], overtime[k], later.seen) for k, name in enumerate(_NAMES))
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

    def rules(self) -> Iterator[_Rule]:
        """The commonest types' slots as they are, 5 minutes either way, or about as long as the visits."""
        kinds = [place.type for series in self.series for place in series.shape.places]
        tuned = sorted(set(kinds), key=kinds.count, reverse=True)[:_TUNED_TYPES]
        options = [
            _slots_to_try(kind) if code in tuned else [kind.booked_for]
            for code, kind in enumerate(self._types)
        ]
        for steady_first, head_start, slots in product((False, True), (0.0, 5.0, 10.0), product(*options)):
            yield _Rule(slots, head_start, steady_first)

    def by_rule(self, rule: _Rule) -> Floats:
        """A place that would fall at or after the end shares the last five minutes."""
        rows = []
        for shape in (series.shape for series in self.series):
            kinds = [place.type for place in shape.places]
            order = np.argsort([self._types[kind].sd * rule.steady_first for kind in kinds], kind="stable")
            lengths = [rule.slots[kinds[k]] for k in order]
            lengths[0] = max(lengths[0] - rule.head_start, 0)
            times = np.minimum(shape.start + np.array(in_turn(lengths, shape.closed)), shape.end - 5)
            rows.append(times[order.argsort()])
        return np.concatenate(rows)

    def in_words(self, rule: _Rule) -> str:
        used = {place.type for series in self.series for place in series.shape.places}
        kinds = sorted(used, key=lambda kind: (self._types[kind].sd * rule.steady_first, kind))
        order = "in that order" if rule.steady_first else "in your order"
        slots = [(self._types[kind].name, rule.slots[kind]) for kind in kinds]
        return rule_in_words(slots, order if kinds[1:] else "", rule.head_start)


class _Sessions:
    """Arrays have a row a job, and a column a session. `_places` index a row of `_Templates`, or are −1."""

    def __init__(self, records: Records, recorded: Sequence[RecordedSession], series: list[Series]) -> None:
        self._records, self._usual = records, usual_minutes(records.log)
        sizes = np.cumsum([0, *(len(each.shape.places) for each in series)]).tolist()
        first_place = dict(zip(series, sizes, strict=False))
        lists = [self._jobs(session, first_place[session.series]) for session in recorded]
        size = max(map(len, lists))
        table = np.array([jobs + [(-1, NEVER, 0, 0, 0)] * (size - len(jobs)) for jobs in lists])
        places, self._times, self._lateness, self._minutes, self._is_visit = table.transpose(2, 1, 0)
        self._places, self.seen = places.astype(int), self._is_visit.sum(axis=0)
        self._ends = np.array([session.series.shape.end for session in recorded])

    def _jobs(self, session: RecordedSession, first_place: int) -> list[tuple[float, ...]]:
        records, log, shape = self._records, self._records.log, session.series.shape
        late = np.nan_to_num(session.late_start, nan=records.late_starts.on(session.series, session.day))
        jobs: list[tuple[float, ...]] = [(-1, _EARLY, 0, shape.start + float(late), 0)]
        jobs += [(-1, pause.start, 0, pause.minutes, 0) for pause in shape.breaks]
        places = _places_taken(log, session)
        for row in session.rows[log.attended[session.rows]].tolist():
            place = first_place + places[row] if row in places else -1
            lateness = np.clip(np.nan_to_num(log.arrival[row] - log.booked[row]), -120, 120)
            minutes = self._usual[row] if np.isnan(log.minutes[row]) else log.minutes[row]
            jobs.append((place, log.booked[row], lateness, minutes, 1))
        return jobs

    def play(self, ways: Floats) -> tuple[Floats, Floats]:
        """Each session's total waiting and overtime, with a row for each way."""
        times = np.hstack([np.where(self._places < 0, np.nan, way[self._places]) for way in ways])
        times = np.where(np.isnan(times), np.tile(self._times, len(ways)), times)
        lateness, minutes, is_visit = (
            np.tile(each, len(ways)) for each in (self._lateness, self._minutes, self._is_visit)
        )
        there, ranks = times + lateness, times.argsort(axis=0, kind="stable").argsort(axis=0)
        starts = serve(there, minutes + is_visit * (self._records.turnaround or 0), ranks, [], 1).starts
        waiting = (is_visit * np.maximum(starts - np.maximum(there, times), 0)).sum(axis=0)
        finishes = (is_visit * (starts + minutes)).max(axis=0).reshape(len(ways), -1)
        return waiting.reshape(len(ways), -1), np.maximum(finishes - self._ends, 0)


def _places_taken(log: VisitLog, session: RecordedSession) -> dict[int, int]:
    """By row. In an open book, each takes the next place of their type, or failing that the last of any."""
    shape, rows = session.series.shape, session.rows[(log.attended | log.missed)[session.rows]]
    free, taken = dict(enumerate(shape.places)), {}
    in_order = rows[np.argsort(log.booked[rows], kind="stable")].tolist()
    for row in in_order:
        own = (
            k
            for k, place in free.items()
            if place.type == log.types.codes[row] and (shape.is_open or place.time == log.booked[row])
        )
        if (k := next(own, None)) is not None:
            taken[row] = k
            del free[k]
    others = [row for row in in_order if row not in taken and shape.is_open]
    return taken | dict(zip(reversed(others), reversed(free), strict=False))


def _slots_to_try(kind: VisitType) -> list[float]:
    near_its_mean = 5.0 * max(kind.mean // 5, 1)
    others = kind.booked_for - 5, kind.booked_for + 5, near_its_mean, near_its_mean + 5
    return list(dict.fromkeys([kind.booked_for, *(slot for slot in others if slot >= 0.7 * kind.mean)]))


def _best_rule(earlier: _Sessions, ways: _Templates) -> _Rule:
    """It has the same aim as the advice: the least waiting, with no more overtime than as booked."""
    rules, scores = list(ways.rules()), list[tuple[float, float]]()
    most = (1 + SAME_SHARE) * earlier.play(ways.booked[None])[1].mean()
    for first in range(0, len(rules), _RULES_AT_ONCE):
        checkpoint()
        waiting, overtime = earlier.play(
            np.array(list(map(ways.by_rule, rules[first : first + _RULES_AT_ONCE])))
        )
        scores += zip(np.maximum(overtime.mean(axis=1) - most, 0), waiting.sum(axis=1), strict=True)
    return rules[scores.index(min(scores))]
