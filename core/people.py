"""Visit types and clinicians."""

import datetime
import hashlib
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from core.clinic import MOST_PATIENTS
from core.doubt import TypeDoubt
from core.durations import Duration
from core.errors import InputError, check_count, check_number, check_rate

TYPICAL_SPREAD = 0.4  # sd / mean, assumed where only a mean is given


def likely_slot(minutes: float) -> float:
    """What a clinic would give a visit of this average length: the nearest 5 minutes."""
    return max(5.0 * math.floor(minutes / 5 + 0.5), 5.0)


def patient_key(patient_id: str) -> str:
    """Return a short code for a patient's ID. It hides nothing, since IDs are few enough to try them all."""
    return hashlib.blake2s(patient_id.casefold().encode(errors="replace"), digest_size=5).hexdigest()


@dataclass(frozen=True)
class VisitType:
    """`recorded` summarises real lengths; the empirical shape uses them, scaled to `mean`.

    `slot` is how long the clinic's current booking gives such a visit, and `allowed_slots` are the lengths
    that its booking system can give one. With several `seats` it is a class: those who share a time are seen
    together. Patients are asked to come `early` minutes before their time with the clinician.

    A `work_up` is the average minutes that a patient spends with a nurse first. The `no_show` rate is that of
    a booking made `usual_lead` days ahead, if a log has shown how that matters.
    """

    name: str
    mean: float = 15.0
    sd: float = 6.0
    no_show: float = 0.0
    shape: str = "lognormal"
    recorded: tuple[float, ...] = ()
    slot: float | None = None
    allowed_slots: tuple[float, ...] = ()
    seats: int = 1
    early: float = 0.0
    work_up: float = 0.0
    usual_lead: float | None = None
    doubt: TypeDoubt = field(default_factory=TypeDoubt)

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise InputError("A visit type needs a name.")
        check_rate("The no-show rate", self.no_show)
        if self.slot is not None:
            check_number("A slot length", self.slot, 0, 720, "minutes")
        for slot in self.allowed_slots:
            check_number("An allowed slot length", slot, 1, 720, "minutes")
        check_count("The number of seats", self.seats, 1, MOST_PATIENTS)
        check_number("The time to come early", self.early, 0, 240, "minutes")
        check_number("The length of a work-up", self.work_up, 0, 240, "minutes")
        check_number("The usual days that a visit is booked ahead", self.usual_lead or 0, 0, 2000)
        _ = self.length

    @property
    def is_measured(self) -> bool:
        """Whether its length was learned from the clinic's records, which always leave some doubt."""
        return self.doubt.mean > 0

    @property
    def booked_for(self) -> float:
        return likely_slot(self.mean) if self.slot is None else self.slot

    @cached_property
    def length(self) -> Duration:
        check_number("The mean visit length", self.mean, 0.1, 720, "minutes")
        length = Duration(self.mean, self.sd, self.shape, self.recorded)
        return length.scaled(self.mean / length.mean) if length.samples else length

    def lasting(self, mean: float, spread: float = 1.0) -> Duration:
        """This type's length stretched to another mean, and with `spread` times its relative sd."""
        if (mean, spread) == (self.mean, 1):
            return self.length
        if self.length.samples:
            return self.length.scaled(mean / self.length.mean)
        return Duration(mean, min(self.length.sd / self.mean * spread, 10) * mean, self.shape)


@dataclass(frozen=True)
class Pace:
    """A clinician's visits of this type take `factor` times the usual, give or take the share `doubt`."""

    type: str
    factor: float
    doubt: float = 0.0

    def __post_init__(self) -> None:
        check_number("A clinician's pace", self.factor, 0.1, 10)
        check_number("The doubt in a clinician's pace", self.doubt, 0, 2000)


@dataclass(frozen=True)
class Company:
    """Who must be at work beside someone: any one of these `names`, or with `are_all_needed` each of them."""

    names: tuple[str, ...] = ()
    are_all_needed: bool = False

    @property
    def groups(self) -> tuple[tuple[str, ...], ...]:
        """The names in groups, where one person of each group must be there."""
        if self.are_all_needed:
            return tuple((name,) for name in self.names)
        return (self.names,) if self.names else ()

    @property
    def in_words(self) -> str:
        return (" and " if self.are_all_needed else " or ").join(self.names)

    def following(self, new_names: Mapping[str, str]) -> "Company":
        """Return it with each person's new name. Anyone who is not in `new_names` is left out."""
        return replace(self, names=tuple(new_names[name] for name in self.names if name in new_names))


@dataclass(frozen=True)
class Clinician:
    """Someone who holds sessions, with the rules that a roster must keep for them.

    `least` and `most` are their sessions a week, and `most_days` and `most_hours` count their duties too.
    `most_places` are the patients in one session; with none, they only assist. They work only while the
    company that they need is at work on the same site.

    `exported_as` is what the booking system calls them, if that is something else. `regulars` are the
    `patient_key`s of those who saw them most in a log, with spaces between. A file holds them only
    if `HistoryInputs.save_patients` is set.
    """

    name: str
    does_not_see: tuple[str, ...] = ()
    paces: tuple[Pace, ...] = ()
    least: int = 0
    most: int | None = None
    exported_as: str = ""
    regulars: str = field(default="", repr=False)
    contract_hours: float | None = None  # a week; without it, the roster goes by their usual week
    left_on: datetime.date | None = None  # from this date on they are listed only for their past sessions
    earlier_names: tuple[str, ...] = ()  # oldest first; rosters that were handed out may still have them
    most_days: int | None = None
    most_hours: float | None = None
    most_places: int | None = None
    needs: Company = field(default_factory=Company)

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise InputError("A clinician needs a name.")
        for sessions in (self.least, self.most or 0):
            check_count("A clinician's number of sessions a week", sessions, 0, 50)
        check_number("The hours a week of a contract", self.contract_hours or 0, 0, 168)
        check_count("The most days a week", self.most_days or 0, 0, 7)
        check_number("The most hours a week", self.most_hours or 0, 0, 168)
        check_count("The most patients a session", self.most_places or 0, 0, MOST_PATIENTS)
        if self.name in self.needs.names:
            raise InputError(f"{self.name} cannot be their own company. Name a colleague.")

    def renamed(self, name: str) -> "Clinician":
        """Return the clinician under this name, remembering the one that they had."""
        if name == self.name:
            return self
        return replace(self, name=name, earlier_names=tuple(dict.fromkeys((*self.earlier_names, self.name))))

    def has_left_by(self, date: datetime.date) -> bool:
        return self.left_on is not None and self.left_on <= date

    def pace(self, visit_type: str) -> float:
        return next((pace.factor for pace in self.paces if pace.type == visit_type), 1.0)


def lasting_names(clinicians: Sequence[Clinician]) -> dict[str, str]:
    """Return, for each clinician's name, one that a renaming does not change: the first that they had.

    If a colleague has or had that name too, it is their present one.
    """
    uses = Counter(name for each in clinicians for name in {each.name, *each.earlier_names[:1]})
    firsts = ((each.name, (*each.earlier_names, each.name)[0]) for each in clinicians)
    return {name: first if uses[first] == 1 else name for name, first in firsts}
