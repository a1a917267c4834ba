"""A check of a roster against a clinic's rules, written from the guide alone.

It shares no code with the draft. Clinics and sessions are plain dictionaries, as `random_clinics` makes them,
and time is counted in five-minute ticks.
"""

import calendar
import datetime
from collections import Counter, defaultdict


def monday(date):
    return date - datetime.timedelta(date.weekday())


def counts_on(row, date, cycle_start):
    """Whether a row of the availability counts on this date."""
    if date.weekday() != row["day"] or not row.get("from", date) <= date <= row.get("until", date):
        return False
    if "cycle" in row:
        week, length = row["cycle"]
        return (monday(date) - cycle_start).days // 7 % length == week - 1
    if "nth" in row:
        same_weekday = [
            day
            for day in range(1, calendar.monthrange(date.year, date.month)[1] + 1)
            if (day - date.day) % 7 == 0
        ]
        return any(same_weekday[nth - 1 if nth > 0 else nth :][:1] == [date.day] for nth in row["nth"])
    return True


def rows_on(clinic, date, duties=False):
    away = {name for name, first, last in clinic["leave"] if first <= date <= last}
    return [
        row | {"date": date}
        for row in clinic["rows"]
        if ("duty" in row) == duties and counts_on(row, date, clinic["first"]) and row["who"] not in away
    ]


def ticks(shift):
    return {(shift["date"], minute) for minute in range(int(shift["start"]), int(shift["end"]), 5)}


def dates_of(clinic):
    return [clinic["first"] + datetime.timedelta(day) for day in range(7 * clinic["weeks"])]


def broken(clinic, sessions, new=None):
    """The names of the firm rules that these sessions break.

    Only the `new` ones need to have been offered.
    """
    found, people = set(), clinic["people"]
    duties = [row for date in dates_of(clinic) for row in rows_on(clinic, date, duties=True)]
    for session in sessions if new is None else new:
        offers = [
            row
            for row in rows_on(clinic, session["date"])
            if row["who"] == session["who"]
            and ticks(session) <= ticks(row)
            and row["site"] == session["site"]
        ]
        found |= {"offered"} if not offers else set()
        offers = [row for row in offers if ticks(row) == ticks(session)] or offers
        if offers and all(sum(session["places"].values()) > row.get("most places", 999) for row in offers):
            found.add("most places")
    for session in sessions:
        person = people[session["who"]]
        if sum(session["places"].values()) > person.get("most places", 999):
            found.add("most places")
        if set(session["places"]) & set(person.get("unseen", ())):
            found.add("sees")
        if person.get("needs"):
            company = [
                other
                for other in sessions
                if other["who"] in person["needs"] and other["site"] == session["site"]
            ]
            if not ticks(session) <= set().union(*map(ticks, company)):
                found.add("needs")
    for name, person in people.items():
        found |= _of_one_person(
            clinic,
            person,
            *([each for each in shifts if each["who"] == name] for shifts in (sessions, duties)),
        )
    with_patients = [each for each in sessions if people[each["who"]].get("most places") != 0]
    if (
        clinic["rooms"]
        and max(Counter(tick for each in with_patients for tick in ticks(each)).values(), default=0)
        > clinic["rooms"]
    ):
        found.add("rooms")
    for nurse in (name for name, person in people.items() if person.get("most places") == 0):
        helped = Counter(
            tick for each in sessions if people[each["who"]].get("needs") == [nurse] for tick in ticks(each)
        )
        found |= {"needs"} if max(helped.values(), default=0) > 1 else set()
    return found


def _of_one_person(clinic, person, sessions, duties):
    found, work = set(), sessions + duties
    for session in sessions:
        for other in (each for each in work if each is not session):
            first, second = sorted((session, other), key=lambda each: (each["date"], each["start"]))
            gap = (second["date"] - first["date"]).days * 1440 + second["start"] - first["end"]
            if gap < 0:
                found.add("duty" if "duty" in other else "two places")
            elif first["date"] != second["date"] and gap < 60 * clinic["rest"]:
                found.add("rest")
            elif "" != first["site"] != second["site"] != "" and gap < clinic["travel"]:
                found.add("travel")
    by_week = defaultdict(list)
    for shift in work:
        by_week[monday(shift["date"])].append(shift)
    for week in by_week.values():
        own = [each for each in week if "duty" not in each]
        amounts = {
            "most": len(own),
            "most days": len({each["date"] for each in week}),
            "most hours": sum(each["end"] - each["start"] for each in week) / 60,
        }
        found |= {rule for rule, amount in amounts.items() if own and amount > person.get(rule, 999) + 1e-9}
    return found


def missed(clinic, sessions):
    """By how many sessions each least is missed: cover by half day and by site, and each person's own."""
    short, people = Counter(), clinic["people"]
    with_patients = [each for each in sessions if people[each["who"]].get("most places") != 0]
    for date in dates_of(clinic):
        for (day, is_afternoon), least in clinic["cover"].items():
            running = [
                each
                for each in with_patients
                if each["date"] == date and (each["start"] >= 780) == is_afternoon
            ]
            short["cover"] += max(least - len(running), 0) * (date.weekday() == day)
    for week in dates_of(clinic)[::7]:
        for site, least in clinic["site cover"].items():
            short[site] += max(
                least - sum(monday(each["date"]) == week and each["site"] == site for each in with_patients),
                0,
            )
        for name, person in people.items():
            days = [date for date in dates_of(clinic) if monday(date) == week]
            is_there = any(row["who"] == name for date in days for row in rows_on(clinic, date))
            has_leave = any(
                who == name and first <= days[-1] and week <= last for who, first, last in clinic["leave"]
            )
            if is_there and not has_leave:
                has = sum(monday(each["date"]) == week and each["who"] == name for each in sessions)
                short[name] += max(person.get("least", 0) - has, 0)
    return +short
