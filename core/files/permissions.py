"""Giving a new file the permissions of the one that it will replace."""

import contextlib
import ctypes
import os
import stat
import sys
from pathlib import Path

_ACCESS_LIST = 4  # DACL_SECURITY_INFORMATION


def copy_permissions(source: Path, target: Path) -> None:
    """As far as they can be set: some shared drives have none."""
    with contextlib.suppress(OSError):
        if sys.platform == "win32":
            security, size = ctypes.windll.advapi32, ctypes.c_ulong()
            security.GetFileSecurityW(str(source), _ACCESS_LIST, None, 0, ctypes.byref(size))
            rights = ctypes.create_string_buffer(size.value)
            if security.GetFileSecurityW(str(source), _ACCESS_LIST, rights, size, ctypes.byref(size)):
                security.SetFileSecurityW(str(target), _ACCESS_LIST, rights)
        else:
            old = source.stat()
            with contextlib.suppress(OSError):  # only members may hand a file to a group
                os.chown(target, -1, old.st_gid)
            target.chmod(stat.S_IMODE(old.st_mode))
