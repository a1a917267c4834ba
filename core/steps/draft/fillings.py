"""What a session could hold: a few mixes of places for each, and their times once one is chosen.

A new session runs no worse than the clinic's average, and a changed one no worse than it does now.
"""

import math
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from core.clinic import MOST_PATIENTS
from core.errors import InputError
from core.likely import UNNOTICED
from core.progress import aside, checkpoint
from core.steps.draft.kinds import family_of
from core.steps.draft.parameters import PARAMETERS
from core.steps.draft.proposal import Contents
from core.steps.draft.rulebook import Rulebook
from core.steps.shape import as_it_runs, when_full
from core.steps.shape.relaying import (
    LaidSlot,
    can_be_relaid,
    loosened,
    one_after_another,
    slots_of,
    with_another,
    without_one,
)
from core.workspace.lines import Place
from core.workspace.ordering import spread_evenly
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace

_SHARES_FOR_ONE_TYPE = 0.35, 0.65, 0.9, 1.0  # of a new session's time, beyond its part of the usual mix
_FEW_SESSIONS = 20
_MOST_GAINED = 3  # places of one type that a session may gain; with many sessions, one each is enough


class _Standard(NamedTuple):
    """When full, in minutes. A clinic without sessions has none to keep."""

    mean_wait: float = math.inf
    overtime: float = math.inf


class Fillings:
    """Mixes for sessions like the clinic's `present` ones. `usual` is its mix, and `scarce` the types to add.

    What it learns by laying a mix out is used for the mixes that it lists after that.
    """

    def __init__(
        self,
        book: Rulebook,
        present: Sequence[DatedSession],
        usual: Mapping[str, float],
        scarce: Sequence[str],
    ) -> None:
        self._book, self._workspace, self._present = book, book.workspace, present
        singles = (kind for kind in self._workspace.visit_types if kind.seats == 1)
        self._slots = {kind.name: max(kind.booked_for, 1) for kind in singles}
        self._usual, self._scarce = usual, [kind for kind in scarce if kind in self._slots]
        self._families: dict[str, Hashable] = {}
        self._doubtful: set[Hashable] = set()
        self._room: dict[Hashable, float] = {}
        self._listed: dict[Hashable, list[Contents]] = {}
        self._laid: dict[tuple[Hashable, Contents], DatedSession | None] = {}

    def add_scarce(self, kinds: Sequence[str]) -> None:
        if new := [kind for kind in kinds if kind in self._slots and kind not in self._scarce]:
            self._scarce += new
            self._listed.clear()

    def for_a_new(self, frame: DatedSession) -> tuple[Contents, ...]:
        """Return the mixes that this empty session could get. It is empty if not one place fits."""
        if frame.is_assisting:
            return (Contents(()),)
        family, most = self._family(frame), self._book.most_places(frame)
        kinds = tuple(kind for kind in self._slots if self._workspace.takes(frame, kind))
        if (family, kinds, most) not in self._listed:
            self._listed[family, kinds, most] = list(self._mixes(frame, kinds, most or MOST_PATIENTS))
        return self._as_far_as_known(family, self._listed[family, kinds, most])

    def for_a_present(self, session: DatedSession, givers: Sequence[str]) -> tuple[Contents, ...]:
        """Return its own mix, and those with more of a scarce type, in spare time or from the `givers`."""
        listed = [Contents.of(session.mix)]
        if session.lines and can_be_relaid(self._workspace, session):
            most = self._book.most_places(session) or MOST_PATIENTS
            listed += (each for each in self._trades(session, givers) if each.mix.total() <= most)
        # Trying every trade takes time, so it is done only once one has failed.
        if self._family(session) in self._doubtful or (
            self._doubtful and len(self._present) <= _FEW_SESSIONS
        ):
            for filling in listed:
                self.laid_out(session, filling)
        return self._as_far_as_known(self._family(session), listed)

    def laid_out(self, session: DatedSession, filling: Contents) -> DatedSession:
        """Return the session with these places, or with as many of them as it can hold and still run well."""
        if filling.mix == session.mix:
            return session
        key = self._family(session), Contents(filling.places)
        if key not in self._laid:
            checkpoint()
            with aside():
                lay_out = self._traded if session.lines else self._filled
                self._laid[key] = lay_out(session, filling.mix)
        laid = self._laid[key]
        if session.lines and not laid:
            self._doubtful.add(key[0])
        return replace(session.with_template(laid.lines), current=laid.current) if laid else session

    def _family(self, session: DatedSession) -> Hashable:
        if session.id not in self._families:
            self._families[session.id] = family_of(self._workspace, session)
        return self._families[session.id]

    def _as_far_as_known(self, family: Hashable, listed: Sequence[Contents]) -> tuple[Contents, ...]:
        cheapest: dict[tuple[tuple[str, int], ...], Contents] = {}
        for filling in sorted(listed, key=lambda each: each.cost):
            if (key := (family, Contents(filling.places))) in self._laid:
                if (laid := self._laid[key]) is None:
                    continue
                filling = Contents.of(laid.mix, filling.cost)
                self._laid.setdefault((family, Contents(filling.places)), laid)
            cheapest.setdefault(filling.places, filling)
        return tuple(cheapest.values())

    def _mixes(self, frame: DatedSession, kinds: Sequence[str], most: int) -> Iterator[Contents]:
        work = {kind: self._usual.get(kind, 0) * self._slots[kind] for kind in kinds}
        work = {kind: minutes for kind, minutes in work.items() if minutes} or dict.fromkeys(kinds, 1.0)
        usual = {kind: minutes / sum(work.values()) for kind, minutes in work.items()}
        room = self._room_in(frame, usual)
        if not (base := self._shared(frame, room, usual, most)):
            return
        yield Contents.of(base)
        for kind in (each for each in self._scarce if each in kinds):
            for part in _SHARES_FOR_ONE_TYPE:
                shares = {name: (1 - part) * share for name, share in usual.items()}
                shares[kind] = shares.get(kind, 0) + part
                mix = self._shared(frame, room, shares, most)
                yield from [Contents.of(mix, PARAMETERS.lopsided * part**2)] if mix else []
            # A type with few places needs one more in some sessions, and one fewer in others.
            others = {name: share for name, share in usual.items() if name != kind}
            for count in (base[kind] - 1, base[kind] + 1) if others else ():
                if 0 <= count <= most and count * self._slots[kind] <= room:
                    mix = self._shared(frame, room, others, most, Counter({kind: count}))
                    yield from [Contents.of(mix, PARAMETERS.lopsided / 40)] if +mix else []

    def _room_in(self, frame: DatedSession, shares: Mapping[str, float]) -> float:
        """Return the minutes of slots that such a session can hold, as a trial with the usual mix shows."""
        if (family := self._family(frame)) not in self._room:
            room = frame.working_minutes * min(self._workspace.roster.most_load, 1)
            full = self._shared(frame, room, shares, MOST_PATIENTS)
            held = self.laid_out(frame, Contents.of(full)).mix if full else full
            self._room[family] = room if held == full else self._minutes(held)
        return self._room[family]

    def _minutes(self, mix: Counter[str]) -> float:
        return sum(count * self._slots[kind] for kind, count in mix.items())

    def _shared(
        self,
        frame: DatedSession,
        room: float,
        shares: Mapping[str, float],
        most: int,
        given: Counter[str] | None = None,
    ) -> Counter[str]:
        """Return places that fill the room, beside any that are `given`, with its time shared as asked."""
        mix, clinician = Counter(given), self._workspace.clinician(frame.clinician)
        types = map(self._workspace.visit_type, self._slots)
        work = {each.name: each.mean * (1 - each.no_show) * clinician.pace(each.name) for each in types}
        most_work = frame.working_minutes * self._workspace.roster.most_load * PARAMETERS.first_load
        while mix.total() < most:
            work_left = math.inf if self._present else most_work - sum(mix[kind] * work[kind] for kind in mix)
            minutes_left = room - self._minutes(mix) + 1e-6
            able = [
                kind
                for kind, share in shares.items()
                if share and self._slots[kind] <= minutes_left and work[kind] <= work_left
            ]
            if not able:
                break
            mix[min(able, key=lambda kind: (mix[kind] + 0.5) * self._slots[kind] / shares[kind])] += 1
        return +mix

    def _trades(self, session: DatedSession, givers: Sequence[str]) -> Iterator[Contents]:
        for kind in (each for each in self._scarce if self._workspace.takes(session, each)):
            for gained in range(1, (_MOST_GAINED if len(self._present) <= _FEW_SESSIONS else 1) + 1):
                cost, more = (
                    PARAMETERS.other_places * (1 + gained / 10),
                    session.mix + Counter({kind: gained}),
                )
                if self._fits(session, more):
                    yield Contents.of(more, cost)
                for giver in (each for each in givers if each != kind and each in self._slots):
                    even = math.ceil(gained * self._slots[kind] / self._slots[giver])
                    for given in (each for each in (even, even + 1) if each < session.mix[giver]):
                        yield Contents.of(more - Counter({giver: given}), cost + given)

    def _fits(self, session: DatedSession, mix: Counter[str]) -> bool:
        """Return whether the slots of these places could lie within the session's hours."""
        added = self._minutes(mix - session.mix)
        return sum(map(self._workspace.slot_of, session.lines)) + added <= session.working_minutes + 1e-6

    def _filled(self, frame: DatedSession, mix: Counter[str]) -> DatedSession | None:
        """Return a new session with these places.

        The type with the most time gives way until it runs well.
        """
        workspace, mix = self._workspace, mix.copy()
        while mix:
            steadiest_first = sorted(mix.elements(), key=lambda kind: (workspace.visit_type(kind).sd, kind))
            places = (
                spread_evenly(mix)
                if workspace.template.spread
                else (Place(type=kind) for kind in steadiest_first)
            )
            slots = [LaidSlot(place, self._slots[place.type]) for place in places]
            if session := _fitted(workspace, frame, slots, self._standard):
                return session
            mix -= Counter([max(mix, key=lambda kind: (mix[kind] - 1) * self._slots[kind])])
        return None

    def _traded(self, present: DatedSession, mix: Counter[str]) -> DatedSession | None:
        workspace, session = self._workspace, as_it_runs(self._workspace, present)
        slots = slots_of(workspace, session)
        for kind in (mix - present.mix).elements():
            slots = with_another(slots, LaidSlot(Place(type=kind), self._slots[kind]))
        for kind in (present.mix - mix).elements():
            slots = without_one(slots, kind)
        return _fitted(workspace, session, slots, _standard_of(workspace, [present]))

    @cached_property
    def _standard(self) -> _Standard:
        return _standard_of(self._workspace, self._present)


def _standard_of(workspace: Workspace, sessions: Sequence[DatedSession]) -> _Standard:
    """Return the average of these sessions as they run now."""
    figures = [
        (len(each.lines), when_full(workspace, as_it_runs(workspace, each)))
        for each in sessions
        if each.lines
    ]
    if not figures:
        return _Standard()
    mean_wait = sum(count * each.mean_wait for count, each in figures) / sum(count for count, _ in figures)
    return _Standard(mean_wait, sum(each.overtime for _, each in figures) / len(figures))


def _fitted(
    workspace: Workspace, session: DatedSession, slots: Sequence[LaidSlot], standard: _Standard
) -> DatedSession | None:
    """Return the session with these slots, if they fit its hours and it runs no worse than the standard."""
    try:
        if (packed := one_after_another(workspace, session, slots)).end > session.end:
            return None
        new = loosened(workspace, packed, standard.overtime)
        if standard == _Standard() or workspace.history.mismatch:
            return new
        figures = when_full(workspace, new)
    except InputError:  # such as a place after the last booking time
        return None
    rises = figures.mean_wait - standard.mean_wait, figures.overtime - standard.overtime
    return new if max(rises) <= UNNOTICED / 2 else None
