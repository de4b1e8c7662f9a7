import os
import shutil

import pcs
import pytest
from dongle import Dongle
from harness import SCREENS, TOKEN, VIEW_TOKEN, Daemon, wait_for
from page import Page
from selenium import webdriver
from selenium.webdriver.chrome.service import Service


@pytest.fixture
def start(tmp_path):
    """Starts a daemon in real time, and expects it to stop cleanly afterwards."""
    started = []

    def start_daemon(*options, source=SCREENS / "seabios-no-boot-device.png", state="capturing"):
        started.append(Daemon(tmp_path, source, *options))
        started[-1].wait_for_state(state)
        if "--keyboard" in options:
            wait_for(lambda: started[-1].status()["keyboard"]["online"])
        return started[-1]

    yield start_daemon
    for daemon in started:
        assert daemon.stop() == 0, daemon.log()


@pytest.fixture
def tokens(tmp_path):
    """vgacd's options for both tokens."""
    (tmp_path / "token").write_text(TOKEN + "\n")
    (tmp_path / "view-token").write_text(VIEW_TOKEN + "\n")
    return ["--token-file", tmp_path / "token", "--view-token-file", tmp_path / "view-token"]


@pytest.fixture
def one_past_screen(tmp_path):
    """vgacd's options for a history that holds a screen of Linux."""
    (tmp_path / "history").mkdir()
    shutil.copy(SCREENS / "text/linux-vga-9x16.png", tmp_path / "history/00000001_1700000060000_signal-lost.png")
    return ["--state-dir", tmp_path]


@pytest.fixture
def dongle(tmp_path):
    model = Dongle(tmp_path / "tty")
    yield model
    model.unplug()


@pytest.fixture
def keyboard(dongle):
    """vgacd's options for that dongle."""
    return ["--keyboard", f"ch9329:{dongle.path}"]


@pytest.fixture
def start_pc(tmp_path):
    """Starts a PC in QEMU, and returns its process and the argument for --sim."""
    started = []

    def start_qemu(*options, kind=pcs.with_shell):
        started.append(kind(tmp_path, *options))
        return started[-1].process, started[-1].source

    yield start_qemu
    for pc in started:
        pc.close()


@pytest.fixture
def browser(tmp_path):
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ["headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking",
                 "disable-component-update", "disable-sync", "disable-dev-shm-usage", "window-size=1200,900",
                 f"user-data-dir={tmp_path}/profile"] + ["no-sandbox"] * (os.geteuid() == 0):
        options.add_argument("--" + flag)
    options.add_experimental_option("prefs", {"download.default_directory": str(tmp_path)})
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as chromium:
        yield chromium


@pytest.fixture
def open_page(browser):
    pages = []

    def open_one(daemon, token=""):
        pages.append(Page(browser, daemon, token))
        return pages[-1]

    yield open_one
    for page in pages:
        page.network.close()
