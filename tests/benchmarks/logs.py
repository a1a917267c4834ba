"""Loading ten years of a large clinic."""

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
from tests.benchmarks.measure import in_a_fresh_process, report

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
