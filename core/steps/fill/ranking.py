"""Which of a session's free slots a caller had best take. Scores are in minutes of waiting."""

from collections.abc import Sequence
from dataclasses import replace

from core.booking.insertions import Insertion, added_costs
from core.booking.option import OfferKind
from core.clinic import MOST_PATIENTS, Costs, Session
from core.steps.fill.slots import OpenSlots
from core.workspace.lines import Booking
from core.workspace.slot_grid import fillable
from core.workspace.solver_inputs import solver_conditions, solver_patient

# Chosen on the benchmark of callers. Tighter packing shortens the days to an appointment, but adds waiting.
_AS_RUN = Costs(wait=1, idle=0, overtime=8)
_FILLED = 0.3  # the weight of a place that is still free, where the clinician is paid to the end
_DEAD_MINUTE, _LAST_LONG_GAP = 0.06, 20.0


def scores(slots: OpenSlots, times: Sequence[float]) -> dict[float, float]:
    """For those of these times that are worth a look. In an open book, they are the ends of each gap."""
    waste = {time: _waste(slots, time) for time in _outermost(slots, times)}
    added = _added_costs(slots, list(waste))
    return {time: lost + cost for (time, lost), cost in zip(waste.items(), added, strict=True)}


def _outermost(slots: OpenSlots, times: Sequence[float]) -> list[float]:
    gaps = [time for time in times if slots.free.get(time) == OfferKind.GAP]
    kept = set(times) - set(gaps)
    for stretch in slots.stretches if gaps else ():
        if within := list(filter(stretch.holds, gaps)):
            kept |= {min(within), max(within)}
    return sorted(kept)


def _waste(slots: OpenSlots, time: float) -> float:
    """For minutes that no visit would fit, and for spoiling the session's last gap for a longer one."""
    if slots.free.get(time) != OfferKind.GAP:
        return 0.0
    hours, lengths = slots.hours_at(time), frozenset(round(each) or 1 for each in slots.lengths)
    start, end = next(each for each in slots.stretches if each.holds(time) and hours.end <= each.end + 1e-6)
    whole, left = round(end - start), (round(time - start), round(end - hours.end))

    def dead(minutes: int) -> int:
        return minutes - fillable(lengths, minutes)[-1]

    others = [round(each.end - each.start) for each in slots.stretches if each != (start, end)]
    lost = any(max(*left, *others, hours.end - time) < length <= whole for length in lengths)
    return _DEAD_MINUTE * (sum(map(dead, left)) - dead(whole)) + _LAST_LONG_GAP * lost


def _added_costs(slots: OpenSlots, times: list[float]) -> list[float]:
    workspace, session = slots.workspace, slots.session
    if workspace.is_class(slots.booking) or workspace.history.mismatch:
        return [0.0] * len(times)
    if len(session.lines) >= MOST_PATIENTS:
        return [0.0] * len(times)
    costs, filled = (workspace.costs, 1.0) if workspace.own_priorities else (_AS_RUN, _FILLED)
    others, classes = [], set()
    for line in session.timed_lines:
        patient, time = solver_patient(workspace, line, session), max(line.time - session.start, 0)
        chance = patient.show_rate * (1 if isinstance(line, Booking) else filled)
        if workspace.is_class(line):
            chance = float(time not in classes)
            classes.add(time)
        others.append(replace(patient, time=time, no_show=1 - chance))
    caller = solver_patient(workspace, slots.booking, session)
    frame = Session((caller,), session.end - session.start, 0, costs, solver_conditions(workspace, session))
    trials = [Insertion(time - session.start, slots.taken_by(time)) for time in times]
    return [cost / (costs.wait or 1) for cost in added_costs(frame, others, caller, trials)]
