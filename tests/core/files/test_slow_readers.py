"""Reading a large file over a slow network neither fails a save nor mixes two states of the file."""

import io
import os
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from core.errors import InputError
from core.files import disk
from core.files.disk import MEGABYTE


class Network:
    """Calls `after_piece` whenever some of a file has been read, and knows which readers have one open."""

    def __init__(self, monkeypatch):
        self.readers, self.after_piece = set(), lambda: None
        network, open_path = self, Path.open

        class Reader(io.FileIO):
            def read(self, size):
                pieces = []
                while size and (piece := super().read(min(size, MEGABYTE // 16))):
                    pieces.append(piece)
                    size -= len(piece)
                    network.readers.add(self)
                    network.after_piece()
                return b"".join(pieces)

            def close(self):
                super().close()
                network.readers.discard(self)

        def open_over_the_network(path, mode="r", **options):
            return Reader(path) if mode == "rb" else open_path(path, mode, **options)

        monkeypatch.setattr(Path, "open", open_over_the_network)


@pytest.fixture
def network(monkeypatch):
    network, replace = Network(monkeypatch), os.replace

    def replace_as_windows_does(draft, path):
        if network.readers:
            raise PermissionError(13, "Access is denied")
        replace(draft, path)

    if os.name != "nt":
        monkeypatch.setattr(os, "replace", replace_as_windows_does)
    return network


@pytest.mark.skipif(sys.platform == "darwin", reason="Threads do not see each other's byte-range locks")
def test_several_slow_readers_let_a_save_through_and_then_read_what_it_wrote(tmp_path, network):
    (path := tmp_path / "clinic.slotwise").write_bytes(b"o" * 50 * MEGABYTE)
    new, has_saved = b"n" * 50 * MEGABYTE, threading.Event()
    network.after_piece = lambda: has_saved.wait(0.1)  # the whole file would take 80 s
    with ThreadPoolExecutor(4) as watchers:
        reads = [watchers.submit(lambda: disk.read_bytes(path, 50, "a file") == new) for _ in range(4)]
        try:
            while len(network.readers) < len(reads) and not any(read.done() for read in reads):
                time.sleep(0.01)
            disk.write_atomically(path, new)
        finally:
            has_saved.set()
    assert all(read.result() for read in reads)
    assert list(tmp_path.iterdir()) == [path]


def test_a_reader_carries_on_when_the_save_that_it_gave_way_to_fails(tmp_path, monkeypatch):
    (path := tmp_path / "clinic.slotwise").write_bytes(old := b"o" * MEGABYTE)
    requests = [True]
    monkeypatch.setattr(disk, "is_asked_to_let_go", lambda _: requests and requests.pop())
    monkeypatch.setattr(disk, "_REPLACING_SECONDS", 0.1)
    assert disk.read_bytes(path, 1, "a file") == old and not requests


def test_a_file_that_is_copied_over_during_a_read_is_read_again(tmp_path, network):
    (path := tmp_path / "clinic.slotwise").write_bytes(b"o" * MEGABYTE)
    os.utime(path, (0, 0))
    copies = [b"n" * MEGABYTE]
    network.after_piece = lambda: copies and path.write_bytes(copies.pop())
    assert set(disk.read_bytes(path, 1, "a file")) == set(b"n")


def test_a_file_that_never_stops_changing_is_refused(tmp_path, network, monkeypatch):
    (path := tmp_path / "clinic.slotwise").write_bytes(b"old")
    monkeypatch.setattr(disk, "_ASKING_SECONDS", 0)
    network.after_piece = lambda: os.utime(path, (0, path.stat().st_mtime - 60))
    with pytest.raises(InputError, match="keeps changing"):
        disk.read_bytes(path, 1, "a file")


@pytest.mark.skipif(os.name == "nt", reason="POSIX pipes and devices")
def test_a_pipe_is_read_to_its_end_and_an_endless_device_is_refused(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_bytes, args=[b"p" * MEGABYTE], daemon=True).start()
    assert len(disk.read_bytes(pipe, 1, "a table")) == MEGABYTE
    with pytest.raises(InputError, match="too large"):
        disk.read_bytes(Path("/dev/zero"), 1, "a table")
