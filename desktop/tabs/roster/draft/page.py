"""The draft beside the current roster, and the click that applies it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

from core.clock import ONE_DAY, ONE_WEEK, Dates, monday_of, today
from core.roster.availability import DraftAim
from core.steps.draft import Alteration, Draft, RosterFigures, Side, compared, draft_roster, first_date
from core.steps.size import average_days, weeks_until_due
from core.workspace.sessions import DatedSession
from core.workspace.showing import roster_only
from core.workspace.workspace import View, Workspace
from desktop.printing import advice_text, list_text
from desktop.tabs.roster.desk import RosterTools
from desktop.tabs.roster.draft.calendar import COLOURS, DraftCalendar
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Card, Message, button, lead
from desktop.widgets.destinations import Destination
from desktop.widgets.document import Document
from desktop.widgets.export_start import ExportStart, Subject
from desktop.widgets.formats import AMOUNT, CHANCE, DAYS, TENTHS, WHOLE
from desktop.widgets.gains import Shift, better_and_worse
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column
from desktop.widgets.headline import Figure, beside_current
from desktop.widgets.legend import Legend, LegendItem
from desktop.widgets.page import Page

_MOST_PROBLEMS = 3  # above the calendar; the rest are listed below it


@dataclass(frozen=True)
class DraftQuestion:
    workspace: Workspace


class DraftPage(Page[DraftQuestion, RosterFigures]):
    title = "Draft"
    destination = Destination.DRAFT
    first_result_stands = True
    pause_seconds = 0.4

    def __init__(self, document: Document, desk: RosterTools) -> None:
        super().__init__(document)
        self._edits, self._weeks_on = desk.edits, 0
        self.apply_button = button(
            "Apply", "Make this the roster. Undo takes it back.", self._apply, primary=True
        )
        self.headline.top.addWidget(self.apply_button)
        self.export_button.setObjectName("")
        self.problems, self.calendar, legend = Message("notice"), DraftCalendar(), Legend()
        legend.display([LegendItem(name, colour, "block", 0.45) for name, colour in COLOURS.items()])
        self._turners = [
            button(text, tip, partial(self._turn, weeks))
            for text, tip, weeks in (("‹", "The week before", -1), ("›", "The week after", 1))
        ]
        for each, name in zip(self._turners, ("Previous week", "Next week"), strict=True):
            each.setAccessibleName(name)
        self._card = Card("", lead(legend, *self._turners), self.calendar)
        self.types, self.clinicians = Grid("Each visit type"), Grid("Each clinician", most_rows=12)
        self.table = Grid("Alterations", most_rows=5)
        self._altered = Card("", self.table)
        self.lay_out(
            self.problems,
            Card("Each visit type", self.types),
            self._altered,
            self._card,
            Card("Each clinician", self.clinicians),
            self.details,
        )

    def question(self, workspace: Workspace) -> DraftQuestion:
        first = first_date(workspace)
        return DraftQuestion(
            replace(
                roster_only(workspace),
                view=View(first),
                draft=replace(workspace.draft, first=first),
                roster=workspace.roster,
                waiting_list=workspace.waiting_list,
                requests=workspace.requests,
                list_records=workspace.list_records,
            )
        )

    @staticmethod
    def solve(question: DraftQuestion) -> Iterator[RosterFigures]:
        return compared(question.workspace, draft_roster(question.workspace))

    def present(self, question: DraftQuestion, answer: RosterFigures) -> None:
        draft = answer.draft
        self.headline.state(_sentence(answer), _detail(answer), _figures(answer))
        said = [*draft.problems, *draft.cautions]
        more = len(said) - _MOST_PROBLEMS
        self.problems.say(
            "\n".join([*said[:_MOST_PROBLEMS], *[f"{more} more are listed below."] * (more > 0)])
        )
        self.details.setText("\n".join([*said[_MOST_PROBLEMS:], *draft.notes]))
        self.types.show_rows([each.name for each in draft.workspace.visit_types], _type_columns(answer))
        self.clinicians.show_rows(
            [each.name for each in draft.workspace.clinicians], _clinician_columns(answer)
        )
        self.table.show_rows(draft.altered, _alteration_columns(draft))
        self._altered.retitle(f"What it alters ({len(draft.altered)})")
        self._altered.setVisible(bool(draft.altered))
        self.apply_button.setEnabled(bool(draft.altered))
        self._turn(0)

    def _turn(self, weeks: int) -> None:
        draft = self.answer.draft
        first, is_dated = monday_of(draft.dates.first), draft.is_dated
        last = (draft.dates.last - first).days // 7
        self._weeks_on = min(max(self._weeks_on + weeks, 0), last)
        monday = first + self._weeks_on * ONE_WEEK
        self.calendar.display(draft, Dates(monday, monday + 6 * ONE_DAY))
        self._card.retitle(
            words.dates(monday, monday + 6 * ONE_DAY)
            if is_dated
            else f"Every week from {words.short_date(draft.dates.first)}"
        )
        for each in self._turners:
            each.setVisible(last > 0)

    def _apply(self) -> None:
        self.document.flushing.emit()
        self.require_current()
        drafted, workspace = self.answer.draft.workspace, self.document.workspace
        inputs = replace(drafted.draft, first=workspace.draft.first)
        self.document.edit(
            "Apply the draft",
            replace(workspace, view=View(drafted.view.date), diary=drafted.diary, draft=inputs),
        )
        self._edits.week_wanted.emit(drafted.view.date)
        dialogs.mention(
            self,
            "The draft is now the roster. Enter it in your booking system before you book callers into it.",
        )

    def export_start(self) -> ExportStart:
        self.require_current()
        return ExportStart(Subject.ROSTER, self.answer.draft.dates, draft=self.answer.draft.workspace)


def _sentence(answer: RosterFigures) -> str:
    draft, by = answer.draft, answer.draft.workspace.draft.by
    if by == DraftAim.PLACES:
        sessions = words.count(len(draft.sessions), "session")
        period = f"in {answer.weeks} weeks" if answer.weeks > 1 else "a week"
        if short := sum(draft.unmet.values()):
            return f"{sessions} {period}, but {words.count(short, 'place')} short."
        return f"{sessions} {period} {words.plural(len(draft.sessions), 'meets', 'meet')} the demand."
    is_met, growing = not draft.falls_short, list_text.growing(answer.new.access)
    if by == DraftAim.THE_LIST:
        outcome = "it meets the list's target"
    else:
        outcome = "it meets every target" if answer.targets else "no list grows"
    if not draft.altered:
        if is_met and not growing:
            return f"Keep what you have: {outcome}."
        if is_met:
            return (
                f"{growing} The roster meets the target on its date." if by == DraftAim.THE_LIST else growing
            )
        return f"{growing} The roster falls short{', and has no room for more' * bool(draft.unmet)}.".strip()
    more = len(draft.sessions) - len(draft.present)
    change = (
        f"{words.count(abs(more), 'session')} {'more' if more > 0 else 'fewer'}"
        + (f" in {answer.weeks} weeks" if draft.is_dated and answer.weeks > 1 else " a week")
        if more
        else f"{words.count(len(draft.altered), 'session')} changed"
    )
    if is_met and growing:
        return (
            f"With {change}, {outcome}. {growing}" if by == DraftAim.THE_LIST else f"With {change}: {growing}"
        )
    return f"With {change}, {outcome if is_met else 'it falls short'}."


def _detail(answer: RosterFigures) -> str:
    new, old = answer.new, answer.old
    if not answer.draft.altered:
        return "It alters nothing."
    reaching = _reaching_and_holding(answer.draft)
    changes = [Shift("hours a week", old.hours() / answer.weeks, new.hours() / answer.weeks, "", least=0.05)]
    changes += advice_text.shifts_in_days(old.access, new.access)
    if new.totals and old.totals:
        overtimes = (side.totals.overtime / (side.count() or 1) for side in (old, new) if side.totals)
        changes += [
            Shift("the wait", old.totals.mean_wait, new.totals.mean_wait),
            Shift("overtime a session", next(overtimes), next(overtimes)),
        ]
    growth = advice_text.changes_in_growth(old.access, new.access)
    return reaching + (better_and_worse(changes, growth=growth) or "Nothing gets better or worse.")


def _reaching_and_holding(draft: Draft) -> str:
    """Return how many of the sessions of a draft for the list's target lie on each side of its date."""
    workspace = draft.workspace
    if workspace.draft.by != DraftAim.THE_LIST:
        return ""
    due = monday_of(today()) + weeks_until_due(workspace.waiting_list.target) * ONE_WEEK
    before = sum(each.session.date < due for each in draft.altered)
    return (
        f"{before} to reach it by {words.date(due)}, and "
        f"{len(draft.altered) - before} to hold it after that. "
    )


def _figures(answer: RosterFigures) -> list[Figure]:
    def written(side: Side) -> list[str]:
        days = average_days(side.access)
        known = [
            words.number(side.hours() / answer.weeks, trim=True),
            "–" if days is None else list_text.short_days(days),
        ]
        if not side.totals:
            return [*known, "…", "…"]
        overtime = words.figure(side.totals, "overtime", per=side.count() or 1)
        return [*known, words.minutes(words.figure(side.totals, "mean_wait")), words.minutes(overtime)]

    names = "Hours a week", "Days to wait, all types together", "Average wait", "Overtime a session"
    rows = zip(names, written(answer.new), written(answer.old), strict=True)
    return [beside_current(name, new, old) for name, new, old in rows]


def _type_columns(answer: RosterFigures) -> list[Column]:
    def days(side: Side, kind: str) -> float | None:
        return side.access[kind].days if kind in side.access else None

    def trend(kind: str) -> str:
        return list_text.TRENDS[answer.new.access[kind].trend] if kind in answer.new.access else ""

    tip = (
        "To an appointment, for a routine request in six months. The Waiting list tab has the whole forecast."
    )
    last = [Column("Target\n(days)", answer.targets.get, TENTHS)] if answer.targets else []
    return [
        Column("Visit type", str),
        Column(
            "Places\na week",
            lambda kind: answer.new.places(kind) / answer.weeks,
            TENTHS,
            "In the drafted weeks, before any further leave, empty places and no-shows who book again",
        ),
        Column("Current\nplaces", lambda kind: answer.old.places(kind) / answer.weeks, TENTHS),
        Column("Short\na week", lambda kind: answer.draft.unmet.get(kind, 0) / answer.weeks, AMOUNT),
        Column("Its list\nis then", trend),
        Column("Days to wait,\nsix months on", partial(days, answer.new), DAYS, tip),
        Column("Current\ndays", partial(days, answer.old), DAYS, tip),
        *last,
    ]


def _clinician_columns(answer: RosterFigures) -> list[Column]:
    sessions, unwanted = Counter(each.clinician for each in answer.new.sessions), answer.draft.unwanted
    return [
        Column("Clinician", str),
        Column("Sessions\na week", lambda name: answer.new.count(name) / answer.weeks, TENTHS),
        Column("Hours\na week", lambda name: answer.new.hours(name) / answer.weeks, TENTHS),
        Column("Current\nhours", lambda name: answer.old.hours(name) / answer.weeks, TENTHS),
        Column("Unwanted\nsessions", lambda name: unwanted[name], WHOLE),
        Column("Share\nunwanted", lambda name: unwanted[name] / max(sessions[name], 1), CHANCE),
    ]


def _alteration_columns(draft: Draft) -> list[Column]:
    def when(session: DatedSession) -> str:
        if draft.is_dated:
            return words.session_name(session)
        start = words.day_and_month(draft.starts.get(session.id, session.date))
        return f"{session.clinician}, {words.day_hours(session)}, from {start}"

    return [
        Column("Session", lambda each: when(each.session)),
        Column("Change", lambda each: each.kind),
        Column("Room", lambda each: each.session.room),
        Column("Places", _places_altered),
    ]


def _places_altered(alteration: Alteration) -> str:
    before, after = alteration
    if not (before and after) or before.mix == after.mix:
        return alteration.session.mix_in_words
    more = {kind: after.mix[kind] - before.mix[kind] for kind in after.mix | before.mix}
    return ", ".join(
        f"{abs(count)} {'more' if count > 0 else 'fewer'} {kind}" for kind, count in more.items() if count
    )
