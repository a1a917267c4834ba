"""The one dialog for every export and printout: what, which dates, whose, and in which format."""

import datetime
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtGui import QPageLayout
from PySide6.QtWidgets import QDialog, QFormLayout, QVBoxLayout, QWidget

from core.clock import LAST_DATE, ONE_DAY, Dates
from core.errors import InputError
from core.files.disk import is_there
from core.workspace.sessions import DatedSession
from desktop.printing.export_formats import CALENDARS
from desktop.printing.export_jobs import JOBS, ExportChoices, ExportJob, Glimpse, Written
from desktop.printing.export_preview import ExportPreview
from desktop.printing.wall_layout import period_in_words
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Label, Message, Stack, button, row
from desktop.widgets.document import Document
from desktop.widgets.export_start import ExportStart, Subject
from desktop.widgets.fields import ChoiceField, DateField, FlagField
from desktop.widgets.formats import DATE, OneOf
from desktop.widgets.storage import setting, settings
from desktop.widgets.workers import Worker


def show_export(parent: QWidget, document: Document, start: ExportStart, to_print: bool = False) -> None:
    """Let the user export or print, and say afterwards what was written."""
    dialog = ExportDialog(parent, document, start, to_print)
    dialog.exec()
    dialog.worker.cancel()
    dialog.deleteLater()
    if written := dialog.written:
        what = (
            written.paths[0].name
            if len(written.paths) == 1
            else f"{len(written.paths)} files to {written.paths[0].parent}"
        )
        news = " ".join(filter(None, [f"Exported {what}.", written.news, written.warning]))
        (dialogs.tell if written.warning else dialogs.mention)(parent, news)


class ExportDialog(QDialog):
    def __init__(self, parent: QWidget, document: Document, start: ExportStart, to_print: bool) -> None:
        super().__init__(parent)
        self.setWindowTitle("Print" if to_print else "Export")
        self._document, self._start, self._to_print = document, start, to_print
        self._workspace = start.draft or document.workspace
        self.choices = ExportChoices(
            start.subject, start.dates, self._usual_ending(start.subject), start.session
        )
        self.written: Written | None = None
        self.preview, self.notice, self._error = ExportPreview(), Message("notice"), Message("error")
        self._form = QFormLayout()
        self._add_fields()
        self.print_button = button("Print…", "Print these pages", self._print, primary=to_print)
        self.export_button = button("Export…", "Choose where to save it", self._export, primary=not to_print)
        self._lay_out()
        (self.print_button if to_print else self.export_button).setDefault(True)
        self.worker = Worker(self)
        self.worker.produced.connect(self.preview.display)
        self.worker.refused.connect(self._refuse)
        self._change()

    def _add_fields(self) -> None:
        self.subject = ChoiceField(OneOf(self._subjects), self._choose_subject, self._error)
        self.period = ChoiceField(OneOf(self._periods), self._choose_period, self._error)
        self.first = DateField(DATE, partial(self._set_end, is_first=True), self._error)
        self.last = DateField(DATE, partial(self._set_end, is_first=False), self._error)
        self.whose = ChoiceField(OneOf(self._people), self._choose_people, self._error)
        formats = OneOf(lambda: list(JOBS[self.choices.subject].formats.items()))
        self.ending = ChoiceField(formats, partial(self._set, "ending"), self._error)
        for label, field, tip in (
            ("What", self.subject, "What to export"),
            ("Dates", self.period, "Choose a period, or type any dates below"),
            ("From", self.first, "The first date"),
            ("To", self.last, "The last date"),
            ("Whose", self.whose, "Everyone, or one clinician"),
            ("Format", self.ending, "The kind of file"),
        ):
            field.setAccessibleName(label)
            field.setToolTip(tip)
            self._form.addRow(Label(label, wrap=False), field)
        self.marks = FlagField("Mark changes since the last export", partial(self._set, "marks_changes"))
        self.reasons = FlagField("Show the reasons for leave", partial(self._set, "with_reasons"))
        self.names = FlagField("Include patients' names", partial(self._set, "with_names"))
        for box, tip in (
            (self.marks, "Highlights what differs from when these dates were last exported or printed"),
            (self.reasons, "Otherwise leave is just called “Away”"),
            (self.names, "Calendars often sync to the cloud, so names are left out unless you tick this"),
        ):
            box.setToolTip(tip)
            self._form.addRow(box)

    def _lay_out(self) -> None:
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        fields = Stack(self._form, self._error)
        fields.column.addStretch(1)
        fields.setFixedWidth(46 * self.fontMetrics().horizontalAdvance("0"))
        answer = Stack(self.notice, self.preview)
        answer.column.setStretch(1, 1)
        sides = row(fields, answer, spacing=16)
        layout = QVBoxLayout(self)
        layout.addLayout(sides, 1)
        cancel = button("Cancel", "Write nothing", self.reject)
        layout.addLayout(row(None, self.print_button, self.export_button, cancel))
        room = self.screen().availableSize()
        self.resize(min(room.width() - 60, 1200), min(room.height() - 80, 660))

    def _subjects(self) -> list[tuple[Subject, str]]:
        if self._start.draft:
            return [(Subject.ROSTER, "The drafted roster")]
        return [
            (subject, job.title)
            for subject, job in JOBS.items()
            if subject is not Subject.TABLE or self._start.table
        ]

    def _periods(self) -> list[tuple[Dates | DatedSession, str]]:
        """Return the session, the week and the months around where the user was, and any dates typed."""
        start, month = self._start, Dates.month_of(self._start.dates.first)
        following = Dates.month_of(min(month.last + ONE_DAY, LAST_DATE))
        weeks = [
            Dates.week_of(date)
            for date in (start.dates.first, self._workspace.view.date)
            if date in start.dates
        ]
        periods = dict.fromkeys([start.dates, *weeks[-1:], month, following, self.choices.dates])
        named: list[tuple[Dates | DatedSession, str]] = [(each, period_in_words(each)) for each in periods]
        if start.session and self.choices.subject is not Subject.ROSTER:
            named.insert(0, (start.session, "This session only"))
        return named

    def _people(self) -> list[tuple[tuple[str, bool], str]]:
        options = [(("", False), "Everyone, together")]
        if self.choices.subject is not Subject.TEMPLATES:
            has_pages = self.choices.subject is Subject.ROSTER and self.choices.ending in (".pdf", ".xlsx")
            options.append((("", True), f"Everyone, a {'page' if has_pages else 'file'} each"))
        return [*options, *(((each.name, False), each.name) for each in self._workspace.clinicians)]

    def _usual_ending(self, subject: Subject) -> str:
        """Return the format in which the user last exported this subject, or else its first."""
        formats = JOBS[subject].formats
        wanted = ".pdf" if self._to_print else setting(f"export_format/{subject.name}")
        return wanted if wanted in formats else next(iter(formats))

    def _choose_subject(self, subject: Subject, gesture: object) -> None:
        if subject is Subject.ROSTER and self.choices.session:
            self.choices = replace(self.choices, session=None, dates=Dates.month_of(self.choices.dates.first))
        apart = self.choices.apart and subject is not Subject.TEMPLATES
        self._change(subject=subject, ending=self._usual_ending(subject), apart=apart)

    def _choose_period(self, period: Dates | DatedSession, gesture: object) -> None:
        if isinstance(period, Dates):
            self._change(dates=period, session=None)
        else:
            self._change(dates=Dates(period.date, period.date), session=period, clinician="", apart=False)

    def _set_end(self, date: datetime.date, gesture: object, is_first: bool) -> None:
        """The other end gives way."""
        was = self.choices.dates
        dates = Dates(date, max(date, was.last)) if is_first else Dates(min(was.first, date), date)
        if dates != was:
            self._change(dates=dates, session=None)

    def _choose_people(self, whose: tuple[str, bool], gesture: object) -> None:
        self._change(clinician=whose[0], apart=whose[1])

    def _set(self, name: str, value: object, gesture: object) -> None:
        self._change(**{name: value})

    def _change(self, **changes: Any) -> None:
        self.choices = replace(self.choices, **changes)
        self._show_fields()
        self.notice.say()
        self.preview.display(Glimpse("Working it out…"))
        self.export_button.setEnabled(True)
        self.print_button.setEnabled(self.choices.ending == ".pdf")
        self.worker.start(self._job().glimpse)

    def _show_fields(self) -> None:
        chosen, has_dates = self.choices, JOBS[self.choices.subject].goes_by_dates
        is_a_roster = chosen.subject is Subject.ROSTER
        for field, value, is_shown in (
            (self.subject, chosen.subject, True),
            (self.period, chosen.session or chosen.dates, has_dates),
            (self.first, chosen.dates.first, has_dates),
            (self.last, chosen.dates.last, has_dates),
            (self.whose, (chosen.clinician, chosen.apart), has_dates and not chosen.session),
            (self.ending, chosen.ending, True),
            (self.marks, chosen.marks_changes, is_a_roster and chosen.ending != ".ics"),
            (self.reasons, chosen.with_reasons, is_a_roster and chosen.ending in (".pdf", ".xlsx")),
            (
                self.names,
                chosen.with_names,
                chosen.subject is Subject.APPOINTMENTS and chosen.ending in CALENDARS,
            ),
        ):
            field.display(value)
            self._form.setRowVisible(field, is_shown)

    def _refuse(self, error: InputError) -> None:
        self.preview.display(Glimpse(""))
        self.notice.say(str(error))
        self.export_button.setEnabled(False)
        self.print_button.setEnabled(False)

    def _job(self) -> ExportJob:
        document = self._document
        return JOBS[self.choices.subject](
            self._workspace, self._start, self.choices, document.path, document.calendar_log
        )

    def _finished_job(self) -> ExportJob:
        """Return the job, with any date that is still being typed."""
        for field in (self.first, self.last):
            field.flush()
            if field.isVisible() and field.property("bad"):
                raise InputError("Correct the dates first.")
        return self._job()

    def _export(self) -> None:
        job = self._finished_job()
        ending = job.choices.ending
        if not (
            out := dialogs.pick_destination(
                self, "Export", job.file_name + ending, {ending: job.formats[ending]}
            )
        ):
            return
        replaced = [path.name for path in job.paths(out) if path != out and is_there(path)]
        if replaced and not dialogs.confirm(
            self, f"Replace these files?\n\n{words.first_few(replaced)}", "Replace"
        ):
            return
        self.written = dialogs.wait_for(self, "Exporting…", partial(job.write, out))
        settings().setValue(f"export_format/{job.choices.subject.name}", ending)
        self.accept()

    def _print(self) -> None:
        from PySide6.QtPrintSupport import QPrintDialog, QPrinter

        job = self._finished_job()
        printout = dialogs.wait_for(self, "Preparing the pages…", job.printout)
        printer = QPrinter(QPrinter.PrinterMode.HighResolution)
        if printout.landscape:
            printer.setPageOrientation(QPageLayout.Orientation.Landscape)
        dialog = QPrintDialog(printer, self)
        dialog.setOption(QPrintDialog.PrintDialogOption.PrintPageRange, False)
        is_accepted = dialog.exec()
        dialog.deleteLater()
        if is_accepted:
            printout.paint(printout.parts, printer)
            dialogs.wait_for(self, "Printing…", job.note_as_printed)
            self.accept()
