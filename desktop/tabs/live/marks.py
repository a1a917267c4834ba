"""The marks with which the front desk records how far a visit or a break has got."""

from enum import StrEnum

from core.live.visits import Rest, Visit


class Mark(StrEnum):
    """How far a visit or a break has got. The values are the statuses of `core.live.visits`."""

    ARRIVED = "Arrived"
    STARTED = "Started"
    FINISHED = "Finished"
    NO_SHOW = "No-show"
    NONE = ""

    @property
    def is_final(self) -> bool:
        """Whether nothing more is going to happen."""
        return self in (Mark.FINISHED, Mark.NO_SHOW)


MARK_NAMES = {
    Mark.ARRIVED: "Arrived",
    Mark.STARTED: "Started",
    Mark.FINISHED: "Finished",
    Mark.NO_SHOW: "No-show",
    Mark.NONE: "",
}


def mark_of(record: Visit | Rest) -> Mark:
    """Return the last mark that was made for this visit or break."""
    return Mark(record.status)
