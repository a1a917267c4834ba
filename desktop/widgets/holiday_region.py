"""Choosing whose public holidays close the clinic: a country, and its region where that matters."""

from collections.abc import Callable
from operator import itemgetter

from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QVBoxLayout, QWidget

from core.progress import Cancelled
from core.roster import public_holidays
from desktop.widgets.basics import Label, Message, Stack
from desktop.widgets.fields import ChoiceField
from desktop.widgets.formats import OneOf


def computers_country() -> str:
    """Return the code of the country in Qt's locale, which needs no LANG. Blank if it names none."""
    return QLocale.territoryToCode(QLocale().territory())


class HolidayRegion(Stack):
    """A country and its region, with a notice for as long as a region is needed and missing."""

    def __init__(self, commit: Callable[[str], None]) -> None:
        """`commit` is given a code such as NL or GB-ENG, or a blank for no holidays."""
        self._commit, self._code = commit, ""
        self.notice, self._hint, error = Message("notice"), Message(), Message("error")
        self.country = ChoiceField(OneOf(self._countries), self._choose_country, error)
        self.region = ChoiceField(OneOf(self._regions), lambda code, _: commit(code), error)
        self._form = QFormLayout()
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        closed = "The clinic is closed on this country's holidays. A session that you add on one still runs."
        for label, field, tip in (
            ("Public holidays", self.country, closed),
            ("Region", self.region, "Some holidays are kept in only part of a country"),
        ):
            field.setAccessibleName(label)
            field.setToolTip(tip)
            self._form.addRow(Label(label, wrap=False), field)
        super().__init__(self._form, self.notice, self._hint, error)
        self._form.setRowVisible(self.region, False)

    def display(self, code: str) -> None:
        """Show this country or region."""
        self._code = code
        self.country.display(self._country)
        self.region.display(code)
        self._form.setRowVisible(self.region, len(self._regions()) > 1)
        self.notice.say(missing_region_in_words(code))
        may_lack = not self.lacks_its_region and public_holidays.may_lack_its_region(code)
        self._hint.say("Some regions have other holidays. Choose yours if it does." if may_lack else "")

    @property
    def lacks_its_region(self) -> bool:
        return public_holidays.lacks_its_region(self._code)

    @property
    def _country(self) -> str:
        return self._code.partition("-")[0]

    def _choose_country(self, country: str, gesture: object) -> None:
        if country != self._country:  # to pick the same one again must not lose its region
            self._commit(country)

    def _countries(self) -> list[tuple[str, str]]:
        return [("", "None"), *sorted(public_holidays.countries().items(), key=itemgetter(1))]

    def _regions(self) -> list[tuple[str, str]]:
        country = self._country
        parts = public_holidays.parts_of(country) if country else {}
        regions = sorted(((f"{country}-{code}", name) for code, name in parts.items()), key=itemgetter(1))
        if not public_holidays.lacks_its_region(country):
            return [(country, "The whole country"), *regions]
        return [(country, "Choose your region…"), *regions] if self.lacks_its_region else regions


def missing_region_in_words(code: str) -> str:
    """Ask for the region, if this is a country that needs one. Otherwise return a blank."""
    if not public_holidays.lacks_its_region(code):
        return ""
    return (
        "Choose your region. With only the country, some public holidays are missing, and patients can be "
        "booked on them."
    )


def ask_for_the_region(parent: QWidget, country: str) -> str:
    """Return the region that the user picks, starting from this country, or raise `Cancelled`."""
    dialog = RegionDialog(parent, country)
    is_accepted = dialog.exec()
    dialog.deleteLater()
    if not is_accepted:
        raise Cancelled
    return dialog.code


class RegionDialog(QDialog):
    """Asks for the holidays, and takes no country without a region that it needs."""

    def __init__(self, parent: QWidget, country: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("Public holidays")
        self.setMinimumWidth(60 * self.fontMetrics().horizontalAdvance("0"))
        self.holidays = HolidayRegion(self._choose)
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.ok_button = buttons.button(QDialogButtonBox.StandardButton.Ok)
        layout = QVBoxLayout(self)
        layout.addWidget(self.holidays)
        layout.addStretch(1)
        layout.addWidget(buttons)
        self._choose(country)

    def _choose(self, code: str) -> None:
        self.code = code
        self.holidays.display(code)
        self.ok_button.setEnabled(not self.holidays.lacks_its_region)
