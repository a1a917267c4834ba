"""A limit on which sessions are open together. Every rule of a roster comes down to some of these."""

import datetime
from collections.abc import Collection, Container, Hashable, Mapping
from dataclasses import dataclass, field, replace

ROUNDING = 1e-6


@dataclass(frozen=True)
class Limit:
    """The least and the most that the open ones among these `members` may add up to.

    Each counts as one, or as its entry in `weights`. If `days` gives each member's day, the different days
    are counted instead. `most` always holds. `least` holds if it can, and `importance` says which to miss.

    In a limit that `is_for_company`, a negative weight stands for someone whom the others need beside them.
    If `most` is then below zero, a session that is settled needs that company, and gets it if it can.

    `rule` and `date` only say where the limit comes from, so that it can be explained.
    """

    members: tuple[int, ...]
    least: float = 0
    most: float | None = None
    weights: tuple[float, ...] = ()
    days: tuple[int, ...] = ()
    importance: float = 1.0
    is_for_company: bool = False
    rule: Hashable = None
    date: datetime.date | None = field(default=None, compare=False)

    @property
    def weight_of(self) -> dict[int, float]:
        return dict(zip(self.members, self.weights or [1.0] * len(self.members), strict=True))

    def total(self, opened: Container[int]) -> float:
        if self.days:
            return len({day for member, day in zip(self.members, self.days, strict=True) if member in opened})
        return sum(weight for member, weight in self.weight_of.items() if member in opened)

    def excess(self, opened: Container[int]) -> float:
        """Return by how much these open sessions are over the most."""
        over = 0 if self.most is None else self.total(opened) - self.most
        return over if over > ROUNDING else 0

    def to_blame(self, opened: Container[int]) -> list[int]:
        """Return the open members whose closing would help, if the limit is passed."""
        return self.counting_among(opened) if self.excess(opened) else []

    def shortfall(self, opened: Container[int]) -> float:
        """Return by how much these open sessions miss the part of the limit that holds only if it can."""
        if self.most is not None and self.most < 0:
            return min(self.excess(opened), -self.most)
        return max(self.least - self.total(opened), 0) if self.least else 0

    def counting_among(self, opened: Container[int]) -> list[int]:
        """Return the open members that add to the total, as against those who are company."""
        return [member for member, weight in self.weight_of.items() if member in opened and weight > 0]

    @property
    def asks_for_sessions(self) -> bool:
        """Whether opening nothing would miss it."""
        return self.shortfall(()) > 0

    @property
    def can_bind(self) -> bool:
        """Whether any choice among its members could break it."""
        return bool(self.asks_for_sessions or self.excess(set(self.counting_among(set(self.members)))))

    def eased(self, opened: Container[int]) -> "Limit":
        """Return the limit, asking for no more than these open sessions give."""
        short = self.shortfall(opened)
        if self.is_for_company and self.most is not None:
            return replace(self, most=self.most + short)
        return replace(self, least=self.least - short)

    def given(self, settled: Collection[int], new_numbers: Mapping[int, int]) -> "Limit":
        """Return the limit on the members in `new_numbers`, with the `settled` ones open and the rest closed.

        If the settled ones are over the most by themselves, no more may be added to them.
        """
        used, weights, days = self.total(settled), dict[int, float](), dict[int, int]()
        day_of = dict(zip(self.members, self.days, strict=False))
        days_used = {day for member, day in day_of.items() if member in settled}
        if days_used and self.excess(settled):
            days_used = set()
        for member, weight in self.weight_of.items():
            if member in new_numbers and day_of.get(member) not in days_used:
                number = new_numbers[member]
                weights[number] = weights.get(number, 0) + weight
                days[number] = day_of.get(member, 0)
        most = None if self.most is None else self.most - used
        if most is not None and not self.is_for_company:
            most = max(most, 0)
        return replace(
            self,
            members=tuple(weights),
            least=max(self.least - used, 0) if self.least else 0,
            most=most,
            weights=tuple(weights.values()) if set(weights.values()) - {1} and not self.days else (),
            days=tuple(days.values()) if self.days else (),
        )
