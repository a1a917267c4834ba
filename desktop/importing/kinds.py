"""The kinds of table that go through the preview."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from core.files.imports import availability, leave, roster, waiting_columns
from core.files.imports.layout import Layout, layout_of
from core.files.imports.settings import ROLES, ImportSettings
from core.files.tables.table import Table


@dataclass(frozen=True)
class TableKind:
    """`roles` are what a column can be, with their names. `doubts` are the settings that it can need."""

    name: str
    roles: Mapping[str, str]
    lay_out: Callable[[Table, ImportSettings], Layout]
    doubts: tuple[str, ...] = ("unit", "date_order", "decimal", "encoding")
    can_keep: bool = False


PATIENTS = TableKind("list", ROLES, partial(layout_of, for_list=True), can_keep=True)
VISITS = TableKind("log", ROLES, layout_of)
LEAVE = TableKind("leave", leave.ROLES, leave.leave_layout, ("date_order", "encoding"))
AVAILABILITY = TableKind(
    "availability",
    availability.ROLES,
    availability.availability_layout,
    ("date_order", "weeks_are", "encoding"),
)
ROSTER = TableKind("roster", roster.ROLES, roster.roster_layout, ("date_order", "encoding"))
WAITING_LIST = TableKind(
    "waiting_list",
    waiting_columns.ROLES,
    waiting_columns.waiting_layout,
    ("date_order", "encoding"),
    can_keep=True,
)
