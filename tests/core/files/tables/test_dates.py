import datetime
import math

import numpy as np
import pytest

from core.files.tables.dates import read_moments
from core.files.tables.table import TableColumn

STAMPS = [datetime.datetime(2024, 2, 27) + datetime.timedelta(seconds=7919 * k) for k in range(1600)]


@pytest.mark.parametrize(
    ("odd", "day", "clock"),
    [
        ("", math.nan, math.nan),
        ("2024-02-30 09:00:00", math.nan, 540),
        ("0001-01-01 00:00:00", math.nan, math.nan),
        ("2024-03-01 24:30:00", datetime.date(2024, 3, 1).toordinal(), 1470),
        ("13/03/2024 09:15:00", datetime.date(2024, 3, 13).toordinal(), 555),
    ],
)
def test_one_odd_stamp_in_a_long_column_is_read_for_itself_and_changes_no_other(odd, day, clock):
    texts = list(map(str, STAMPS))
    days = [each.toordinal() for each in STAMPS]
    clocks = [60 * each.hour + each.minute + each.second / 60 for each in STAMPS]
    texts[700], days[700], clocks[700] = odd, day, clock
    found = read_moments(TableColumn("Start", texts, np.arange(len(texts))))
    np.testing.assert_array_equal(found.days, days)
    np.testing.assert_array_equal(found.clocks, clocks)
