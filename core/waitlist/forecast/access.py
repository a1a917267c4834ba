"""The few figures of a forecast by which two rosters are compared."""

from typing import NamedTuple

from core.waitlist.forecast.projection import Projection, Trend


class Access(NamedTuple):
    """One visit type's figures for the next six months. `load` is its requests for each place."""

    days: float
    waiting: float
    requests: float
    load: float
    trend: Trend

    @classmethod
    def of(cls, projection: Projection) -> "Access":
        return cls(
            projection.days_in_six_months,
            projection.waiting_in_six_months,
            projection.requests_a_week,
            projection.load,
            projection.trend,
        )

    @property
    def grows(self) -> bool:
        return self.trend is Trend.GROWING


def average_days(access: dict[str, Access]) -> float | None:
    """Return the days to an appointment over all requests, or None if there are none."""
    requests = sum(each.requests for each in access.values())
    return (
        sum(each.days * each.requests for each in access.values() if each.requests) / requests
        if requests
        else None
    )
