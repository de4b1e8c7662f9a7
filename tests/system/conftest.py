import pytest
from harness import SCREENS, Daemon


@pytest.fixture
def start(tmp_path):
    """Starts a daemon in real time, and expects it to stop cleanly afterwards."""
    started = []

    def start_daemon(*options, source=SCREENS / "seabios-no-boot-device.png", state="capturing"):
        started.append(Daemon(tmp_path, source, *options))
        started[-1].wait_for_state(state)
        return started[-1]

    yield start_daemon
    for daemon in started:
        assert daemon.stop() == 0, daemon.log()
