"""One known log under random layouts reads as the truth, or raises a question. Never as anything else."""

import csv
import datetime
import io
import random

import numpy as np
import pytest

from core.errors import Ambiguous
from core.files.imports.layout import layout_of, parse_export
from core.files.imports.settings import ImportSettings
from core.files.imports.visit_log import interpret

HEADINGS = {
    "date": "Date|Appt Date|apptdate|Date du RDV|Termindatum|Afspraakdatum|Fecha de la cita|Data",
    "booked": "Appointment Time|SCHED_TM|Time|Heure du RDV|Uhrzeit|Tijd|Hora|Start Time|Godzina",
    "booked_end": "Scheduled End|Fin prévue|Geplantes Ende|Geplande eindtijd|End Time",
    "slot": "Duration|APPT_LENGTH|Slot (min)|Durée|Dauer|Duur|Duración|Minutes|Okno",
    "arrival": "Check-in|ARRIVED_DTTM|Heure d'arrivée|Ankunft|Aankomst|Llegada|Time In|Przybycie",
    "start": "Consult Start|Time Seen|PHYS_ENTER|Début réel|Behandlungsbeginn|Start consult"
    "|Inicio consulta|Wejście",
    "end": "Consult End|Time Out|VISIT_END_TM|Fin réelle|Behandlungsende|Einde consult|Fin consulta|Wyjście",
    "departure": "Check-out|Départ|Vertrek|Salida",
    "duration": "Actual minutes|Visit Length|Durée réelle|Behandlungsdauer|Consultduur"
    "|Tiempo de consulta|Length|Czas",
    "wait": "Wait (min)|Attente|Wartezeit|Wachttijd|Tiempo de espera",
    "status": "Status|Label|Statut|Estado|Outcome|Stan",
    "type": "Type|Visit type|Motif|Terminart|Soort afspraak|Tipo de cita|Usługa",
    "clinician": "Provider|Praticien|Behandler|Zorgverlener|Médico|Lekarz",
    "born": "DOB|Date de naissance|Geburtsdatum",
    "created": "Created|Booked on|Erstellt am",
    "age": "Age|Alter|Leeftijd",
}
STATUSES = (
    ("Completed", "No Show", "Canceled"),
    ("3 - Checked Out", "? No show", "x - Cancelled"),
    ("Honoré", "Absent non excusé", "Annulé"),
    ("Erschienen", "Nicht erschienen", "Abgesagt"),
    ("Geweest", "Niet verschenen", "Afgezegd"),
    ("Atendido", "No asistió", "Anulada"),
)


def visits(draw):
    for day in range(draw.choice([1, 4])):
        for clinician in ("Dr Ash", "Dr Rowan"):
            booked = free = 540
            for _ in range(12):
                kind, slot = draw.choice([("New", 30), ("Follow-up", 15)])
                arrival = booked + round(draw.gauss(-8, 5))
                start = max(free, arrival, 540) + draw.randint(1, 3)
                minutes = max(round(draw.lognormvariate(0, 0.35) * 0.85 * slot), 2)
                status = draw.choices([0, 1, 2], [0.8, 0.14, 0.06])[0]
                yield day, clinician, kind, status, booked, slot, arrival, start, minutes
                booked, free = booked + slot, free if status else start + minutes


def written(draw, rows, roles):
    words, style = draw.choice(STATUSES), draw.choice(["%H:%M", "%I:%M %p", "%Hh%M", "%Y-%m-%d %H:%M:%S"])
    text = io.StringIO()
    writer = csv.writer(text, delimiter=draw.choice(",;\t"))
    headings = [draw.choice(HEADINGS[role].split("|")) for role in roles]
    writer.writerow(map(draw.choice([str, str.upper, str.lower]), headings))
    for day, clinician, kind, status, booked, slot, arrival, start, minutes in rows:
        midnight = datetime.datetime(2026, 3, 16 + day)
        times = {"booked": booked, "booked_end": booked + slot}
        cells = {
            "date": midnight.date(),
            "slot": slot,
            "status": words[status],
            "type": kind,
            "clinician": clinician,
        }
        cells |= {
            "born": f"19{draw.randint(40, 99)}-05-14",
            "created": f"2026-02-1{day} 11:{draw.randint(10, 59)}",
        }
        cells["age"] = draw.randint(5, 90)
        if not status:
            end = start + minutes
            times |= {"arrival": arrival, "start": start, "end": end, "departure": end + draw.randint(2, 9)}
            cells |= {"duration": minutes, "wait": start - arrival}
        cells |= {
            role: f"{midnight + datetime.timedelta(minutes=time):{style}}" for role, time in times.items()
        }
        writer.writerow(cells.get(role, "") for role in roles)
    return text.getvalue().encode(), dict(zip(roles, headings, strict=True))


def read_one(seed):
    """Whether it was read without a question."""
    draw = random.Random(seed)
    rows = list(visits(draw))
    measured = draw.choice(
        [["start", "end"], ["start", "end"], ["duration"], ["start", "end", "duration"], []]
    )
    optional = ["booked_end", "slot", "arrival", "departure", "wait", "born", "created", "age"]
    roles = [
        "date",
        "booked",
        "status",
        "type",
        "clinician",
        *measured,
        *draw.sample(optional, draw.randint(1, 6)),
    ]
    draw.shuffle(roles)
    (data, headings), settings = written(draw, rows, roles), ImportSettings()
    try:
        log = interpret(layout_of(parse_export(data, "log", settings), settings))
    except Ambiguous:
        return False
    _, clinicians, kinds, statuses, booked, slots, _, _, minutes = map(np.array, zip(*rows, strict=True))
    read, kept = (headings, log.layout.headings), statuses < 2
    assert np.array_equal(log.minutes, np.where((statuses == 0) & bool(measured), minutes, np.nan), True), (
        read
    )
    assert (log.attended == (statuses == 0)).all() and (log.missed == (statuses == 1)).all(), read
    assert (log.booked == booked).all() and log.days[0] == datetime.date(2026, 3, 16).toordinal(), read
    assert (np.array(log.types.names)[log.types.codes] == kinds)[kept].all(), read
    assert (np.array(log.clinicians.names)[log.clinicians.codes] == clinicians).all(), read
    assert (log.slots == slots).all() if {"slot", "booked_end"} & set(roles) else np.isnan(log.slots).all(), (
        read
    )
    return True


@pytest.mark.parametrize("batch", range(4))
def test_the_truth_or_a_question(batch):
    assert sum(map(read_one, range(100 * batch, 100 * batch + 100))) >= 85
