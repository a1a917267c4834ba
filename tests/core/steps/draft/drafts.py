"""Clinics to draft for."""

import json
import random

from core.files.imports.availability import read_availability
from core.people import Clinician, Company, VisitType
from core.roster.absence import Leave
from core.roster.availability import Availability, SomeWeeks
from core.roster.draft_inputs import DraftInputs, SiteCover
from core.steps.draft import with_availability
from core.workspace.inputs import Demand, RosterInputs
from tests.support import FIXTURES, MONDAY, clinic, on

ROSTER_VALUES = json.loads((FIXTURES / "roster_values.json").read_text(encoding="utf-8"))
TYPES = (
    VisitType("Follow-up", 12, 4.5, 0.08),
    VisitType("New", 22, 8, 0.1),
    VisitType("Procedure", 30, 10, 0.05),
)


def to_draft(offered, clinicians, demand, types=TYPES, leave=(), holidays="", **inputs):
    roster = RosterInputs(tuple(Demand(kind.name, count) for kind, count in zip(types, demand, strict=True)))
    draft = DraftInputs(tuple(offered), **{"first": MONDAY, "by": "scratch", "exact_places": True} | inputs)
    return clinic(
        leave=leave,
        holidays=holidays,
        visit_types=types,
        clinicians=tuple(clinicians),
        roster=roster,
        draft=draft,
    )


def reference_week(demand=(104, 27, 9), **inputs):
    table = read_availability(FIXTURES / "availability.csv", [each.name for each in TYPES])
    return with_availability(
        to_draft((), table.clinicians, demand, rooms=2, **inputs), table.offered, table.clinicians
    )


def large_clinic(**inputs):
    """20 clinicians with every kind of rule, and each with a spell of leave in the quarter."""
    draw = random.Random(0)
    types = (
        *TYPES,
        VisitType("Vaccination", 6, 2, 0.05),
        VisitType("Review", 16, 6, 0.12),
        VisitType("Scan", 40, 9, 0.03),
    )
    clinicians = [
        Clinician(
            f"Dr {k}",
            tuple(draw.sample([each.name for each in types[1:]], draw.randint(0, 3))),
            least=2,
            most=draw.randint(5, 8),
            most_days=4 if k % 3 == 0 else None,
            most_hours=26 if k % 4 == 1 else None,
            most_places=16 if k > 17 else None,
            needs=Company(("Dr 1", "Dr 2", "Dr 3") if k > 17 else ()),
        )
        for k in range(20)
    ]
    hours = [(day, *each) for day in range(5) for each in ((480, 720), (780, draw.choice([960, 990])))]
    offered = [
        Availability(
            each.name,
            *when,
            "unwanted" * (when[0] == 4 and when[1] > 720),
            site=("Main", "North")[k % 7 == 6],
        )
        for k, each in enumerate(clinicians)
        for when in draw.sample(hours, 8)
    ]
    offered += [Availability(f"Dr {k}", k % 5, 480, 720, duty="Theatre") for k in range(4, 8)]
    offered += [Availability("Dr 8", 5, 540, 720, weeks=SomeWeeks((1, 3)))]
    leave = [
        Leave(each.name, on(start := draw.randrange(85)), on(start + draw.choice([4, 7, 11])))
        for each in clinicians
    ]
    return to_draft(
        offered,
        clinicians,
        (700, 190, 60, 200, 150, 30),
        types,
        leave,
        "GB-ENG",
        **{"rooms": 14, "weeks": 13, "cover": (2,) * 10 + (0,) * 4, "site_cover": (SiteCover("North", 3),)}
        | inputs,
    )
