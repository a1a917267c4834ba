"""The review of an awkward clinic's export, and what its advice really does in that clinic."""

import contextlib
import io
import json
from typing import NamedTuple

from core.clock import today
from desktop.cli import main
from tests.clinics import awkward

_DAYS = 20_000


class Outcome(NamedTuple):
    """A free change: the minutes of waiting that it promised to save, and what it really saves and adds."""

    change: str
    promised: float
    saved: float
    overtime_added: float
    wait_before: float


def review_of(clinic, folder, seed, *options):
    path = folder / f"export-{seed}.csv"
    awkward.write_export(clinic, path, seed=seed, today=today())
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(io.StringIO()):
        assert main(["review", str(path), "--json", *options]) == 0
    return json.loads(printed.getvalue())


def outcomes(clinic, review, days=_DAYS):
    """Play each free choice in the true clinic, beside the pattern that was learned."""
    now = awkward.when_full(clinic, review["current"]["pattern"], days)
    for choice in review["choices"]:
        if not choice["price"]:
            changed = clinic | {"late_start": [0, 0]} if "on time" in choice["change"] else clinic
            after = awkward.when_full(changed, choice["pattern"], days)
            yield Outcome(
                choice["change"],
                review["current"]["mean_wait"] - choice["mean_wait"],
                now["mean_wait"] - after["mean_wait"],
                after["overtime"] - now["overtime"],
                now["mean_wait"],
            )
