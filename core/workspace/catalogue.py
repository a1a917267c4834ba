"""The little that is needed of a workspace to lay visits out: how long each visit type is."""

from typing import Protocol

from core.people import VisitType
from core.workspace.lines import Line


class Catalogue(Protocol):
    """A `Workspace` is one. Code that the workspace itself calls asks for this, so as not to import it."""

    @property
    def visit_types(self) -> tuple[VisitType, ...]: ...

    def visit_type(self, name: str) -> VisitType: ...

    def slot_of(self, line: Line) -> float: ...

    def is_class(self, line: Line) -> bool: ...
