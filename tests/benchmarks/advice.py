"""The two long commands about a clinic's records, and what the advice does in the awkward clinics."""

import datetime
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmarks.measure import report
from tests.clinics import awkward, reviews
from tests.clinics.exports import PRACTICE, exported, written
from tests.support import ROOT


def timed(*arguments):
    started = time.perf_counter()
    command = [sys.executable, "-m", "desktop", *map(str, arguments), "--json"]
    output = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout
    return time.perf_counter() - started, json.loads(output)


def advice():
    with tempfile.TemporaryDirectory() as folder:
        path = written(exported(PRACTICE, today=datetime.date.today())[0], Path(folder, "export.csv"))
        taken, _ = timed("review", path, "--report", Path(folder, "report.pdf"))
        report("The whole review of the practice, with its evidence and report", taken, "s", 10)
        for name in ("first_come", "two_stage", "walk_ins"):
            awkward.write_export(awkward.CLINICS[name], other := Path(folder, f"{name}.csv"))
            taken, _ = timed("review", other, "--report", Path(folder, "report.pdf"))
            report(f"The same for the awkward clinic {name}", taken, "s", 10)
        taken, result = timed("backtest", path, "--max-sessions", 200)
        report(f"Its backtest, replaying {result['sessions']} sessions", taken, "s", 20)


def awkward_clinics():
    matching, outcomes, blocks = 0, [], []
    with tempfile.TemporaryDirectory() as folder:
        for name, clinic in awkward.CLINICS.items():
            found = [reviews.review_of(clinic, Path(folder), seed) for seed in range(1, 6)]
            matching += all(review["agrees"] for review in found)
            own = [each for review in found for each in reviews.outcomes(clinic, review)]
            outcomes += own
            if name == "blocks":
                blocks = [each.saved / each.wait_before for each in own if "on time" not in each.change]
    report("Awkward clinics whose model matches in all five seeds", matching, "", 15, at_least=True)
    report("Their free changes", len(outcomes), "")
    share = min(each.saved / each.promised for each in outcomes)
    report("The least share of a promised gain that is real", 100 * share, "%", 200 / 3, at_least=True)
    report("The most overtime that one really adds", max(each.overtime_added for each in outcomes), "min", 1)
    least = 100 * min(blocks) if len(blocks) == 5 else 0
    report("The least fall in the blocks' wait, from new templates alone", least, "%", 40, at_least=True)
