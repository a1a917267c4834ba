"""What the Roster tab's pages share, besides the document."""

from typing import NamedTuple

from desktop.tabs.roster.caller import CallerCard
from desktop.tabs.roster.edits import SessionEdits


class RosterTools(NamedTuple):
    edits: SessionEdits
    caller: CallerCard
