"""Putting options whose places are listed beforehand to the integer programme."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from core.roster.availability import Preference
from core.roster.draft.choosing import chosen_columns
from core.roster.draft.limit import Limit
from core.roster.draft.problem import Candidate, Need, Problem, Rising
from core.roster.draft.programme import Columns
from core.steps.draft.parameters import PARAMETERS
from core.steps.draft.proposal import Contents, Decision, DraftOption
from core.steps.draft.rulebook import Rulebook
from core.workspace.sessions import DatedSession


class Wanted(NamedTuple):
    """At least so many `places` of a visit type from the options, `before` a date if one is given."""

    type: str
    places: float
    weight: float = 1.0
    before: datetime.date | None = None


def choose(
    options: Sequence[DraftOption],
    limits: Sequence[Limit],
    wanted: Sequence[Wanted] = (),
    rising: Sequence[Rising] = (),
) -> tuple[Decision, dict[int, Contents]]:
    """Return which options open, and what each of those holds, by its position."""
    types = list(dict.fromkeys(each.type for each in wanted))
    ends = sorted({each.before for each in wanted if each.before})
    kinds: dict[Hashable, int] = {}
    candidates, columns = [], list[tuple[int, Contents, float]]()
    for option in options:
        period = sum(option.session.date >= end for end in ends)
        fillings = option.fillings or (Contents.of(option.session.mix),)
        if (key := (fillings, option.often, period)) not in kinds:
            kinds[key] = len(kinds)
            columns += [(kinds[key], filling, option.often) for filling in fillings]
        candidates.append(Candidate(kinds[key], option.must_open, option.cost, period=period))
    needs = tuple(
        Need(
            types.index(each.type),
            each.places,
            each.weight,
            ends.index(each.before) if each.before else len(ends),
        )
        for each in wanted
    )
    problem = Problem(tuple(candidates), limits=tuple(limits), rising=tuple(rising), needs=needs)
    mixes = np.array([[often * filling.mix[kind] for kind in types] for _, filling, often in columns])
    chosen = chosen_columns(
        problem,
        Columns(np.array([kind for kind, _, _ in columns], int), mixes.reshape(len(columns), len(types))),
        np.array([filling.cost for _, filling, _ in columns]),
    )
    filled = {number: columns[column][1] for number, column in enumerate(chosen) if column is not None}
    return Decision(options, limits, frozenset(filled)), filled


def rising_by(
    options: Sequence[DraftOption],
    group_of: Callable[[DraftOption], Hashable],
    step_of: Callable[[Hashable], float],
    had: Mapping[Hashable, float],
) -> Iterator[Rising]:
    """Yield prices by which each further session of a group costs more, on top of those that it has `had`.

    An option whose group is None has no such price.
    """
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for number, option in enumerate(options):
        if (group := group_of(option)) is not None:
            groups[group].append(number)
    for group, members in groups.items():
        step = step_of(group)
        yield Rising(tuple(members), step * (had.get(group, 0) + 0.5), step)


def by_clinician(
    book: Rulebook,
    options: Sequence[DraftOption],
    step: float,
    had: Mapping[str, float],
    counts: Callable[[DraftOption], bool] = lambda _: True,
) -> Iterator[Rising]:
    """Yield prices that share the options which count among the clinicians, by their contracts."""
    return rising_by(
        options,
        lambda option: option.session.clinician if counts(option) else None,
        lambda name: step / book.shares[str(name)],
        dict(had.items()),
    )


def evenness(book: Rulebook, options: Sequence[DraftOption], staying: Sequence[DatedSession]) -> list[Rising]:
    """Return prices that share one week's sessions among the clinicians and the days."""
    clinicians = Counter(session.clinician for session in staying)
    days = Counter[Hashable](session.day for session in staying)
    return [
        *by_clinician(book, options, PARAMETERS.uneven_shares, clinicians),
        *rising_by(options, lambda option: option.session.day, lambda _: PARAMETERS.uneven_days, days),
    ]


def is_unwanted(option: DraftOption) -> bool:
    return option.offered is not None and option.offered.wish == Preference.UNWANTED
