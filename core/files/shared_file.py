"""A session file that other desks and commands write too."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from core.errors import InputError
from core.files.disk import is_there, write_atomically
from core.files.locking import locked
from core.files.session_file import encode, keep_as_backup, kept_copies, read_session_bytes, save_bytes
from core.files.session_file.rereading import decode_again
from core.files.session_file.saves import Save, Saves
from core.workspace.edits import merging
from core.workspace.edits.archiving import archived_like
from core.workspace.edits.merging import Conflict, Merged
from core.workspace.past_patients import with_past_patients_of, with_patients_saved
from core.workspace.workspace import Workspace

_PATIENCE_SECONDS = 8.0  # a window waits no longer for the lock
_MOST_REMEMBERED = 20  # earlier versions, from any of which a syncing folder's other copy may have come


class Unreadable(InputError):
    """What is now on disk cannot be merged with."""


class Replaced(InputError):
    """The file on disk does not come from the one known here. `SharedFile.put_right` mends that."""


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

    `needs_backup` is set while the open work overrules a change that only the file still has. `earlier` are
    the last few versions that were seen here before this one.
    """

    path: Path
    data: bytes
    workspace: Workspace
    needs_backup: bool = False
    earlier: tuple[tuple[Save, Workspace], ...] = ()

    @cached_property
    def saves(self) -> Saves:
        return Saves.in_file(self.data)

    @classmethod
    def written(cls, path: Path, workspace: Workspace, source: "SharedFile | None" = None) -> Synced:
        """Write the workspace, which may come from another file, without merging.

        Whatever was there is kept as a backup.
        """
        data = encode(workspace, after=source.saves if source else Saves())
        with locked(path, _PATIENCE_SECONDS):
            copy = save_bytes(path, data, back_up=True)
        return Synced(cls(path, data, workspace), workspace, copy=copy)

    def reread(self) -> "SharedFile":
        """Return the file as it is now: this very object, if nobody has changed it.

        Raises `Replaced` if another copy has been put in its place.
        """
        found = self._on_disk()
        if not self._leads_to(found):
            raise Replaced(f"{self.path.name} has just been replaced by another copy of it.")
        return found

    def put_right(self) -> tuple[Conflict, ...]:
        """Put back what an older copy in the file's place lacks, and keep that copy as a backup.

        Returns what the user should be told. Afterwards the file reads as if another desk had saved it.
        """
        with locked(self.path, _PATIENCE_SECONDS):
            found = self._on_disk()
            if self._leads_to(found):  # another desk has seen to it
                return ()
            workspace, conflicts = self._merged_with_copy(found)
            data = encode(workspace, after=self.saves.joined_with(found.saves))
            copy = keep_as_backup(self.path, found._holding_no_more_than(workspace))
            if found.workspace.diary.erasures < workspace.diary.erasures:
                conflicts = (self._erased_again(), *conflicts)
            write_atomically(self.path, data)
        cause = f"{self.path.name} was replaced by a copy that lacked the latest changes."
        return Conflict(cause, f"They have been put back. That copy is kept as {copy.name}."), *conflicts

    def _holding_no_more_than(self, newer: Workspace) -> bytes:
        """Return this file's bytes for a backup, without any patients that the newer work has let go of."""
        allowed = self.workspace
        if allowed.diary.erasures < newer.diary.erasures:
            allowed = archived_like(allowed, newer)
        if allowed.history.save_patients and not newer.history.save_patients:
            allowed = with_patients_saved(allowed, False)
        return self.data if allowed is self.workspace else encode(allowed)

    def _erased_again(self) -> Conflict:
        """Return the warning that an erased past came back. A desk that used it may have left backups."""
        names = ", ".join(copy.name for copy in kept_copies(self.path))
        outcome = (
            f"It is erased again. Backups may still hold some of it, so delete them when you can: {names}."
        )
        return Conflict("That copy still had the past that was erased.", outcome)

    def _on_disk(self) -> "SharedFile":
        if (data := read_session_bytes(self.path)) == self.data:
            return self
        try:
            workspace = decode_again(data, self.path.name, self.data, self.workspace)
        except InputError as error:
            raise Unreadable(str(error)) from error
        return self._followed_by(data, _sharing_with(self.workspace, workspace))

    def _followed_by(self, data: bytes, workspace: Workspace) -> "SharedFile":
        earlier = (*self.earlier, (self.saves.last, self.workspace))[-_MOST_REMEMBERED:]
        return replace(self, data=data, workspace=workspace, earlier=earlier)

    def _leads_to(self, found: "SharedFile") -> bool:
        """Return whether the file that was found has all that this one had."""
        if found.saves.last.number == self.saves.last.number == 0:  # older versions list no saves
            return not merging.has_lost_someone(self.workspace.diary, found.workspace.diary)
        return found.saves.comes_from(self.saves)

    def _merged_with_copy(self, copy: "SharedFile") -> Merged:
        """Merge this file with another copy of it, from the last save that both have."""
        parted_at = self.saves.last_shared_with(copy.saves)
        versions = {**dict(self.earlier), copy.saves.last: copy.workspace}
        if parted_at and parted_at in versions:
            return merging.merge(versions[parted_at], self.workspace, copy.workspace)
        if not merging.is_the_same_clinic(self.workspace.diary, copy.workspace.diary):
            raise Unreadable(f"{self.path.name} has been replaced by a file with quite another roster.")
        return merging.with_news_from(self.workspace, copy.workspace)

    def taken_in(self, work: Workspace, newer: "SharedFile") -> Synced:
        """Merges a newer state of the file into the open work. Nothing is written."""
        workspace, conflicts = merging.merge(self.workspace, work, newer.workspace)
        overrules = newer.needs_backup or any(conflict.overrules for conflict in conflicts)
        return Synced(replace(newer, needs_backup=overrules), workspace, conflicts)

    def saved(self, work: Workspace, last_step: Callable[[Workspace], Workspace] | None = None) -> Synced:
        """Writes the open work, merged with what is on disk and then changed by any `last_step`."""
        with locked(self.path, _PATIENCE_SECONDS):
            return self._saved_over(self.reread() if is_there(self.path) else self, work, last_step)

    def _saved_over(
        self, disk: "SharedFile", work: Workspace, last_step: Callable[[Workspace], Workspace] | None = None
    ) -> Synced:
        disk, workspace, conflicts, _ = self.taken_in(work, disk)
        file, copy = disk._overwritten(last_step(workspace) if last_step else workspace, disk.needs_backup)
        return Synced(replace(file, needs_backup=False), file.workspace, conflicts, copy)

    def with_import(self, work: Workspace) -> Synced:
        """Write the open work, which has just taken in an export.

        An import is never merged, since two desks' imports could not tell that they have the same patients.
        Raises `Overtaken` if the roster on disk is no longer the one that it was worked out from.
        """
        with locked(self.path, _PATIENCE_SECONDS):
            disk = self.reread()
            if disk.workspace.diary != self.workspace.diary:
                raise Overtaken("Another desk has just changed the roster. Your change was not made.")
            return self._saved_over(disk, work)

    def with_booking(self, before: Workspace, after: Workspace, may_refuse: bool) -> Synced:
        """Writes one edit of the open work, from `before` to `after`, and none of its other unsaved ones."""
        picked, brought_along = merging.with_only_this_edit(self.workspace, before, after)
        with locked(self.path, _PATIENCE_SECONDS):
            disk = self.reread()
            if may_refuse and disk.workspace.diary.archived_before != self.workspace.diary.archived_before:
                raise Overtaken(
                    "Another desk has just archived the past. Your change was not made, so look again."
                )
            if may_refuse and merging.is_blind_to(before, after, self.workspace.diary, disk.workspace.diary):
                raise Overtaken(
                    "Another desk has just changed that session. Your change was not made, so look again."
                )
            workspace, conflicts = merging.merge(self.workspace, picked, disk.workspace)
            if conflicts and may_refuse:
                raise Overtaken(f"{conflicts[0].cause} Your change was not made.")
            file, copy = disk._overwritten(workspace, any(conflict.overrules for conflict in conflicts))
        shown = replace(self, workspace=picked).taken_in(after, file)
        if brought_along:
            cause = f"That change rests on your unsaved changes to {brought_along}."
            conflicts = (Conflict(cause, "They were saved with it."), *conflicts)
        return shown._replace(conflicts=(*conflicts, *shown.conflicts), copy=copy)

    def _overwritten(self, workspace: Workspace, back_up: bool) -> tuple["SharedFile", Path | None]:
        saved = self.workspace.diary
        diary = merging.with_later_revisions(saved, merging.with_traces(saved, workspace.diary))
        if diary is not workspace.diary:
            workspace = replace(workspace, diary=diary)
        data = encode(workspace, after=self.saves)
        return self._followed_by(data, workspace), save_bytes(self.path, data, back_up)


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
    if diary.erasures <= known.diary.erasures:
        read = with_past_patients_of(read, known)
    return replace(read, diary=diary)
