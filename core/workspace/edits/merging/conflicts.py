"""What two desks did that cannot both stand."""

from typing import NamedTuple


class Conflict(NamedTuple):
    """`cause` tells the user what clashed, and `outcome` what the merge did about it."""

    cause: str
    outcome: str
    overrules: bool = False  # a change of theirs gave way to mine

    def __str__(self) -> str:
        return f"{self.cause} {self.outcome}"


BOTH_IMPORTED = Conflict(
    "Another desk has imported an export too, into another copy of the file.",
    "Import the latest export again, to be sure of every patient.",
)


def changed_by_both(what: str) -> Conflict:
    return Conflict(f"Another desk has also changed {what}.", "Your change stands.", overrules=True)


def changed_and_deleted(what: str, by_them: bool) -> Conflict:
    """Return the conflict over a session that one side deleted. `by_them` says which side had changed it."""
    cause = f"{what} was changed at one desk, and deleted or replaced at the other."
    return Conflict(cause, "That change is gone.", overrules=by_them)
