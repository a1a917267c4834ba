"""Patients who share a time: a class, which is one visit, or a block booking, who are seen in turn."""

import re
from collections import Counter
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

from core.clock import clock_text
from core.errors import Ambiguous
from core.workspace.identity import name_key
from core.workspace.lines import Booking
from core.workspace.list_rows import Listing, ListRow, Seen
from core.workspace.workspace import Workspace

UNTYPED = "Class"  # the visit type for a class in an export that has none
_CLASS_WORDS = re.compile(
    r"\b(class(es|e)?|group[eo]?s?|gr[ou]+e?pp?(en?|o)?|\w*(gruppe|kurs)\w*|groeps?\w*|cours[eo]?|cursus|curso|corso"
    r"|clase|aula|workshop|atelier|taller|seminar|pilates|yoga|circuit)\b"
)
_LONG_VISIT, _LONG_QUEUE = 45, 240  # minutes


class _Crowd(NamedTuple):
    """Rows of one type at one time. `gap` is the minutes until the clinician's next row, if there is one."""

    rows: list[ListRow]
    time: float
    slot: float
    gap: float | None

    @property
    def fits_in_turn(self) -> bool:
        queue = len(self.rows) * self.slot
        if self.gap is None:
            return self.slot < _LONG_VISIT and queue <= _LONG_QUEUE
        return queue <= 1.5 * self.gap or self.slot < 30


def with_classes(
    workspace: Workspace, listing: Listing, seen: dict[str, str]
) -> tuple[Listing, dict[str, int]]:
    """The listing, and the seats of each type that is a class. Asks where it could be either."""
    seats, changed = {}, dict[int, ListRow]()
    answers = {name.casefold(): way for name, way in seen.items()}
    counts = Counter(row.line.type.casefold() for row in (*listing.patients, *listing.empty_slots))
    for key, crowds in _crowds(workspace, listing).items():
        name = crowds[0].rows[0].line.type or UNTYPED
        way = answers.get(name.casefold()) or _how_they_are_seen(workspace, name, crowds, counts[key])
        if way == Seen.TOGETHER:
            seats[name] = max(len(crowd.rows) for crowd in crowds)
        for crowd in crowds:
            if way == Seen.TOGETHER and not key:
                changed |= {id(row): _in_a_class(row) for row in crowd.rows}
            elif way == Seen.IN_TURN and not crowd.fits_in_turn:
                changed |= {id(row): _with_its_share(row, crowd) for row in crowd.rows}
    return listing.with_each_kind(lambda rows: (changed.get(id(row), row) for row in rows)), seats


def with_seats(workspace: Workspace, seats: dict[str, int]) -> Workspace:
    """Return the workspace with at least these seats for each class, and as many as its templates have."""
    most = {name.casefold(): count for name, count in seats.items()}
    for series in workspace.diary.pattern if seats else ():
        at_once = Counter((place.type.casefold(), place.time) for place in series.session.template)
        for (name, _), count in at_once.items():
            if name in most:
                most[name] = max(most[name], count)
    types = (
        replace(kind, seats=max(kind.seats, most.get(kind.name.casefold(), 1)))
        for kind in workspace.visit_types
    )
    return replace(workspace, visit_types=tuple(types)) if seats else workspace


def _crowds(workspace: Workspace, listing: Listing) -> dict[str, list[_Crowd]]:
    """By visit type, in lower case."""
    lists: dict[tuple, dict[float, list[ListRow]]] = {}
    for row in (*listing.patients, *listing.empty_slots):
        if row.line.time is not None:
            lists.setdefault((row.date, row.clinician), {}).setdefault(row.line.time, []).append(row)
    known = {kind.name.casefold(): kind.booked_for for kind in workspace.visit_types}
    found: dict[str, list[_Crowd]] = {}
    for times in lists.values():
        in_order = sorted(times)
        for time, following in zip_longest(in_order, in_order[1:]):
            rows = times[time]
            for key in {row.line.type.casefold() for row in rows} if rows[1:] else ():
                alike = [row for row in rows if row.line.type.casefold() == key]
                gap = following and following - time
                if alike[1:] and any(isinstance(row.line, Booking) for row in alike):
                    found.setdefault(key, []).append(
                        _Crowd(alike, time, alike[0].slot or known.get(key, 15.0), gap)
                    )
    return found


def _how_they_are_seen(workspace: Workspace, name: str, crowds: list[_Crowd], rows: int) -> str:
    """`rows` is the number of the type's rows. Blank if its crowds are only the odd double booking."""
    kind = next((kind for kind in workspace.visit_types if kind.name.casefold() == name.casefold()), None)
    is_typed = bool(crowds[0].rows[0].line.type)
    if is_typed and ((kind and kind.seats > 1) or _CLASS_WORDS.search(name_key(name))):
        return Seen.TOGETHER
    large = [crowd for crowd in crowds if len(crowd.rows) > 2]
    if not large or (is_typed and 2 * sum(len(crowd.rows) for crowd in large) < rows):
        return ""
    followed = [crowd for crowd in large if crowd.gap is not None] or large
    doubtful = [crowd for crowd in followed if not crowd.fits_in_turn]
    is_known_to_be_short = (
        kind is not None and is_typed and kind.mean <= doubtful[0].slot / 2 if doubtful else True
    )
    if is_known_to_be_short:
        return Seen.IN_TURN
    first = doubtful[0].rows[0]
    raise Ambiguous(
        f"{len(doubtful[0].rows)} patients have {first.clinician} at {clock_text(doubtful[0].time)}"
        f"{f', for “{name}”' if is_typed else ''}. Are they seen together, or one after another?",
        "seen",
        (f"{name}={Seen.TOGETHER}", f"{name}={Seen.IN_TURN}"),
        ("Together, as a class", "One after another"),
    )


def _in_a_class(row: ListRow) -> ListRow:
    return replace(row, line=replace(row.line, type=UNTYPED).with_overrides(minutes=None))


def _with_its_share(row: ListRow, crowd: _Crowd) -> ListRow:
    """The slot is then the whole block's."""
    return (
        replace(row, line=row.line.with_overrides(minutes=crowd.slot / len(crowd.rows))) if row.slot else row
    )
