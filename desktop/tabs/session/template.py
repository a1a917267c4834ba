"""The session's template, to type or load into the booking system."""

import re
from dataclasses import dataclass, replace
from operator import attrgetter

from core.errors import InputError
from core.session.as_run import Overlaps
from core.steps.shape import Template, places_of, start_of_template, template_of, with_template
from core.workspace.diary import Diary
from core.workspace.lines import Place
from core.workspace.sessions import DatedSession, Mode
from core.workspace.showing import roster_only, shown_session
from core.workspace.workspace import Workspace
from desktop.tabs.session import wording
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Card, Stack, button, row
from desktop.widgets.document import Document
from desktop.widgets.document_grid import DocumentGrid
from desktop.widgets.export_start import ExportStart, Subject
from desktop.widgets.form import Form
from desktop.widgets.formats import AMOUNT, CLOCK, FLAG, Format, Number, OneOf
from desktop.widgets.gains import Shift, better_and_worse, shifts
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column
from desktop.widgets.page import Page
from desktop.widgets.repeating import store_change


class _MinutesList(Format):
    """Several numbers of minutes, as in “10, 15, 20”."""

    def _show(self, value: tuple[float, ...]) -> str:
        return ", ".join(f"{each:g}" for each in value)

    def _read(self, text: str) -> tuple[float, ...]:
        if not re.fullmatch(r"[\d,; ]*", text):
            raise InputError("Type whole minutes, like 10, 15, 20.")
        return tuple(sorted({float(each) for each in re.findall(r"\d+", text)}))


@dataclass(frozen=True)
class TemplateQuestion:
    workspace: Workspace  # with only what a template depends on
    session: DatedSession


def _leaves_nothing_worse(workspace: Workspace) -> bool:
    return not workspace.own_priorities


class TemplatePage(Page[TemplateQuestion, Template]):
    title = "Template"
    predicts_waits = True

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        form = Form(document)
        form.add(
            "Keep the types spread out",
            "template.spread",
            FLAG,
            "So that each type can be offered early and late",
        )
        form.add(
            "Only slot lengths that our system allows",
            "template.allowed_only",
            FLAG,
            "They then never overlap",
        )
        form.add(
            "Slot lengths are multiples of",
            "template.step",
            Number(0, optional=True),
            "The step that your booking system takes. Blank: the session's slot size.",
            "min",
            blank="slot size",
            when=_leaves_nothing_worse,
        )
        form.add(
            "Overlaps",
            "template.overlap",
            OneOf(
                [
                    (Overlaps.AS_NOW, "Only if we have them now"),
                    (Overlaps.NEVER, "Never"),
                    (Overlaps.ALLOWED, "Allowed"),
                ]
            ),
            "Whether a patient may be booked before the last one's slot is over",
            when=_leaves_nothing_worse,
        )
        tip = (
            "The lengths that your booking system can give this type. Blank: its slot, and 5 minutes "
            "either way."
        )
        allowed = Column(
            "Allowed (min)",
            lambda kind: kind.allowed_slots,
            _MinutesList(),
            tip,
            self._allow,
            lambda kind: document.workspace.allowed_slots(Place(type=kind.name)),
        )
        self.allowed = DocumentGrid(
            document,
            "Allowed slot lengths",
            attrgetter("visit_types"),
            [Column("Visit type", attrgetter("name")), allowed],
        )
        self.use_button = button(
            "Use it from now on", "Store these times in the pattern. Callers are offered them.", self._use
        )
        columns = [
            Column("Start", lambda line: line.start, CLOCK),
            Column("End", lambda line: line.end, CLOCK),
            Column("Length (min)", lambda line: line.end - line.start, AMOUNT),
            Column("Type", lambda line: line.what),
        ]
        self.table = Grid("Template", columns, most_rows=40)
        options = Stack(Card("Options", form, self.allowed, row(self.use_button, None)))
        options.column.addStretch(1)
        self.lay_out(self.beside(Card("Places", self.table), options))

    def question(self, workspace: Workspace) -> TemplateQuestion:
        needed = replace(roster_only(workspace), diary=Diary())
        return TemplateQuestion(needed, places_of(workspace, shown_session(workspace)))

    @staticmethod
    def solve(question: TemplateQuestion) -> Template:
        return template_of(question.workspace, question.session)

    def present(self, question: TemplateQuestion, answer: Template) -> None:
        wait = words.minutes(answer.schedule.mean_wait)
        if answer.is_new:
            sentence = f"{words.count(len(answer.session.lines), 'place')}, with an average wait of {wait}."
            by_type = (Shift(f"“{kind}”", *waits) for kind, waits in answer.waits_by_type.items())
            change = better_and_worse(shifts(answer.current, answer.schedule), by_type)
            reason = "" if answer.current_can_be_entered else "Some places do not get a whole slot now."
            detail = f"{reason} {change} {self._when_it_can_start()}"
        else:
            sentence = f"Keep what you have: the average wait is {wait}."
            detail = (
                "Slotwise found no order or slots that surely save a minute of waiting without more overtime."
            )
        if answer.prospects.wait.range:
            detail += f" {words.ABOUT_RANGES}"
        figures = wording.figures(answer.schedule, answer.current, prospects=answer.prospects)
        self.headline.state(sentence, " ".join(detail.split()), figures)
        self.use_button.setVisible(answer.is_new or question.session.mode is not Mode.TEMPLATE)
        self.table.show_rows(answer.rows)
        self.allowed.setVisible(question.workspace.template.allowed_only)

    def _when_it_can_start(self) -> str:
        diary, session = self.document.workspace.diary, self.document.session
        if not (pattern := diary.pattern_of(session)):
            return ""
        date = start_of_template(diary, pattern, session.pattern_date or session.date)
        return f"It can start on {words.short_date(date)}, and moves nobody." if date else ""

    def refused(self, error: InputError) -> None:
        self.body.setVisible(not self.document.workspace.history.mismatch)
        self.allowed.setVisible(self.document.workspace.template.allowed_only)

    def _allow(self, line: int, lengths: tuple[float, ...]) -> None:
        types = list(self.document.workspace.visit_types)
        types[line] = replace(types[line], allowed_slots=lengths)
        self.document.set_value("Change the allowed lengths", "visit_types", tuple(types))

    def _use(self) -> None:
        self.require_current()
        changed = with_template(self.document.workspace, self.answer)
        store_change(self, self.document, "Use the template", changed)
        dialogs.mention(self, f"This template is used from {words.short_date(changed.session.date)}.")

    def export_start(self) -> ExportStart:
        self.require_current()
        return ExportStart.of_session(Subject.TEMPLATES, self.answered.session)
