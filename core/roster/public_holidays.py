"""Public holidays, from the `holidays` package. A region is a code such as NL or GB-ENG."""

import contextlib
import datetime
import os
import re
import sys
from functools import cache, lru_cache

from core.clock import today
from core.errors import InputError

_YEARS_COMPARED = 2  # this one and the next, which is as far as a clinic books


def check_region(region: str) -> None:
    country, _, part = region.partition("-")
    if country not in countries():
        raise InputError(
            f"“{country}” is not a country whose holidays are known. Write it like NL or GB-ENG."
        )
    if part and part not in (known := parts_of(country)):
        raise InputError(f"“{part}” is not a region of {country}. It has: {', '.join(known) or 'none'}.")


def region_named(text: str) -> str:
    """A region's code in its proper letter case, which for DE-Augsburg is not all capitals."""
    country, dash, part = text.strip().partition("-")
    known = parts_of(country.upper()) if country.upper() in countries() else {}
    part = next((code for code in known if code.casefold() == part.casefold()), part)
    return f"{country.upper()}{dash}{part}"


def lacks_its_region(region: str) -> bool:
    """Return whether this is a bare country whose own list of holidays is right for none of its regions."""
    return set(_which_regions_differ(region, today().year)) == {True}


def may_lack_its_region(region: str) -> bool:
    """Return whether this is a bare country in which any region has a holiday that the country lacks."""
    return any(_which_regions_differ(region, today().year))


@lru_cache(maxsize=64)
def _which_regions_differ(country: str, year: int) -> tuple[bool, ...]:
    """Return, for each region of a country, whether it has a holiday of its own from this year on."""
    if not country or "-" in country:
        return ()
    import holidays

    years = range(year, year + _YEARS_COMPARED)
    national = set(holidays.country_holidays(country, years=years))
    return tuple(
        not national.issuperset(holidays.country_holidays(country, subdiv=part, years=years))
        for part in parts_of(country)
    )


def country_in_the_environment() -> str:
    """Return the code of the country that a command's computer is set to, or a blank. The window asks Qt."""
    settings = [os.environ.get(name, "") for name in ("LC_ALL", "LC_TIME", "LANG")]
    if sys.platform == "win32":
        import winreg

        for key, name in ((r"International\Geo", "Name"), ("International", "LocaleName")):
            with (
                contextlib.suppress(OSError),
                winreg.OpenKey(winreg.HKEY_CURRENT_USER, rf"Control Panel\{key}") as entry,
            ):
                settings.append(f"_{winreg.QueryValueEx(entry, name)[0]}")
    found = re.search(r"[_-]([A-Z]{2})\b", next(filter(None, settings), ""))
    return found[1] if found else ""


@cache
def countries() -> dict[str, str]:
    """Each country's name, by its code."""
    from holidays.registry import COUNTRIES

    names = {code: re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name) for name, code, *_ in COUNTRIES.values()}
    return {
        code: re.sub(r" (And|Of|The)\b", lambda word: word[0].lower(), name) for code, name in names.items()
    }


@cache
def parts_of(country: str) -> dict[str, str]:
    """The name of each of the country's regions, by its code."""
    import holidays

    calendar = holidays.country_holidays(country)
    names = {code: name for name, code in reversed(calendar.subdivisions_aliases.items())}
    return {code: names.get(code, code) for code in calendar.subdivisions}


def holiday_on(region: str, date: datetime.date) -> str:
    """Its name, or blank."""
    return _holidays_in(region, date.year).get(date, "") if region else ""


@lru_cache(maxsize=64)
def _holidays_in(region: str, year: int) -> dict[datetime.date, str]:
    import holidays

    country, _, part = region.partition("-")
    return dict(holidays.country_holidays(country, subdiv=part or None, years=year))
