"""Reading a file again after another desk has saved it.

Each dated session has a line of the file to itself, so only the lines that changed need decoding. That is
what keeps a large shared file quick.
"""

import contextlib
from dataclasses import replace
from typing import NamedTuple

from core.errors import InputError
from core.files.session_file import HEAD, decode
from core.workspace.workspace import Workspace

_DIARY, _SESSIONS, _END = b'\n  "diary": {', b'\n   "sessions": [\n', b"\n   ]"
_BETWEEN = b",\n"


class _Parts(NamedTuple):
    before: bytes
    sessions: list[bytes]
    after: bytes


def decode_again(data: bytes, name: str, known_data: bytes, known: Workspace) -> Workspace:
    """As `decode`, given what the file held before. Unchanged sessions are the very same objects."""
    old, new = _parts(known_data), _parts(data)
    if old and new and len(old.sessions) == len(known.diary.sessions):
        sessions = dict(zip(old.sessions, known.diary.sessions, strict=True))
        changed = [line for line in new.sessions if line not in sessions]
        with contextlib.suppress(InputError):  # reading all of it gives the right place for the error
            read = decode(new.before + _BETWEEN.join(changed) + new.after, name)
            if len(read.diary.sessions) == len(changed):
                sessions |= zip(changed, read.diary.sessions, strict=True)
                return replace(
                    read, diary=replace(read.diary, sessions=tuple(sessions[line] for line in new.sessions))
                )
    return decode(data, name)


def _parts(data: bytes) -> _Parts | None:
    """None if the file is not laid out as this release writes it, or has no dated sessions."""
    diary = data.find(_DIARY) if data.startswith(HEAD) else -1
    start, diary_end = data.find(_SESSIONS, diary), data.find(b"\n  }", diary)
    if not 0 <= diary < start < diary_end or (end := data.find(_END, start)) < 0:
        return None
    start += len(_SESSIONS)
    return _Parts(data[:start], data[start:end].split(_BETWEEN), data[end:])
