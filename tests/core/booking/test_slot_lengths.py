import itertools

import pytest

from core import Break, Conditions, InputError, Session, evaluate_times, plan_session
from core.booking.slot_lengths import best_slots, times_of
from tests.support import alike, random_session


@pytest.mark.parametrize("seed", range(6))
def test_the_search_matches_enumeration(seed):
    session = random_session(seed, 5, conditions=Conditions(breaks=(Break(40, 15),) * (seed % 2)))
    allowed = [[5 * round(each.length.mean / 5) + step for step in (0, 5, 10)] for each in session.patients]
    slots = best_slots(session, allowed, plan_session(session).times)
    least = min(
        evaluate_times(session, times).cost
        for times in {times_of(session, each) for each in itertools.product(*allowed)}
    )
    assert evaluate_times(session, slots.times).cost <= 1.005 * least
    assert all(length in options for length, options in zip(slots.lengths, allowed, strict=True))
    ends = [time + length for time, length in zip(*slots, strict=True)]
    assert all(end <= start for end, start in zip(ends, slots.times[1:], strict=False))
    assert not (seed % 2 and any(time < 55 and end > 40 for time, end in zip(slots.times, ends, strict=True)))


def test_slots_that_cannot_fit_are_refused():
    session = Session(alike(4), 60, conditions=Conditions(last_booking=55))
    with pytest.raises(InputError, match="do not fit"):
        best_slots(session, [[20, 30]] * 4, plan_session(session).times)
