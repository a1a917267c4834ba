"""A change to the pattern, made in some dated weeks, which depart from it for leave, holidays and turns."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from core.clock import Dates
from core.progress import checkpoint
from core.roster.absence import Hours, hours_left
from core.roster.availability import Availability
from core.steps.draft.availability import availability_of
from core.steps.draft.opening import Opener
from core.steps.draft.proposal import ProposedWeek
from core.steps.draft.rules import Shift, covering, has_room_for
from core.steps.draft.turns import Turns
from core.workspace.edits.repeating import differs_from_pattern
from core.workspace.edits.session_list import with_places_of
from core.workspace.lines import new_id
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession, Status
from core.workspace.workspace import Workspace


def in_week(pattern: Sequence[PatternSession], week: Dates) -> list[DatedSession]:
    return [replace(series.session, date=week.date_of(series.session.day)) for series in pattern]


class DatedWeeks:
    def __init__(self, workspace: Workspace, weeks: Sequence[Dates], opener: Opener) -> None:
        self._workspace, self._weeks, self._opener = workspace, weeks, opener
        self._offered = availability_of(workspace)

    def following(
        self, before: Sequence[PatternSession], after: Sequence[PatternSession]
    ) -> list[ProposedWeek]:
        """Sessions that have patients, are locked or were changed for their date stay as they are."""
        diary, turns, proposed = self._workspace.diary, Turns(self._workspace, self._offered), []
        old, new = ({series.id: series.session for series in side} for side in (before, after))
        for week in self._weeks:
            checkpoint()
            present = diary.between(week)
            replaced = [
                session
                for session in present
                if session.pattern_id in old
                and not (
                    session.bookings
                    or session.locked
                    or session.blocked
                    or session.status is not Status.OPEN
                    or differs_from_pattern(diary, session)
                )
                and self._is_there(old[session.pattern_id], week)
            ]
            staying = [session for session in present if session not in replaced]
            drafted = [
                session
                if new[session.pattern_id] == old[session.pattern_id]
                else replace(
                    with_places_of(session, new[session.pattern_id]), current=new[session.pattern_id].current
                )
                for session in replaced
                if session.pattern_id in new
            ]
            result = ProposedWeek(week, staying, replaced, drafted, self._absent(week))
            result = self.with_extras(result, [session for key, session in new.items() if key not in old])
            proposed.append(self._with_cover(self.with_turns(result, turns)))
        return proposed

    def as_they_are(self) -> list[ProposedWeek]:
        diary = self._workspace.diary
        return [ProposedWeek(week, diary.between(week), [], [], self._absent(week)) for week in self._weeks]

    def _absent(self, week: Dates) -> list[Availability]:
        usual = (
            Availability(each.clinician, each.day, each.start, each.end)
            for each in (series.session for series in self._workspace.diary.pattern)
        )
        return [each for each in dict.fromkeys((*self._offered, *usual)) if not self._is_there(each, week)]

    def _is_there(self, shift: Shift, week: Dates) -> bool:
        hours, absences = Hours(shift.start, shift.end), self._workspace.diary.absences
        return hours_left(hours, absences.of(shift.clinician, week.date_of(shift.day))) == hours

    def with_extras(self, week: ProposedWeek, extras: Sequence[DatedSession]) -> ProposedWeek:
        """With each of these that leave, holidays and the week's other sessions allow."""
        for extra in extras:
            if self._is_there(extra, week.dates) and has_room_for(self._workspace, extra, week.sessions):
                dated = replace(extra, id=new_id(), date=week.dates.date_of(extra.day))
                week = replace(week, drafted=[*week.drafted, dated])
        return week

    def with_turns(self, week: ProposedWeek, turns: Turns) -> ProposedWeek:
        ours = {session.id for session in week.drafted}
        sessions = turns.taken(week.sessions, may_move=lambda session: session.id in ours)
        turns.count(sessions)
        return replace(week, drafted=[session for session in sessions if session.id in ours])

    def with_one_more(
        self, week: ProposedWeek, lacking: Counter[str], half: int | None = None
    ) -> ProposedWeek:
        """As it is, if no session can be opened."""
        is_eligible = partial(self._could_work, week.dates, half)
        session = self._opener.open(week.dates, week.sessions, lacking, is_eligible)
        return replace(week, drafted=[*week.drafted, session]) if session else week

    def made_up(self, weeks: Sequence[ProposedWeek], lacking: Counter[str]) -> list[ProposedWeek]:
        """With odd sessions for these places in all, each in the week that has fewest and can take one."""
        fuller, may_take_more = list(weeks), set(range(len(weeks)))
        while lacking and may_take_more:
            k = min(sorted(may_take_more), key=lambda k: sum(len(each.lines) for each in fuller[k].sessions))
            if (more := self.with_one_more(fuller[k], lacking)) is fuller[k]:
                may_take_more.remove(k)
            else:
                fuller[k], lacking = more, lacking - more.drafted[-1].mix
        return fuller

    def _could_work(self, week: Dates, half: int | None, offered: Availability) -> bool:
        return self._is_there(offered, week) and (half is None or bool(covering([offered], half)))

    def _with_cover(self, week: ProposedWeek) -> ProposedWeek:
        for half, least in enumerate(self._workspace.draft.cover):
            for _ in range(least - len(covering(week.sessions, half))):
                week = self.with_one_more(week, Counter(), half)
        return week
