"""Completing a session's places from another session that has the same template.

In a quiet or a short log some places were never booked, and would be taken for breaks or shorter hours.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import scipy

from core.clock import DAY
from core.history.bookings import LoggedBooking, in_time_order
from core.history.day_parts import Part
from core.history.templates import PlaceKey, Shape, keys_by_date, keys_of

_FITTING = 0.95  # of the bookings must be in the other's places; the rest are extra patients
_LEAST_SHARED, _LEAST_SHARE = 3, 1 / 3  # of the other's places must have been booked here
_MOST_ADDED = 0.25  # of the hours may lie beyond every booking
_BY_CHANCE = 0.03  # the least chance that a real place was booked so seldom
# How often it would be booked, against its type's emptiest known place. Longer hours need better grounds.
_INSIDE, _AT_AN_END = 0.7, 0.75


def models_among(shapes: Iterable[Shape]) -> list[Shape]:
    """The different templates, the fullest first and then the commonest."""
    counts = Counter(shape for shape in shapes if not shape.is_open)
    return sorted(counts, key=lambda shape: (-len(shape.places), -counts[shape]))


def completed(parts: Sequence[Part], models: Sequence[Shape], last_recorded: int) -> list[Part]:
    """A day's parts, in order. Those that only unbooked places kept apart become one."""
    for size in range(len(parts), 0, -1):
        for first in range(len(parts) - size + 1):
            pieces = parts[first : first + size]
            if whole := _as_one(pieces, models, last_recorded):
                before, after = parts[:first], parts[first + size :]
                return [
                    *completed(before, models, last_recorded),
                    whole,
                    *completed(after, models, last_recorded),
                ]
    return list(parts)


def unless_only_quiet(part: Part, before: Sequence[Part]) -> Part:
    """A few scattered places that are left of the template before are a quiet spell, and no new one."""
    shape = part.shape
    for old in (each.shape for each in before if not each.shape.is_open):
        is_scattered = len(shape.breaks) > len(old.breaks) and 2 * len(shape.places) <= len(old.places)
        if is_scattered and keys_of(shape) <= keys_of(old):
            return Part(part.bookings, old)
    return part


def _as_one(pieces: Sequence[Part], models: Sequence[Shape], last_recorded: int) -> Part | None:
    """With the first of the `models` that has all their places and more, if chance explains the rest."""
    shapes = [piece.shape for piece in pieces]
    if any(shape.is_open for shape in shapes) or any(
        one.end > later.start for one, later in pairwise(shapes)
    ):
        return None
    if not (models := [model for model in models if len(model.places) > sum(len(s.places) for s in shapes)]):
        return None
    bookings = in_time_order(each for piece in pieces for each in piece.bookings)
    book = _KnownPlaces(bookings, {key for shape in shapes for key in keys_of(shape)}, last_recorded)
    for model in models:
        fitting = [moved for moved in book.alignments(model) if book.fits(moved) and _joins(moved, shapes)]
        if len(fitting) > 1:  # slots of one type fit at any time
            fitting = [moved for moved in fitting if moved.start in (model.start, book.start)]
        if fitting and book.could_lack_the_rest(fitting[0]):
            return Part(bookings, fitting[0])
    return None


def _joins(model: Shape, shapes: Sequence[Shape]) -> bool:
    times = [time for time, _ in model.times_and_types]
    return all(any(one.end <= time < later.start for time in times) for one, later in pairwise(shapes))


class _KnownPlaces:
    def __init__(self, bookings: Sequence[LoggedBooking], places: set[PlaceKey], last_recorded: int) -> None:
        dates = keys_by_date(bookings)
        past = [keys for day, keys in dates.items() if day <= last_recorded] or list(dates.values())[:1]
        self.places, self._dates = places, len(past)
        self._counts = Counter(key for keys in dates.values() for key in keys)
        self._past_counts = Counter(key for keys in past for key in keys)
        self.start = min(booking.time for booking in bookings)
        self._end = max(booking.time + booking.slot for booking in bookings)

    def alignments(self, model: Shape) -> Iterator[Shape]:
        """The model, moved in each way that gives it all the known places."""
        first, keys = min(self.places), keys_of(model)
        for shift in sorted({first.time - key.time for key in keys if key.type == first.type}, key=abs):
            has_them = all(key._replace(time=key.time - shift) in keys for key in self.places)
            if has_them and 0 <= model.start + shift < DAY:
                yield _moved(model, shift)

    def fits(self, model: Shape) -> bool:
        counts = [self._counts[key] for key in keys_of(model)]
        added = max(self.start - model.start, 0) + max(model.end - self._end, 0)
        return (
            sum(counts) >= _FITTING * self._counts.total()
            and sum(map(bool, counts)) >= max(_LEAST_SHARED, _LEAST_SHARE * len(counts))
            and added <= _MOST_ADDED * (model.end - model.start)
        )

    def could_lack_the_rest(self, model: Shape) -> bool:
        return all(self._could_lack(key) for key in keys_of(model) - self.places)

    def _could_lack(self, key: PlaceKey) -> bool:
        """Where its type's places are nearly always taken, one more would have been taken too."""
        alike = [place for place in self.places if place.type == key.type] or self.places
        emptiest = min(self._past_counts[place] for place in alike) / self._dates
        share = _INSIDE * emptiest if self.start <= key.time < self._end else _AT_AN_END
        return scipy.special.bdtr(self._past_counts[key], self._dates, share * emptiest) >= _BY_CHANCE


def _moved(shape: Shape, minutes: float) -> Shape:
    return Shape(
        shape.start + minutes,
        shape.end + minutes,
        tuple(replace(pause, start=pause.start + minutes) for pause in shape.breaks),
        tuple(
            place if place.time is None else place._replace(time=place.time + minutes)
            for place in shape.places
        ),
    )
