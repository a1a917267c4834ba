"""What was learned beyond the visit types, and the patient to expect in the light of it."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

from core.clinic import Patient, RecordedPatient, WorkedUpPatient
from core.doubt import ClinicDoubt
from core.durations import LONGEST_VISIT, SHORTEST_VISIT
from core.errors import check_count, check_number, check_rate
from core.history.corrections import Correction
from core.people import VisitType


@dataclass(frozen=True)
class OwnFigures:
    """A returning patient against others of the same visit type: factors on length, spread and no-shows."""

    patient_id: str
    visits: int
    length: float = 1.0
    spread: float = 1.0
    no_show: float = 1.0

    def __post_init__(self) -> None:
        check_count("A patient's number of visits", self.visits, 0, 10_000_000)
        check_number("A patient's own length", self.length, 0.1, 10)
        check_number("A patient's own spread", self.spread, 0.01, 10)
        check_number("A patient's own no-show rate", self.no_show, 0, 1000)

    @property
    def differs(self) -> bool:
        return (self.length, self.spread, self.no_show) != (1, 1, 1)


NO_RECORD = OwnFigures("", 0)
LEAST_FOR_PLACES = 4  # patients in a session


@dataclass(frozen=True)
class Crowding:
    """Visits take (patients booked / `usual`) ** `exponent` times their length. Full sessions run faster."""

    usual: float = 1.0
    exponent: float = 0.0

    def __post_init__(self) -> None:
        check_number("The usual size of a session", self.usual, 1, 1_000_000)
        check_number("The effect of a session's size", self.exponent, -1, 1)

    def factor(self, booked: int) -> float:
        """Beyond half and one and a half times the usual size, the records say too little to go on."""
        return min(max(booked / self.usual, 0.5), 1.5) ** self.exponent


@dataclass(frozen=True)
class PlaceEffect:
    """On the log of a visit's length: the rise from the first place to the last but one, and the last's."""

    slope: float = 0.0
    last: float = 0.0

    def __post_init__(self) -> None:
        for effect in (self.slope, self.last):
            check_number("The effect of place in the session", effect, -1, 1)

    def factor(self, place: int, count: int) -> float:
        if count < LEAST_FOR_PLACES or not (self.slope or self.last):
            return 1.0
        own = self.last if place == count - 1 else self.slope * (place / (count - 2) - 0.5)
        return round(math.exp(own - self.last / count), 2)


@dataclass(frozen=True)
class HistoryInputs:
    """What was learned beyond the visit types, and which uses of it are on.

    `save_patients` says whether a file may hold past patients: `patients` here, and `Clinician.regulars`.

    `mismatch` is blank unless the learned model failed its check against the records. It then says why, and
    nothing is advised or predicted from the model until the user mends it or chooses to use it anyway.
    """

    use_own_length: bool = True
    use_own_no_show: bool = False
    use_clinician_pace: bool = True
    use_session_size: bool = True
    crowding: Crowding = field(default_factory=Crowding)
    save_patients: bool = False
    patients: tuple[OwnFigures, ...] = field(default=(), repr=False)
    use_place: bool = True
    place_effect: PlaceEffect = field(default_factory=PlaceEffect)
    cancellations: float = 0.0  # the share of all bookings that their patients cancel
    clinic_cancellations: float = 0.0  # the share that the clinic cancels
    withdrawn: float = 0.0  # the share of places that the clinic cancels in sessions that still run
    weeks_away: float = 0.0  # the share of repeating sessions that are not held
    rebooks: float = 0.0  # the share of no-shows who book again
    requests_are_learned: bool = False  # as the log's bookings, less those rebookings
    no_shows_by_lead: float = 0.0  # the rise in their log-odds for each doubling of the days booked ahead
    late_cancellations: float = 0.0  # the share of places that are given up too late to be filled again
    doubt: ClinicDoubt = field(default_factory=ClinicDoubt)
    mismatch: str = ""
    corrections: tuple[Correction, ...] = ()  # to the habits that the last export showed

    def __post_init__(self) -> None:
        check_rate("The share of bookings that are cancelled", self.cancellations)
        check_rate("The share of bookings that the clinic cancels", self.clinic_cancellations)
        check_rate("The share of places that are withdrawn", self.withdrawn)
        check_rate("The share of weeks away", self.weeks_away)
        check_rate("The share of no-shows who book again", self.rebooks)
        check_rate("The share of places that are given up too late", self.late_cancellations)
        check_number("The effect of booking further ahead on no-shows", self.no_shows_by_lead, -3, 3)

    @cached_property
    def by_id(self) -> dict[str, OwnFigures]:
        return {each.patient_id.casefold(): each for each in self.patients}

    def own_figures(self, patient_id: str) -> OwnFigures:
        """What the records say of this patient, less what is switched off."""
        known = self.by_id.get(patient_id.casefold(), NO_RECORD) if patient_id else NO_RECORD
        if known is NO_RECORD:
            return known
        if not self.use_own_length:
            known = replace(known, length=1.0, spread=1.0)
        return known if self.use_own_no_show else replace(known, no_show=1.0)

    def session_pace(self, clinician_pace: float, booked: int | None) -> float:
        """The factor on a visit for its clinician and, if that is known, the size of its session."""
        pace = clinician_pace if self.use_clinician_pace else 1.0
        return pace * self.crowding.factor(booked) if self.use_session_size and booked is not None else pace

    def no_show_rate(self, kind: VisitType, days_ahead: int) -> float:
        """Return the no-show rate of a booking of this type that was made so many days ahead."""
        if kind.usual_lead is None or not self.no_shows_by_lead:
            return kind.no_show
        # In half doublings, so that bookings made at about the same time share one figure.
        doublings = round(2 * math.log2((1 + max(days_ahead, 0)) / (1 + kind.usual_lead))) / 2
        missing = kind.no_show * math.exp(self.no_shows_by_lead * doublings)
        return round(missing / (missing + 1 - kind.no_show), 4)

    def place_pace(self, place: int, count: int) -> float:
        return self.place_effect.factor(place, count) if self.use_place else 1.0


@lru_cache(maxsize=4096)
def expected_patient(kind: VisitType, own: OwnFigures, pace: float, no_show: float | None = None) -> Patient:
    """Return the patient to plan with. `no_show` replaces the type's rate, before their own record counts."""
    mean = min(max(own.length * pace * kind.mean, 2 * SHORTEST_VISIT), LONGEST_VISIT - 1)
    length, usual = kind.lasting(mean, own.spread), kind.no_show if no_show is None else no_show
    their_own = min(usual * own.no_show, max(usual, 0.9))
    if kind.work_up:
        return WorkedUpPatient(length, their_own, usual_no_show=usual, work_up=kind.work_up)
    if own.no_show == 1:
        return Patient(length, usual)
    return RecordedPatient(length, their_own, usual_no_show=usual)
