import pytest

from core.roster.public_holidays import check_region, countries, parts_of, region_named


@pytest.mark.parametrize("typed", [str, str.lower, str.upper])
def test_every_listed_region_is_accepted_in_any_letter_case(typed):
    regions = [f"{country}-{part}" for country in countries() for part in parts_of(country)]
    assert "DE-Augsburg" in regions
    for region in regions:
        assert region_named(typed(region)) == region
        check_region(region)
