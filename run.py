"""Run Slotwise from a checkout, setting up `.venv` with the locked versions on first use.

python run.py [ARGS]      the same as `slotwise [ARGS]`
python run.py test        the tests; further arguments go to pytest
python run.py oldest      the tests, with each dependency at its lower bound
python run.py lint        ruff, mypy and the import layers
python run.py benchmark   the speed and memory figures
python run.py bundle      the double-click app, in dist/
"""

from __future__ import annotations  # so that an old Python gets as far as being told that it is too old

import hashlib
import os
import platform
import re
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
# Started from a shortcut on Windows, nothing may open a console: closing it would kill the app.
WINDOWLESS = Path(sys.executable).name.lower() == "pythonw.exe"
PYTHON = VENV / (
    "Scripts/pythonw.exe" if WINDOWLESS else "Scripts/python.exe" if os.name == "nt" else "bin/python"
)
OLDEST_VENV = ROOT / "build" / "oldest"

# The oldest systems that all the wheels in uv.lock support. A test keeps these in step with it.
NEEDED_MACOS = "14"
NEEDED_GLIBC = {"x86_64": "2.34", "aarch64": "2.39"}

# One more than the cores, since window tests spend part of their time waiting.
TEST_PROCESSES = str(min((os.cpu_count() or 1) + 1, 4))
TESTS = [["desktop.shell.system_check"], ["pytest", "-n", TEST_PROCESSES, "--dist", "worksteal"]]
# Task name: the dependency group it needs, and the modules it runs.
TASKS = {
    "test": ("dev", TESTS),
    "oldest": ("dev", TESTS),
    "lint": ("dev", [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["tests.layers"]]),
    "benchmark": ("dev", [["tests.benchmarks"]]),
    "bundle": ("bundle", [["resources.bundle.build"]]),
}


def read_toml(name: str) -> dict:
    import tomllib  # after the version check: it is new in Python 3.11

    return tomllib.loads((ROOT / name).read_text(encoding="utf-8"))


def locked_versions(only: list[str] | None = None) -> str:
    """uv.lock as pip constraints, so that set-up needs no tool but pip."""
    lines = []
    for package in read_toml("uv.lock")["package"]:
        if "registry" in package["source"] and (only is None or package["name"] in only):
            markers = " or ".join(f"({marker})" for marker in package.get("resolution-markers", []))
            lines.append(f"{package['name']}=={package['version']}" + (f" ; {markers}" if markers else ""))
    return "\n".join(lines)


def install(python: Path, wanted: list[str], versions: str) -> None:
    constraints = python.parent.parent / "constraints.txt"
    constraints.write_text(versions, encoding="utf-8")
    pip = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "-c", str(constraints), *wanted], check=True, stdout=sys.stderr)


def set_up(group: str) -> Path:
    """Install the app's dependencies and those of `group`, unless this lock is installed already."""
    lock = hashlib.sha256((ROOT / "uv.lock").read_bytes()).hexdigest()[:16]
    stamps = [VENV / f"installed-{name}-{lock}" for name in {"app", group}]
    if PYTHON.exists() and all(stamp.exists() for stamp in stamps):
        return PYTHON
    print("Setting up .venv with the locked versions. This happens once.", file=sys.stderr)
    if not PYTHON.exists() or not any(VENV.glob("installed-*")):
        venv.create(VENV, with_pip=True, clear=True, symlinks=os.name != "nt")
    for stale in VENV.glob("installed-*"):
        if not stale.name.endswith(lock):
            stale.unlink()
    project = read_toml("pyproject.toml")
    wanted = project["project"]["dependencies"] + project["dependency-groups"].get(group, [])
    install(PYTHON, wanted, locked_versions())
    for stamp in stamps:
        stamp.touch()
    return PYTHON


def set_up_oldest(group: str) -> Path:
    """Install each dependency at exactly its lower bound, with the locked tools of `group`."""
    print("Setting up build/oldest with the lower bounds.", file=sys.stderr)
    venv.create(OLDEST_VENV, with_pip=True, symlinks=os.name != "nt")
    project, python = read_toml("pyproject.toml"), OLDEST_VENV / PYTHON.relative_to(VENV)
    # Asked for the lowest version, a resolver would pass over a bound that cannot be installed.
    bounds = [each.replace(">=", "==") for each in project["project"]["dependencies"]]
    tools = project["dependency-groups"][group]
    install(python, bounds + tools, locked_versions(only=tools))
    return python


def system_shortfall() -> str:
    """Say what the locked Qt needs and what this computer has, or nothing if that is enough."""
    if platform.system() == "Darwin":
        name, needed, present = "macOS", NEEDED_MACOS, platform.mac_ver()[0]
        if present == "10.16":  # what every later macOS tells a Python that was built for an older one
            return ""
    elif platform.system() == "Linux":
        if (machine := platform.machine()) not in NEEDED_GLIBC:
            return f"Qt needs an x86-64 or a 64-bit ARM processor, and this computer has {machine}."
        library, version = platform.libc_ver()
        name, needed, present = "glibc", NEEDED_GLIBC[machine], version if library == "glibc" else ""
    else:
        return ""
    if version_numbers(present) >= version_numbers(needed):
        return ""
    has = f"{name} {present}" if present else f"no {name}"
    return f"The locked Qt needs {name} {needed} or newer, and this computer has {has}."


def version_numbers(version: str) -> list[int]:
    return [int(each) for each in re.findall(r"\d+", version)]


def set_up_advice(is_oldest: bool) -> str:
    if shortfall := system_shortfall():
        return f"{shortfall} See docs/installing.md."
    advice = "Check the network. Debian and Ubuntu also need python3-venv."
    return f"The lower bounds must exist for this Python, and fit together. {advice}" if is_oldest else advice


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - any Python may be asked to run this file
        print("Slotwise needs Python 3.11 or newer.", file=sys.stderr)
        return 2
    task = TASKS.get(arguments[0]) if arguments else None
    is_oldest = arguments[:1] == ["oldest"]
    try:
        python = (set_up_oldest if is_oldest else set_up)(task[0] if task else "app")
    except (subprocess.CalledProcessError, OSError) as error:
        print(f"Set-up failed: {error}\n{set_up_advice(is_oldest)}", file=sys.stderr)
        return 1
    if task is None:
        # -P keeps a folder named `core` or `desktop` in the user's directory from shadowing ours.
        command = [str(python), "-P", "-m", "desktop", *arguments]
        environment = {**os.environ, "PYTHONPATH": str(ROOT)}
        if os.name != "nt":
            os.execve(python, command, environment)
        return subprocess.call(command, env=environment)
    for module in task[1]:
        if status := subprocess.call([str(python), "-m", *module, *arguments[1:]], cwd=ROOT):
            return status
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
