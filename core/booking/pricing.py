"""A session that is being filled and a caller go in, and times for the caller come out, each with its price.

Told patients are pinned, and free places stand for the callers still to come. The caller goes in a place or a
gap, and the other free times are solved again. The price is the rise in cost over leaving things as they
were.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from core.booking.option import CALLER, NOBODY, OfferKind, Option, figures_of, option_between
from core.clinic import Patient, Session
from core.errors import InputError
from core.session.engines.lineup import EPSILON, lineup_at, reserved_jobs
from core.session.search.placement import quick_cost

FITS = 0.85  # of its average length: a shorter gap does not hold a visit


@dataclass(frozen=True)
class Filling:
    """`patients`, who may be none, stand in for those of `frame`.

    `own` and `others` are free places' positions.

    Times count from the session's start. `open_held` are the held slots that may be given out.
    """

    frame: Session
    patients: tuple[Patient, ...]
    caller: Patient
    own: tuple[int, ...] = ()
    others: tuple[int, ...] = ()
    open_held: tuple[float, ...] = ()
    is_typical: bool = False  # the caller is just what their own places expect


class Pricer:
    def __init__(self, filling: Filling) -> None:
        self._filling, frame = filling, filling.frame
        self.before = figures_of(replace(frame, patients=filling.patients)) if filling.patients else NOBODY
        last = frame.conditions.latest_time
        self._last = min(last, frame.length - 1e-3)

    @property
    def times(self) -> tuple[float, ...]:
        return self.before.times

    def options(self, accepts: Callable[[float], bool]) -> list[Option]:
        """The earliest time that the caller accepts, and in their own type's places one more for choice."""
        filling = self._filling
        own = [k for k in filling.own if accepts(self.times[k]) and self.times[k] < filling.frame.length]
        found = [self._in_place(k, accepts) for k in dict.fromkeys(own[:1] + own[len(own) // 2 :][:1])]
        found += [self.at(time) for time in filling.open_held if accepts(time)][:1]
        if not own:
            found += [self.at(time) for time in self._holes(accepts)[:1]]
        return [each for each in found if each and each.kind != OfferKind.SQUEEZE]

    def squeezed(self, accepts: Callable[[float], bool]) -> list[Option]:
        """The least harmful time, if there is any. Nobody else's time changes while it is looked for."""
        frame, filling = self._filling.frame, self._filling
        middles = [(one + other) / 2 for one, other in pairwise([0, *self.times, frame.length])]
        times = {self._on_grid(each) for each in (*middles, *self.times, self._last)}

        def cost(time: float) -> float:
            place = int(np.searchsorted(self.times, time, "right"))
            patients = (*filling.patients[:place], filling.caller, *filling.patients[place:])
            return quick_cost(*lineup_at(replace(frame, patients=patients), sorted([*self.times, time])))

        best = min(
            (each for each in sorted(times) if self._is_open(each) and accepts(each)), key=cost, default=None
        )
        return [option] if best is not None and (option := self.at(best)) else []

    def at(self, time: float) -> Option | None:
        """The caller at this very time. None if the others then have no times."""
        filling, kind, taken = self._filling, OfferKind.GAP, list[int]()
        frame, needed = filling.frame, FITS * filling.caller.length.mean

        def nearest(places: Iterable[int]) -> list[int]:
            movable = (
                k for k in places if filling.patients[k].time is None or abs(self.times[k] - time) < needed
            )
            return sorted(movable, key=lambda k: abs(self.times[k] - time))

        held = tuple(slot for start, slot in frame.conditions.held_by_time if abs(time - start) >= frame.tick)
        if len(held) < len(frame.conditions.held):
            frame, kind = replace(frame, conditions=replace(frame.conditions, held=held)), OfferKind.HELD
        elif own := nearest(filling.own):
            kind, taken = OfferKind.OWN_PLACE, own[:1]
        elif not self._fits_without_a_place(time):
            for k in nearest(filling.others):
                taken += [k] if self._work(taken) < needed else []
            kind = OfferKind.OTHER_PLACE if self._work(taken) >= needed else OfferKind.SQUEEZE
        rest = [k for k in range(len(self.times)) if k not in taken]
        order = [
            *(k for k in rest if self.times[k] <= time),
            CALLER,
            *(k for k in rest if self.times[k] > time),
        ]
        return self._priced(frame, replace(filling.caller, time=time), order, kind)

    def seated(self, beside: int, free_seat: int | None) -> Option:
        """The caller in the class that has this position, and in its free place if it has one."""
        order = [k for k in range(len(self.times)) if k != free_seat]
        order.insert(min(beside, len(order)), CALLER)
        return Option(
            self.times[beside], OfferKind.SEAT, tuple(order), self.before.waits[beside], 0.0, 0.0, 0.0
        )

    def _in_place(self, place: int, accepts: Callable[[float], bool]) -> Option | None:
        filling, order = self._filling, [CALLER if k == place else k for k in range(len(self.times))]
        if filling.is_typical:
            return option_between(self.before, self.before, order, OfferKind.OWN_PLACE)
        option = self._priced(
            filling.frame,
            replace(filling.caller, time=filling.patients[place].time),
            order,
            OfferKind.OWN_PLACE,
        )
        return option if option and accepts(option.time) else self.at(self.times[place])

    def _priced(self, frame: Session, caller: Patient, order: list[int], kind: OfferKind) -> Option | None:
        patients = tuple(caller if k == CALLER else self._filling.patients[k] for k in order)
        try:
            after = figures_of(replace(frame, patients=patients))
        except InputError:
            return None
        return option_between(self.before, after, order, kind)

    def _holes(self, accepts: Callable[[float], bool]) -> list[float]:
        """Times at which nobody is likely to be with the clinician, nor due before the caller is done."""
        frame = self._filling.frame
        steps = np.arange(0, self._last + EPSILON, frame.slot or 5.0).tolist()
        return [time for time in steps if accepts(time) and self._is_open(time) and self._is_clear(time)]

    def _is_clear(self, time: float) -> bool:
        filling, frame = self._filling, self._filling.frame
        free, end = {*filling.own, *filling.others}, time + FITS * filling.caller.length.mean
        visits = [
            (self.times[k], each.length.mean) for k, each in enumerate(filling.patients) if k not in free
        ]
        busy = sum(start < end and time < start + FITS * minutes for start, minutes in visits)
        paused = any(
            job.earliest < end and time < job.earliest + FITS * job.length.mean
            for job in reserved_jobs(frame)
        )
        return end <= frame.length and busy < frame.conditions.clinicians and not paused

    def _fits_without_a_place(self, time: float) -> bool:
        filling, frame = self._filling, self._filling.frame
        everyone = (*filling.patients, filling.caller, *frame.conditions.held)
        work = (
            sum(each.length.mean + frame.conditions.turnaround for each in everyone)
            / frame.conditions.clinicians
        )
        spare = frame.length - sum(each.minutes for each in frame.conditions.breaks) - work
        return self._is_clear(time) and (spare >= 0.1 * frame.length or not filling.others)

    def _work(self, places: list[int]) -> float:
        return sum(self._filling.patients[k].length.mean for k in places)

    def _is_open(self, time: float) -> bool:
        closed = (
            job.earliest <= time < job.earliest + job.reserves for job in reserved_jobs(self._filling.frame)
        )
        return 0 <= time <= self._last and not any(closed)

    def _on_grid(self, time: float) -> float:
        step = self._filling.frame.slot or 1.0
        return math.floor(time / step + EPSILON) * step
