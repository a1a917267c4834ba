"""The public API and the docs' examples."""

import doctest
import inspect
import re
import shlex
import subprocess
import sys
from collections import Counter

import pytest

import core
from desktop.cli import main
from tests.support import ROOT

PAGES = sorted([ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("resources/help/*.md")])
# A later release may add to this, but never take away or reorder.
RELEASED_API = {
    "Break": "start minutes",
    "Conditions": "breaks late_start turnaround last_booking most_sharing held walk_ins arrival_offset "
    "arrival_sd clinicians",
    "Costs": "wait idle overtime",
    "Duration": "mean sd shape samples",
    "IntervalClinic": "length doctors batch no_show",
    "Patient": "length no_show name time not_before not_after",
    "Schedule": "order times waits waits_90 chances_over_limit mean_wait idle overtime overtime_probability "
    "mean_finish cost finish",
    "Session": "patients length slot costs conditions wait_limit",
    "WalkIns": "per_hour length priority",
    "call_policy": "patients mean costs",
    "evaluate_times": "session times",
    "interval_figures": "clinic every",
    "most_profitable_interval": "clinic revenue time_cost",
    "plan_session": "session reorder equal_gaps",
    "prove_schedule": "session schedule seconds",
}


def test_the_command_line_loads_no_qt():
    code = "import sys, desktop.cli as c; c.main('plan --patients 3 --mean 9'.split()); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True
    ).stdout
    assert "desktop.cli.export" in loaded and "PySide6" not in loaded


def test_the_released_api_keeps_its_names_and_arguments():
    assert set(core.__all__) == {"InputError", *RELEASED_API}
    for name, arguments in RELEASED_API.items():
        assert " ".join(inspect.signature(getattr(core, name)).parameters).startswith(arguments)


def test_no_two_classes_have_one_name():
    sources = (
        path.read_text(encoding="utf-8") for top in ("core", "desktop") for path in (ROOT / top).rglob("*.py")
    )
    names = Counter(name for source in sources for name in re.findall(r"(?m)^class (\w+)", source))
    assert len(names) > 300 and not [name for name, count in names.items() if count > 1]


def test_the_glossary_names_what_the_code_has():
    rows = re.findall(r"(?m)^\|.*\|(.*)\|$", (ROOT / "docs/glossary.md").read_text(encoding="utf-8"))
    names = {part for row in rows for name in re.findall(r"`([\w.]+)`", row) for part in name.split(".")}
    source = "\n".join(path.read_text(encoding="utf-8") for path in (ROOT / "core").rglob("*.py"))
    defined = set(re.findall(r"(?m)^\s*(?:class |def )?(\w+)(?:\(|:| =)", source))
    assert len(names) > 30 and not names - defined


def test_the_python_examples_in_the_docs():
    text = (ROOT / "docs/python.md").read_text(encoding="utf-8").replace("```", "")
    result = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, "python.md", None, 0))
    assert result.attempted > 10 and not result.failed


@pytest.mark.parametrize(
    ("command", "expected"),
    re.findall(
        r"(?m)^\$ slotwise (.*)\n([^`$]*)", (ROOT / "docs/command-line.md").read_text(encoding="utf-8")
    ),
)
def test_the_commands_in_the_docs(command, expected, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert (
        main(
            [
                str(ROOT / word) if word.startswith(("tests/", "resources/")) else word
                for word in shlex.split(command)
            ]
        )
        == 0
    )
    assert capsys.readouterr().out.strip() == expected.strip()


def test_links_in_the_docs_lead_somewhere():
    links = [
        (page, link)
        for page in PAGES
        for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    ]
    assert links and [link for page, link in links if not (page.parent / link).exists()] == []
