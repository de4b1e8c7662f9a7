"""Redfish with Debian's own clients, judged by what the simulated PC's power then is."""
import json
import socket
import sys

import pytest
import sushy
from harness import TOKEN, VIEW_TOKEN, make_certificate, run, wait_for

NO_SYNC = ("--sim-fault", "no-signal@0+999")
SYSTEM = "/redfish/v1/Systems/0"
RESET = SYSTEM + "/Actions/ComputerSystem.Reset"
SESSIONS = "/redfish/v1/SessionService/Sessions"


def reset(daemon, kind):
    return daemon.ask("POST", RESET, body=json.dumps({"ResetType": kind})).status


def power_state(daemon):
    return daemon.ask("GET", SYSTEM).json()["PowerState"]


@pytest.mark.parametrize("trusted", [False, True])
def test_without_sync_it_is_paused_and_off_only_after_our_own_long_press_with_trust_sync(start, trusted):
    daemon = start(*NO_SYNC, "--long-press-time", 0.5, *["--trust-sync"] * trusted, state="no-signal")
    assert power_state(daemon) == "Paused" and reset(daemon, "Nmi") == 400
    assert daemon.ask("POST", RESET, body="[").status == 400
    wait_for(lambda: reset(daemon, "ForceOff") == 204)
    assert power_state(daemon) == ("Off" if trusted else "Paused")
    assert reset(daemon, "On") == (204 if trusted else 400) and daemon.status()["relays"]["presses"] == 1 + trusted
    assert power_state(daemon) == "Paused" and reset(daemon, "ForceRestart") == (409 if trusted else 204)


def test_a_cycle_does_not_click_a_pc_that_has_stayed_on(start):
    daemon = start("--long-press-time", 0.5)
    assert reset(daemon, "PowerCycle") == 502 and daemon.status()["relays"]["presses"] == 1


def test_a_session_has_the_rights_of_its_token_until_it_is_closed_and_errors_have_the_standards_shape(start, tokens):
    daemon = start(*tokens)

    def log_in(password):
        return daemon.ask("POST", SESSIONS, True, json.dumps({"UserName": "admin", "Password": password}))

    def set_boot(session):
        return daemon.ask("PATCH", SYSTEM, True, json.dumps({"Boot": {"BootSourceOverrideTarget": "None"}}),
                          X_Auth_Token=session.headers["X-Auth-Token"])

    error = log_in("wrong").json()["error"]
    assert error["code"] == error["@Message.ExtendedInfo"][0]["MessageId"] == "Base.1.8.NoValidSession"
    admin = log_in(TOKEN)
    viewer = [log_in(VIEW_TOKEN) for _ in range(100)][-1]
    assert (admin.status, set_boot(admin).status, set_boot(viewer).status) == (201, 204, 403)
    assert daemon.ask("GET", SYSTEM).json()["Boot"]["BootSourceOverrideTarget"] == "None"
    for session, status in [(viewer, 404), (admin, 204)]:
        closing = daemon.ask("DELETE", admin.headers["Location"], True, X_Auth_Token=session.headers["X-Auth-Token"])
        assert closing.status == status
    assert set_boot(admin).status == 401 and "no route" in daemon.ask("GET", "/redfish/v1/x").json()["error"]["message"]


@pytest.mark.parametrize("is_ignored", [False, True])
def test_a_setting_that_has_no_effect_is_refused(start, is_ignored):
    def patch(**settings):
        return daemon.ask("PATCH", SYSTEM, body=json.dumps(settings))

    daemon = start(*["--ignore-boot-override"] * is_ignored)
    for boot in [{"BootSourceOverrideTarget": "None", "BootSourceOverrideEnabled": "Once"},
                 {"BootSourceOverrideEnabled": "Disabled", "BootSourceOverrideMode": "UEFI"}]:
        assert patch(Boot=boot).status == 204
    answer = patch(Boot={"BootSourceOverrideTarget": "Pxe", "BootSourceOverrideEnabled": "Once"})
    assert answer.status == patch(Boot={"BootOrder": ["Boot0001"]}).status == (204 if is_ignored else 400)
    assert patch(AssetTag="rack 7").status == patch(Boot="Pxe").status == 400
    if not is_ignored:
        info, = answer.json()["error"]["@Message.ExtendedInfo"]
        assert info["MessageId"] == "Base.1.8.PropertyValueNotInList" and "ignore-boot-override" in info["Message"]
        assert info["MessageArgs"] == ["Pxe", "BootSourceOverrideTarget"]


class Pc:
    """The simulated PC behind a daemon that serves TLS. Its power is asked of QEMU itself."""

    def __init__(self, start_pc, start, tokens, folder):
        self.monitor = folder / "second-qmp"
        source = start_pc("-qmp", f"unix:{self.monitor},server=on,wait=off")[1]
        self.daemon = start(*tokens, *make_certificate(folder), "--trust-sync", source=source)
        self.address = f"127.0.0.1:{self.daemon.port}"
        self.certificate = str(folder / "cert.pem")
        self.folder = folder

    def is_on(self):
        with socket.socket(socket.AF_UNIX) as monitor:
            monitor.connect(str(self.monitor))
            monitor.sendall(b'{"execute":"qmp_capabilities"}{"execute":"query-status"}')
            return next(json.loads(line)["return"]["running"] for line in monitor.makefile() if '"running"' in line)

    def await_power(self, is_on, state):
        wait_for(lambda: self.is_on() == is_on and power_state(self.daemon) == state)

    def shut_itself_down(self):
        assert self.daemon.control("wait", "--text", "^pc#", "--timeout", 180).returncode == 0
        self.daemon.control("power")
        self.await_power(False, "Paused")

    def run(self, *command):
        result = run("env", f"REQUESTS_CA_BUNDLE={self.certificate}", "no_proxy=127.0.0.1", "LC_ALL=C.UTF-8",
                     f"HOME={self.folder}", *command)
        return result.returncode, result.stdout.strip()


@pytest.fixture
def pc(start_pc, start, tokens, tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "cert.pem"))
    return Pc(start_pc, start, tokens, tmp_path)


def test_sushy_logs_in_and_switches_it(pc):
    login = sushy.auth.SessionAuth(username="admin", password=TOKEN)
    system = sushy.Sushy(f"https://{pc.address}/redfish/v1", auth=login, verify=pc.certificate).get_system()

    def state():
        system.refresh()
        return system.power_state

    assert state() == sushy.PowerState.ON and system.boot.allowed_values == ["None"]
    system.reset_system(sushy.ResetType.FORCE_OFF)
    assert state() == sushy.PowerState.OFF and not pc.is_on()
    system.set_system_boot_options(sushy.BootSource.NONE)
    system.reset_system(sushy.ResetType.ON)
    pc.await_power(True, "On")
    system.reset_system(sushy.ResetType.POWER_CYCLE)
    assert pc.daemon.status()["relays"]["presses"] == 4
    pc.shut_itself_down()
    assert state() == sushy.PowerState.PAUSED
    system.reset_system(sushy.ResetType.ON)
    pc.await_power(True, "On")
    login.close()
    assert pc.daemon.ask("GET", SESSIONS).json()["Members"] == []


def test_ansible_switches_it(pc):
    def has_changed(command):
        status, output = pc.run(
            "ansible", "localhost", "-e", f"ansible_python_interpreter={sys.executable}", "-m",
            "community.general.redfish_command", "-a",
            f"category=Systems command={command} baseuri={pc.address} username=admin password={TOKEN} timeout=60")
        assert status == 0, output
        return '"changed": true' in output

    assert not has_changed("PowerOn") and pc.is_on()
    assert has_changed("PowerForceOff") and not pc.is_on()
    assert has_changed("PowerOn")
    pc.shut_itself_down()
    assert has_changed("PowerOn")
    pc.await_power(True, "On")


def test_fence_redfish_and_redfishtool_switch_it(pc):
    def fence(action):
        return pc.run("/usr/sbin/fence_redfish", "--ip=127.0.0.1", f"--ipport={pc.daemon.port}", "--ssl-secure",
                      "--username=admin", f"--password={TOKEN}", f"--action={action}")[1]

    assert [fence("status"), fence("off"), fence("status")] == ["Status: ON", "Success: Powered OFF", "Status: OFF"]
    assert not pc.is_on() and fence("on") == "Success: Powered ON"
    pc.shut_itself_down()
    # It takes every state but "Off" for on, so it can start this PC only after it has fenced it.
    assert fence("on") == "Success: Already ON" and not pc.is_on()
    assert fence("off") == "Success: Powered OFF" and not pc.is_on()
    assert pc.run("redfishtool", "-r", pc.address, "-S", "Always", "-u", "admin", "-p", TOKEN, "-A", "Session",
                  "Systems", "-1", "reset", "On")[0] == 0
    pc.await_power(True, "On")
