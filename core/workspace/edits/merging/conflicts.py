"""What two desks did that cannot both stand."""

from typing import NamedTuple


class Conflict(NamedTuple):
    """`cause` tells the user what clashed, and `outcome` what the merge did about it."""

    cause: str
    outcome: str
    overrules: bool = False  # a change of theirs gave way to mine

    def __str__(self) -> str:
        return f"{self.cause} {self.outcome}"


def changed_by_both(what: str) -> Conflict:
    return Conflict(f"Another desk has also changed {what}.", "Your change stands.", overrules=True)
