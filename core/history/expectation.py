"""The sessions before one go in, and what to expect of its patients comes out, as the Session tab would."""

from dataclasses import replace

import numpy as np

from core.arrays import Ints
from core.clinic import Patient
from core.history.drift import levelled
from core.history.factors import NO_RECORD, Crowding, HistoryInputs, PlaceEffect, expected_patient
from core.history.fit import Fit
from core.history.learn import fit_levelled, fit_rows, visit_type_of
from core.history.log import VisitLog
from core.history.people import crowded_by, crowding, paces, place_effect, returning

_LEAST_VISITS = 5  # a type seen less often is planned like the average visit


class Expectation:
    def __init__(self, log: VisitLog, before: list[Ints], rows: Ints, uses: HistoryInputs) -> None:
        known = np.zeros(len(log.minutes), bool)
        known[np.concatenate(before)] = True
        recent = levelled(log, known)
        self._log, self._count = (log := recent.log), len(rows)
        overall = fit_rows(log, "Typical", known)

        def usable(fit: Fit) -> Fit:
            return fit if fit.visits >= _LEAST_VISITS else replace(overall, name=fit.name)

        self._types = tuple(filter(None, (visit_type_of(usable(fit)) for fit in fit_levelled(recent, known))))
        self._typical = visit_type_of(overall) or self._types[0]
        pace = paces(log, known)
        self._pace = pace[log.clinicians.codes[rows[0]]]
        self._typical_pace = float(self._pace[log.types.codes[known]].mean())
        effect = crowding(log, before, pace) if uses.use_session_size else Crowding()
        own = returning(log, known, pace, crowded_by(effect, before, len(known)))
        self._history = replace(
            uses,
            patients=own.figures(log.patients.codes[rows]),
            crowding=effect,
            place_effect=place_effect(log, before, pace) if uses.use_place else PlaceEffect(),
        )

    def of(self, row: int, place: int | None = None) -> Patient:
        """The patient of a row of the log, in this place if that is known."""
        log, kind = self._log, self._log.types.codes[row]
        who = log.patients.names[log.patients.codes[row]] if log.patients.codes[row] >= 0 else ""
        return expected_patient(
            self._types[kind], self._history.own_figures(who), self._paced(float(self._pace[kind]), place)
        )

    def typical(self, place: int | None) -> Patient:
        """A caller of whom nothing is known yet."""
        return expected_patient(self._typical, NO_RECORD, self._paced(self._typical_pace, place))

    def _paced(self, clinician_pace: float, place: int | None) -> float:
        pace = self._history.session_pace(clinician_pace, self._count)
        return pace if place is None else pace * self._history.place_pace(place, self._count)
