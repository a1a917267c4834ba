"""A screen on which to drive the built app from outside: the Linux one, or the Windows one under Wine."""

import os
import shutil
import subprocess
import time
from contextlib import contextmanager, suppress
from pathlib import Path, PureWindowsPath

from desktop.printing.export_formats import FORMATS
from tests.support import ROOT

BUNDLE = Path(os.environ.get("SLOTWISE_BUNDLE") or ROOT / "dist/Slotwise").resolve()
IS_WINDOWS = (BUNDLE / "Slotwise.exe").exists()


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.1)
    return result


def tool(name):
    found = shutil.which(name)
    assert found, f"{name} is not installed"
    return found


class Desktop:
    def __init__(self, display, home):
        self.home, self.processes = home, []
        self.environment = {"DISPLAY": display, "HOME": str(home), "PATH": "/nonexistent", "LANG": "C.UTF-8"}
        self.manager = subprocess.Popen([tool("openbox")], env=self.environment)

    def close(self):
        for process in (*self.processes, self.manager):
            process.terminate()
            process.wait()

    def named(self, word):
        """A path as the app's system writes it."""
        return str(word)

    def command(self, *words):
        return [self.named(word) for word in words]

    def start(self, *words, **variables):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        environment = self.environment | variables
        self.processes.append(subprocess.Popen(self.command(*words), env=environment, cwd=self.home, **pipes))
        return self.processes[-1]

    def run(self, *words, **variables):
        return output_of(self.start(*words, **variables))

    def running(self, word):
        """The IDs of the processes on this desktop that have the word in their command line."""
        found, home = [], f"HOME={self.home}".encode()
        for process in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                is_named = word.encode() in (process / "cmdline").read_bytes()
                if is_named and home in (process / "environ").read_bytes().split(b"\0"):
                    found.append(process.name)
        return found

    def xdotool(self, *words):
        command = [tool("xdotool"), *map(str, words)]
        return subprocess.run(command, env=self.environment, capture_output=True, text=True).stdout.strip()

    @property
    def title(self):
        return self.xdotool("getactivewindow", "getwindowname")

    def wait_for_window(self, title):
        wait_for(lambda: title in self.title)
        time.sleep(1)

    def ask_for(self, dialog, *keys):
        """Press the keys until the dialog opens: the app refuses while it works its answer out."""

        def has_opened():
            if self.title == "Slotwise":
                self.xdotool("key", "Escape")
            elif self.title.endswith("– Slotwise"):
                self.xdotool("key", *keys)
            time.sleep(2)
            return dialog in self.title

        wait_for(has_opened)

    def pick(self, dialog, path):
        self.wait_for_window(dialog)
        self.xdotool("key", "Home", "shift+End")  # Wine does not select the name that is suggested
        if IS_WINDOWS and dialog == "Export":  # Wine adds the ending of the kind that is chosen in its list
            self.xdotool("type", "--delay", 10, self.named(path.with_suffix("")))
            self.xdotool("key", "Tab", *["Down"] * list(FORMATS).index(path.suffix))
        else:
            self.xdotool("type", "--delay", 10, self.named(path))
        self.xdotool("key", "Return")

    def import_(self, dialog, path):
        self.pick(dialog, path)
        self.wait_for_window(f"Import {path.name}")

        def is_accepted():  # Return does nothing until the preview is ready
            self.xdotool("key", "Return")
            time.sleep(2)
            return self.title.endswith("– Slotwise")

        wait_for(is_accepted)

    def export(self, keys, name, dialog="Export"):
        self.ask_for(dialog, *keys.split())
        self.pick(dialog, path := self.home / name)
        wait_for(path.exists)

        def has_the_keyboard():  # when Wine's file dialog closes, no window gets it
            self.xdotool("search", "--onlyvisible", "--name", ". Slotwise$", "windowactivate")
            time.sleep(1.5)
            return self.title.endswith("– Slotwise")

        wait_for(has_the_keyboard)
        return path


class WineDesktop(Desktop):
    """It works in a copy of WINEPREFIX, so that it changes and stops nothing of the user's."""

    def __init__(self, display, home):
        self.prefix = home / "wine"
        self.loader = tool(os.environ.get("WINELOADER", "wine"))
        self.server = tool(os.environ.get("WINESERVER", "wineserver"))
        shutil.copytree(os.environ.get("WINEPREFIX") or Path.home() / ".wine", self.prefix, symlinks=True)
        super().__init__(display, home)
        self.environment |= {name: value for name, value in os.environ.items() if name.startswith("WINE")}
        self.environment |= {"WINEPREFIX": str(self.prefix), "WINEDEBUG": "-all"}
        # Started by a later command, Wine's services would hold that command's pipes open.
        for command in ([self.server, "--persistent"], [self.loader, "wineboot"]):
            subprocess.run(command, env=self.environment, check=True)

    def close(self):
        for option in ("--kill", "--wait"):
            subprocess.run([self.server, option], env=self.environment)
        super().close()
        shutil.rmtree(self.prefix)

    def named(self, word):
        if not isinstance(word, Path):
            return str(word)
        if word.is_relative_to(drive := self.prefix / "drive_c"):
            return str(PureWindowsPath("C:/", word.relative_to(drive)))
        return str(PureWindowsPath("Z:", word))

    def command(self, *words):
        return [self.loader, *super().command(*words)]


def output_of(process):
    output, errors = process.communicate(timeout=300)
    assert process.returncode == 0, (output + errors).decode(errors="replace")
    return output


@contextmanager
def desktop_in(home):
    """The screen's last picture stays in `home`, in the format of xwd."""
    reading, writing = os.pipe()
    options = f"-displayfd {writing} -noreset -screen 0 1366x768x24 -fbdir .".split()
    server = subprocess.Popen([tool("Xvfb"), *options], pass_fds=[writing], cwd=home)
    os.close(writing)
    try:
        desktop = (WineDesktop if IS_WINDOWS else Desktop)(f":{int(os.read(reading, 16))}", home)
        try:
            yield desktop
        finally:
            shutil.copy(home / "Xvfb_screen0", home / "screen.xwd")
            desktop.close()
    finally:
        os.close(reading)
        server.terminate()
        server.wait()
