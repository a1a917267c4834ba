import datetime
import gc
import os

import pytest
from hypothesis import settings

import desktop  # noqa: F401 - limits BLAS threads before numpy loads
from tests.support import trials

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
if os.name == "nt":  # off screen, Qt finds no fonts by itself
    os.environ.setdefault("QT_QPA_FONTDIR", os.path.join(os.environ["WINDIR"], "Fonts"))

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=trials(60))
settings.load_profile("seeded")


def pytest_collection_finish():
    gc.freeze()  # or every collection of garbage walks all the imported modules again


@pytest.fixture(autouse=True)
def set_clock(monkeypatch):
    """It is the Sunday before `support.MONDAY`, unless a test sets another moment."""

    def set_to(moment):
        monkeypatch.setattr("core.clock.now", lambda: datetime.datetime.fromisoformat(moment))

    set_to("2027-02-28 09:00")
    return set_to


@pytest.fixture(autouse=True)
def set_region(monkeypatch):
    """Commands find no country, and so no holidays, unless a test gives the computer one."""

    def set_to(locale):
        monkeypatch.setenv("LC_ALL", locale)

    set_to("C.UTF-8")
    return set_to
