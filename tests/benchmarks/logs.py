"""Loading ten years of a large clinic, and learning one from half a year."""

import csv
import datetime
import tempfile
import time
from pathlib import Path

import numpy as np
import xlsxwriter

from core.files.imports.settings import ImportSettings
from core.files.imports.visit_log import read_log
from core.history.learn import learn
from core.steps.learn import Review, set_up_from
from core.workspace.workspace import Workspace
from tests.benchmarks.measure import in_a_fresh_process, report
from tests.clinics.exports import PRACTICE, exported, written

ROWS = 500_000
HEADER = ["Patient ID", "Clinician", "Type", "Status", "Booked time", "Start", "End"]


def invented_rows():
    random, first = np.random.default_rng(0), datetime.datetime(2016, 1, 4, 8)
    draws = (
        random.integers(60_000, size=ROWS),
        random.integers(1200, size=ROWS),
        random.lognormal(6.6, 0.4, ROWS),
    )
    for k, (patient, late, length) in enumerate(zip(*(each.tolist() for each in draws), strict=True)):
        booked = first + datetime.timedelta(days=k // 140, minutes=15 * (k % 14))
        start = booked + datetime.timedelta(seconds=late)
        times = [start, start + datetime.timedelta(seconds=int(length))] if late % 10 else ["", ""]
        yield [
            f"P{patient}",
            f"Dr {k // 14 % 10}",
            f"Type {patient % 6}",
            "Seen" if late % 10 else "DNA",
            booked,
            *times,
        ]


def load(path):
    started = time.perf_counter()
    lessons = learn(read_log(Path(path), ImportSettings()))
    assert lessons.visits > 0.85 * ROWS
    return time.perf_counter() - started


def large_logs():
    with tempfile.TemporaryDirectory() as folder:
        text, workbook = Path(folder, "log.csv"), Path(folder, "log.xlsx")
        with text.open("w", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(HEADER)
            writer.writerows(invented_rows())
        with xlsxwriter.Workbook(workbook, {"default_date_format": "yyyy-mm-dd hh:mm:ss"}) as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, HEADER)
            for number, row in enumerate(invented_rows(), 1):
                sheet.write_row(number, 0, row)
        for path in (text, workbook):
            taken, memory = in_a_fresh_process("logs", "load", str(path))
            report(f"Reading and learning 500,000 rows, {path.suffix[1:]}", taken, "s", 10)
            report("  peak memory", memory, "MB", 500)


def reviewed(path):
    started = time.perf_counter()
    review = Review(read_log(Path(path), ImportSettings()))
    workspace = set_up_from(Workspace(), review.records.clinic)
    assert review.check.agrees and len(workspace.diary.pattern) == 5 * len(PRACTICE["sessions"])
    return time.perf_counter() - started


def learning_a_clinic():
    """Five practices side by side."""
    rows = [
        row | {"Clinician": f"{row['Clinician']} {k}", "Patient ID": f"{k}{row['Patient ID']}"}
        for k in range(1, 6)
        for row in exported(PRACTICE, seed=k, today=datetime.date.today())[0]
    ]
    with tempfile.TemporaryDirectory() as folder:
        taken, _ = in_a_fresh_process("logs", "reviewed", str(written(rows, Path(folder, "export.csv"))))
    report(f"Learning and checking half a year of 20 clinicians, {len(rows):,} rows", taken, "s", 10)
