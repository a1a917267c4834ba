"""The booking rules that clinics use by hand: a session goes in, and the rule's times come out."""

import math
from dataclasses import dataclass
from enum import StrEnum, auto

import numpy as np

from core.arrays import Floats
from core.clinic import MOST_PATIENTS, Session
from core.errors import check_choice, check_count, check_number
from core.session.engines.lineup import EPSILON, reserved_jobs


class RuleKind(StrEnum):
    """A way of giving out times without a solver."""

    INTERVAL = auto()
    MEAN_SPACED = auto()
    BAILEY_WELCH = auto()
    BLOCKS = auto()
    ALL_AT_START = auto()
    BY_TYPE = auto()
    AS_BOOKED = auto()


# The classic rules, which need nothing of the clinic but its visit lengths.
RULES = tuple(kind for kind in RuleKind if kind not in (RuleKind.BY_TYPE, RuleKind.AS_BOOKED))


@dataclass(frozen=True)
class Rule:
    """The interval rule uses `every` (minutes), and the blocks rule `block` (patients).

    The rule `BY_TYPE` gives each patient in turn their entry of `slots`. With `AS_BOOKED`, those entries are
    their very times, in any order: see `memo.by_rule`.
    """

    kind: RuleKind = RuleKind.INTERVAL
    every: float = 15.0
    block: int = 2
    slots: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        check_choice("The booking rule", self.kind, tuple(RuleKind))
        check_number("The booking interval", self.every, 0, 100_000, "minutes")
        check_count("The number of patients in a block", self.block, 1, MOST_PATIENTS)

    @property
    def label(self) -> str:
        return {
            RuleKind.BY_TYPE: "A slot length for each type",
            RuleKind.AS_BOOKED: "At the imported times",
            RuleKind.INTERVAL: f"One every {round(self.every, 1):g} min",
            RuleKind.MEAN_SPACED: "Each gets their average length",
            RuleKind.BAILEY_WELCH: "Two at the start (Bailey–Welch)",
            RuleKind.BLOCKS: f"Blocks of {self.block}",
            RuleKind.ALL_AT_START: "Everyone at the start",
        }[self.kind]

    def times(self, session: Session) -> tuple[float, ...]:
        """Times in list order, to the nearest slot and clear of breaks. Rules know nothing of pins."""
        conditions, count = session.conditions, len(session.patients)
        means = [patient.length.mean + conditions.turnaround for patient in session.patients]
        lengths = np.array(self.slots if self.kind == RuleKind.BY_TYPE else means)
        spaced = (np.cumsum(lengths) - lengths) / conditions.clinicians
        places = np.arange(count)
        times = {
            RuleKind.BY_TYPE: spaced,
            RuleKind.INTERVAL: self.every * places,
            RuleKind.MEAN_SPACED: spaced,
            RuleKind.BAILEY_WELCH: spaced[np.maximum(places - 1, 0)],
            RuleKind.BLOCKS: spaced[places - places % self.block],
            RuleKind.ALL_AT_START: np.zeros(count),
        }[self.kind]
        return _made_bookable(session, self._paused(session, times).tolist())

    def _paused(self, session: Session, times: Floats) -> Floats:
        """The pattern stops for a break and then goes on. A held slot gets the room that a patient would."""
        for job in reserved_jobs(session):
            minutes = job.reserves
            if not job.is_break and self.kind != RuleKind.ALL_AT_START:
                own = (job.length.mean + job.turnaround) / session.conditions.clinicians
                minutes = max(minutes, self.every if self.kind == RuleKind.INTERVAL else own)
            times = times + minutes * (times > job.earliest - EPSILON)
        return times


def classic_rules(session: Session) -> list[Rule]:
    filling = session.length / len(session.patients)
    if session.slot:
        filling = max(round(filling / session.slot), 1) * session.slot
    return [Rule(RuleKind.INTERVAL, filling), *(Rule(kind) for kind in RULES[1:])]


def _made_bookable(session: Session, wanted: list[float]) -> tuple[float, ...]:
    slot, tick, conditions = session.slot, session.tick, session.conditions
    last = conditions.latest_time
    cap = conditions.most_sharing or len(wanted)
    reserved = [(job.earliest, job.earliest + job.reserves) for job in reserved_jobs(session)]

    def on_grid(time: float, rounding: float) -> float:
        return math.floor(time / slot + rounding) * slot if slot and time < math.inf else time

    times: list[float] = []
    for time in wanted:
        time = max(on_grid(time, 0.5 + EPSILON), times[-1] if times else 0.0)
        if len(times) >= cap:
            time = max(time, times[-cap] + tick)
        for start, end in reserved:
            if start - EPSILON < time < end - EPSILON:
                time = on_grid(end, 1 - EPSILON)
        times.append(time)
    for i in reversed(range(len(times))):  # pull back whatever passed the last bookable time
        time = min(on_grid(last, EPSILON), *times[i : i + 2])
        if i + cap < len(times):
            time = min(time, times[i + cap] - tick)
        for start, end in reversed(reserved):
            if start - EPSILON < time < end - EPSILON:
                time = on_grid(start, -1e-6) if slot else start - tick
        times[i] = max(time, 0.0)
    return tuple(times)
