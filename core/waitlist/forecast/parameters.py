"""The numbers that the forecast goes by."""

from dataclasses import dataclass

SIX_MONTHS = 26  # weeks


@dataclass(frozen=True)
class ForecastParameters:
    # With this many, the days in six months differ by about 2% from one seed to another.
    futures: int = 400
    # Who has waited how long is followed in this many of them, spread from the shortest list to the longest.
    futures_with_ages: int = 100
    # How far the rates of requests and of places may each drift, as a standard deviation. With this much,
    # the band held nine half-years in ten of NHS England's specialty lists.
    drift: float = 0.10
    # The days in six months are averaged over this many weeks either side, so that one holiday cannot
    # decide them.
    weeks_either_side: int = 6
    # A list has changed if it differs in six months by more than this many weeks of its requests. Less than
    # that is within what can be known of the requests.
    clear_change_in_weeks: float = 0.5
    # A list that names this share of the follow-ups that past visits should have brought has all of them.
    # Other lists have a follow-up only once it is due or booked.
    share_of_follow_ups_listed: float = 0.75
    # A holiday may break a target for a week or two, so holding one is judged over this many weeks at a time.
    weeks_judged_together: int = 4
    # Each pass over the visit types takes in the follow-ups of the extra visits that the last pass found.
    passes_over_follow_ups: int = 3


PARAMETERS = ForecastParameters()
