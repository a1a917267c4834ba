"""The list of saves that led to a session file. It tells a newer file from an older copy."""

import contextlib
import json
import re
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

_MOST_KEPT = 1000  # a few days of a busy clinic's saves
_ONE_SAVE = re.compile(r"(\d{1,12}):([0-9a-f]{8})")
_IN_THE_HEAD = re.compile(rb'\{\n "format": "slotwise",\n "version": \d+,\n "(?:saves": "([^"]*)|workspace)"')


class Save(NamedTuple):
    """One save: how many came before it, and a checksum of what it wrote."""

    number: int
    checksum: int


@dataclass(frozen=True)
class Saves:
    """A file's own save and those that it came from, oldest first."""

    known: tuple[Save, ...] = ()

    @classmethod
    def in_file(cls, data: bytes) -> "Saves":
        """Return the saves that a file lists. One that lists none, as older versions do, is save number 0."""
        listed = [Save(int(number), int(checksum, 16)) for number, checksum in _ONE_SAVE.findall(_text(data))]
        return cls(tuple(listed) or (Save(0, zlib.crc32(data)),))

    @property
    def last(self) -> Save:
        return self.known[-1]

    @property
    def text(self) -> str:
        return " ".join(f"{save.number}:{save.checksum:08x}" for save in self.known)

    def followed_by(self, parts: Iterable[bytes]) -> "Saves":
        """Return these saves and one more, which writes these bytes. The same bytes again are no new save."""
        checksum = 0
        for part in parts:
            checksum = zlib.crc32(part, checksum)
        if not self.known:
            return Saves((Save(1, checksum),))
        if checksum == self.last.checksum:
            return self
        return Saves((*self.known, Save(self.last.number + 1, checksum))[-_MOST_KEPT:])

    def joined_with(self, other: "Saves") -> "Saves":
        """Return the saves that a merge of both files comes from."""
        return Saves(tuple(sorted({*self.known, *other.known})))

    def comes_from(self, earlier: "Saves") -> bool:
        """Return whether this file has all that the earlier one had, or is too far ahead of it to tell."""
        return earlier.last in self.known or self.known[0].number > max(earlier.last.number, 1)

    def last_shared_with(self, other: "Saves") -> Save | None:
        return max(set(self.known) & set(other.known), default=None)


def _text(data: bytes) -> str:
    """Return the file's list of saves as it is written, or a blank."""
    if head := _IN_THE_HEAD.match(data):
        return (head[1] or b"").decode(errors="replace")
    with contextlib.suppress(ValueError, RecursionError, AttributeError):  # an editor has laid it out anew
        return str(json.loads(data).get("saves", ""))
    return ""
