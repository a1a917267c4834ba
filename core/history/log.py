"""A clinic's past bookings, as arrays."""

from dataclasses import dataclass, field

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.errors import Ambiguous
from core.history.corrections import Corrections, Habit, is_counted
from core.history.waits import WaitLog


@dataclass(frozen=True, eq=False)
class Labels:
    """Each row's index into `names`, or −1 where it is blank. Letter case does not tell labels apart."""

    names: list[str]
    codes: Ints


@dataclass(frozen=True)
class Stamps:
    """Lengths are multiples of `step` minutes, which adds `variance` to them. Both are 0 for exact ones."""

    step: float = 0.0
    variance: float = 0.0


@dataclass(frozen=True, eq=False)
class VisitLog:
    """One entry a row of the table. `minutes` is NaN unless the patient came and the length is usable.

    Days are ordinals, and `booked`, `arrival` and `started` clock minutes; `slots` are the booked lengths.
    Each is NaN where it is not known.
    `stamps` says how coarsely the lengths were recorded; a short visit can then have a length of 0. If the
    dates can be read in two ways, `date_question` asks which and `other_days` holds the second reading.
    """

    minutes: Floats
    attended: Flags
    missed: Flags
    types: Labels
    clinicians: Labels
    patients: Labels
    sessions: Labels
    rooms: Labels
    days: Floats
    booked: Floats
    arrival: Floats
    started: Floats
    requested: Floats
    slots: Floats
    has_status: bool
    date_question: Ambiguous | None = None
    other_days: Floats | None = None

    stamps: Stamps = Stamps()
    cancelled: Flags | None = None
    open: Flags | None = None  # bookings that have no outcome yet
    empty: Flags | None = None  # slots that nobody had
    sites: Labels | None = None
    seen_by: Labels | None = None  # if the log names them besides the clinician whose list it was
    waits: WaitLog | None = None  # of the same rows
    batched: Flags | None = None  # visits that were checked out together, long after some had ended
    corrections: Corrections = field(default_factory=dict)

    @property
    def has_no_shows(self) -> bool:
        """A long log without any was exported without them."""
        return self.has_status and bool(self.missed.any() or self.attended.sum() < 200)

    @property
    def lacks_check_outs(self) -> Flags:
        """The visits whose ends are not used, because they were checked out in a batch."""
        is_used = self.batched is not None and is_counted(Habit.BATCHES, self.corrections, True)
        return self.batched if self.batched is not None and is_used else np.zeros(len(self.minutes), bool)

    @property
    def positive_minutes(self) -> Floats:
        """For taking logarithms: a visit recorded as 0 took some part of a stamp."""
        return np.where(self.minutes == 0, self.stamps.step / 2, self.minutes)
