"""Share patients out over the week's sessions, to lower the total cost.

A quick estimate drives a greedy filling and then moves and swaps; the real solver has the last word on the
closest calls. Named patients who are booked already, and anyone with a stored time, stay where they are.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.arrays import Floats, Ints
from core.clinic import MOST_PATIENTS
from core.errors import InputError
from core.progress import aside, checkpoint
from core.roster.estimate import estimated_cost
from core.session.lineup import Job
from core.session.placement import quick_cost
from core.session.plan import solve
from core.workspace.edits import adopt_types
from core.workspace.sessions import Booking, ClinicSession
from core.workspace.workspace import Workspace

_PASSES = 6
_SWAP_PARTNERS = 150
_REAL_WORK = 3000  # patients in the sessions that the real solver gets to price

Change = tuple[tuple[int, int], ...]  # patients, each with a new session


def spread_demand(workspace: Workspace) -> Workspace:
    """Those who stay, and named patients not yet placed, count towards the demand for their type."""
    waiting = [each for each in workspace.roster.unplaced if each.is_named]
    counted = Counter(each.type for session in workspace.sessions for each in _staying(session))
    counted.update(each.type for each in waiting)
    for demand in workspace.roster.demand:
        waiting += [Booking(type=demand.type)] * (demand.patients - counted[demand.type])
    if not any(each.patients for each in workspace.roster.demand) and not waiting:
        raise InputError("Enter the week's demand for at least one visit type first.")
    return _Spreader(workspace, waiting).run()


def spread_list(workspace: Workspace, listed: Sequence[Booking]) -> Workspace:
    """Patients of the list who are booked already are not booked again."""
    workspace, bookings = adopt_types(workspace, listed)
    waiting = [each for each in workspace.roster.unplaced if each.is_named]
    present = [
        *waiting,
        *(each for session in workspace.sessions for each in session.bookings if each.is_named),
    ]
    already = Counter((each.name, each.patient_id, each.type) for each in present)
    for booking in bookings:
        already[key := (booking.name, booking.patient_id, booking.type)] -= 1
        if already[key] < 0:
            waiting.append(replace(booking, time=None, pinned=False))
    return _Spreader(workspace, waiting).run()


def _staying(session: ClinicSession) -> tuple[Booking, ...]:
    return tuple(each for each in session.bookings if each.is_named or each.time is not None)


class _Spreader:
    def __init__(self, workspace: Workspace, patients: list[Booking]) -> None:
        self.workspace, self.patients = workspace, patients
        self.sessions = [replace(each, bookings=_staying(each)) for each in workspace.sessions]
        self.minutes = np.array([self._free_minutes(each) for each in self.sessions])
        self.room = self.minutes * workspace.roster.most_load + 1e-9
        self._loads: dict[tuple[object, ...], Floats] = {}
        kinds: dict[Booking, int] = {}
        self.kind = np.array([kinds.setdefault(replace(each, name=""), len(kinds)) for each in patients], int)
        # By kind of patient and session: seen, work, variance and 1 booked; NaN if it cannot go there.
        self.adds = np.array([[self._added(kind, each) for each in self.sessions] for kind in kinds])
        self.totals = np.array(
            [sum((self._load(each, s) for each in s.bookings), np.zeros(4)) for s in self.sessions]
        )
        self.home = np.full(len(patients), -1)
        self._real_costs: dict[tuple[int, bytes], float] = {}
        self._real_work = 0

    def _free_minutes(self, session: ClinicSession) -> float:
        extras, length = session.extras, session.end - session.start
        paused = extras.late_start + sum(
            each.minutes for each in extras.breaks if session.start <= each.start < session.end
        )
        others = [(len(extras.held) * extras.held_use, extras.held_type)]
        others += [(each.per_hour * length / 60, each.type) for each in (extras.walk_ins, extras.emergencies)]
        taken = sum(
            count * (self.workspace.visit_type(kind).mean + extras.turnaround) for count, kind in others
        )
        return length - paused - taken / extras.clinicians

    def _load(self, booking: Booking, session: ClinicSession) -> Floats:
        extras = session.extras
        key = booking, session.clinician, extras.turnaround, extras.clinicians
        if key not in self._loads:
            checkpoint()
            patient = self.workspace.patient(booking, session, crowded=False)
            job = Job(patient.length, patient.show_rate, extras.turnaround)
            self._loads[key] = np.array(
                [job.show_rate, job.work / extras.clinicians, job.variance / extras.clinicians**2, 1]
            )
        return self._loads[key]

    def _added(self, booking: Booking, session: ClinicSession) -> Floats:
        last = min(session.end - 1, session.extras.last_booking or math.inf)
        suits = (booking.not_before or 0) <= last and (
            booking.not_after is None or booking.not_after >= session.start
        )
        sees = booking.type not in self.workspace.clinician(session.clinician).does_not_see
        return self._load(booking, session) if suits and sees else np.full(4, math.nan)

    def _estimate(self, totals: Floats, sessions: Ints | slice | int) -> Floats:
        return estimated_cost(totals, self.minutes[sessions], self.workspace.costs)

    def _rise(self, change: Floats, sessions: Ints | slice) -> Floats:
        """The rise in estimated cost if `change` is added to those sessions; infinite where it cannot be."""
        totals = self.totals[sessions]
        after = totals + np.nan_to_num(change)
        fits = ((after[:, 1] <= self.room[sessions]) | (change[:, 1] <= 0)) & (after[:, 3] <= MOST_PATIENTS)
        rise = self._estimate(after, sessions) - self._estimate(totals, sessions)
        return np.where(fits & np.isfinite(change[:, 1]), rise, math.inf)

    def _move(self, patient: int, target: int) -> None:
        for session, sign in ((self.home[patient], -1), (target, 1)):
            if session >= 0:
                self.totals[session] += sign * self.adds[self.kind[patient], session]
        self.home[patient] = target

    def run(self) -> Workspace:
        if self.patients:
            self._fill()
            for done in range(_PASSES):
                checkpoint(0.3 + 0.4 * done / _PASSES)
                if not self._improve():
                    break
                self._fill()
            self._polish()
        unplaced = tuple(self.patients[k] for k in np.flatnonzero(self.home < 0))
        sessions = tuple(self._session(index) for index in range(len(self.sessions)))
        return replace(
            self.workspace, sessions=sessions, roster=replace(self.workspace.roster, unplaced=unplaced)
        )

    def _fill(self) -> None:
        """Patients with the fewest sessions open to them go first, and of those the longest."""
        choices, work = (
            np.isfinite(self.adds[..., 1]).sum(axis=1),
            np.nan_to_num(self.adds[..., 1]).max(axis=1),
        )
        hopeless = set()
        for patient in np.lexsort((-work[self.kind], choices[self.kind])).tolist():
            checkpoint()
            if self.home[patient] < 0 and (kind := self.kind[patient]) not in hopeless:
                rises = self._rise(self.adds[kind], slice(None))
                if np.isfinite(rises.min()):
                    self._move(patient, int(rises.argmin()))
                elif not self._make_room(patient):
                    hopeless.add(kind)

    def _make_room(self, patient: int) -> bool:
        """Move others out of one session, each to wherever they fit, until this patient fits in."""
        needs = self.adds[self.kind[patient], :, 1]
        lacking = np.nan_to_num(self.totals[:, 1] + needs - self.room, nan=math.inf)
        for session in np.argsort(lacking)[: min(np.isfinite(needs).sum(), 5)].tolist():
            moved = []
            for other in np.flatnonzero(self.home == session).tolist():
                fits = (
                    np.nan_to_num(self.adds[self.kind[other], :, 1], nan=math.inf) + self.totals[:, 1]
                    <= self.room
                )
                fits &= (np.arange(len(fits)) != session) & (self.totals[:, 3] < MOST_PATIENTS)
                if fits.any():
                    self._move(other, int(fits.argmax()))
                    moved.append(other)
                    if self.totals[session, 1] + needs[session] <= self.room[session]:
                        self._move(patient, session)
                        return True
            for other in moved:
                self._move(other, session)
        return False

    def _representatives(self) -> Ints:
        """One patient of each kind in each session."""
        placed = np.flatnonzero(self.home >= 0)
        return placed[
            np.unique(self.kind[placed] * len(self.sessions) + self.home[placed], return_index=True)[1]
        ]

    def _options(self, patient: int, partners: Ints) -> list[tuple[float, Change]]:
        """The patient's best few moves and swaps, each with its rise in estimated cost."""
        kind, here = self.kind[patient], int(self.home[patient])
        leaving = self.adds[kind, here]
        moves = self._rise(self.adds[kind], slice(None)) + self._rise(-leaving[None], np.array([here]))
        moves[here] = math.inf
        partners = partners[(self.home[partners] != here) & (self.kind[partners] != kind)]
        there, theirs = self.home[partners], self.kind[partners]
        swaps = self._rise(self.adds[theirs, here] - leaving, np.full(len(partners), here))
        swaps += self._rise(self.adds[kind, there] - self.adds[theirs, there], there)
        options: list[tuple[float, Change]] = [
            (moves[k], ((patient, k),)) for k in moves.argsort()[:3].tolist()
        ]
        options += [
            (swaps[k], ((patient, there[k]), (partners[k], here))) for k in swaps.argsort()[:3].tolist()
        ]
        return sorted(each for each in options if math.isfinite(each[0]))

    def _improve(self) -> bool:
        random, everyone, improved = np.random.default_rng(0), self._representatives(), False
        for patient in random.permutation(everyone)[:1500].tolist():
            checkpoint()
            options = self._options(patient, random.permutation(everyone)[:_SWAP_PARTNERS])
            if options and options[0][0] < -1e-6:
                improved = True
                for who, target in options[0][1]:
                    self._move(who, target)
        return improved

    def _polish(self) -> None:
        while self._real_work < _REAL_WORK:
            some = np.random.default_rng(0).permutation(self._representatives())[:_SWAP_PARTNERS]
            options = sorted(option for patient in some.tolist() for option in self._options(patient, some))
            if not any(self._really_helps(change) for _, change in options if self._real_work < _REAL_WORK):
                return

    def _really_helps(self, change: Change) -> bool:
        """Make the change if the real solver says that it lowers the cost."""
        checkpoint(0.7 + 0.3 * self._real_work / _REAL_WORK)
        back = [(who, int(self.home[who])) for who, _ in change]
        touched = back[0][1], change[0][1]
        before = sum(map(self._real_cost, touched))
        for who, target in change:
            self._move(who, target)
        if sum(map(self._real_cost, touched)) < before - 1e-6:
            return True
        for who, target in back:
            self._move(who, target)
        return False

    def _real_cost(self, index: int) -> float:
        """NaN where the exact engine does not apply, which leaves the estimate's choice standing."""
        key = index, np.sort(self.kind[self.home == index]).tobytes()
        if key not in self._real_costs:
            session, cost = self._session(index), 0.0
            self._real_work += len(session.bookings) + 5
            try:
                if session.bookings:
                    problem = self.workspace.problem(session)
                    with aside():
                        cost = math.nan if problem.conditions.need_simulation else quick_cost(*solve(problem))
            except InputError:
                cost = math.inf
            self._real_costs[key] = cost
        return self._real_costs[key]

    def _session(self, index: int) -> ClinicSession:
        """Newcomers go smallest variance first. Limits on time are kept by ordering on the deadline."""
        session = self.sessions[index]
        placed = sorted(np.flatnonzero(self.home == index), key=lambda k: self.adds[self.kind[k], index, 2])
        bookings = [*session.bookings, *(self.patients[k] for k in placed)]
        if any(self.patients[k].not_before or self.patients[k].not_after for k in placed):
            bookings.sort(key=lambda each: (each.time or each.not_after or math.inf, each.not_before or 0))
        return replace(session, bookings=tuple(bookings))
