"""Whom the remote's server lets in, where it listens, and how its command starts and ends."""

import os
import signal
import socket
import ssl
import sys
import time
from contextlib import closing
from dataclasses import replace
from datetime import timedelta
from hashlib import sha256
from http.client import HTTPSConnection
from ipaddress import ip_address
from urllib.parse import urlsplit

import pytest

from devices.errors import InputError
from tests.emulators.browser import ON_ANY_PORT
from tests.emulators.lab import Lab
from tests.emulators.screen import Line
from tests.emulators.served import Caller, Served
from tests.emulators.wires import LOOPBACK
from tests.support import configured
from tuner.desk.desk import Desk
from tuner.live.awake import kept_awake
from tuner.remote import address, certificate
from tuner.remote.address import listen_at, parse_address
from tuner.remote.certificate import certificate_for
from tuner.remote.host import Host


@pytest.mark.usefixtures("simulated_time")
def test_strangers_get_no_data_and_no_command(tmp_path):
    with Lab(tmp_path) as lab:
        served = Served(lab)
        caller = Caller(served.address)
        secret = urlsplit(served.address).fragment
        assert len(secret) >= 43 and caller.order("auto") == {}
        strangers = [
            (401, {"Authorization": None}),
            (401, {"Authorization": "Bearer "}),
            (401, {"Authorization": f"Bearer {secret[:-1]}"}),
            (401, {"Authorization": "Bearer é"}),
            (403, {"Origin": None}),
            (403, {"Origin": "null"}),
            (403, {"Origin": "http://127.0.0.1:1"}),
            (403, {"Host": "other.invalid", "Origin": "http://other.invalid"}),
        ]
        for status, headers in strangers:
            for path, body in (("/stop", b""), ("/look", {"ticket": None, "visible": True})):
                answer = caller.post(path, body, **headers)
                assert answer[0] == status and "mode" not in answer[1]
        assert caller.post("/", method="GET", Host="other.invalid")[0] == 403
        for path in ("/stop", "/look", "/../server.py"):
            assert caller.post(path, method="GET")[0] in (404, 405)
        status, page = caller.post("/", method="GET", Authorization=None, Origin=None)
        assert status == 200 and secret not in page and "//" not in page
        assert "default-src 'self'" in caller.response.getheader("Content-Security-Policy")

        caller.look()
        for status, body in (
            (413, b" " * 20_000),
            (400, b"[" * 10_000),
            (400, b"\xff"),
            (400, caller.message("fail")),
            (400, caller.message("up", channel=2)),
            (400, caller.message("answer", texts=["x" * 501])),
            (400, caller.message("answer", texts=["\ud800"])),
            (400, caller.message("auto", ticket=float("nan"))),
        ):
            assert caller.post("/order", body)[0] == status
        assert caller.look()["mode"] == "AUTO"
        assert caller.post("/stop", b"anything", **{"X-Screen": None})[0] == 200
        lab.wait_for(lambda: caller.look()["mode"] == "STOPPED", 0.5)


@pytest.mark.skipif(os.name != "posix", reason="it needs signals")
@pytest.mark.usefixtures("simulated_time")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL", "SIGSTOP"])
def test_pulses_end_with_the_desk_and_no_old_view_is_served(tmp_path, ending):
    with Lab(tmp_path, stimulator="p24") as lab:
        served = Served(lab, "--arm")
        caller = Caller(served.address)
        lab.in_mid_burst(lambda: served.process.send_signal(getattr(signal, ending)))
        lab.wait_for(lambda: lab.acted_s)
        time.sleep(2)
        assert lab.pulses_went_on_s() < (1.2 if ending == "SIGSTOP" else 0.25)
        if ending == "SIGSTOP":
            assert caller.post("/look", {"ticket": None, "visible": True})[0] == 503
            return
        with pytest.raises(ConnectionError):
            caller.look()
        assert served.finish() == {"SIGINT": 130, "SIGKILL": -9}[ending]
        assert "ALARM: No way to stop is heard" in served.printed


@pytest.fixture
def desk():
    line = Line(configured())
    return lambda host: Desk(line.walk.config, line, host)


def test_over_tls_it_shows_the_certificate_that_it_printed(tmp_path, desk):
    with closing(Host(replace(parse_address("127.0.0.1:0"), tls=True), tmp_path)) as host:
        line, caller = desk(host).loop, Caller(host.address)
        trust = ssl.create_default_context(cafile=next(tmp_path.glob("*.pem")))
        trust.verify_flags &= ~ssl.VERIFY_X509_STRICT  # as a browser, once it has been accepted
        caller.line = HTTPSConnection(LOOPBACK, urlsplit(host.address).port, context=trust)
        assert host.address.startswith("https://") and caller.post("/stop")[0] in (200, 503)
        shown = sha256(caller.line.sock.getpeercert(binary_form=True)).digest()
        assert shown.hex(":").upper() in " ".join(host.notes) and line.sent == [("stop",)]
        with pytest.raises(ConnectionError):
            Caller(host.address).post("/stop")


def test_each_run_has_its_own_secret_and_a_server_that_dies_is_an_alarm(tmp_path, desk):
    with (
        closing(Host(parse_address("127.0.0.1:0"), tmp_path)) as one,
        closing(Host(parse_address("127.0.0.1:0"), tmp_path)) as other,
    ):
        assert urlsplit(one.address).fragment != urlsplit(other.address).fragment
        watching = desk(one)
        one._process.kill()
        for _ in range(3000):
            if not watching.board.alarms:
                time.sleep(0.01)
                watching.beat()
        assert "server has ended" in watching.board.alarms[0] and not list(tmp_path.iterdir())


def test_the_certificate_is_kept_private_and_renewed(tmp_path, monkeypatch):
    names = ["192.0.2.7", "trolley.invalid"]
    first = certificate_for(names, tmp_path)
    assert certificate_for(names, tmp_path) == first != certificate_for(names[:1], tmp_path)
    assert sys.platform == "win32" or first.path.stat().st_mode & 0o077 == 0
    first.path.write_text(first.path.read_text()[:-200])
    monkeypatch.setattr(certificate, "_LIFE", timedelta(hours=1))
    mended = certificate_for(names, tmp_path)
    assert first != mended != certificate_for(names, tmp_path)
    with pytest.raises(InputError, match="may be written to"):
        certificate_for(names, first.path)


@pytest.mark.parametrize(
    ("listen", "url"),
    [
        (None, "http://127.0.0.1:1/"),
        ("::1", "http://[::1]:1/"),
        ("192.0.2.7:9000", "https://192.0.2.7:9000/"),
        ("[2001:db8::7]:9000", "https://[2001:db8::7]:9000/"),
        ("0.0.0.0", "https://192.0.2.8:1/"),
    ],
)
def test_any_address_but_loopback_has_tls(listen, url, monkeypatch):
    """Nothing is opened here."""
    monkeypatch.setattr(address, "_own_ips", lambda: [ip_address("192.0.2.8")])
    found = parse_address(listen)
    assert found.url(found.names[0], found.port or 1) == url


def test_a_busy_port_is_avoided_unless_it_was_asked_for(monkeypatch):
    with socket.create_server((LOOPBACK, 0)) as busy:
        port = busy.getsockname()[1]
        monkeypatch.setattr(address, "_USUAL_PORT", port)
        with listen_at(parse_address(None)) as listener:
            assert listener.getsockname()[0] == LOOPBACK and listener.getsockname()[1] != port
        with pytest.raises(InputError, match="in use"):
            listen_at(parse_address(f"{LOOPBACK}:{port}"))


@pytest.mark.parametrize(
    ("arguments", "cure"),
    [
        (("--listen", LOOPBACK), "Add --remote"),
        (("--remote", "--listen", ""), "not an address"),
        (("--remote", "--listen", "127.0.0.1:99999"), "not an address"),
        (("--remote", "--listen", "https://127.0.0.1/"), "not an address"),
        ((*ON_ANY_PORT, "--assess", "--arm"), "Leave out --arm"),
    ],
)
def test_bad_flags_name_their_cure(tuner, tmp_path, arguments, cure):
    result = tuner("run", "--headless", *arguments)
    assert result.returncode == 2 and cure in result.stderr and not list(tmp_path.iterdir())


def test_without_the_extra_it_says_how_to_get_it(tuner, monkeypatch):
    monkeypatch.setitem(sys.modules, "tuner.remote.host", None)
    assert '".[remote]"' in tuner("run", "--headless", "--remote").stderr


@pytest.mark.usefixtures("simulated_time")
def test_the_simulator_runs_in_real_time_and_opens_stopped(tuner):
    began_s = time.perf_counter()
    result = tuner("run", "--headless", *ON_ANY_PORT, "--strides", 3)
    assert result.returncode == 0 and time.perf_counter() - began_s > 3
    assert result.stdout.count("stopped") == 3 and "█" in result.stdout


def test_arming_with_no_console_and_no_remote_warns(tuner):
    run = ("run", "--headless", "--strides", 2)
    assert "WARNING: Only Ctrl-C" in tuner(*run, "--arm").stdout
    assert "WARNING" not in tuner(*run).stdout


def test_sleep_that_cannot_be_held_off_is_a_warning_with_a_real_stimulator(monkeypatch):
    real = configured(stimulator={"kind": "p24", "port": "none", "bench": True})
    with kept_awake(real) as warnings:
        assert warnings == []
    monkeypatch.setenv("WAKEPY_FORCE_FAILURE", "1")
    with kept_awake(real) as warnings, kept_awake(configured()) as none:
        assert "could not be held off" in warnings[0] and none == []
