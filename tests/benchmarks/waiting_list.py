"""Reading a long waiting list and forecasting it, and how near the forecast comes in the invented clinics."""

import csv
import random
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from core.clock import ONE_DAY, monday_of, today
from core.files.session_file import decode, encode
from core.people import Clinician, VisitType
from core.steps.fill import who_is_waiting
from core.steps.size import access_of, outlook_of, sessions_needed
from core.waitlist.inputs import Aim, FollowUp, ListTarget
from core.workspace.diary import Diary
from core.workspace.edits.demand import with_requests
from core.workspace.lines import Place
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession, Mode
from core.workspace.workspace import Workspace
from tests.benchmarks.measure import report, seconds
from tests.clinics import department, world
from tests.clinics.exports import CLINICS, exported
from tests.clinics.lists import DEPARTMENTS, imported, read_list, with_list
from tests.clinics.patterns import learned

TYPES = tuple(VisitType(f"Type {k}", 14, 5, 0.1, slot=15) for k in range(8))
_LONG_LIST = 200


def _clinic() -> Workspace:
    """Return 20 clinicians with 8 places of two types in each of 4 sessions: 160 a week of each type."""
    clinicians = tuple(Clinician(f"Dr {k}") for k in range(20))
    pattern = []
    for k, clinician in enumerate(clinicians):
        for day in range(4):
            lines = tuple(
                Place(type=TYPES[(k + day + place // 8) % 8].name, time=540 + 15 * place)
                for place in range(16)
            )
            date = monday_of(today()) + (k + day) % 5 * ONE_DAY
            pattern.append(
                PatternSession(
                    DatedSession(
                        f"{k}.{day}", clinician.name, date, 540, 780, lines=lines, mode=Mode.TEMPLATE
                    )
                )
            )
    workspace = Workspace(TYPES, clinicians=clinicians, diary=Diary(tuple(pattern)))
    for kind in TYPES:
        workspace = with_requests(workspace, kind.name, 140)
    follow_ups = tuple(FollowUp(TYPES[k].name, TYPES[k + 1].name, 0.6, 10) for k in range(0, 8, 2))
    waiting = replace(workspace.waiting_list, follow_ups=follow_ups)
    return replace(workspace, waiting_list=waiting, history=replace(workspace.history, weeks_away=0.12))


def _written(path: Path, rows: int) -> Path:
    draw = random.Random(0)
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["Hospital No", "Patient", "Appt Type", "Priority", "Referral Date", "Removed On"])
        for row in range(rows):
            referred = today() - draw.randrange(7, 300) * ONE_DAY
            priority = "Urgent" if draw.random() < 0.1 else "Routine"
            writer.writerow(
                [f"H{row}", f"Patient {row}", draw.choice(TYPES).name, priority, f"{referred:%d/%m/%Y}", ""]
            )
    return path


def speed() -> None:
    with tempfile.TemporaryDirectory() as folder:
        clinic, long = _clinic(), _written(Path(folder, "long.csv"), 50_000)
        report("Reading a list of 50,000 rows", seconds(lambda: read_list(long), 3), "s", 2)
        report(
            "  and importing it, with a forecast to remember",
            seconds(lambda: with_list(clinic, long), 1),
            "s",
        )
        saved = encode(with_list(clinic, _written(Path(folder, "list.csv"), 10_000)))
    fresh = [decode(saved, "") for _ in range(5)]  # so that no diary has worked its dates out already
    report("A year ahead for 8 types and 10,000 waiting", seconds(lambda: outlook_of(fresh.pop()), 3), "s", 1)
    workspace = fresh.pop()
    aiming = replace(
        workspace, waiting_list=replace(workspace.waiting_list, target=ListTarget(Aim.SHARE_OF_THE_LIST))
    )
    report("  then the sessions that reach a target", seconds(lambda: sessions_needed(aiming), 1), "s")
    report("  and who is next in Find a time", seconds(lambda: who_is_waiting(workspace), 1), "s")


def accuracy() -> None:
    for name, facts in DEPARTMENTS.items():
        long, short, shares, held = [], [], [], []
        for seed in range(101, 109):
            with tempfile.TemporaryDirectory() as folder:
                workspace, _ = imported(name, Path(folder), seed)
            futures = department.futures(facts, seed=seed)
            for each in outlook_of(workspace, 26, 126).lists:
                sizes, within = futures[each.type].T
                error = abs(each.waiting[26] - sizes.mean())
                long += [error / sizes.mean()] if sizes.mean() > _LONG_LIST else []
                short += [] if sizes.mean() > _LONG_LIST else [error]
                shares.append(abs(each.within_limit[26] - within.mean()))
                held += ((sizes >= each.low[26]) & (sizes <= each.high[26])).tolist()
        report(
            f"{name}: worst error of a list of over {_LONG_LIST}, half a year ahead", 100 * max(long), "%", 15
        )
        report("  of a shorter list", max(short), "people")
        report("  of the share under 18 weeks", 100 * max(shares), "pts", 7)
        report("  futures in the band", 100 * np.mean(held), "%")
    for name, clinic in CLINICS.items():
        runs = [
            world.rehearse(clinic, clinic["sessions"], 156, seed)["days_to_appointment"]
            for seed in range(1, 9)
        ]
        exports = [exported(clinic, seed=seed, today=today()) for seed in range(1, 13)]
        forecasts = [access_of(learned(rows)) for rows, _ in exports]
        for kind in clinic["types"]:
            truth = np.mean([run[kind] for run in runs])
            ours = np.array([each[kind].days for each in forecasts]) / truth - 1
            logs = np.array([shown["days_to_appointment"][kind] for _, shown in exports]) / truth - 1
            print(
                f"{name}, {kind}: {truth:.1f} days. The middle forecast "
                f"is {np.median(ours):+.0%} off. Within 15%: "
                f"{(abs(ours) <= 0.15).sum()} of 12 forecasts, and "
                f"{(abs(logs) <= 0.15).sum()} of the exports' own averages."
            )
