"""What a page asks the Export dialog to start on."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from core.clock import Dates
from core.files.exports.csv_file import Cell
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace


class Subject(Enum):
    """What can be exported."""

    ROSTER = auto()
    APPOINTMENTS = auto()
    TEMPLATES = auto()
    CHANGES = auto()
    TABLE = auto()  # the one on the page that is on show


@dataclass(frozen=True)
class ExportStart:
    """A subject on some dates, or of just one `session`.

    A page may offer its own `table`, under its `title`. A `draft` is a proposed workspace, to export instead
    of the real one.
    """

    subject: Subject
    dates: Dates
    session: DatedSession | None = None
    title: str = ""
    table: Sequence[Sequence[Cell]] = ()
    draft: Workspace | None = None

    @classmethod
    def of_session(cls, subject: Subject, session: DatedSession) -> "ExportStart":
        return cls(subject, Dates(session.date, session.date), session)
