import datetime

import numpy as np

from core.files.imports.layout import layout_of, parse_export
from core.files.imports.settings import ImportSettings
from core.files.imports.visit_log import interpret


def log_of(text, **settings):
    settings = ImportSettings(**settings)
    return interpret(layout_of(parse_export(text.encode(), "log", settings), settings))


def invented(days, people=60, personal=0.3, crowding=0.0, seed=0):
    """Daily sessions. Person 0 takes twice as long and misses half the time; Dr B is a quarter slower."""
    random, lines = np.random.default_rng(seed), ["Date,Doctor,Patient ID,Status,Booked time,Arrival,Minutes"]
    own = np.append(np.log(2), random.normal(0, personal, people - 1))
    for day in range(days):
        count, date = random.integers(5, 12), datetime.date(2026, 1, 5) + datetime.timedelta(day)
        for place, who in enumerate(random.choice(people, count, replace=False)):
            minutes = (
                12 * np.exp(own[who] + random.normal(0, 0.3)) * [1, 1.25][day % 2] * (count / 8) ** crowding
            )
            missed = random.random() < (0.5 if who == 0 else 0.08)
            booked, arrived = (
                f"{t // 60}:{t % 60:02}"
                for t in 480 + 15 * place + np.array([0, round(random.normal(-4, 5))])
            )
            status, length = ("DNA", "") if missed else ("Seen", round(minutes, 2))
            lines.append(f"{date},Dr {'AB'[day % 2]},P{who},{status},{booked},{arrived},{length}")
    return log_of("\n".join(lines))
