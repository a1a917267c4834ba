import gc
import sys

import pytest
from PySide6.QtCore import QObject

from desktop.shell.app import share_the_interpreter


@pytest.mark.parametrize(("platform", "whole_milliseconds"), [("win32", 1), ("linux", 0)])
def test_threads_wait_a_whole_millisecond_only_on_windows(qapp, monkeypatch, platform, whole_milliseconds):
    usual, owner = sys.getswitchinterval(), QObject()
    try:
        with monkeypatch.context() as patch:
            patch.setattr(sys, "platform", platform)
            patch.setattr(gc, "disable", lambda: None)
            share_the_interpreter(owner)
        microseconds = round(sys.getswitchinterval() * 1e6)  # as Python stored it, after truncating
    finally:
        sys.setswitchinterval(usual)
        for timer in owner.children():
            timer.stop()
    assert microseconds // 1000 == whole_milliseconds
