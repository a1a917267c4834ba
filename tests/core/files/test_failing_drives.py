"""A drive that fails to answer is never taken to say that a file is absent."""

import errno
import os

import pytest

from core.errors import InputError
from core.files import disk
from tests.core.files.failing_drive import each_failed_look, fail_calls

CODES = [errno.ENOENT, errno.EIO]
posix_only = pytest.mark.skipif(os.name == "nt", reason="POSIX permissions and links")


@pytest.fixture
def path(tmp_path):
    (path := tmp_path / "clinic.slotwise").write_bytes(b"old")
    return path


def test_what_is_there_and_what_is_not(path):
    assert disk.is_there(path) and disk.is_there(path.parent)
    for absent in (path.with_name("other"), path.parent / "no" / "such" / "folder", path / "below a file"):
        assert not disk.is_there(absent)


@posix_only
def test_a_link_is_there_only_if_its_file_is(path):
    (link := path.with_name("link")).symlink_to(path)
    assert disk.is_there(link)
    path.unlink()
    assert not disk.is_there(link)


@pytest.mark.parametrize("code", CODES)
def test_a_file_is_there_whichever_look_fails(path, monkeypatch, code):
    for _ in each_failed_look(monkeypatch, path.parent, code):
        assert disk.is_there(path)


@pytest.mark.parametrize("code", CODES)
@pytest.mark.parametrize("calls", [("stat", "lstat"), ("stat", "lstat", "listdir")])
def test_a_drive_that_stays_silent_leaves_the_question_open(path, monkeypatch, calls, code):
    with monkeypatch.context() as patch, pytest.raises(InputError, match="Cannot tell whether clinic"):
        fail_calls(patch, calls, lambda _: True, code=code)
        disk.is_there(path)


@posix_only
@pytest.mark.parametrize("code", CODES)
def test_a_save_keeps_permissions_and_links_whichever_look_fails(path, monkeypatch, code):
    path.chmod(0o660)
    (link := path.with_name("link")).symlink_to(path)
    for turn, patch in enumerate(each_failed_look(monkeypatch, path.parent, code)):
        disk.write_atomically(link, b"%d" % turn)
        patch.undo()
        assert link.is_symlink() and path.read_bytes() == b"%d" % turn
        assert path.stat().st_mode & 0o777 == 0o660


def test_a_folder_is_said_to_be_missing_only_if_it_is(path, monkeypatch):
    with pytest.raises(InputError, match="its folder does not exist"):
        disk.write_atomically(path.parent / "gone" / path.name, b"new")
    fail_calls(monkeypatch, ["open"], lambda each: each.endswith("-draft"))
    with pytest.raises(InputError, match="its drive is not answering"):
        disk.write_atomically(path, b"new")
