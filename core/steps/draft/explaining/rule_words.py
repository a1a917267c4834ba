"""Each rule in the clinic's words."""

import datetime
from collections.abc import Collection, Sequence

from core.clock import date_text
from core.roster.draft.rules import About, RosterRule

_MOST_DATES = 6  # that are named one by one
_UNITS = {
    About.MOST_SESSIONS: "session",
    About.LEAST_SESSIONS: "session",
    About.SITE_COVER: "session",
    About.COVER: "session",
    About.MOST_DAYS: "day",
    About.MOST_HOURS: "hour",
    About.REST: "hour",
    About.TRAVEL: "minute",
    About.ROOMS: "room",
}
_STATEMENTS = {
    About.ONE_PLACE: "{who} can be in only one place at a time",
    About.DUTY: "{who} has {detail} then",
    About.TIME_OFF: "{who} cannot work then",
    About.REST: "everyone rests {amount} between days",
    About.TRAVEL: "travel between sites takes {amount}",
    About.ROOMS: "the clinic has {amount}",
    About.MOST_SESSIONS: "{who} works at most {amount} a week",
    About.MOST_DAYS: "{who} works at most {amount} a week",
    About.MOST_HOURS: "{who} works at most {amount} a week",
    About.COMPANY: "{who} needs {detail} present",
    About.LEAST_SESSIONS: "{who} works at least {amount} a week",
    About.COVER: "{who} needs at least {amount}",
    About.SITE_COVER: "{who} needs at least {amount} a week",
}


def counted(number: float, noun: str) -> str:
    return f"{round(number, 2):g} {noun}{'' if number == 1 else 's'}"


def listed(parts: Sequence[str], word: str = "and") -> str:
    return f"{', '.join(parts[:-1])} {word} {parts[-1]}" if parts[1:] else "".join(parts)


def as_a_sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."


def statement(rule: RosterRule) -> str:
    """Return what the rule says, as a clause."""
    amount = counted(rule.number, _UNITS.get(rule.about, ""))
    return _STATEMENTS[rule.about].format(who=rule.subject, detail=rule.detail, amount=amount)


def relaxing(rule: RosterRule, amount: float) -> str:
    """Return the change that passes this rule by so much, such as “allow Dr Ash 4 days a week”."""
    unit = _UNITS.get(rule.about, "")
    if rule.about in (About.MOST_SESSIONS, About.MOST_DAYS, About.MOST_HOURS):
        return f"allow {rule.subject} {counted(rule.number + amount, unit)} a week"
    if rule.about in (About.LEAST_SESSIONS, About.COVER, About.SITE_COVER):
        return f"lower the least for {rule.subject} to {counted(max(rule.number - amount, 0), unit)}"
    return {
        About.ROOMS: "add a room" if amount <= 1 else f"add {counted(amount, unit)}",
        About.REST: "allow less rest between days",
        About.TRAVEL: "allow less time to travel",
        About.COMPANY: f"let {rule.subject} work without {rule.detail}",
        About.DUTY: f"free {rule.subject} from {rule.detail}",
    }.get(rule.about, f"let {rule.subject} work then")


def when(dates: Collection[datetime.date], are_weeks: bool) -> str:
    """Return these dates, or the weeks that start on them, in brackets."""
    if len(dates) > _MOST_DATES:
        span = f"from {date_text(min(dates))} to {date_text(max(dates))}"
        return f"(in {len(dates)} of the weeks {span})" if are_weeks else f"(on {len(dates)} dates {span})"
    named = ", ".join(f"{date.day} {date:%b}" for date in sorted(dates))
    return f"({'weeks' if len(dates) > 1 else 'week'} of {named})" if are_weeks else f"({named})"
