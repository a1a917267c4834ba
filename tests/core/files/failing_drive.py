"""Makes calls to the operating system fail as they do on a network drive."""

import errno
import itertools
import os


def fail_calls(monkeypatch, calls, is_affected, turns=None, code=errno.ENOENT):
    """Fail the named functions of `os` for the affected paths, on these turns counted from 0, or always.

    Returns a list that gains the path of each failed call.
    """
    counter, failed = itertools.count(), []

    def failing(real):
        def call(path, *arguments, **options):
            is_counted = not isinstance(path, int) and is_affected(os.fspath(path))
            if is_counted and (turns is None or next(counter) in turns):
                failed.append(path)
                raise OSError(code, os.strerror(code))
            return real(path, *arguments, **options)

        return call

    for name in calls:
        monkeypatch.setattr(os, name, failing(getattr(os, name)))
    return failed


def each_failed_look(monkeypatch, folder, code=errno.ENOENT):
    """Run a loop's body with its first look in the folder failing, then its second, and so on to its last."""
    for turn in itertools.count():
        with monkeypatch.context() as patch:
            failed = fail_calls(patch, ("stat", "lstat"), lambda path: str(folder) in path, [turn], code)
            yield patch
        if not failed:
            assert turn, "The body never looked in the folder."
            return
