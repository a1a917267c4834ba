"""A clinic's past bookings, as arrays."""

from dataclasses import dataclass

from core.arrays import Flags, Floats, Ints
from core.errors import Ambiguous


@dataclass(frozen=True, eq=False)
class Labels:
    """Each row's index into `names`, or −1 where it is blank. Letter case does not tell labels apart."""

    names: list[str]
    codes: Ints


@dataclass(frozen=True, eq=False)
class VisitLog:
    """One entry a row of the table. `minutes` is NaN unless the patient came and the length is usable.

    Days are ordinals, and `booked` and `arrival` clock minutes; each is NaN where it is not known. If the
    dates can be read in two ways, `date_question` asks which and `other_days` holds the second reading.
    """

    minutes: Floats
    attended: Flags
    missed: Flags
    types: Labels
    clinicians: Labels
    patients: Labels
    sessions: Labels
    days: Floats
    booked: Floats
    arrival: Floats
    requested: Floats
    has_status: bool
    date_question: Ambiguous | None = None
    other_days: Floats | None = None
