"""Reading a file again after another desk has saved it.

Each dated session has a line of the file to itself, so only the lines that changed need decoding. That is
what keeps a large shared file quick.
"""

import contextlib
from dataclasses import replace
from typing import NamedTuple

from core.errors import InputError
from core.files.session_file import HEAD, decode
from core.progress import checkpoint
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace

_DIARY, _SESSIONS, _END = b'\n  "diary": {', b'\n   "sessions": [\n', b"\n   ]"
_BETWEEN = b",\n"


class _Parts(NamedTuple):
    before: bytes
    sessions: list[slice]  # copies of a large file's lines would double its memory
    after: bytes


def decode_again(data: bytes, name: str, known_data: bytes, known: Workspace) -> Workspace:
    """As `decode`, given what the file held before. Unchanged sessions are the very same objects."""
    old, new = _parts(known_data), _parts(data)
    if old and new and len(old.sessions) == len(known.diary.sessions):
        position = {}
        for k, line in enumerate(old.sessions):
            checkpoint()
            position[hash(known_data[line])] = k

        def as_it_was(line: bytes) -> DatedSession | None:
            checkpoint()
            k = position.get(hash(line))
            return None if k is None or known_data[old.sessions[k]] != line else known.diary.sessions[k]

        kept = [as_it_was(data[line]) for line in new.sessions]
        changed = [data[line] for line, session in zip(new.sessions, kept, strict=True) if session is None]
        with contextlib.suppress(InputError):  # reading all of it gives the right place for the error
            read = decode(new.before + _BETWEEN.join(changed) + new.after, name)
            if len(read.diary.sessions) == len(changed):
                fresh = iter(read.diary.sessions)
                sessions = tuple(session or next(fresh) for session in kept)
                return replace(read, diary=replace(read.diary, sessions=sessions))
    return decode(data, name)


def _parts(data: bytes) -> _Parts | None:
    """None if the file is not laid out as this release writes it, or has no dated sessions."""
    diary = data.find(_DIARY) if data.startswith(HEAD) else -1
    start = data.find(_SESSIONS, diary)
    if not 0 <= diary < start or data.find(b"\n  }", diary, start) >= 0:
        return None
    start += len(_SESSIONS)
    sessions, at = list[slice](), start
    while (end := data.find(b"\n", at)) >= 0:  # a line at a time, so that the window's thread gets its turns
        checkpoint()
        if data.startswith(_END, end):
            return _Parts(data[:start], [*sessions, slice(at, end)], data[end:])
        if not data.startswith(_BETWEEN, end - 1):
            break
        sessions.append(slice(at, end - 1))
        at = end + 1
    return None
