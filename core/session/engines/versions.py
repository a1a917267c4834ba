"""Versions of a session that its clinic's records would fit about as well as the learned figures do.

Each version moves every learned figure by a random part of its doubt. All sessions get the same moves, so
the kth version of one belongs with the kth of another, and their figures can be added up and compared.
"""

import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.doubt import ClinicDoubt, TypeDoubt
from core.session.engines.luck import Purpose, Stream

VERSIONS = 40  # enough to tell what holds in nine of ten
_SEED = 7


class TypeVersions(NamedTuple):
    """A visit type in each version: factors on its mean and spread, and a change in no-shows' log-odds."""

    mean: Floats
    spread: Floats
    no_show: Floats
    booked_at: float


class Versions(NamedTuple):
    """Each array has the session as it was learned first, and then an entry for each version.

    `patients` go with the session's. `late_start`, `hurry` and `no_shows_by_hour` are added to those figures,
    and the others multiply theirs.
    """

    patients: Sequence[TypeVersions]
    late_start: Floats
    turnaround: Floats
    hurry: Floats
    extras: Floats
    work_up: Floats
    no_shows_by_hour: Floats


def versions_of(types: Sequence[tuple[str, TypeDoubt]], clinic: ClinicDoubt) -> Versions:
    """Return the versions of a session whose patients have these visit types, each with its doubt."""

    def of_a_type(name: str, doubt: TypeDoubt) -> TypeVersions:
        return TypeVersions(
            _factors(f"mean of {name}", doubt.mean),
            _factors(f"spread of {name}", doubt.spread),
            _moves(f"no-shows of {name}", doubt.no_show),
            doubt.booked_at,
        )

    by_hour = _moves("no-shows by hour", clinic.no_shows_by_hour_error)
    by_hour[1:] += clinic.no_shows_by_hour
    return Versions(
        [of_a_type(name, doubt) for name, doubt in types],
        late_start=_moves("late start", clinic.late_start),
        turnaround=_factors("turnaround", clinic.turnaround),
        hurry=_moves("hurry", clinic.hurry),
        extras=_factors("extras", clinic.extras),
        work_up=_factors("work-up", clinic.work_up),
        no_shows_by_hour=by_hour,
    )


def _moves(figure: str, error: float) -> Floats:
    """Return 0, and then how far this figure is moved in each version."""
    stream = Stream(VERSIONS, _SEED, (zlib.crc32(figure.encode(errors="replace")),))
    return np.append(0, error * stream.scores(Purpose.NUMBER))


def _factors(figure: str, share: float) -> Floats:
    return np.exp(_moves(figure, min(share, 1)))
