"""Exports of the invented clinics as rows, and of clinics that book in other ways."""

import csv
import datetime
import functools
import tempfile
from pathlib import Path

import numpy as np

from core.files.imports.settings import ImportSettings
from core.files.imports.visit_log import read_log
from tests.clinics import world
from tests.support import MONDAY

CLINICS = {name: clinic | {"dates": "%Y-%m-%d"} for name, clinic in world.CLINICS.items()}
PRACTICE, HOSPITAL, PHYSIO = (CLINICS[name] for name in ("practice", "hospital", "physio"))


def exported(clinic, pattern=None, weeks=26, seed=1, today=MONDAY):
    """The rows by heading, and what the past ones truly show."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "export.csv")
        truth = world.write_export(clinic, path, pattern, weeks, seed, today)
        with path.open(newline="", encoding="utf-8") as file:
            return list(csv.DictReader(file)), truth


def written(rows, path, without=()):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(
            file, [name for name in rows[0] if name not in without], extrasaction="ignore"
        )
        writer.writeheader()
        writer.writerows(rows)
    return path


def log_of(rows, without=()):
    with tempfile.TemporaryDirectory() as folder:
        return read_log(
            written(rows, Path(folder, "export.csv"), without), ImportSettings(drop_forgotten=True)
        )


@functools.cache
def usual_export(name, weeks=26, seed=1):
    """Shared between tests, so not to be changed."""
    return exported(CLINICS[name], weeks=weeks, seed=seed)


def date_of(row):
    return datetime.date.fromisoformat(row["Date"])


def session(clinician, day, start, places, types, breaks=(), end=None):
    """The `places` are types, one after another. A tuple of them shares a time."""
    time, timed, pauses = world.minutes(start), [], dict(breaks)
    for block in places:
        time += pauses.get(world.clock(time), 0)
        kinds = block if isinstance(block, tuple) else (block,)
        timed += [[world.clock(time), kind] for kind in kinds]
        time += sum(types[kind]["slot"] for kind in kinds)
    return {
        "clinician": clinician,
        "day": day,
        "start": start,
        "end": end or world.clock(time),
        "breaks": [list(pause) for pause in breaks],
        "places": timed,
    }


def reversed_places(clinic):
    """Another template for each session: its places backwards, and no break."""
    return [
        session(
            each["clinician"],
            each["day"],
            each["start"],
            [kind for _, kind in each["places"]][::-1],
            clinic["types"],
        )
        for each in clinic["sessions"]
    ]


def with_demand(clinic, times):
    return clinic | {
        "types": {name: kind | {"weekly": times * kind["weekly"]} for name, kind in clinic["types"].items()}
    }


def changed_on(date, before, after):
    """One export's rows until the date, and another's from it on."""
    return [row for row in before if date_of(row) < date] + [row for row in after if date_of(row) >= date]


def open_book(clinic, weeks=26, seed=1, today=MONDAY):
    """The clinic's hours with no template: callers of any type take the next free time."""
    random, types, rows = np.random.default_rng(seed), clinic["types"], []
    shares = np.array([facts["weekly"] for facts in types.values()])
    for week in range(-weeks, 0):
        for hours in clinic["sessions"]:
            date = today + datetime.timedelta(7 * week + hours["day"] - today.weekday())
            callers = iter(random.choice(list(types), 60, p=shares / shares.sum()).tolist())
            day = hours | {"places": list(_filled(hours, types, callers, random))}
            ran = world.play(clinic, day, np.ones((1, len(day["places"])), bool), random)
            for k, (time, kind) in enumerate(day["places"]):
                came, arrived, started = (ran[key][0, k] for key in ("came", "arrived", "started"))
                stamps = arrived, started, started + ran["lengths"][0, k]
                number = 100_000 + len(rows)
                values = [
                    date,
                    time,
                    types[kind]["slot"],
                    hours["clinician"],
                    kind,
                    number,
                    f"Patient {number}",
                ]
                values += ["Completed" if came else "No-show", date - datetime.timedelta(7)]
                values += [world.clock(stamp + 0.5) if came else "" for stamp in stamps]
                rows.append(dict(zip(world.HEADINGS, map(str, values), strict=True)))
    return rows


def _filled(hours, types, callers, random):
    time = world.minutes(hours["start"])
    for stop, pause in [*hours["breaks"], [hours["end"], 0]]:
        for kind in callers:
            if time + types[kind]["slot"] > world.minutes(stop):
                break
            if random.random() > 0.08:  # the rest stay empty
                yield [world.clock(time), kind]
            time += types[kind]["slot"]
        time = world.minutes(stop) + pause
