import csv
import io
import itertools
from dataclasses import replace

import openpyxl
import pypdf
import pytest
import vobject

from core.files.session_file import encode
from core.steps.fill import Wish, book, find_offers, offer_at
from core.workspace.lines import Booking
from core.workspace.system_record import Kept, SystemRecord
from desktop.cli.offer import as_json
from resources import EXAMPLES
from tests.core.steps.fill.books import TYPES, put, slotted
from tests.support import on


@pytest.fixture
def file(tmp_path):
    (path := tmp_path / "clinic.slotwise").write_bytes(EXAMPLES["Family practice"].read_bytes())
    return path


def rows_of(path):
    return list(csv.DictReader(io.StringIO(path.read_text(encoding="utf-8-sig"))))


def test_offer_book_move_and_cancel_reach_the_calendar_and_the_list_of_changes(slotwise, file, tmp_path):
    def events():
        slotwise(
            "export --names --from 2027-03-02 --to 2027-03-05 --timezone UTC",
            file,
            path := tmp_path / "out.ics",
        )
        return {
            each.uid.value: each for each in vobject.readOne(path.read_text(encoding="utf-8")).vevent_list
        }

    def changes():
        slotwise("export --changes", file, path := tmp_path / "changes.csv")
        return [
            (row["change"], row["date"], row["was_date"])
            for row in rows_of(path)
            if row["name"] == "Ida Quill"
        ]

    offers = slotwise("offer --type new --from 2027-03-02 --not-before 09:00 --json", file)["offers"]
    assert len(offers) == 5 and len({each["date"] for each in offers}) >= 3
    line = "book --name 'Ida Quill' --type New --date {date} --clinician '{clinician}' --time {time}"
    slotwise(line.format(**offers[0]), file)
    ((uid, first),) = [each for each in events().items() if each[1].summary.value == "Ida Quill"]
    assert f"{first.dtstart.value:%Y-%m-%d %H:%M}" == "{date} {time}".format(**offers[0])
    assert events()[uid].sequence.value == first.sequence.value
    assert changes() == [("new", "2027-03-02", "")] and changes() == []

    slotwise("book --name 'ida quill' --move --date 2027-03-04", file)
    moved = events()[uid]
    assert moved.dtstart.value.day == 4 and int(moved.sequence.value) > int(first.sequence.value)
    assert changes() == [("moved", "2027-03-04", "2027-03-02")]

    slotwise("cancel --name 'Ida Quill'", file)
    cancelled = events()[uid]
    assert cancelled.status.value == "CANCELLED" and int(cancelled.sequence.value) > int(moved.sequence.value)
    assert changes() == [("cancelled", "", "2027-03-04")] and changes() == []
    spans = sorted((each.dtstart.value, each.dtend.value) for key, each in events().items() if key != uid)
    assert all(one[1] <= other[0] for one, other in itertools.pairwise(spans))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("book --name X --date 2027-03-02 --time 10:35", "in a break"),
        ("book --name X --date 2027-03-10 --time 09:00 --clinician 'Dr Rowan'", "(Course)"),
        ("book --name X --type Procedure --date 2027-03-03 --time 09:00", "does not see"),
        ("book --date 2027-03-02", "--name"),
        ("offer --type Scan", "There are: Follow-up"),
        ("cancel --name Nobody", "no appointment"),
    ],
)
def test_what_cannot_be_done_is_named_and_changes_nothing(slotwise, file, line, cause):
    assert cause in slotwise(line, file) and file.read_bytes() == EXAMPLES["Family practice"].read_bytes()


def test_templates_in_each_format(slotwise, file, tmp_path):
    line = "export --template --spread-types --slot-lengths Follow-up=10,15 --slot-lengths New=20,30"
    for ending in ("csv", "xlsx"):
        slotwise(line, file, tmp_path / f"template.{ending}")
    rows = rows_of(tmp_path / "template.csv")
    assert len(rows) == 83 + sum(row["type"] == "Break" for row in rows) > 83
    assert {row["length"] for row in rows if row["type"] == "Follow-up"} == {"10", "15"}
    for _, session in itertools.groupby(rows, lambda row: (row["day"], row["clinician"])):
        assert all(one["end"] <= other["start"] for one, other in itertools.pairwise(session))
    sheet = openpyxl.load_workbook(tmp_path / "template.xlsx").active
    assert sheet.max_row == len(rows) + 1 and sheet["D2"].value.seconds == 8 * 3600


def test_a_template_is_one_page(qapp, slotwise, file, tmp_path):
    slotwise("export --template --session 3", file, path := tmp_path / "template.pdf")
    (page,) = pypdf.PdfReader(path).pages
    assert "Break" in page.extract_text() and "Tuesday" in page.extract_text()


@pytest.mark.parametrize("name", ["out.csv", "out.ics", "out.calendar.csv"])
def test_without_names(slotwise, file, tmp_path, name):
    slotwise("export --no-names", file, path := tmp_path / name)
    assert b"Alder" not in path.read_bytes() and b"Follow-up" in path.read_bytes()
    if name == "out.ics":
        assert slotwise("import --json", path, file)["unchanged"] == 83
    if name == "out.calendar.csv":
        assert list(rows_of(path)[0].values())[:5] == [
            "Follow-up",
            "2027-03-01",
            "8:00 AM",
            "2027-03-01",
            "8:10 AM",
        ]


def test_the_backtests_plans_can_be_replayed_by_anyone(slotwise, tmp_path):
    lengths = [8 + (7 * k) % 13 for k in range(48)]
    (log := tmp_path / "log.csv").write_text(
        "Session,Minutes\n" + "".join(f"{k // 6},{each}\n" for k, each in enumerate(lengths))
    )
    result = slotwise("backtest --overtime-cost 0 --json --plans", plans := tmp_path / "plans.csv", log)
    for way, expected in (result["costs"] | result["workflow_costs"]).items():
        rows, cost = (
            [(int(row["row"]) - 2, float(row["time"])) for row in rows_of(plans) if row["way"] == way],
            0,
        )
        for _, session in itertools.groupby(rows, lambda row: row[0] // 6):
            free = 0
            for row, time in session:
                cost += max(free - time, 0) + 3 * max(time - free, 0)
                free = max(free, time) + lengths[row]
        assert len(rows) == 24 and cost / 4 == pytest.approx(expected)


def test_a_series_is_booked_moved_and_cancelled_and_its_place_goes_to_who_asked(slotwise, tmp_path):
    (file := tmp_path / "slots.slotwise").write_bytes(encode(slotted(days=(0, 2))))
    booked = slotwise(
        "book --name Ann --type Long --visits 4 --every 14 --date 2027-03-01 --time 09:00 --json", file
    )
    assert [(each["date"], each["time"], each["slot"]) for each in booked["series"]] == [
        (str(on(14 * k)), "09:00", 30) for k in range(4)
    ]
    moved = slotwise("book --name Ann --move --was 2027-03-29 --onward --date 2027-03-31 --json", file)
    assert [each["date"] for each in moved["series"]] == [str(on(30)), str(on(44))]
    assert slotwise("cancel --name Ann --date 2027-03-15 --onward --json", file)["visits"] == 3
    for name in ("Bob", "Cy", "Di", "Eve --sooner"):
        slotwise(f"book --type Long --name {name}", file)
    (fits,) = slotwise("cancel --name Ann --json", file)["would_fit"]
    assert (fits["name"], fits["date"], fits["time"]) == ("Eve", "2027-03-01", "09:00")
    assert "number of visits" in slotwise("book --name Ann --visits 0", file)


@pytest.mark.parametrize("ending", [".csv", ".plain.csv", ".xlsx", ".ics", ".pdf", ".calendar.csv"])
def test_exports_give_the_time_to_come_and_read_back_at_the_clinicians(slotwise, tmp_path, ending):
    workspace = slotted(visit_types=(replace(TYPES[0], early=12), TYPES[1]))
    (file := tmp_path / "slots.slotwise").write_bytes(encode(put(workspace, "Bob Reed", "Long", 540)))
    assert slotwise("book --name 'Ann Lee' --date 2027-03-01 --time 09:30 --json", file)["come_at"] == "09:18"
    slotwise("export --from 2027-03-01 --to 2027-03-01", file, path := tmp_path / f"out{ending}")
    if ending == ".xlsx":
        text = str([str(cell) for row in openpyxl.load_workbook(path).active.values for cell in row])
    else:
        text = (
            pypdf.PdfReader(path).pages[0].extract_text()
            if ending == ".pdf"
            else path.read_text(encoding="utf-8")
        )
    assert "9:18" in text
    if ending in (".csv", ".plain.csv", ".xlsx", ".ics"):
        result = slotwise("import --json", path, file)
        assert (result["added"], result["moved"], result["cancelled"]) == (0, 0, 0)
    slotwise("export --changes", file, path := tmp_path / "changes.csv")
    assert {row["name"]: row["come_at"] for row in rows_of(path)} == {"Ann Lee": "09:18", "Bob Reed": ""}


@pytest.mark.parametrize(("options", "name"), [("--plain", "out.csv"), ("--changes", "out.plain.csv")])
def test_plain_csv_has_values_as_they_are_and_no_formula(slotwise, tmp_path, options, name):
    harmless = ["007", "+44 20 7946 0000", "(020) 7946-0000", "1E5", "MAR-01", "O'Neil, Zoë", "TRUE"]
    formulas = ["=1+1", "@SUM(A1)", "+cmd|' /C calc'!A0", "-2+A1", " =A1", "x;=A1", "x\n=A1"]
    kept = tuple(Kept(f"k{k}", text) for k, text in enumerate([*harmless, *formulas]))
    line, workspace = (
        Booking(name="=Ann", type="Short", patient_id="0042", system=SystemRecord(kept=kept)),
        slotted(),
    )
    (file := tmp_path / "slots.slotwise").write_bytes(
        encode(book(workspace, line, offer_at(workspace, line, on(0), "A", 570)))
    )
    slotwise(f"export --week 2027-03-01 --decimal , {options}", file, path := tmp_path / name)
    with path.open(encoding="utf-8", newline="") as written:
        (row,) = (row for row in csv.DictReader(written) if row["patient_id"])
    assert (row["name"], row["patient_id"], row["date"], row["time"]) == (
        "'=Ann",
        "0042",
        "2027-03-01",
        "09:30",
    )
    assert [row[cell.heading] for cell in kept] == [
        *harmless,
        *(f"'{each}" for each in formulas[:5]),
        "x;'=A1",
        "x\n'=A1",
    ]


def test_an_offer_that_costs_nothing_has_no_minus_sign():
    workspace, caller = slotted(), Booking(name="Ann", type="Short")
    offer = find_offers(workspace, Wish(caller))[0]
    free = replace(offer, option=replace(offer.option, price=-0.0))
    assert str(as_json(free, workspace, caller)["added_cost"]) == "0.0"
