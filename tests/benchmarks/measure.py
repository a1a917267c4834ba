"""Timing, peak memory and the report's lines."""

import json
import os
import statistics
import subprocess
import sys
import time

from core.booking import option
from core.session import memo
from core.session.engines import kernels, luck
from core.session.search import prospects
from core.waitlist import in_session
from core.waitlist.forecast import futures
from core.workspace.identity import name_key
from tests.support import ROOT


def forget():
    """Every run starts cold: nothing solved or discretised before is reused."""
    memo.forget()
    for cached in (
        kernels.discretise,
        futures._leave_draws,
        futures._poisson_shares,
        name_key,
        kernels.narrowed,
        kernels.spectrum,
        in_session.in_session_figures,
        in_session._played,
        option._figures,
        luck._chances,
        luck._scores,
        prospects._departures,
        prospects._trial_of,
    ):
        cached.cache_clear()


def seconds(work, runs=5):
    times = []
    for _ in range(runs):
        forget()
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def report(what, value, unit, target=None, at_least=False):
    verdict = ""
    if target is not None:
        met = value >= target if at_least else value <= target
        verdict = f"{'at least' if at_least else 'at most'} {target:g}" + ("" if met else "  MISSED")
    print(f"{what:<66}{float(f'{value:.3g}'):>9g} {unit:<4}{verdict}", flush=True)


def in_a_fresh_process(module, function, *arguments, **environment):
    """The function's result, and the process's peak memory in MB (NaN on Windows)."""
    code = (
        f"import json, desktop; from tests.benchmarks.{module} import {function} as work\n"
        f"result = work(*{arguments!r})\n"
        "from tests.benchmarks.measure import peak_megabytes\n"
        "print(json.dumps([result, peak_megabytes()]))"
    )
    command = [sys.executable, "-c", code]
    output = subprocess.run(
        command, cwd=ROOT, env=os.environ | environment, stdout=subprocess.PIPE, check=True
    )
    return json.loads(output.stdout.splitlines()[-1])


def peak_megabytes():
    if sys.platform == "win32":
        return float("nan")
    if sys.platform == "linux":  # getrusage would count the parent's peak from before the exec
        with open("/proc/self/status") as status:
            return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1024
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
