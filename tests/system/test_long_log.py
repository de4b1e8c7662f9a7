"""That a log of any length is listed whole, a piece at a time."""
import json
import subprocess

import pytest
from harness import VGACTL, run

LINES = 300_000


@pytest.fixture
def daemon(start, tmp_path):
    (tmp_path / "screen.log").write_text("".join(
        f"2026-01-31T09:30:00.250Z line {number} of a log that has gone on all night\n" for number in range(LINES)))
    return start("--state-dir", tmp_path, "--log-size", 64, "--sim-fault", "no-signal@0+999", state="no-signal")


def numbers_in(texts):
    return [int(text.split("line ")[1].split()[0]) for text in texts]


def test_it_is_listed_whole_and_in_any_part(daemon):
    def listing(query):
        result = daemon.ask("GET", f"/api/log?{query}").json()["result"]
        return numbers_in(line["text"] for line in result["lines"]), result["more"]

    assert listing("") == (list(range(LINES)), False)
    assert listing("last=700&before=1001") == (list(range(300, 1000)), True)
    assert listing("last=700&before=701") == (list(range(700)), False)
    assert listing("grep=0000 of&last=2".replace(" ", "+")) == ([LINES - 20_000, LINES - 10_000], True)
    assert listing("after=5&first=2") == ([5, 6], False) and listing("last=0") == ([], True)
    assert numbers_in(daemon.control("log").stdout.splitlines()) == list(range(LINES))
    assert numbers_in(daemon.control("log", "-n", 4500).stdout.splitlines()) == list(range(LINES - 4500, LINES))
    with daemon.open("GET", "/api/events?last=1") as events:
        assert numbers_in([next(line.decode() for line in events if b"all night" in line)]) == [LINES - 1]
    follow = [VGACTL, "--socket", daemon.socket, "--json", "log", "--follow"]
    with subprocess.Popen(follow, stdout=subprocess.PIPE) as log:
        assert numbers_in(json.loads(log.stdout.readline())["text"] for _ in range(LINES)) == list(range(LINES))
        log.kill()


def test_a_long_listing_is_sent_as_it_is_made_and_can_be_had_in_pages(daemon):
    with daemon.open("GET", "/api/log") as answer:
        assert answer.getheader("Content-Length") is None and answer.read(100).startswith(b'{"ok":true')
    page = daemon.ask("GET", "/api/log?first=10").json()["result"]
    assert page["next"] == {"after": 10, "before": LINES + 1}
    assert run("sh", "-c", f"{VGACTL} --socket {daemon.socket} log | head -n 1").stdout.endswith("all night\n")
