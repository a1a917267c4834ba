import json
import shlex

import pytest

from desktop.cli import main
from tests.support import FIXTURES


@pytest.fixture
def slotwise(capsys, monkeypatch, qapp):
    """Without `qapp`, a PDF would start an application that later tests' windows cannot use."""
    monkeypatch.chdir(FIXTURES)

    def run(line, *paths):
        status = main([*shlex.split(line), *map(str, paths)])
        output, errors = capsys.readouterr()
        if status:
            assert (status, output, errors.count("\n")) == (2, "", 1)
            return errors
        return json.loads(output) if "--json" in line else output

    return run


@pytest.fixture
def notes_of(capsys):
    """Runs a command that must succeed, and returns its notes."""

    def run(*arguments):
        status, notes = main(list(map(str, arguments))), capsys.readouterr().err
        assert status == 0, notes
        return notes

    return run
