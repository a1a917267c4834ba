import os
import shlex
import subprocess
import sys

import pypdf
import pytest

from desktop.cli import main
from desktop.shell import system_check
from resources import EXAMPLES
from tests.support import ROOT

COSTS = "--end 11:00 --slot 10 --wait-cost 1 --idle-cost 2 --overtime-cost 3"
TEN = "plan --patients 10 --mean 15 --sd 7"


@pytest.mark.parametrize("name", ["day_list.csv", "day_list_european_excel.csv"])
def test_both_day_lists_cost_115_33(slotwise, name, tmp_path):
    result = slotwise(f"plan {name} {COSTS} --json --csv", tmp_path / "out.csv")
    assert (round(result["cost"], 2), result["proven_optimal"], result["patients"][6]) == (
        115.33,
        True,
        "=Patient G",
    )
    again = slotwise(f"plan {COSTS} --json", tmp_path / "out.csv")
    assert result.pop("as_booked") is None and again.pop("as_booked")["cost"] == pytest.approx(result["cost"])
    assert {**again, "solve_seconds": 0} == {**result, "solve_seconds": 0}


@pytest.mark.parametrize(
    ("line", "keys"),
    [
        (
            TEN,
            "patients times waits mean_wait idle overtime overtime_probability cost proven_optimal "
            "proven_for_order optimality_gap solve_seconds walk_in_wait margins",
        ),
        ("live --patients 4 --mean 10", "cost static_cost call_after"),
        ("interval --mean 10 --revenue 200", "every utilisation mean_wait time_in_clinic profit_rate"),
        (
            "capacity --requests-per-week 3 --session 'Thu 18:00-20:00 4' --mean 30",
            "list_wait room_wait overtime_probability overtime",
        ),
        (
            "learn log_clean.csv",
            "visits skipped types skipped_rows flagged_rows punctuality requests_per_week",
        ),
    ],
)
def test_released_json_keys_stay_and_a_table_is_the_default(slotwise, line, keys):
    assert slotwise(f"{line} --json").keys() >= set(keys.split())
    assert len(slotwise(line).splitlines()) >= 4


def test_only_the_best_times_in_the_given_order_are_called_proven(slotwise):
    best = slotwise(f"{TEN} --json")
    given, worse = (
        ",".join(map(str, times)) for times in (best["times"], [*best["times"][:-1], best["times"][-1] + 5])
    )
    lines = [
        f"--times {given}",
        f"--times {worse}",
        "--slot 0",
        "--reorder",
        "--walk-ins 1",
        "--proof-seconds 0",
    ]
    assert [slotwise(f"{TEN} {line} --json")["proven_optimal"] for line in lines] == [True] + [False] * 5


def test_real_life_options(slotwise):
    line = (
        "--break 9:00-9:20 --late-start 5 --turnaround 1 --max-sharing 1 --hold 10:00 --emergencies "
        "0.5,20,5 --arrival-sd 5"
    )
    result = slotwise(f"{TEN} {line} --json")
    assert (
        not any(60 <= time < 80 or time == 120 for time in result["times"]) and result["margins"]["cost"] > 0
    )


@pytest.mark.parametrize(
    ("line", "overtime"),
    [
        ("--patients 12 --mean 15 --walk-ins 1,10 --break 12:30-13:30", 9.6),
        ("--patients 16 --mean 15.1 --break 12:00-13:00", 15.3),
    ],
)
def test_a_break_after_the_end_is_no_overtime(slotwise, line, overtime):
    assert slotwise(f"plan {line} --end 12:00 --json")["overtime"] == pytest.approx(overtime, abs=0.3)


def test_nor_does_it_lengthen_a_session_with_no_given_end(slotwise):
    assert slotwise(f"{TEN} --break 13:00-14:00 --hold 14:00") == slotwise(TEN)


@pytest.mark.parametrize(
    ("line", "note"),
    [
        ("--patients 12", "ends early, at about 11:"),
        ("--patients 20", "Booked at or after the end, 12:00"),
        ("--patients 15 --hold 14:00", "no part of the session"),
    ],
)
def test_a_plan_says_what_a_scheduler_should_know(capsys, line, note):
    main(f"plan {line} --mean 15 --end 12:00".split())
    assert note in capsys.readouterr().err


def test_staying_to_the_end_counts_the_rest_as_idle(slotwise):
    result = slotwise("plan --patients 12 --mean 15 --end 12:00 --stays-to-end --json")
    assert result["idle"] == pytest.approx(60 + result["overtime"]) and result["proven_optimal"]


def test_the_other_models_through_the_command_line(slotwise):
    live = slotwise("live --patients 6 --mean 1 --idle-cost 1 --json")
    assert (live["cost"], live["call_after"][1][2]) == pytest.approx((4.18672, 1.67835), abs=1e-4)
    assert slotwise("interval --mean 1 --every 1 --doctors 2 --batch 2 --no-show 0.2 --json")[
        "mean_wait"
    ] == pytest.approx(0.95286, abs=1e-4)
    clinic = "--session 'Thu 18:00-22:00 8' --session 'Fri 14:00-16:00 4' --mean 30 --sd 24.4949 --phases 10"
    assert slotwise(f"capacity --requests-per-week 8 {clinic} --json")["list_wait"] == pytest.approx(
        5127, abs=1
    )


def test_backtest(slotwise, tmp_path):
    (path := tmp_path / "log.csv").write_text(
        "Day no,Secs used\n" + "".join(f"{k // 3},{600 + 37 * k}\n" for k in range(12))
    )
    line = "backtest --session-column 'day no' --duration-column 'Secs used' --unit s"
    result = slotwise(f"{line} --json", path)
    assert result["sessions"] == 2 and list(result["costs"]) == [
        "slotwise",
        "tuned_rule",
        "sized_rule",
        "mean_spaced",
        "bailey_welch",
        "every_10",
        "every_15",
    ]
    assert "Cost saved against" in slotwise(line, path)
    assert "session or date column" in slotwise("backtest", path)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("plan", "--patients"),
        ("paln", "invalid choice"),
        ("plan missing.csv", "no such file"),
        ("plan --patients 301 --mean 5", "at most 300"),
        ("plan --patients x", "--patients"),
        (f"{TEN} --mean nan", "must be a number"),
        (f"{TEN} --no-show 10", "from 0 to 1"),
        (f"{TEN} --end 07:00", "--end"),
        (f"{TEN} --start noon", "clock time"),
        (f"{TEN} --times 0,5", "2 times for 10"),
        (f"{TEN} --idle-cost 0 --overtime-cost 0", "wider gaps"),
        (f"{TEN} --csv missing/out.csv", "folder does not exist"),
        ("plan day_list.csv --csv day_list.csv", "overwritten"),
        ("plan log_us_start_end.csv", "has no length"),
        ("live --patients 0 --mean 5", "at least 1"),
        ("interval --mean 10 --every 9", "overloaded"),
        ("interval --mean 10 --revenue 5", "No interval pays"),
        ("capacity --requests-per-week 5 --session 'Thu 18:00-20:00 4' --mean 30", "2 more places"),
        ("capacity --requests-per-week 1 --session Thursday --mean 30", "--session takes"),
        ("learn log_clean.csv --type-column Kind", "no column “Kind”"),
        ("learn log_clean.csv --encoding klingon", "not a text encoding"),
        ("export day_list.csv out.csv", "not a Slotwise"),
        ("export version_1.slotwise out.doc", "must end in"),
        ("export version_1.slotwise out.ics --session 1 --timezone Mars", "time zone"),
    ],
)
def test_bad_input_is_one_line_and_status_2(slotwise, line, cause):
    assert cause in slotwise(line)


def test_export_needs_no_display(tmp_path):
    environment = {
        key: value for key, value in os.environ.items() if key not in ("DISPLAY", "QT_QPA_PLATFORM")
    }
    for ending in ("csv", "pdf"):
        command = [
            sys.executable,
            "-m",
            "desktop",
            "export",
            EXAMPLES["Family practice"],
            tmp_path / f"week.{ending}",
        ]
        subprocess.run([*command, "--week", "2027-03-04"], cwd=ROOT, env=environment, check=True)
    assert "2027-03-01" in (tmp_path / "week.csv").read_text(encoding="utf-8-sig")
    assert "Alder" in pypdf.PdfReader(tmp_path / "week.pdf").pages[0].extract_text()


@pytest.mark.skipif(sys.platform != "linux", reason="Linux only")
def test_a_missing_library_or_display_is_named(slotwise, monkeypatch):
    for name in ("QT_QPA_PLATFORM", "WAYLAND_DISPLAY", "DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(system_check, "_loads", lambda library: library != "libxcb-cursor.so.0")
    assert "apt install libxcb-cursor0" in slotwise("")
    monkeypatch.setattr(system_check, "_loads", lambda library: True)
    assert "no display" in slotwise("")


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere it would change the real menu")
def test_the_menu_shortcut_runs_this_copy(slotwise, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    slotwise("shortcut")
    entry = dict(
        line.split("=", 1)
        for line in (tmp_path / "applications/slotwise.desktop").read_text().splitlines()[1:]
    )
    assert shlex.split(entry["Exec"]) == [sys.executable, str(ROOT / "run.py"), "%f"]
    assert entry["MimeType"].rstrip(";") in (tmp_path / "mime/packages/slotwise.xml").read_text()
    slotwise("shortcut --remove")
    assert not list(tmp_path.rglob("slotwise.*"))
