"""Taking turns, from week to week, at a session that several clinicians have marked as unwanted."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from core.roster.availability import Availability, Preference
from core.steps.draft.rules import contracts, has_room_for, may_hold, weekly_hours
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace


class Turns:
    """`had` counts each clinician's unwanted sessions so far."""

    def __init__(self, workspace: Workspace, offered: Sequence[Availability]) -> None:
        self._workspace, self._contracts, self.had = workspace, contracts(workspace), Counter[str]()
        self._offered = {weekly_hours(each): each for each in offered}

    def _offer(self, name: str, session: DatedSession) -> Availability | None:
        return self._offered.get((name, session.day, session.start, session.end))

    def is_unwanted(self, session: DatedSession) -> bool:
        offer = self._offer(session.clinician, session)
        return offer is not None and offer.wish == Preference.UNWANTED

    def count(self, sessions: Sequence[DatedSession]) -> None:
        self.had.update(session.clinician for session in sessions if self.is_unwanted(session))

    def taken(
        self, sessions: Sequence[DatedSession], may_move: Callable[[DatedSession], bool]
    ) -> list[DatedSession]:
        """One week's sessions. Each unwanted one goes to whoever has had the fewest for their contract."""
        week, had = list(sessions), self.had.copy()
        for k in range(len(week)):
            if not self.is_unwanted(session := week[k]):
                continue
            due = {name: (had[name] + 0.5) / share for name, share in self._contracts.items()}
            sooner = sorted((name for name in due if due[name] < due[session.clinician]), key=due.__getitem__)
            ways = (
                way for name in sooner if may_move(session) for way in self._ways(week, k, name, may_move)
            )
            week = next(ways, week)
            had[week[k].clinician] += 1
        return week

    def _ways(
        self, week: list[DatedSession], k: int, name: str, may_move: Callable[[DatedSession], bool]
    ) -> Iterator[list[DatedSession]]:
        """It is handed over if both can stay within their least and most, or else exchanged for another."""
        holder = self._workspace.clinician(week[k].clinician)
        if not self.is_unwanted(replace(week[k], clinician=name)):
            return
        hand_overs = [{k: name}] * (sum(each.clinician == holder.name for each in week) > holder.least)
        exchanges = [
            {k: name, j: holder.name}
            for j, other in enumerate(week)
            if other.clinician == name and may_move(other) and not self.is_unwanted(other)
        ]
        for way in (*hand_overs, *exchanges):
            changed = [replace(each, clinician=way[j]) if j in way else each for j, each in enumerate(week)]
            if all(self._can_work(changed[j], [*changed[:j], *changed[j + 1 :]]) for j in way):
                yield changed

    def _can_work(self, session: DatedSession, others: Sequence[DatedSession]) -> bool:
        workspace, offer = self._workspace, self._offer(session.clinician, session)
        return (
            offer is not None
            and offer.site.casefold() in ("", session.site.casefold())
            and all(may_hold(workspace, offer, kind) for kind in session.mix)
            and not workspace.diary.absences.of(session.clinician, session.date)
            and has_room_for(workspace, session, others)
        )
