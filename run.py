"""Run Slotwise from a checkout, setting up `.venv` with the locked versions on first use.

python run.py [ARGS]      the same as `slotwise [ARGS]`
python run.py test        the tests; further arguments go to pytest
python run.py lint        ruff, mypy and the import layers
python run.py benchmark   the speed and memory figures
python run.py bundle      the double-click app, in dist/
"""

import hashlib
import os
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

# One more than the cores, since window tests spend part of their time waiting.
TEST_PROCESSES = str(min((os.cpu_count() or 1) + 1, 4))
# Task name: the dependency group it needs, and the modules it runs.
TASKS = {
    "test": (
        "dev",
        [["desktop.shell.system_check"], ["pytest", "-n", TEST_PROCESSES, "--dist", "worksteal"]],
    ),
    "lint": ("dev", [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["tests.layers"]]),
    "benchmark": ("dev", [["tests.benchmarks"]]),
    "bundle": ("bundle", [["resources.bundle.build"]]),
}


def read_toml(name: str) -> dict:
    import tomllib  # after the version check: it is new in Python 3.11

    return tomllib.loads((ROOT / name).read_text(encoding="utf-8"))


def locked_versions() -> str:
    """uv.lock as pip constraints, so that set-up needs no tool but pip."""
    lines = []
    for package in read_toml("uv.lock")["package"]:
        if "registry" in package["source"]:
            markers = " or ".join(f"({marker})" for marker in package.get("resolution-markers", []))
            lines.append(f"{package['name']}=={package['version']}" + (f" ; {markers}" if markers else ""))
    return "\n".join(lines)


def set_up(group: str) -> None:
    """Install the app's dependencies and those of `group`, unless this lock is installed already."""
    lock = hashlib.sha256((ROOT / "uv.lock").read_bytes()).hexdigest()[:16]
    stamps = [VENV / f"installed-{name}-{lock}" for name in {"app", group}]
    if PYTHON.exists() and all(stamp.exists() for stamp in stamps):
        return
    print("Setting up .venv with the locked versions. This happens once.", file=sys.stderr)
    if not PYTHON.exists() or not any(VENV.glob("installed-*")):
        venv.create(VENV, with_pip=True, clear=True, symlinks=os.name != "nt")
    for stale in VENV.glob("installed-*"):
        if not stale.name.endswith(lock):
            stale.unlink()
    project = read_toml("pyproject.toml")
    wanted = project["project"]["dependencies"] + project["dependency-groups"].get(group, [])
    constraints = VENV / "constraints.txt"
    constraints.write_text(locked_versions(), encoding="utf-8")
    install = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*install, "-c", str(constraints), *wanted], check=True, stdout=sys.stderr)
    for stamp in stamps:
        stamp.touch()


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - any Python may be asked to run this file
        print("Slotwise needs Python 3.11 or newer.", file=sys.stderr)
        return 2
    task = TASKS.get(arguments[0]) if arguments else None
    try:
        set_up(task[0] if task else "app")
    except (subprocess.CalledProcessError, OSError) as error:
        print(
            f"Set-up failed: {error}\nCheck the network. Debian and Ubuntu also need python3-venv.",
            file=sys.stderr,
        )
        return 1
    if task is None:
        # -P keeps a folder named `core` or `desktop` in the user's directory from shadowing ours.
        command = [str(PYTHON), "-P", "-m", "desktop", *arguments]
        environment = {**os.environ, "PYTHONPATH": str(ROOT)}
        if os.name != "nt":
            os.execve(PYTHON, command, environment)
        return subprocess.call(command, env=environment)
    for module in task[1]:
        if status := subprocess.call([str(PYTHON), "-m", *module, *arguments[1:]], cwd=ROOT):
            return status
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
