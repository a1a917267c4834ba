"""The two long commands about a clinic's records, from launch to exit."""

import datetime
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmarks.measure import report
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
        taken, result = timed("backtest", path, "--max-sessions", 200)
        report(f"Its backtest, replaying {result['sessions']} sessions", taken, "s", 20)
