import datetime

import pytest
from dateutil import rrule

from core import InputError
from core.roster.absence import Absences, Hours, Leave, hours_left
from core.roster.repeat import LAST, Repeat
from tests.support import on

TWO_YEARS = [on(k) for k in range(730)]


def by_dateutil(frequency, first, **rule):
    moments = rrule.rrule(frequency, first, until=TWO_YEARS[-1], **rule)
    return [each.date() for each in moments]


@pytest.mark.parametrize("weeks", range(1, 9))
def test_every_few_weeks_agrees_with_dateutil_across_a_53_week_year(weeks):
    repeat = Repeat(weeks, first=on(2))
    assert [each for each in TWO_YEARS if repeat.falls_on(each, on(2 - 70 * weeks))] == by_dateutil(
        rrule.WEEKLY, on(2), interval=weeks
    )


@pytest.mark.parametrize("nth", [1, 2, 3, 4, 5, LAST])
def test_the_nth_weekday_agrees_with_dateutil(nth):
    assert [each for each in TWO_YEARS if Repeat(nth=nth).falls_on(each, on(3))] == by_dateutil(
        rrule.MONTHLY, on(0), byweekday=rrule.TH(nth)
    )


def test_both_bounds_are_included():
    repeat = Repeat(first=on(7), last=on(21))
    assert [each for each in TWO_YEARS if repeat.falls_on(each, on(0))] == [on(7), on(14), on(21)]


@pytest.mark.parametrize(
    ("region", "closed"),
    [("GB-ENG", ["2027-03-29", "2027-08-30"]), ("GB-SCT", ["2027-08-02"]), ("", [])],
)
def test_holidays_are_those_that_the_uk_government_lists(region, closed):
    dates = "2027-03-29", "2027-08-02", "2027-08-30"
    absences = Absences(holidays=region)
    assert [each for each in dates if absences.on(datetime.date.fromisoformat(each))] == closed


@pytest.mark.parametrize(("region", "cause"), [("XX", "not a country"), ("GB-XYZ", "ENG")])
def test_an_unknown_region_is_named(region, cause):
    with pytest.raises(InputError, match=cause):
        Absences(holidays=region)


@pytest.mark.parametrize(
    ("hours", "parts", "left"),
    [
        ((480, 720), ["morning"], None),
        ((480, 720), ["afternoon"], (480, 720)),
        ((540, 810), ["afternoon"], (540, 810)),
        ((750, 1020), ["morning"], (750, 1020)),
        ((480, 1020), ["morning"], (780, 1020)),
        ((480, 1020), ["afternoon"], (480, 780)),
        ((480, 1020), ["afternoon", "morning"], None),
    ],
)
def test_half_days(hours, parts, left):
    assert hours_left(Hours(*hours), [Leave("A", on(0), on(0), part) for part in parts]) == left
