"""How many clinicians worked from each session's list, and who they were."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.clinic import MOST_CLINICIANS
from core.steps.learn.recorded_sessions import RecordedSession
from core.steps.learn.series import Series


@dataclass(frozen=True)
class TeamParameters:
    # This much of a visit's end may lie under the next through sloppy
    # stamping: a share, and at least minutes.
    sloppy_share: float = 0.25
    sloppy_minutes: float = 2.0
    # So many clinicians were at work if so many visits were under way for this share of the busy time.
    share_of_the_time: float = 0.08
    # A day with fewer at once than usual was short of someone only if patients waited this long in all.
    minutes_kept_waiting: float = 120.0
    # A team's usual size and members go by so many of its latest dates.
    recent_dates: int = 12
    # Two people's visits often end within moments of each other. If under this share of overlapping visits
    # end within this part of the usual time between ends, one clinician is going from room to room.
    share_ending_together: float = 0.035
    part_of_the_usual_gap: float = 0.15
    least_ends: int = 100


PARAMETERS = TeamParameters()


class Team(NamedTuple):
    """A series' usual number of clinicians, and the log's codes of the named ones besides its own.

    The series' own clinician never sees anyone if it `is_a_named_list`, such as “Chest clinic”.
    """

    clinicians: int = 1
    colleagues: tuple[int, ...] = ()
    is_a_named_list: bool = False


class Teams:
    """The teams of a log's sessions. `seers` has the code of whoever saw each row.

    `shown` has each series' team as the records show it, and `said` is the user's number for all of them.
    `sessions` are the recorded ones, each with its own team.
    Visits that overlap only because they `are_stamped_early`, when the nurse begins, make no team.
    """

    def __init__(self, recorded: Sequence[RecordedSession], seers: Ints, said: int | None) -> None:
        self._seers, by_series = seers, defaultdict(list)
        at_once = {session: _most_at_once(session) for session in recorded}
        self.are_stamped_early = _are_stamped_early([each for each in recorded if at_once[each] > 1], seers)
        if self.are_stamped_early:
            at_once = dict.fromkeys(at_once, 1)
        for session in recorded:
            by_series[session.series].append(session)
        self._usual = {series: self._usual_team(own, at_once) for series, own in by_series.items()}
        self.shown = self._usual
        self.sessions = [self._with_its_team(session, at_once[session], said) for session in recorded]
        if said:
            self._usual = {
                series: team._replace(
                    clinicians=said, colleagues=team.colleagues[: said - 1 + team.is_a_named_list]
                )
                if said > 1
                else Team()
                for series, team in self._usual.items()
            }

    def of(self, series: Series) -> Team:
        return self._usual.get(series, Team())

    def _members(self, session: RecordedSession) -> tuple[int, ...]:
        return tuple(sorted(set(self._seers[session.seen].tolist()) - {-1}))

    def _usual_team(self, sessions: list[RecordedSession], at_once: dict[RecordedSession, int]) -> Team:
        recent, own = sessions[-PARAMETERS.recent_dates :], sessions[0].series.clinician
        members = list(map(self._members, recent))
        size = statistics.median_high(
            max(len(named), at_once[each]) for each, named in zip(recent, members, strict=True)
        )
        dates = Counter(code for named in members for code in named if code != own)
        is_a_named_list = size > 1 and bool(dates) and not any(own in named for named in members)
        commonest = dates.most_common(size if is_a_named_list else size - 1)
        regulars = [code for code, count in commonest if 2 * count >= len(recent)]
        return Team(min(size, MOST_CLINICIANS), tuple(regulars), is_a_named_list)

    def _with_its_team(self, session: RecordedSession, at_once: int, said: int | None) -> RecordedSession:
        usual, members = self.of(session.series), self._members(session)
        size = max(at_once, len(members))
        if usual.clinicians == 1 and len(members) < 2:
            size = 1
        elif size < usual.clinicians and not usual.colleagues and not _kept_patients_waiting(session):
            size = usual.clinicians
        size = said or min(size, MOST_CLINICIANS)
        if size == 1 and members in ((), (session.series.clinician,)):
            return session
        return replace(session, clinicians=size, members=members[:size])


def _timed_visits(session: RecordedSession) -> tuple[Floats, Floats]:
    """Return the starts and lengths of the visits that have both. A class, which starts together, is one."""
    log, rows = session.log, session.stamped
    rows = rows[np.isfinite(log.minutes[rows])]
    is_alike = np.zeros(len(rows), bool)
    is_alike[1:] = (np.diff(log.started[rows]) <= 1) & (np.abs(np.diff(log.minutes[rows])) <= 1)
    is_alike[1:] &= np.diff(log.booked[rows]) == 0
    return log.started[rows[~is_alike]], log.minutes[rows[~is_alike]]


def _most_at_once(session: RecordedSession) -> int:
    """Return the most visits that were under way together for a good part of the session."""
    starts, minutes = _timed_visits(session)
    sloppy = np.maximum(
        PARAMETERS.sloppy_share * minutes, max(PARAMETERS.sloppy_minutes, session.log.stamps.step)
    )
    ends = starts + np.maximum(minutes - sloppy, 0)
    if (ends[:-1] <= starts[1:]).all():
        return 1
    moments, changes = np.append(ends, starts), np.repeat([-1, 1], len(starts))
    order = moments.argsort(kind="stable")
    under_way = np.maximum(changes[order].cumsum()[:-1], 0)
    minutes_with = np.bincount(under_way, np.diff(moments[order]))[1:]
    with_at_least = minutes_with[::-1].cumsum()[::-1]
    return max(int((with_at_least >= PARAMETERS.share_of_the_time * minutes_with.sum()).sum()), 1)


def _kept_patients_waiting(session: RecordedSession) -> bool:
    log, rows = session.log, session.stamped
    if session.is_batched or len(session.unstamped):
        return False
    waits = log.started[rows] - np.fmax(log.arrival[rows], log.booked[rows])
    return bool(np.nansum(np.maximum(waits, 0)) >= PARAMETERS.minutes_kept_waiting)


def _are_stamped_early(overlapping: Sequence[RecordedSession], seers: Ints) -> bool:
    gaps = [np.empty(0)]
    for session in overlapping:
        if len(set(seers[session.seen].tolist())) == 1:
            starts, minutes = _timed_visits(session)
            by_end = (starts + minutes).argsort()
            ends = (starts + minutes)[by_end]
            gaps.append(np.diff(ends)[starts[by_end][1:] < ends[:-1]])
    between = np.concatenate(gaps)
    if len(between) < PARAMETERS.least_ends:
        return False
    together = between <= PARAMETERS.part_of_the_usual_gap * between.mean()
    return bool(together.mean() < PARAMETERS.share_ending_together)
