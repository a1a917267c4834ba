import pytest

from core.roster.public_holidays import (
    check_region,
    countries,
    lacks_its_region,
    may_lack_its_region,
    parts_of,
    region_named,
)


@pytest.mark.parametrize("typed", [str, str.lower, str.upper])
def test_every_listed_region_is_accepted_in_any_letter_case(typed):
    regions = [f"{country}-{part}" for country in countries() for part in parts_of(country)]
    assert "DE-Augsburg" in regions
    for region in regions:
        assert region_named(typed(region)) == region
        check_region(region)


@pytest.mark.parametrize(
    ("codes", "lacks", "may_lack"),
    [
        (["GB", "AU", "CA", "CH", "DE", "ES"], True, True),
        (["US", "FR", "IT", "NZ"], False, True),
        (["NL", "IE", "NO", "GB-ENG", "US-TX", ""], False, False),
    ],
)
def test_a_region_is_needed_where_the_countrys_own_holidays_are_right_nowhere(codes, lacks, may_lack):
    for code in codes:
        assert (lacks_its_region(code), may_lack_its_region(code)) == (lacks, may_lack), code
