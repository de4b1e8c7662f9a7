"""A model of the CH9329 on a pseudo-terminal, and of the PC with a US layout behind it."""
import os
import select
import struct
import termios
import threading
import time
import tty
from pathlib import Path

PLAIN = "abcdefghijklmnopqrstuvwxyz1234567890\n\x1b\b\t -=[]\\\0;'`,./"
SHIFTED = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ!@#$%^&*()\n\x1b\b\t _+{}|\0:"~<>?'
CAPS_LOCK = 0x39
NO_KEYS = bytes(8)
BITS_A_SECOND = {termios.B9600: 9600, termios.B115200: 115200}


class Pc:
    """What a PC makes of a boot keyboard's reports."""

    def __init__(self) -> None:
        self.reports = [NO_KEYS]
        self.text = ""
        self.caps_lock = False
        # Each is whether it is absolute, the buttons, x, y and the wheel.
        self.mouse_reports: list[tuple[bool, int, int, int, int]] = []

    def take(self, report: bytes) -> None:
        for key in set(report[2:]) - set(self.reports[-1][2:]) - {0}:
            self.caps_lock ^= key == CAPS_LOCK
            if key - 4 < len(PLAIN):
                shifted = bool(report[0] & 0x22) != (self.caps_lock and key - 4 < 26)
                self.text += (SHIFTED if shifted else PLAIN)[key - 4]
        if report != self.reports[-1]:
            self.reports.append(report)

    def has_keys_down(self) -> bool:
        return self.reports[-1] != NO_KEYS

    def has_buttons_down(self) -> bool:
        return any({absolute: buttons for absolute, buttons, *_ in self.mouse_reports}.values())

    def clicks(self) -> list[tuple[int, int, int]]:
        """The buttons and the pointer's place at each press. Like some Linux PCs, it heeds only relative ones."""
        found, place, down = [], (0, 0), 0
        for absolute, buttons, x, y, _ in self.mouse_reports:
            if absolute:
                place = (x, y)
                continue
            if buttons & ~down:
                found.append((buttons, *place))
            down = buttons
        return found

    def wheel_steps(self) -> int:
        """It takes the wheel only from relative reports too."""
        return sum(wheel for absolute, *_, wheel in self.mouse_reports if not absolute)


def frame(command: int, data: bytes) -> bytes:
    body = bytes([0x57, 0xAB, 0, command, len(data)]) + data
    return body + bytes([sum(body) % 256])


class Dongle:
    """It hears only at its own rate, and bytes take their time on the wire.

    `mishap` strikes when the PC has got `mishap_after` characters.
    """

    def __init__(self, path: Path, rate: int = termios.B9600) -> None:
        self.path = path
        self.rate = rate
        self.pc = Pc()
        self.enumerated = True
        self.mishap = ""
        self.mishap_after = 0
        self.hung = False
        self.resets = 0
        self.plug()

    def plug(self) -> None:
        self.master, self.slave = os.openpty()
        tty.setraw(self.slave)
        self.path.symlink_to(os.ttyname(self.slave))
        self.plugged = True
        self.thread = threading.Thread(target=self._serve, daemon=True)
        self.thread.start()

    def unplug(self) -> None:
        self.plugged = False
        self.thread.join()
        self.path.unlink()
        os.close(self.master)
        os.close(self.slave)

    def _serve(self) -> None:
        unread = b""
        while self.plugged:
            if not select.select([self.master], [], [], 0.05)[0]:
                unread = b""  # A pause ends a frame.
                continue
            unread += os.read(self.master, 256)
            while len(unread) > 5 and len(unread) > 5 + unread[4]:
                request, unread = unread[:6 + unread[4]], unread[6 + unread[4]:]
                if termios.tcgetattr(self.slave)[5] == self.rate:
                    self._carry(request)
                    reply = self._answer(request)
                    self._carry(reply)
                    os.write(self.master, reply)

    def _carry(self, data: bytes) -> None:
        """A byte has a start and a stop bit too."""
        time.sleep(10 * len(data) / BITS_A_SECOND[self.rate])

    def _answer(self, request: bytes) -> bytes:
        command, data = request[3], request[5:-1]
        if request != frame(command, data):
            return frame(command | 0xC0, b"\xe4")
        if command == 0x0F:
            self.hung = False
            self.resets += 1
            self.pc.take(NO_KEYS)
            return frame(0x8F, b"\0")
        if self.hung:
            return b""
        if command == 0x01:
            return frame(0x81, bytes([0x30, self.enumerated, 2 * self.pc.caps_lock, 0, 0, 0, 0, 0]))
        if (command, data[:1], len(data)) in [(0x04, b"\2", 7), (0x05, b"\1", 5)]:
            buttons, x, y, wheel = struct.unpack("<xBHHb" if command == 0x04 else "<xBbbb", data)
            self.pc.mouse_reports.append((command == 0x04, buttons, x, y, wheel))
            return frame(command | 0x80, b"\0")
        if command != 0x02 or len(data) != 8:
            return frame(command | 0xC0, b"\xe3")
        return self._press(data)

    def _press(self, report: bytes) -> bytes:
        mishap = ""
        if any(report[2:]) and len(self.pc.text) == self.mishap_after:
            mishap, self.mishap = self.mishap, ""
        if mishap == "error":
            return frame(0xC2, b"\xe6")
        if self.enumerated:
            self.pc.take(report)
        self.hung = mishap == "hang"
        done = frame(0x82, b"\0")
        return {"hang": b"", "lost-reply": b"", "noise": b"\x57\xff" + frame(0x81, bytes(8)) + done}.get(mishap, done)


def sample_text(length: int) -> str:
    """Every character of the layout, with runs of the same one, which are the easiest to lose."""
    characters = "".join(map(chr, range(32, 127))) + "\n\t"
    return "".join(characters[at * at // 7 % len(characters)] for at in range(length))
