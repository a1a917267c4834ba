"""A shared file, and windows that have it open."""

import pytest

from core.files.session_file import encode
from tests.desktop.shell.two_desks.front_desk import CLINIC


@pytest.fixture
def path(tmp_path):
    (path := tmp_path / "shared.slotwise").write_bytes(encode(CLINIC))
    return path


@pytest.fixture
def desk(launch, path):
    def open_desk(watching=True):
        app = launch()
        app.menu("Open…", path)
        app.go("Roster", "Find a time")
        if not watching:
            app.window.files.sharing._timer.stop()
        return app

    return open_desk
