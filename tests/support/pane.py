"""A shell in a real tmux of its own, in which `vgactl console` runs as a user would run it."""
import shlex
from pathlib import Path

from harness import VGACTL, Argument, run, wait_for


class Pane:
    def __init__(self, socket: Path, columns: int = 80, rows: int = 26) -> None:
        self.socket = socket
        # Python's readline can export a size of its own, which ncurses would prefer to the pane's.
        self.tmux("-f", "/dev/null", "set", "-g", "status", "off", ";", "new-session", "-d", "-x", columns, "-y", rows,
                  "env", "-u", "LINES", "-u", "COLUMNS", "PS1=host$ ", "sh")
        self.wait_for_text("host$")

    def tmux(self, *arguments: Argument) -> str:
        result = run("env", "LC_ALL=C.UTF-8", "tmux", "-S", self.socket, *arguments)
        assert result.returncode == 0, result.stderr
        return result.stdout

    def open_console(self, *arguments: Argument, environment: str = "") -> None:
        self.type(f'clear; {environment} {shlex.join(map(str, [VGACTL, *arguments]))}; echo "ended with $?"\r')

    def press(self, *keys: str) -> None:
        self.tmux("send-keys", *keys)

    def type(self, text: str) -> None:
        self.tmux("send-keys", "-H", *(f"{byte:x}" for byte in text.encode()))

    def paste(self, text: str) -> None:
        self.tmux("set-buffer", text, ";", "paste-buffer", "-p")

    def lines(self, with_styles: bool = False) -> list[str]:
        return [line.rstrip() for line in self.tmux("capture-pane", "-pe" if with_styles else "-p").splitlines()]

    def value(self, name: str) -> str:
        return self.tmux("display-message", "-p", f"#{{{name}}}").strip()

    def cursor(self) -> tuple[int, int]:
        return int(self.value("cursor_y")), int(self.value("cursor_x"))

    def wait_for_text(self, text: str, seconds: float = 90) -> None:
        try:
            wait_for(lambda: text in "\n".join(self.lines()), seconds)
        except AssertionError:
            raise AssertionError("\n".join([f"{text!r} never appeared in:", *self.lines()])) from None

    def wait_until_live(self) -> None:
        wait_for(lambda: self.lines()[-1].startswith(" LIVE"))

    def close(self) -> None:
        self.tmux("kill-server")
