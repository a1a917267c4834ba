"""A guess in the making: which column has which role so far, and what is still in doubt."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from core.arrays import Ints
from core.errors import Ambiguous, InputError
from core.files.imports.profile import Profile, sample_of
from core.files.imports.settings import ImportSettings
from core.files.imports.statuses import row_meanings
from core.files.tables.table import Table, TableColumn, headings_of
from core.files.tables.text import key_of


class Guess:
    """A role that the user has settled, with a column or with none, is never given another."""

    def __init__(self, table: Table, settings: ImportSettings, for_list: bool) -> None:
        self.table, self.settings, self.for_list = table, settings, for_list
        rows = sample_of(table)
        self.size = int(rows.sum())
        self.profiles = [Profile(each, rows, settings.date_order) for each in table.columns]
        self.roles = {role: self._named(heading) for role, heading in settings.columns.items() if heading}
        self.notes: list[str] = []
        self.slot_unit = 1  # minutes
        self.doubt: Ambiguous | None = None  # about the length of the visit
        self.question: Ambiguous | None = None  # about a column that is left over
        ignored = set(map(key_of, settings.ignore))
        self.ignored = [each for each in self.profiles if key_of(each.heading) in ignored]
        # To say that a room is no clinician leaves it a room.
        self.set_aside = [each for each in self.ignored if not each.says("room", "place")]

    def _named(self, heading: str) -> Profile:
        column = column_named(self.table, heading)
        return next(each for each in self.profiles if each.column is column)

    @property
    def free(self) -> list[Profile]:
        """Those without a role. A date may also hold a time, and so stays free."""
        taken = [
            each for role, each in self.roles.items() if role not in ("date", "last_date")
        ] + self.set_aside
        return [each for each in self.profiles if each not in taken and not each.says("other")]

    def is_open(self, role: str) -> bool:
        return role not in self.roles and role not in self.settings.columns

    def give(self, role: str, profile: Profile | None) -> None:
        if profile and self.is_open(role):
            self.roles[role] = profile

    def replace(self, role: str, profile: Profile) -> None:
        self.roles[role] = profile
        vars(self).pop("lists", None)

    def give_best(self, role: str, score: Callable[[Profile], float]) -> None:
        """To the first free column with the highest score, if that is above 0."""
        if self.is_open(role):
            best = max(self.free, key=score, default=None)
            self.give(role, best if best and score(best) > 0 else None)

    def codes(self, *roles: str) -> Ints:
        """Equal for sampled rows that agree in these roles."""
        columns = [self.roles[role].sample for role in roles if role in self.roles]
        keys = [
            each.spread(np.unique([text.casefold() for text in each.texts], return_inverse=True)[1])
            for each in columns
        ]
        return np.unique([np.zeros(self.size, int), *keys], axis=1, return_inverse=True)[1].ravel()

    @cached_property
    def meanings(self) -> np.ndarray:
        """Of the sampled rows, once the status columns have their roles."""
        return row_meanings(
            {role: each.sample for role, each in self.roles.items()}, self.settings, self.size
        )

    @property
    def days(self) -> Ints:
        """Equal for sampled rows of one date."""
        days = self.roles["date"].moments.days if "date" in self.roles else np.zeros(self.size)
        return np.nan_to_num(days).astype(np.int64)

    @cached_property
    def lists(self) -> Ints:
        """Equal for sampled rows of one clinician on one day, once those have their roles."""
        who = self.codes("session", "clinician" if "clinician" in self.roles else "room")
        return np.unique([self.days, who], axis=1, return_inverse=True)[1].ravel()


def column_named(table: Table, heading: str) -> TableColumn:
    for same in (str.__eq__, lambda one, other: key_of(one) == key_of(other)):
        for column in table.columns:
            if same(column.heading, heading):
                return column
    raise InputError(f"{table.name} has no column “{heading}”. Its columns are: {headings_of(table)}.")
