import pytest

from tests.core.steps.sync.desk import Desk


@pytest.fixture
def desk():
    return Desk()
