"""A session file that other desks and commands write too."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from core.errors import InputError
from core.files.locking import locked
from core.files.session_file import encode, read_session_bytes, save_bytes
from core.files.session_file.rereading import decode_again
from core.workspace.edits import merging
from core.workspace.edits.merging import Conflict, Merged
from core.workspace.workspace import Workspace

_PATIENCE_SECONDS = 8.0  # a window waits no longer for the lock


class Unreadable(InputError):
    """What is now on disk cannot be merged with."""


class Overtaken(InputError):
    """Another desk did something first that rules an edit out."""


class Synced(NamedTuple):
    """The file as it now is, the open work with the other desks' changes, and any copy that was kept."""

    file: "SharedFile"
    workspace: Workspace
    conflicts: tuple[Conflict, ...] = ()
    copy: Path | None = None


@dataclass(frozen=True, eq=False)
class SharedFile:
    """The file as it was last read or written here, which is the base of every merge.

    `needs_backup` is set while the open work overrules a change that only the file still has.
    """

    path: Path
    data: bytes
    workspace: Workspace
    needs_backup: bool = False

    @classmethod
    def written(cls, path: Path, workspace: Workspace) -> Synced:
        """Writes the workspace without merging. Whatever was there is kept as a backup."""
        data = encode(workspace)
        with locked(path, _PATIENCE_SECONDS):
            copy = save_bytes(path, data, back_up=True)
        return Synced(cls(path, data, workspace), workspace, copy=copy)

    def reread(self) -> "SharedFile":
        """The file as it is now: this very object, if nobody has changed it."""
        if (data := read_session_bytes(self.path)) == self.data:
            return self
        try:
            workspace = decode_again(data, self.path.name, self.data, self.workspace)
        except InputError as error:
            raise Unreadable(str(error)) from error
        return replace(self, data=data, workspace=_sharing_with(self.workspace, workspace))

    def taken_in(self, work: Workspace, newer: "SharedFile") -> Synced:
        """Merges a newer state of the file into the open work. Nothing is written."""
        workspace, conflicts = self._merged(work, newer)
        overrules = newer.needs_backup or any(conflict.overrules for conflict in conflicts)
        return Synced(replace(newer, needs_backup=overrules), workspace, conflicts)

    def saved(self, work: Workspace, last_step: Callable[[Workspace], Workspace] | None = None) -> Synced:
        """Writes the open work, merged with what is on disk and then changed by any `last_step`."""
        with locked(self.path, _PATIENCE_SECONDS):
            disk, workspace, conflicts, _ = self.taken_in(work, self.reread() if self.path.exists() else self)
            file, copy = disk._overwritten(
                last_step(workspace) if last_step else workspace, disk.needs_backup
            )
        return Synced(replace(file, needs_backup=False), file.workspace, conflicts, copy)

    def with_booking(self, before: Workspace, after: Workspace, may_refuse: bool) -> Synced:
        """Writes one edit of the open work, from `before` to `after`, and none of its other unsaved ones."""
        picked, brought_along = merging.with_only_this_edit(self.workspace, before, after)
        with locked(self.path, _PATIENCE_SECONDS):
            disk = self.reread()
            if may_refuse and merging.is_blind_to(before, after, self.workspace.diary, disk.workspace.diary):
                raise Overtaken(
                    "Another desk has just booked there. Your change was not made, so look again."
                )
            workspace, conflicts = self._merged(picked, disk)
            if conflicts and may_refuse:
                raise Overtaken(f"{conflicts[0].cause} Your change was not made.")
            file, copy = disk._overwritten(workspace, any(conflict.overrules for conflict in conflicts))
        shown = replace(self, workspace=picked).taken_in(after, file)
        if brought_along:
            cause = f"That appointment rests on your unsaved changes to {brought_along}."
            conflicts = (Conflict(cause, "They were saved with it."), *conflicts)
        return shown._replace(conflicts=(*conflicts, *shown.conflicts), copy=copy)

    def _merged(self, work: Workspace, newer: "SharedFile") -> Merged:
        base, theirs = self.workspace, newer.workspace
        if not (lost := merging.vanished(base.diary, theirs.diary)):
            return merging.merge(base, work, theirs)
        base = replace(base, diary=merging.without_vanished(base.diary, theirs.diary))
        workspace, conflicts = merging.merge(base, work, theirs)
        names = ", ".join(spot.who for spot in lost[:5]) + (f" and {len(lost) - 5} more" if lost[5:] else "")
        cause = f"{self.path.name} was replaced by a copy that lacks {names}, whom nobody cancelled."
        return Merged(
            workspace, (Conflict(cause, "They are still here: save to put them back.", True), *conflicts)
        )

    def _overwritten(self, workspace: Workspace, back_up: bool) -> tuple["SharedFile", Path | None]:
        if (diary := merging.with_traces(self.workspace.diary, workspace.diary)) is not workspace.diary:
            workspace = replace(workspace, diary=diary)
        copy = save_bytes(self.path, data := encode(workspace), back_up)
        return replace(self, data=data, workspace=workspace), copy


def _sharing_with(known: Workspace, read: Workspace) -> Workspace:
    """`read`, made of the same objects as `known` where they agree, to keep merging and saving quick."""
    stored, pattern = known.diary.stored, {series.id: series for series in known.diary.pattern}
    diary = replace(
        read.diary,
        pattern=tuple(pattern[new.id] if pattern.get(new.id) == new else new for new in read.diary.pattern),
        sessions=tuple(
            stored[new.id] if merging.is_same_session(stored.get(new.id), new) else new
            for new in read.diary.sessions
        ),
    )
    history = read.history
    if not history.save_patients:  # their absence from the file is no change
        history = replace(history, patients=known.history.patients)
    return replace(read, diary=diary, history=history)
