"""The numbers that a draft goes by."""

from dataclasses import dataclass


@dataclass(frozen=True)
class DraftParameters:
    """Prices are in minutes of one patient's waiting. Only their sizes against each other matter."""

    # Opening or closing a session is the largest change, so a few sessions get other places first.
    opening_or_closing: float = 1500.0
    other_places: float = 400.0
    # Covering a session only restores the roster, so that comes before opening another.
    covering: float = 200.0
    # Of two sessions that would both do, the shorter is opened.
    open_minute: float = 1.0
    # A wish decides between sessions that are otherwise alike.
    preferred: float = 30.0
    unwanted: float = 60.0
    # Where hours are only being added, an unwanted session is a last resort.
    unwanted_extra: float = 500.0
    # Someone who has asked for leave is asked only if nobody else can.
    asked_for_leave: float = 3000.0
    # Each further session of one clinician, one day of the week or one week costs this much more.
    uneven_shares: float = 60.0
    uneven_days: float = 20.0
    uneven_weeks: float = 40.0
    # Each further cover costs this much more, which outweighs bringing someone in on their day off.
    uneven_covers: float = 100.0
    another_day_at_work: float = 25.0
    # A session with patients in it is covered first. Each counts as this share of a session.
    importance_of_a_patient: float = 0.05
    # A session that is far from the clinic's usual mix costs up to this much.
    lopsided: float = 400.0
    # Without sessions to go by, a new one is filled to this share of its time, so that it can catch up.
    first_load: float = 0.95
    # Asking for the present hours, as they are shown, must close nothing.
    rounding_of_hours: float = 0.5
    # A shortage is shared in this many steps, and a type of higher priority outweighs them all.
    steps_of_a_shortage: int = 12
    weight_of_priority: float = 15.0
    # Taking places from a type that needs them is this much worse than failing to give it more.
    weight_of_a_loss: float = 8.0
    # Leave may take this many weeks of a type's places beyond the usual, before it is made up.
    bearable_loss: float = 0.25
    # Places that would be less full than this are not made up.
    busy_load: float = 0.85
    # Extra places must keep pace over each stretch of this many weeks, if they can.
    weeks_in_a_period: int = 4
    weight_of_keeping_pace: float = 0.05
    # The forecast checks a choice, and asks for more places, at most this often.
    rounds: int = 5
    # Each round asks for this share more than the forecast, in whole places, so that few rounds are needed.
    margin: float = 0.01
    # Dated weeks, if the user has given no number. A target needs enough to be judged six months ahead.
    usual_weeks: int = 13
    weeks_for_a_target: int = 39


PARAMETERS = DraftParameters()
