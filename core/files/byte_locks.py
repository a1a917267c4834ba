"""Locks on one byte of an open file, which are the kind that crosses a network to and from Windows.

On Windows and Linux such a lock belongs to the descriptor that took it, so that threads exclude each other
and closing another descriptor does not drop it. Elsewhere it belongs to the process.
"""

import errno
import os
import struct
import sys

if sys.platform == "win32":
    import ctypes
    import msvcrt
    from ctypes import wintypes

    _FAIL_AT_ONCE = 1  # LOCKFILE_FAIL_IMMEDIATELY
    _EXCLUSIVE = 2  # LOCKFILE_EXCLUSIVE_LOCK
    _HELD_BY_ANOTHER = 33  # ERROR_LOCK_VIOLATION
    _kernel = ctypes.WinDLL("kernel32", use_last_error=True)

    def try_to_lock(descriptor: int, byte: int, *, shared: bool = False) -> bool:
        """Lock the byte, or return False at once if someone else's lock is in the way."""
        flags = _FAIL_AT_ONCE if shared else _FAIL_AT_ONCE | _EXCLUSIVE
        if _kernel.LockFileEx(_handle_of(descriptor), flags, 0, 1, 0, _position(byte)):
            return True
        if (code := ctypes.get_last_error()) == _HELD_BY_ANOTHER:
            return False
        raise ctypes.WinError(code)

    def unlock(descriptor: int, byte: int) -> None:
        """Let go of the byte."""
        if not _kernel.UnlockFileEx(_handle_of(descriptor), 0, 1, 0, _position(byte)):
            raise ctypes.WinError(ctypes.get_last_error())

    def _handle_of(descriptor: int) -> wintypes.HANDLE:
        return wintypes.HANDLE(msvcrt.get_osfhandle(descriptor))

    def _position(byte: int) -> ctypes.Array[ctypes.c_char]:
        """Return an OVERLAPPED structure that holds only the byte's offset."""
        return ctypes.create_string_buffer(struct.pack("PPQP", 0, 0, byte, 0))

else:
    import fcntl

    _LOCK_FOR_DESCRIPTOR = 37  # Linux's F_OFD_SETLK, which not every build of Python names

    def try_to_lock(descriptor: int, byte: int, *, shared: bool = False) -> bool:
        """Lock the byte, or return False at once if someone else's lock is in the way."""
        try:
            if sys.platform == "linux":
                _set_on_linux(descriptor, byte, fcntl.F_RDLCK if shared else fcntl.F_WRLCK)
            else:
                fcntl.lockf(descriptor, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB, 1, byte)
        except OSError as error:
            if error.errno in (errno.EAGAIN, errno.EACCES):
                return False
            raise
        return True

    def unlock(descriptor: int, byte: int) -> None:
        """Let go of the byte."""
        if sys.platform == "linux":
            _set_on_linux(descriptor, byte, fcntl.F_UNLCK)
        else:
            fcntl.lockf(descriptor, fcntl.LOCK_UN, 1, byte)

    def _set_on_linux(descriptor: int, byte: int, kind: int) -> None:
        length, no_process = 1, 0
        request = struct.pack("hhqqi0q", kind, os.SEEK_SET, byte, length, no_process)  # a struct flock
        fcntl.fcntl(descriptor, _LOCK_FOR_DESCRIPTOR, request)
