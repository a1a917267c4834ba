"""The inputs of the Roster and Live tabs. A blank `type` means the first visit type."""

from dataclasses import dataclass

from core.clinic import MOST_PATIENTS
from core.clock import DAY, LATEST_CLOCK
from core.errors import check_choice, check_count, check_number
from core.live.day import CallRules
from core.session.as_run import Overlaps
from core.workspace.day import LiveDay


@dataclass(frozen=True)
class TemplateOptions:
    """What a template must keep to.

    `spread` keeps the types spread through the session. `allowed_only` keeps to their allowed slots.
    Slot lengths are multiples of `step`, or else of the session's slot size.
    """

    spread: bool = False
    allowed_only: bool = False
    step: float | None = None
    overlap: Overlaps = Overlaps.AS_NOW

    def __post_init__(self) -> None:
        check_number("The step of slot lengths", 5 if self.step is None else self.step, 1, 60, "minutes")
        check_choice("The rule for overlaps", self.overlap, tuple(Overlaps))


@dataclass(frozen=True)
class Demand:
    """A visit type's `patients` a week, and any `target` that was set for its days to an appointment.

    `patients` are the exact places of a draft for those. They also serve as the requests, where none are
    typed and the list's records show none. `lead` is the days that its patients choose to book ahead, as when
    a review is wanted in a month. In a shortage, a type of higher `priority` is served first.
    """

    type: str
    patients: float
    target: float | None = None
    lead: float = 0.0
    priority: int = 0

    def __post_init__(self) -> None:
        check_number(
            "The target for days to an appointment", 1 if self.target is None else self.target, 1, 2000
        )
        check_number("The days that patients choose to book ahead", self.lead, 0, 2000)
        check_count("The priority", self.priority, 0, 9)
        check_number("The number of patients in a week", self.patients, 0, 20_000)

    @property
    def places(self) -> int:
        """One for each patient."""
        return round(self.patients)


@dataclass(frozen=True)
class RosterInputs:
    demand: tuple[Demand, ...] = ()
    most_load: float = 1.0

    def __post_init__(self) -> None:
        check_number("The fullest a session may be, in percent,", 100 * self.most_load, 10, 200)


@dataclass(frozen=True)
class LiveInputs:
    """The Live tab's inputs. `clock` is a time set by hand, or None for the real one."""

    type: str = ""
    patients: int = 12
    notice: float = 30.0
    clock: float | None = None
    day: LiveDay | None = None
    call_price: float = CallRules.price
    ring_twice: bool = False

    def __post_init__(self) -> None:
        check_count("The number of patients", self.patients, 1, MOST_PATIENTS)
        check_number("The notice period", self.notice, 0, DAY, "minutes")
        check_number("The price of a call", self.call_price, 0, 10_000, "minutes")
        check_number("The time, in minutes after midnight,", self.clock or 0, 0, LATEST_CLOCK)

    @property
    def call_rules(self) -> CallRules:
        return CallRules(self.notice, self.call_price, self.ring_twice)
