import os
import threading
import time

import pytest

from core.errors import InputError
from core.files import disk


def test_a_save_waits_for_a_file_that_is_held_for_a_moment(tmp_path, monkeypatch):
    refusals, replace = [PermissionError(13, "held")] * 3, os.replace

    def held(*paths):
        if refusals:
            raise refusals.pop()
        replace(*paths)

    monkeypatch.setattr(os, "replace", held)
    disk.write_atomically(path := tmp_path / "file", b"new")
    assert path.read_bytes() == b"new"
    refusals += [PermissionError(13, "held")] * 1000
    monkeypatch.setattr(disk, "_REPLACING_SECONDS", 0.1)
    with pytest.raises(InputError, match="open in another program"):
        disk.write_atomically(path, b"newer")
    assert path.read_bytes() == b"new" and list(tmp_path.iterdir()) == [path]


def test_a_save_outlasts_a_real_reader(tmp_path):
    """Only Windows refuses to replace an open file."""
    (path := tmp_path / "file").write_bytes(b"old")
    threading.Timer(0.2, path.open("rb").close).start()
    disk.write_atomically(path, b"new")
    assert path.read_bytes() == b"new"


def test_stale_drafts_are_cleared_but_not_one_being_written(tmp_path):
    stale, fresh, other = (tmp_path / each for each in (".a.slotwise-draft", ".b.slotwise-draft", ".notes"))
    for each in (stale, fresh, other):
        each.write_bytes(b"patients")
    for each in (stale, other):
        os.utime(each, (time.time() - 600,) * 2)
    disk.write_atomically(tmp_path / "file", b"new")
    assert not stale.exists() and fresh.exists() and other.exists()
