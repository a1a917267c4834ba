"""The lock keeps out every other kind of writer: a desk over SMB, an earlier release, or another thread."""

import errno
import os
import subprocess
import sys
import time
from contextlib import contextmanager

import filelock
import pytest

from core.errors import InputError
from core.files import byte_locks, locking
from core.files.locking import locked
from tests.core.files.failing_drive import each_failed_look, fail_calls

posix_only = pytest.mark.skipif(os.name == "nt", reason="POSIX locks, links and permissions")
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux takes two kinds of lock")

# Samba takes a Windows desk's lock as a record lock of its own process.
FILE_SERVER = """
import fcntl, sys
with open(sys.argv[1], "a") as file:
    try:
        fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, 0)
    except OSError:
        sys.exit()
    print("locked", flush=True)
    sys.stdin.read()
"""


@pytest.fixture
def path(tmp_path):
    (path := tmp_path / "clinic.slotwise").write_bytes(b"old")
    return path


def lock_file_of(path):
    return path.with_name(f".{path.name}.lock")


@contextmanager
def desk_over_smb(path):
    """Try for the lock as a file server does for a desk, and give whether it was granted."""
    command = [sys.executable, "-c", FILE_SERVER, lock_file_of(path)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        yield bool(server.stdout.readline())


def can_lock(path):
    try:
        with locked(path, 0):
            return True
    except InputError as error:
        assert "still writing" in str(error)
        return False


def earlier_release_can_lock(path):
    try:
        with filelock.FileLock(lock_file_of(path), timeout=0):
            return True
    except filelock.Timeout:
        return False


@posix_only
def test_a_command_on_the_server_waits_for_a_desk(path):
    with desk_over_smb(path) as is_granted:
        assert is_granted and not can_lock(path)
    assert can_lock(path)


@posix_only
def test_a_desk_waits_for_a_command_on_the_server_even_after_a_second_window_has_tried(path):
    with locked(path):
        assert not can_lock(path)
        with desk_over_smb(path) as is_granted:
            assert not is_granted
    with desk_over_smb(path) as is_granted:
        assert is_granted


def test_this_release_and_earlier_ones_keep_each_other_out(path):
    with filelock.FileLock(lock_file_of(path)):
        assert not can_lock(path)
    with locked(path):
        assert not earlier_release_can_lock(path) and not can_lock(path)
    assert earlier_release_can_lock(path)


def test_the_lock_file_stays_for_whoever_locks_it_next(path):
    assert can_lock(path) and lock_file_of(path).exists()
    assert os.name == "nt" or lock_file_of(path).stat().st_mode & 0o777 == 0o666


@linux_only
def test_a_writer_does_not_block_itself_where_the_two_kinds_are_one(path, monkeypatch):
    import fcntl

    def flock_as_a_record_lock(descriptor, operation):
        fcntl.lockf(descriptor, operation)

    monkeypatch.setattr(fcntl, "flock", flock_as_a_record_lock)
    with locked(path, 0):
        assert not can_lock(path)
        with desk_over_smb(path) as is_granted:
            assert not is_granted
    assert can_lock(path)


@linux_only
def test_both_kinds_are_held_after_a_desk_lets_go_between_two_tries(path, monkeypatch):
    refusals, try_to_lock = [False], byte_locks.try_to_lock
    monkeypatch.setattr(
        byte_locks, "try_to_lock", lambda *where: refusals.pop() if refusals else try_to_lock(*where)
    )
    with locked(path, 0), desk_over_smb(path) as is_granted:
        assert not is_granted and not earlier_release_can_lock(path)


@posix_only
def test_a_lock_file_that_its_last_holder_deletes_after_letting_go_is_not_relied_on(path, monkeypatch):
    earlier = filelock.FileLock(lock_file_of(path))
    earlier.acquire()
    steps = [lock_file_of(path).unlink, earlier.release]
    with monkeypatch.context() as patch:
        patch.setattr(time, "sleep", lambda _: steps and steps.pop()())
        with locked(path):
            patch.undo()
            while steps:
                steps.pop()()
            assert not can_lock(path)


@pytest.mark.parametrize("code", [errno.ENOENT, errno.EIO])
def test_a_failed_look_neither_refuses_a_writer_nor_lets_in_a_second(path, monkeypatch, code):
    name = path
    if os.name != "nt":
        (name := path.with_name("link")).symlink_to(path)
    for _ in each_failed_look(monkeypatch, path.parent, code):
        assert can_lock(name)
    with locked(path):
        for _ in each_failed_look(monkeypatch, path.parent, code):
            assert not can_lock(name)


def test_a_missing_folder_is_reported_and_not_made(path, monkeypatch):
    monkeypatch.setattr(locking, "_PAUSE_SECONDS", 0)
    with pytest.raises(InputError, match="its folder does not exist"), locked(path.parent / "gone" / "a"):
        pass
    assert list(path.parent.iterdir()) == [path]
    fail_calls(monkeypatch, ["open"], lambda each: each.endswith(".lock"))
    with pytest.raises(InputError, match="its drive is not answering"), locked(path):
        pass
