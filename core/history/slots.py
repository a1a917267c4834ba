"""The lengths of the slots that a log's bookings were given."""

from collections.abc import Sequence

import numpy as np

from core.arrays import Floats, Ints
from core.history.corrections import Habit, is_counted
from core.history.log import VisitLog
from core.people import likely_slot

_LEAST_GAPS = 3  # fewer gaps of one length between bookings may be chance
_A_COMMON_GAP = 0.4  # a gap with this share of the commonest one's count is frequent enough to be the slot
_SHARE_OF_A_BLOCK = 0.6  # a visit that takes more of the gap to the next time has that as its slot
_LONGEST_SLOT = 720  # minutes: more is a mistake in the log
_LEAST_FOR_A_LIST = 30  # bookings of a type, from which a list shows its own slot
_MOST_LISTS = 100  # more would take too long
_UNKNOWN_SLOT = 15.0  # minutes: the usual slot, for a type of which nothing is known


def usual_slots(log: VisitLog, rows: Ints | None = None) -> tuple[float | None, ...]:
    """The commonest booked length of each type, or else its shortest common gap to the next booking.

    A longer gap has a break or an empty place in it. A gap that belongs to a whole block is no slot. Only
    these `rows` are looked at, if they are given.
    """
    chosen = slice(None) if rows is None else rows
    slots, booked, types, minutes = (
        each[chosen] for each in (log.slots, log.booked, log.types.codes, log.minutes)
    )
    is_kept, least, share = (log.attended | log.missed)[chosen], 1, 1.0
    shares_a_time = np.zeros(len(slots), bool)
    if not (slots > 0).any():
        days, clinicians = np.nan_to_num(log.days[chosen]), log.clinicians.codes[chosen]
        order = np.lexsort((booked, log.sessions.codes[chosen], days, clinicians))
        slots, least, share = np.full(len(order), np.nan), _LEAST_GAPS, _A_COMMON_GAP
        slots[order[:-1]] = np.diff(booked[order])
        taken = order[is_kept[order]]
        is_alike = np.diff(booked[taken]) == 0
        shares_a_time[taken] = (
            np.append(is_alike, False)[: len(taken)] | np.append(False, is_alike)[: len(taken)]
        )

    def is_a_blocks(kind: int, gap: float) -> bool:
        """Return whether most of this type's visits share their time, and take far less than the gap."""
        timed = (types == kind) & np.isfinite(minutes)
        if not (timed.any() and shares_a_time[timed].mean() > 0.5):
            return False
        is_far_less = minutes[timed].mean() < _SHARE_OF_A_BLOCK * gap
        return is_counted(Habit.BLOCKS, log.corrections, bool(is_far_less))

    def commonest(kind: int) -> float | None:
        own = slots[(types == kind) & is_kept & (slots > 0) & (slots <= _LONGEST_SLOT)]
        values, counts = np.unique(own.round(1), return_counts=True)
        common = values[counts >= max(share * counts.max(initial=0), least)]
        return float(common[0]) if common.size and not is_a_blocks(kind, common[0]) else None

    return tuple(map(commonest, range(len(log.types.names))))


def slot_minutes(log: VisitLog, slots: Sequence[float | None], means: Sequence[float | None]) -> Floats:
    """Return each row's booked length. `slots` and `means` are by type, for rows that do not give one.

    In a log without any, a list that has many visits of a type has its own slot for them.
    """

    def or_else_by_the_mean(known: Sequence[float | None]) -> Floats:
        pairs = zip(known, means, strict=True)
        return np.array([slot or (likely_slot(mean) if mean else _UNKNOWN_SLOT) for slot, mean in pairs])

    usual, is_given = (
        or_else_by_the_mean(slots)[log.types.codes],
        (log.slots > 0) & (log.slots <= _LONGEST_SLOT),
    )
    if not is_given.any() and 1 < len(log.clinicians.names) <= _MOST_LISTS:
        for code in range(len(log.clinicians.names)):
            rows = np.flatnonzero(log.clinicians.codes == code)
            types = log.types.codes[rows]
            are_many = np.bincount(types, minlength=len(slots))[types] >= _LEAST_FOR_A_LIST
            usual[rows[are_many]] = or_else_by_the_mean(usual_slots(log, rows))[types[are_many]]
    return np.where(is_given, log.slots, usual)
