"""Opening one more session in the free hours: whose and when, what it holds, and at what times."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from statistics import fmean

from core.clinic import MOST_PATIENTS
from core.clock import Dates
from core.progress import aside, checkpoint
from core.roster.availability import Availability, DraftAim, Preference
from core.steps.draft.availability import availability_of, limited
from core.steps.draft.fitting import Standard, fitted
from core.steps.draft.rules import contracts, has_room_for, may_hold
from core.steps.shape.relaying import LaidSlot
from core.workspace.demand import weekly_demand
from core.workspace.edits.dated import empty_session
from core.workspace.lines import Place
from core.workspace.ordering import spread_evenly
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace

_MOST_OF_ONE_TYPE, _MOST_OVER_ITS_SHARE = 0.65, 0.15  # of a session's time
_RATHER_THAN_ANOTHER = 0.9  # what one type may take, if that saves opening a second session for it

Lacking = Mapping[str, int]  # places, by type


class Opener:
    """New sessions are like the clinic's `present` ones, and run no worse than its `standard`."""

    def __init__(self, workspace: Workspace, present: Sequence[DatedSession], standard: Standard) -> None:
        self._workspace, self._present, self._standard = workspace, present, standard
        self._offered = list(dict.fromkeys(availability_of(workspace)))
        self._contracts = contracts(workspace)
        self._priority = {wanted.type: wanted.priority for wanted in workspace.roster.demand}
        singles = (kind for kind in workspace.visit_types if kind.seats == 1)
        self._slots = {kind.name: max(kind.booked_for, 1) for kind in singles}
        self._usual = weekly_demand(workspace) or dict(
            sum((session.mix for session in present), Counter[str]())
        )

    def minutes(self, lacking: Lacking) -> float:
        return sum(count * self._slots.get(kind, 0) for kind, count in lacking.items())

    def open(
        self,
        week: Dates,
        sessions: Sequence[DatedSession],
        lacking: Lacking,
        is_eligible: Callable[[Availability], bool] = lambda _: True,
    ) -> DatedSession | None:
        """A session to join these, with some of what is lacking, or with the usual mix if nothing is."""
        workspace = self._workspace
        free = [
            each for each in self._offered if is_eligible(each) and has_room_for(workspace, each, sessions)
        ]
        urgency = {
            kind: count / capacity
            for kind, count in lacking.items()
            if count > 0 and kind in self._slots and (capacity := self._capacity_for(kind, free, sessions))
        }
        scarcest_first = sorted(
            urgency, key=lambda kind: (-self._priority.get(kind, 0), -urgency[kind] * self._slots[kind])
        )
        for kind in scarcest_first if any(lacking.values()) else [""]:
            able = (each for each in free if not kind or kind in self._kinds(each))
            for offered in sorted(able, key=lambda each: self._rank(each, kind, sessions)):
                checkpoint()
                with aside():
                    session = self._filled(self._frame(offered, week), offered, urgency, lacking)
                if session and (not kind or urgency.keys() & session.mix.keys()):
                    return session
        return None

    def _kinds(self, offered: Availability) -> list[str]:
        fitting = (kind for kind, slot in self._slots.items() if slot <= offered.end - offered.start)
        return [kind for kind in fitting if may_hold(self._workspace, offered, kind)]

    def _capacity_for(
        self, kind: str, free: Sequence[Availability], sessions: Sequence[DatedSession]
    ) -> float:
        """The minutes that could still be opened for it."""
        total = 0.0
        for clinician in self._workspace.clinicians:
            lengths = [
                each.end - each.start
                for each in free
                if each.clinician == clinician.name and kind in self._kinds(each)
            ]
            has = sum(session.clinician == clinician.name for session in sessions)
            left = len(lengths) if clinician.most is None else min(len(lengths), clinician.most - has)
            total += left * fmean(lengths or [0])
        return total

    def _rank(self, offered: Availability, kind: str, sessions: Sequence[DatedSession]) -> tuple[float, ...]:
        """By wish and contract, and then the day that has least."""
        theirs = [session for session in sessions if session.clinician == offered.clinician]
        that_day = [session for session in sessions if session.day == offered.day]
        return (
            offered.wish == Preference.UNWANTED,
            round((len(theirs) + 0.5) / self._contracts[offered.clinician], 6),
            offered.wish != Preference.PREFERRED,
            any(session.mix[kind] for session in that_day),
            len(that_day),
            sum(session.day == offered.day for session in theirs),
            sum(session.mix[kind] for session in that_day),
        )

    def _frame(self, offered: Availability, week: Dates) -> DatedSession:
        """With the breaks and habits of the clinician's most similar session, or else the clinic's."""
        date, minutes = week.date_of(offered.day), offered.end - offered.start
        session = empty_session(self._workspace, offered.clinician, date, offered.start, offered.end)
        like = min(
            self._present,
            key=lambda each: (
                each.clinician != offered.clinician,
                abs(each.end - each.start - minutes),
                abs(each.start - offered.start),
            ),
            default=None,
        )
        if like:
            moved = replace(like.floating(()), end=like.start + min(like.end - like.start, minutes)).moved(
                date, offered.start
            )
            breaks = tuple(
                pause
                for pause in moved.extras.breaks
                if offered.start < pause.start < offered.end - pause.minutes - 15
            )
            extras = replace(moved.extras, breaks=breaks, held=(), last_booking=None, clinicians=1)
            site = like.site if like.clinician == offered.clinician else ""
            session = replace(session, slot=like.slot, extras=extras, site=site)
        return limited(self._workspace, session, offered)

    def _filled(
        self, frame: DatedSession, offered: Availability, urgency: Mapping[str, float], lacking: Lacking
    ) -> DatedSession | None:
        """The places that were chosen last go, until it runs well enough."""
        chosen = self._chosen(frame, self._kinds(offered), urgency, lacking)
        while chosen:
            if session := fitted(self._workspace, frame, self._in_order(chosen), self._standard):
                return session
            chosen.pop()
        return None

    def _chosen(
        self, frame: DatedSession, kinds: list[str], urgency: Mapping[str, float], lacking: Lacking
    ) -> list[str]:
        """What is lacking, by priority and in proportion, and then the usual mix.

        No type takes it all, unless the session is there to clear that type's list.
        """
        capacity = frame.working_minutes * min(self._workspace.roster.most_load, 1)
        mix = urgency if self._workspace.draft.by == DraftAim.THE_LIST and urgency else self._usual
        usual = {kind: mix[kind] for kind in kinds if mix.get(kind)}
        work = {kind: count * self._slots[kind] for kind, count in usual.items()}
        shares = {kind: work.get(kind, 0) / (sum(work.values()) or 1) for kind in kinds}
        chosen: list[str] = []

        def add(weights: Mapping[str, float], is_wanted: Callable[[str], bool], by_priority: bool) -> None:
            while len(chosen) < MOST_PATIENTS:
                left = capacity - sum(map(self._slots.__getitem__, chosen))
                if not (able := [kind for kind in weights if self._slots[kind] <= left and is_wanted(kind)]):
                    return
                ranks = {
                    kind: (
                        by_priority * self._priority.get(kind, 0),
                        weights[kind] / (chosen.count(kind) + 0.5),
                    )
                    for kind in able
                }
                chosen.append(max(able, key=ranks.__getitem__))

        def is_needed(kind: str) -> bool:
            most = max(_MOST_OF_ONE_TYPE, shares[kind] + _MOST_OVER_ITS_SHARE) if usual.keys() - {kind} else 1
            count = chosen.count(kind)
            if lacking[kind] * self._slots[kind] <= _RATHER_THAN_ANOTHER * capacity:
                most = 1
            return count < lacking[kind] and (not count or (count + 1) * self._slots[kind] <= most * capacity)

        add({kind: urgency[kind] for kind in kinds if kind in urgency}, is_needed, by_priority=True)
        add(usual, lambda _: True, by_priority=False)
        return chosen

    def _in_order(self, kinds: Sequence[str]) -> list[LaidSlot]:
        workspace = self._workspace
        steadiest_first = sorted(kinds, key=lambda kind: (workspace.visit_type(kind).sd, kind))
        places = (
            spread_evenly(Counter(kinds))
            if workspace.template.spread
            else (Place(type=kind) for kind in steadiest_first)
        )
        return [LaidSlot(place, self._slots[place.type]) for place in places]
