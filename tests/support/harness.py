"""Runs the built programs as a user would, and compares pictures."""
import http.client
import io
import json
import os
import re
import socket
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Optional, Union

import numpy as np
import websocket
from numpy.typing import NDArray
from PIL import Image

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / os.environ.get("VGAC_BUILD", "build")
SCREENS = ROOT / "tests/screens"
VGACD = BUILD / "daemon/vgacd"
VGACTL = BUILD / "cli/vgactl"
TOKEN = "a-token-of-good-length"
VIEW_TOKEN = "a-token-for-watching"

Argument = Union[str, Path, float]
Pixels = NDArray[np.int16]


def run(*command: Argument, stdin: str = "") -> "subprocess.CompletedProcess[str]":
    return subprocess.run([str(part) for part in command], input=stdin, capture_output=True, text=True, timeout=600)


def simulate(source: Argument, seconds: float, *options: Argument) -> Any:
    """Runs vgacd in virtual time, and returns its last status."""
    result = run(VGACD, "--sim", source, "--sim-fast", "--duration", seconds, *options)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stderr.splitlines()[-1])


def wait_for(condition: Callable[[], Any], seconds: float = 90) -> Any:
    """The limit only ends a test that has failed: no test depends on how long anything takes."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.05)
    return value


def pixels(source: Union[Path, bytes], size: Optional[tuple[int, int]] = None) -> Pixels:
    image = Image.open(io.BytesIO(source) if isinstance(source, bytes) else source).convert("RGB")
    return np.asarray(image.resize(size, Image.NEAREST) if size else image, dtype=np.int16)


def is_right(shown: Pixels, source: Pixels) -> bool:
    return shown.shape == source.shape and bool(np.abs(shown - source).max() <= 42)


def shows(video_frame: Pixels, screen: Path) -> bool:
    """Whether a scaled frame has the screen's brightness at the middle of every pixel, and its colours overall."""
    source = pixels(screen)
    height, width, _ = source.shape
    rows = ((np.arange(height) + 0.5) * video_frame.shape[0] / height).astype(int)
    columns = ((np.arange(width) + 0.5) * video_frame.shape[1] / width).astype(int)
    error = video_frame[rows][:, columns] - source
    return bool(np.abs(error @ [0.299, 0.587, 0.114]).max() <= 42 and np.abs(error).mean() < 6)


def is_card(video_frame: Pixels) -> bool:
    """Whether this is the card that stands in for a picture, whose ground is blue."""
    return bool(video_frame[0, 0, 2] > 30)


@dataclass
class Answer:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    def json(self) -> Any:
        return json.loads(self.body)


class Daemon:
    """vgacd on the simulated board in real time, with its API on a socket and on a free port.

    Unless the options say how it listens or name a token, anybody may watch on the loopback address.
    """

    def __init__(self, folder: Path, source: Argument, *options: Argument) -> None:
        self.socket = folder / "control.sock"
        self.log_file = folder / "vgacd.log"
        self.was_killed = False
        output = [] if "--output" in options else ["--output", "none"]
        listen = [] if "--listen" in options else ["--listen", "127.0.0.1:0"]
        if listen and not {"--token-file", "--view-token-file"} & set(options):
            listen.append("--anonymous-view")
        command = [VGACD, "--sim", source, "--socket", self.socket, *listen, *output, *options]
        with self.log_file.open("w") as log:
            # Under nohup the daemon would inherit an ignored SIGHUP, and go on ignoring it.
            self.process = subprocess.Popen(["env", "--default-signal", *map(str, command)], stderr=log)
        self.port = int(wait_for(lambda: re.search(r"the page is at \S+:(\d+)/", self.log()))[1])

    def log(self) -> str:
        return self.log_file.read_text()

    def connect(self, tcp: bool = False) -> socket.socket:
        connection = socket.socket(socket.AF_INET if tcp else socket.AF_UNIX)
        connection.settimeout(60)
        connection.connect(("127.0.0.1", self.port) if tcp else str(self.socket))
        return connection

    def open(self, method: str, target: str, tcp: bool = False, body: str = "",
             **headers: str) -> http.client.HTTPResponse:
        connection = http.client.HTTPConnection("127.0.0.1", self.port)
        connection.sock = self.connect(tcp)
        named = {name.replace("_", "-"): value for name, value in headers.items()}
        connection.request(method, target, body.encode() or None, headers={"Connection": "close", **named})
        return connection.getresponse()

    def ask(self, method: str, target: str, tcp: bool = False, body: str = "", **headers: str) -> Answer:
        with self.open(method, target, tcp, body, **headers) as response:
            return Answer(response.status, response.headers, response.read())

    def websocket(self, tcp: bool = False, query: str = "", origin: Optional[str] = None, **headers: str) -> Any:
        return websocket.create_connection(
            f"ws://127.0.0.1:{self.port}/api/ws{query}", socket=self.connect(tcp), origin=origin,
            suppress_origin=origin is None, header={name.replace("_", "-"): value for name, value in headers.items()})

    def status(self) -> Any:
        return self.ask("GET", "/api/status").json()

    def wait_for_state(self, state: str) -> None:
        wait_for(lambda: self.status()["state"] == state)

    def control(self, *arguments: Argument, stdin: str = "") -> "subprocess.CompletedProcess[str]":
        return run(VGACTL, "--socket", self.socket, *arguments, stdin=stdin)

    def run_menu_script(self, name: str) -> "subprocess.CompletedProcess[str]":
        return run("env", f"VGAC_SOCKET={self.socket}", f"PATH={VGACTL.parent}:{os.environ['PATH']}",
                   "sh", "-x", ROOT / "tests/menus" / name)

    def relay_edges(self) -> list[tuple[int, str]]:
        return [(int(relay), edge) for relay, edge in re.findall(r"simulated relay (\d) (\w+)", self.log())]

    def wait_for_relay_edges(self, edges: list[tuple[int, str]]) -> None:
        """A thread of its own writes the log, so an edge gets there some time after its press is answered."""
        wait_for(lambda: len(self.relay_edges()) >= len(edges))
        assert self.relay_edges() == edges

    def has_pressed(self) -> bool:
        return bool(self.status()["relays"]["presses"])

    def peak_megabytes(self) -> float:
        return int(re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{self.process.pid}/status").read_text())[0]) / 1000

    def crash(self) -> None:
        self.process.kill()
        self.process.wait()
        self.was_killed = True

    def stop(self) -> int:
        self.process.terminate()
        return 0 if self.was_killed else self.process.wait(60)


def tell(connection: Any, kind: str, **event: Any) -> None:
    connection.send(json.dumps({"event_type": kind, "event": event}))


def next_event(connection: Any, *kinds: str) -> Any:
    """The WebSocket's next message of one of these kinds."""
    while (message := json.loads(connection.recv()))["event_type"] not in kinds:
        pass
    return message


def make_certificate(folder: Path, name: str = "cert", *options: Argument) -> list[Argument]:
    """Returns vgacd's options for it. The given ones are openssl's."""
    certificate, key = folder / f"{name}.pem", folder / f"{name}.key"
    run("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-subj", "/CN=kvm",
        "-addext", "subjectAltName=IP:127.0.0.1", "-out", certificate, "-keyout", key, *options)
    return ["--tls-cert", certificate, "--tls-key", key]


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def next_part(stream: http.client.HTTPResponse) -> tuple[dict[str, str], bytes]:
    """The headers and the picture of an MJPEG stream's next part."""
    while stream.readline().strip() != b"--boundarydonotcross":
        pass
    headers = dict(line.decode().strip().split(": ") for line in iter(stream.readline, b"\r\n"))
    return headers, stream.read(int(headers["Content-Length"]))


def firmware_image(size: int = 2000) -> bytes:
    """With a vector table that the LPC2148 would start."""
    vectors = [0xE59FF018] * 8
    vectors[5] = -7 * vectors[0] % 2**32
    return b"".join(word.to_bytes(4, "little") for word in vectors) + bytes(i % 251 for i in range(size - 32))
