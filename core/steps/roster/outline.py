"""A clinic as the set-up page describes it."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from core.clock import today
from core.people import Clinician
from core.steps.roster.usual import (
    USUAL_AFTERNOON,
    USUAL_MORNING,
    HalfDay,
    is_all_day,
    models_on,
    usual_half_day,
    usual_week,
)
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace


class WeeklyTurn(NamedTuple):
    """One half day of the week. Monday is day 0."""

    day: int
    morning: bool


@dataclass(frozen=True)
class ClinicianRow:
    """One clinician's row. `was` is the name that they have in the file, or blank for someone new.

    `does_not_see` has the visit types' new names.
    """

    name: str
    turns: frozenset[WeeklyTurn] = frozenset()
    room: str = ""
    contract_hours: float | None = None
    does_not_see: frozenset[str] = frozenset()
    was: str = ""


@dataclass(frozen=True)
class VisitRow:
    """One visit type's row. `was` is the name that it has in the file, or blank for a new one."""

    name: str
    minutes: float
    was: str = ""


@dataclass(frozen=True)
class ClinicOutline:
    """Who works which half days, what they see, the usual hours, and whose holidays close the clinic."""

    clinicians: tuple[ClinicianRow, ...] = ()
    visit_types: tuple[VisitRow, ...] = ()
    morning: HalfDay = USUAL_MORNING
    afternoon: HalfDay = USUAL_AFTERNOON
    holidays: str = ""

    def half_day(self, morning: bool) -> HalfDay:
        return self.morning if morning else self.afternoon


def outline_of(workspace: Workspace) -> ClinicOutline:
    """Return the clinic with its usual week, as that will be once any changes to come have begun."""
    pattern = usual_week(workspace, today())
    models = [series.session for series in pattern] or models_on(workspace, today())

    def row_of(clinician: Clinician) -> ClinicianRow:
        sessions = [series.session for series in pattern if series.session.clinician == clinician.name]
        rooms = Counter(session.room for session in sessions).most_common(1)
        return ClinicianRow(
            name=clinician.name,
            turns=frozenset(turn for session in sessions for turn in turns_of(session)),
            room=rooms[0][0] if rooms else "",
            contract_hours=clinician.contract_hours,
            does_not_see=frozenset(clinician.does_not_see),
            was=clinician.name,
        )

    return ClinicOutline(
        clinicians=tuple(row_of(each) for each in workspace.clinicians if each.left_on is None),
        visit_types=tuple(VisitRow(kind.name, kind.mean, was=kind.name) for kind in workspace.visit_types),
        morning=usual_half_day(models, morning=True),
        afternoon=usual_half_day(models, morning=False),
        holidays=workspace.diary.absences.holidays,
    )


def turns_of(session: DatedSession) -> list[WeeklyTurn]:
    """Return the half days of the week that a session fills."""
    halves = (True, False) if is_all_day(session) else (session.is_in_the_morning,)
    return [WeeklyTurn(session.day, morning) for morning in halves]
