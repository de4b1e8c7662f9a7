"""A network between a client and the daemon, which can be slow, hold requests back or lose their answers."""
import contextlib
import queue
import socket
import threading
import time

# Data on its way, with the time at which it arrives.
Wire = queue.Queue[tuple[float, bytes]]


class Network:
    def __init__(self, daemon_port: int) -> None:
        self.daemon_port = daemon_port
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.port: int = self.listener.getsockname()[1]
        # Requests that contain one of these wait until it is removed, or have their answers lost. All contain b"".
        self.holds: set[bytes] = set()
        self.cuts: set[bytes] = set()
        self.holds_answers = False
        self.round_trip = 0.0
        # In each direction.
        self.bits_per_second = float("inf")
        # In bytes of one connection that are on their way. The sender of more has to wait.
        self.takes_at_most = float("inf")
        self.bytes_carried = 0
        self.requests: list[bytes] = []
        self._sockets: list[socket.socket] = []
        self._doomed: list[socket.socket] = []
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self) -> None:
        with contextlib.suppress(OSError):
            while True:
                browser, _ = self.listener.accept()
                daemon = socket.create_connection(("127.0.0.1", self.daemon_port))
                self._sockets += [browser, daemon]
                for source, sink in [(browser, daemon), (daemon, browser)]:
                    wire: Wire = queue.Queue()
                    threading.Thread(target=self._take, args=(source, wire, source is browser), daemon=True).start()
                    threading.Thread(target=self._carry, args=(wire, source, sink, source is browser),
                                     daemon=True).start()

    def _take(self, source: socket.socket, wire: Wire, is_request: bool) -> None:
        with contextlib.suppress(OSError):
            while data := source.recv(65536):
                if is_request:
                    self.requests.append(data)
                wire.put((time.monotonic() + self.round_trip / 2, data))
                while wire.qsize() * len(data) > self.takes_at_most:
                    time.sleep(0.01)
        wire.put((0, b""))

    def _carry(self, wire: Wire, source: socket.socket, sink: socket.socket, is_request: bool) -> None:
        with contextlib.suppress(OSError):
            for due, data in iter(wire.get, (0, b"")):
                time.sleep(max(0, due - time.monotonic()) + 8 * len(data) / self.bits_per_second)
                self.bytes_carried += len(data)
                while any(held in data for held in list(self.holds)) if is_request else self.holds_answers:
                    time.sleep(0.05)
                if not is_request and source in self._doomed:
                    break
                if any(cut in data for cut in self.cuts) and is_request:
                    self._doomed.append(sink)
                sink.sendall(data)
        self._shut([source, sink])

    def cut_all(self) -> None:
        self._shut(self._sockets)

    @staticmethod
    def _shut(ends: list[socket.socket]) -> None:
        for end in list(ends):
            with contextlib.suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def close(self) -> None:
        self.takes_at_most = float("inf")
        self.holds.clear()
        self.holds_answers = False
        self.listener.close()
