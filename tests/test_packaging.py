"""The declared dependencies, and the systems that the locked ones need."""

import ast
import re
import subprocess
import sys
from importlib import metadata

import pytest

import run
from tests.support import ROOT

DEPENDENCIES = run.read_toml("pyproject.toml")["project"]["dependencies"]
LOCKED = run.read_toml("uv.lock")["package"]


def plain(requirement):
    return requirement.partition(">=")[0].lower().replace("_", "-")


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module


def test_the_dependencies_are_what_the_app_imports():
    ours = {"core", "desktop", "resources"}
    paths = [path for top in ours for path in (ROOT / top).rglob("*.py")]
    modules = {name.partition(".")[0] for path in paths for name in imported_by(path)}
    providers = metadata.packages_distributions()
    needed = {plain(providers[name][0]) for name in modules - ours - sys.stdlib_module_names}
    assert needed == set(map(plain, DEPENDENCIES))


def test_the_lock_has_the_declared_bounds():
    (project,) = (each for each in LOCKED if each["name"] == "slotwise")
    locked = {each["name"] + each["specifier"] for each in project["metadata"]["requires-dist"]}
    assert locked == {each.lower() for each in DEPENDENCIES}


def test_the_oldest_task_asks_for_each_bound_exactly(monkeypatch):
    asked = []
    monkeypatch.setattr("venv.create", lambda *_, **__: None)
    monkeypatch.setattr(run, "install", lambda *arguments: asked.extend(arguments))
    monkeypatch.setattr("subprocess.call", lambda command, cwd: int(command[0] != str(asked[0])))
    assert run.main(["oldest"]) == 0
    python, wanted, constraints = asked
    assert not python.is_relative_to(run.VENV)
    exact = [found[1] for each in wanted if (found := re.fullmatch(r"([\w-]+)==[\d.]+", each))]
    assert list(map(plain, exact)) == list(map(plain, DEPENDENCIES))
    assert "pytest==" in constraints and "shiboken6" not in constraints


def oldest_system(tag):
    """The lowest version for which every locked package that has such wheels has one."""
    lowest = []
    for package in LOCKED:
        names = " ".join(wheel["url"] for wheel in package.get("wheels", ()))
        if versions := [(int(major), int(minor)) for major, minor in re.findall(tag, names)]:
            lowest.append(min(versions))
    return "{}.{}".format(*max(lowest)).removesuffix(".0")


def test_the_stated_systems_are_those_that_the_lock_needs():
    macos = {oldest_system(rf"macosx_(\d+)_(\d+)_(?:{chip}|universal2)") for chip in ("arm64", "x86_64")}
    glibc = {chip: oldest_system(rf"manylinux_(\d+)_(\d+)_{chip}") for chip in ("x86_64", "aarch64")}
    assert (macos, glibc) == ({run.NEEDED_MACOS}, run.NEEDED_GLIBC)
    stated = f"macOS {run.NEEDED_MACOS}, or glibc {glibc['x86_64']} on x86-64 and {glibc['aarch64']} on ARM"
    for page in ("README.md", "docs/installing.md"):
        assert stated in " ".join((ROOT / page).read_text(encoding="utf-8").split())


@pytest.mark.parametrize(
    ("system", "machine", "version", "advice"),
    [
        ("Darwin", "arm64", "13.7.1", "needs macOS 14 or newer, and this computer has macOS 13.7.1."),
        ("Darwin", "x86_64", "14.0", "Check the network."),
        ("Darwin", "x86_64", "10.16", "Check the network."),
        ("Linux", "x86_64", "2.31", "needs glibc 2.34 or newer, and this computer has glibc 2.31."),
        ("Linux", "x86_64", "2.9", "this computer has glibc 2.9."),
        ("Linux", "x86_64", "2.34", "Check the network."),
        ("Linux", "aarch64", "2.36", "needs glibc 2.39 or newer, and this computer has glibc 2.36."),
        ("Linux", "x86_64", "", "this computer has no glibc."),
        ("Linux", "armv7l", "2.41", "this computer has armv7l."),
        ("Windows", "AMD64", "", "Check the network."),
    ],
)
def test_a_failed_set_up_names_its_cause(system, machine, version, advice, monkeypatch, capsys):
    def fail(group):
        raise subprocess.CalledProcessError(1, "pip")

    monkeypatch.setattr(run, "set_up", fail)
    monkeypatch.setattr("platform.system", lambda: system)
    monkeypatch.setattr("platform.machine", lambda: machine)
    monkeypatch.setattr("platform.mac_ver", lambda: (version, ("", "", ""), machine))
    monkeypatch.setattr("platform.libc_ver", lambda: ("glibc" if version else "", version))
    assert run.main(["lint"]) == 1
    said = capsys.readouterr().err
    assert advice in said and ("network" in said) == ("network" in advice)
