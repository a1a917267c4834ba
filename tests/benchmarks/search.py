"""The search for better slots, beside a long run of simulated annealing on the same sessions.

The annealing has the same rules for slots, but moves and days of its own, and about 40 times the time.
"""

import math
import random
import statistics
import time

from core import Break, Conditions, Duration, Patient
from core.likely import UNNOTICED, WORTH_RETYPING
from core.session.as_run import SessionAsRun, VisitAsRun
from core.session.nothing_worse import nothing_worse
from core.session.search.layouts import Layouts, SlotLayout, in_turn
from core.session.search.trial import Trial
from tests.benchmarks.measure import report

SESSIONS = 24
_STEPS, _DAYS, _FINAL_DAYS = 40_000, 2000, 40_000
_KINDS = {"Long": (30, 0.7), "New": (20, 0.5), "Review": (15, 0.45), "Short": (10, 0.3), "Check": (10, 0.7)}


def session_of(kinds, visits, breaks, spare=0, sharing=1, **conditions):
    """`kinds` are the places' types in order. `visits` gives each type's slot, length and no-show rate."""
    closed = [(start, start + minutes) for start, minutes in breaks]
    slots = [visits[kind][0] for kind in kinds]
    times = in_turn(slots, closed, conditions.get("clinicians", 1))
    length = max(map(sum, zip(times, slots, strict=True))) + spare
    times = [times[k - k % sharing] for k in range(len(times))]
    return SessionAsRun(
        tuple(Patient(*visits[kind][1:]) for kind in kinds),
        length,
        conditions=Conditions(breaks=tuple(Break(*each) for each in breaks), stays_to_end=True, **conditions),
        places=tuple(VisitAsRun(*place) for place in zip(kinds, times, slots, strict=True)),
    )


def erratic_visits_first():
    visits = {"Long": (30, Duration(30, 24), 0.05), "Short": (10, Duration(9, 3), 0.05)}
    return session_of(["Long"] * 2 + ["Short"] * 14, visits, [(120, 20)])


def varied_session(seed):
    chance = random.Random(seed)
    visits, kinds = {}, []
    clinicians = 2 if seed % 8 == 5 else 1
    names = chance.sample(sorted(_KINDS), chance.choice([2, 2, 3]))
    for name in names:
        slot, spread = _KINDS[name]
        mean = slot * chance.uniform(0.85, 1.15)
        visits[name] = slot, Duration(mean, spread * mean), chance.choice([0, 0.05, 0.1, 0.2])
        kinds += [name] * max(round(clinicians * chance.uniform(140, 220) / len(names) / slot), 1)
    if chance.random() < 0.5:
        chance.shuffle(kinds)
    first_half = sum(visits[kind][0] for kind in kinds[: len(kinds) // 2])
    breaks = [(first_half, chance.choice([10, 15, 20]))] if seed % 2 == 0 else []
    arrivals = {"arrival_offset": -8, "arrival_sd": 9} if seed % 3 else {}
    return session_of(
        kinds,
        visits,
        breaks,
        spare=chance.choice([0, 10, 20, 30]),
        sharing=3 if seed % 8 == 7 else 1,
        clinicians=clinicians,
        late_start=chance.choice([0, 8, 15]),
        turnaround=chance.choice([0, 1]),
        **arrivals,
    )


def annealed(session, steps=_STEPS, seed=0):
    """Return the best times that the annealing visits within the limit on overtime."""
    chance, layouts, trial = random.Random(seed), Layouts(session, reorder=True), Trial(session, _DAYS, 77)
    (wait,), (overtime,) = trial.play([session.current_times])
    limit, lengths = overtime + UNNOTICED / 2, layouts.present.lengths
    slots = [[kind, extra] for kind, extra in zip(layouts.present.order, layouts.present.extras, strict=True)]
    cost, best, least = wait, session.current_times, wait
    for step in range(steps):
        new = [list(slot) for slot in slots]
        for _ in range(chance.choice([1, 1, 2, 3])):
            one, other, move = chance.randrange(len(new)), chance.randrange(len(new)), chance.random()
            if move < 0.25:
                new.insert(other, new.pop(one))
            elif move < 0.4:
                new[one], new[other] = new[other], new[one]
            else:
                new[one][1] += (minutes := chance.choice([-5, 5]))
                new[other][1] -= minutes * (move < 0.8)
        order, extras = zip(*new, strict=True)
        if not (times := layouts.times(SlotLayout(order, lengths, extras))):
            continue
        (new_wait,), (new_overtime,) = trial.play([times])
        new_cost = new_wait + (1 + 9 * step / steps) * max(new_overtime - limit, 0)
        temperature = 0.08 * wait * 0.01 ** (step / steps)
        if new_cost < cost - temperature * math.log(chance.random()):
            slots, cost = new, new_cost
        if new_overtime <= limit and new_wait < least:
            best, least = times, new_wait
    return best


def gains(session, steps=_STEPS):
    """Return the minutes that the search saves and that the annealing does, on days that neither has seen."""
    found = nothing_worse(session, reorder=True) or session.current_times
    waits, _ = Trial(session, _FINAL_DAYS, 99).play([session.current_times, found, annealed(session, steps)])
    return waits[0] - waits[1], waits[0] - waits[2]


def search():
    sessions = [erratic_visits_first(), *map(varied_session, range(1, SESSIONS))]
    started = time.perf_counter()
    for session in sessions:
        nothing_worse(session, reorder=True)
    report("The search for better slots, for one session", (time.perf_counter() - started) / SESSIONS, "s", 1)
    # A gain that is not worth retyping is not advised, however well it is searched for.
    pairs = [pair for pair in map(gains, sessions) if pair[1] >= WORTH_RETYPING]
    missed = [100 * (1 - ours / theirs) for ours, theirs in pairs]
    # Where the search beats the annealing, that makes up for no other session.
    in_all = 100 * (1 - sum(map(min, pairs)) / sum(theirs for _, theirs in pairs))
    report(
        f"Annealing's gain that it misses, over the {len(pairs)} of {SESSIONS} sessions with one",
        in_all,
        "%",
        10,
    )
    report("The same in the middle session", statistics.median(missed), "%", 10)
    report("The same in the worst session", max(missed), "%")
