"""A network between a browser and the daemon, which can hold requests back or lose their answers."""
import contextlib
import socket
import threading
import time


class Network:
    def __init__(self, daemon_port: int) -> None:
        self.daemon_port = daemon_port
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.port: int = self.listener.getsockname()[1]
        # Requests that contain one of these wait until it is removed, or have their answers lost.
        self.holds: set[bytes] = set()
        self.cuts: set[bytes] = set()
        self.requests: list[bytes] = []
        self._doomed: list[socket.socket] = []
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self) -> None:
        with contextlib.suppress(OSError):
            while True:
                browser, _ = self.listener.accept()
                daemon = socket.create_connection(("127.0.0.1", self.daemon_port))
                for ends in [(browser, daemon, True), (daemon, browser, False)]:
                    threading.Thread(target=self._carry, args=ends, daemon=True).start()

    def _carry(self, source: socket.socket, sink: socket.socket, is_request: bool) -> None:
        with contextlib.suppress(OSError):
            while data := source.recv(65536):
                if is_request:
                    self.requests.append(data)
                while is_request and any(held in data for held in list(self.holds)):
                    time.sleep(0.05)
                if not is_request and source in self._doomed:
                    break
                if any(cut in data for cut in self.cuts) and is_request:
                    self._doomed.append(sink)
                sink.sendall(data)
        for end in (source, sink):
            with contextlib.suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def close(self) -> None:
        self.holds.clear()
        self.listener.close()
