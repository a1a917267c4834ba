"""The lengths of the slots that a log's bookings were given."""

from collections.abc import Sequence

import numpy as np

from core.arrays import Floats
from core.history.corrections import Habit, is_counted
from core.history.log import VisitLog
from core.people import likely_slot

_LEAST_GAPS = 3  # fewer gaps of one length between bookings may be chance
_A_COMMON_GAP = 0.4  # a gap with this share of the commonest one's count is frequent enough to be the slot
_SHARE_OF_A_BLOCK = 0.6  # a visit that takes more of the gap to the next time has that as its slot
_LONGEST_SLOT = 720  # minutes: more is a mistake in the log
_UNKNOWN_SLOT = 15.0  # minutes: the usual slot, for a type of which nothing is known


def usual_slots(log: VisitLog) -> tuple[float | None, ...]:
    """The commonest booked length of each type, or else its shortest common gap to the next booking.

    A longer gap has a break or an empty place in it. A gap that belongs to a whole block is no slot.
    """
    slots, least, share = log.slots, 1, 1.0
    shares_a_time = np.zeros(len(slots), bool)
    if not (slots > 0).any():
        order = np.lexsort((log.booked, log.sessions.codes, np.nan_to_num(log.days), log.clinicians.codes))
        slots, least, share = np.full(len(order), np.nan), _LEAST_GAPS, _A_COMMON_GAP
        slots[order[:-1]] = np.diff(log.booked[order])
        taken = order[(log.attended | log.missed)[order]]
        is_alike = np.diff(log.booked[taken]) == 0
        shares_a_time[taken] = (
            np.append(is_alike, False)[: len(taken)] | np.append(False, is_alike)[: len(taken)]
        )

    def is_a_blocks(kind: int, gap: float) -> bool:
        """Return whether most of this type's visits share their time, and take far less than the gap."""
        timed = (log.types.codes == kind) & np.isfinite(log.minutes)
        if not (timed.any() and shares_a_time[timed].mean() > 0.5):
            return False
        is_far_less = log.minutes[timed].mean() < _SHARE_OF_A_BLOCK * gap
        return is_counted(Habit.BLOCKS, log.corrections, bool(is_far_less))

    def commonest(kind: int) -> float | None:
        own = slots[
            (log.types.codes == kind) & (log.attended | log.missed) & (slots > 0) & (slots <= _LONGEST_SLOT)
        ]
        values, counts = np.unique(own.round(1), return_counts=True)
        common = values[counts >= max(share * counts.max(initial=0), least)]
        return float(common[0]) if common.size and not is_a_blocks(kind, common[0]) else None

    return tuple(map(commonest, range(len(log.types.names))))


def slot_minutes(log: VisitLog, slots: Sequence[float | None], means: Sequence[float | None]) -> Floats:
    """Return each row's booked length. `slots` and `means` are by type, for rows that do not give one."""
    usual = np.array(
        [
            slot or (likely_slot(mean) if mean else _UNKNOWN_SLOT)
            for slot, mean in zip(slots, means, strict=True)
        ]
    )
    return np.where((log.slots > 0) & (log.slots <= _LONGEST_SLOT), log.slots, usual[log.types.codes])
