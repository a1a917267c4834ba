"""The duties that are not clinics, which take a clinician's time and get no patients."""

import datetime

from core.clock import FIRST_DATE
from core.roster.absence import hours_left
from core.roster.availability import Availability
from core.workspace.workspace import Workspace


def counts_on(workspace: Workspace, row: Availability, date: datetime.date) -> bool:
    """Return whether a row of the availability counts on this date."""
    return row.falls_on(date, workspace.draft.cycle_start or FIRST_DATE)


def duties_of(workspace: Workspace, clinician: str, date: datetime.date) -> list[Availability]:
    """Return this clinician's duties on a date, but for those that leave or a holiday takes."""
    rows = [
        row
        for row in workspace.draft.duties
        if row.clinician == clinician and counts_on(workspace, row, date)
    ]
    if not rows or workspace.clinician(clinician).has_left_by(date):
        return []
    leave = workspace.diary.absences.of(clinician, date)
    return [row for row in rows if hours_left(row.hours, leave)]
