"""A visit with two clinicians, as in “Dr Ash & Dr Yew”, takes the time of both."""

import re
from collections.abc import Sequence
from dataclasses import replace

from core.workspace.lines import Overrides, Place
from core.workspace.list_rows import ListRow

_BETWEEN = re.compile(r" ?[;,&+/] ?| and ")


def with_joint_visits(
    patients: list[ListRow], empty: Sequence[ListRow]
) -> tuple[list[ListRow], list[ListRow]]:
    """The patients, each with one clinician, and the time that they block for the others."""
    named = {row.clinician for row in (*patients, *empty)}
    # To block someone without rows of their own would make this the whole truth about their day.
    teams = {name: team for name in named if (team := _BETWEEN.split(name))[1:] and named.issuperset(team)}
    if not teams:
        return patients, []
    blocked = [
        replace(
            row,
            line=Place(time=row.line.time, overrides=Overrides(minutes=5.0)),
            clinician=other,
            note="Joint visit",
        )
        for row in patients
        if row.clinician in teams and row.line.time is not None
        for other in teams[row.clinician][1:]
    ]
    return [replace(row, clinician=teams.get(row.clinician, [row.clinician])[0]) for row in patients], blocked
