"""Seeded random clinics with all the rules together, as plain dictionaries and as workspaces."""

import random

from core.people import Clinician, Company
from core.roster.absence import Leave
from core.roster.availability import Availability, SomeWeeks
from core.roster.draft_inputs import SiteCover
from tests.core.steps.draft.drafts import TYPES, to_draft
from tests.support import MONDAY, on

HOURS = (480, 570), (480, 600), (590, 680), (810, 900), (1230, 1320)
SITES = "Main", "North"


def random_clinic(seed, doctors=4, rows_each=6, weeks=3, days=5):
    draw = random.Random(seed)

    def sometimes(chance, **rules):
        return {name.replace("_", " "): value for name, value in rules.items() if draw.random() < chance}

    people = {
        f"Dr {letter}": sometimes(
            0.4,
            least=1,
            most=draw.randint(2, 4),
            most_days=draw.randint(1, 3),
            most_hours=draw.choice([3.5, 5, 6.5]),
            most_places=draw.randint(3, 6),
            unseen=["New"],
        )
        for letter in "ABCDEFGH"[:doctors]
    }
    names = list(people)
    people[names[-1]]["needs"] = draw.sample(names[:-1], draw.randint(1, min(2, doctors - 1)))
    for name in draw.sample(names[:-1], draw.randint(0, min(2, doctors - 1))):
        people[name]["needs"], people["Nurse"] = ["Nurse"], {"most places": 0}
    times, rows = [(day, *hours) for day in range(days) for hours in HOURS], []
    for name, person in people.items():
        for day, start, end in draw.sample(times, rows_each):
            row = {"who": name, "day": day, "start": start, "end": end, "site": draw.choice(SITES)}
            date = on(7 * draw.randrange(weeks) + day)
            limits = [
                {"from": date, "until": date},
                {"from": date},
                {"until": date},
                {"nth": draw.sample([1, 2, 3, -1], 2)},
            ]
            row |= draw.choice([*limits, {"cycle": (draw.randint(1, 2), 2)}, *[{}] * 7])
            row |= (
                {"duty": "Theatre"}
                if draw.random() < 0.12
                else sometimes(0.15 * (name != "Nurse"), most_places=3)
            )
            rows.append(row)
            if "needs" in person and "duty" not in row and draw.random() < 0.7:
                rows.append(
                    {key: row[key] for key in ("day", "start", "end", "site")}
                    | {"who": draw.choice(person["needs"])}
                )
    away = draw.randrange(7 * weeks)
    return {
        "people": people,
        "rows": list({(row["who"], row["day"], row["start"], row["end"]): row for row in rows}.values()),
        "leave": [(draw.choice(names), on(away), on(away + draw.randint(0, 4)))],
        "first": MONDAY,
        "weeks": weeks,
        "rooms": draw.choice([None, 1, 2, 2]),
        "rest": 11,
        "travel": 30,
        "cover": {(draw.randrange(days), draw.random() < 0.5): 1 for _ in range(draw.randint(0, 2))},
        "site cover": {"North": draw.randint(0, 2)},
        "demand": (draw.randint(10, 30), draw.randint(0, 6)),
    }


def workspace_of(clinic, **inputs):
    clinicians = [
        Clinician(
            name,
            tuple(person.get("unseen", ())),
            least=person.get("least", 0),
            most=person.get("most"),
            most_days=person.get("most days"),
            most_hours=person.get("most hours"),
            most_places=person.get("most places"),
            needs=Company(tuple(person.get("needs", ()))),
        )
        for name, person in clinic["people"].items()
    ]
    rows = [
        Availability(
            row["who"],
            row["day"],
            row["start"],
            row["end"],
            site=row["site"],
            first=row.get("from"),
            last=row.get("until"),
            weeks=SomeWeeks(row["cycle"][:1], row["cycle"][1])
            if "cycle" in row
            else SomeWeeks(tuple(row.get("nth", ()))),
            duty=row.get("duty", ""),
            most_places=row.get("most places"),
        )
        for row in clinic["rows"]
    ]
    rules = {
        "rooms": clinic["rooms"],
        "weeks": clinic["weeks"],
        "cycle_start": MONDAY,
        "cover": tuple(clinic["cover"].get((half // 2, bool(half % 2)), 0) for half in range(14)),
        "site_cover": tuple(SiteCover(*pair) for pair in clinic["site cover"].items()),
    }
    leave = [Leave(*spell) for spell in clinic["leave"]]
    return to_draft(rows, clinicians, clinic["demand"], TYPES[:2], leave, **rules | inputs)


def plain(sessions):
    return [
        {
            "who": each.clinician,
            "date": each.date,
            "start": each.start,
            "end": each.end,
            "site": each.site,
            "places": dict(each.mix),
        }
        for each in sessions
    ]
