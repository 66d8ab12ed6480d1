"""What Vicon and Qualisys send, and whatever else may come in their place."""

import select
import socket
import struct
from contextlib import closing

import pytest
from hypothesis import given
from hypothesis import strategies as st

from devices.addresses import Endpoint, parse_endpoint
from devices.lab import qualisys, vicon
from tests.emulators.capture import Nexus, Qtm, vicon_message
from tests.emulators.wires import LOOPBACK

START = vicon_message("CaptureStart", "Gång 1", 33, 7)


def test_vicons_start_and_stop():
    assert vicon.decode(START) == ("start", "Gång 1", 0.033, "7")
    assert vicon.decode(vicon_message("CaptureStop"))[:3] == ("stop", "walk01", 0)
    assert vicon.decode(b"<CaptureStart/>") == ("start", "", 0, "")


@pytest.mark.parametrize(
    "datagram",
    [
        b"",
        START[:-9],
        START.decode().encode("utf-16"),
        vicon_message("CaptureComplete"),
        *(vicon_message("CaptureStart", delay_ms=bad) for bad in (-1, "nan", "1e9", "soon")),
        b'<!DOCTYPE a [<!ENTITY b "c">]><CaptureStart><Name VALUE="&b;"/></CaptureStart>',
    ],
)
def test_a_malformed_datagram_is_ignored(datagram):
    assert vicon.decode(datagram) is None


@given(st.integers(0, len(START)), st.integers(0, 9), st.binary(max_size=9))
def test_no_damage_makes_it_raise_or_gives_a_name_that_steers_a_terminal(at, cut, junk):
    message = vicon.decode(START[:at] + junk + START[at + cut :])
    assert message is None or (message.name.isprintable() and 0 <= message.delay_s <= 60)


@pytest.mark.parametrize(("sender", "marks"), [(None, 2), ("127.0.0.1", 2), ("127.0.0.2", 0)])
def test_repeats_and_strangers_give_no_mark(sender, marks):
    nexus, found = Nexus(), []
    source = vicon.Vicon(parse_endpoint(nexus.listen), sender)
    for now_s in (0, 0.1, 60):
        nexus.send(START)
        select.select([source.fileno()], [], [], 10)
        found += source.read(now_s)
    source.close()
    assert [mark.host_s for mark in found] == [0.033, 60.033][:marks]


packets = st.lists(st.tuples(st.integers(0, 8), st.binary(max_size=20)), max_size=5)


@given(packets, st.integers(1, 12))
def test_qtms_packets_are_found_however_the_stream_is_cut(sent, size):
    stream, decoder = b"".join(Qtm.packet(*each) for each in sent), qualisys.Decoder()
    pieces = (stream[at : at + size] for at in range(0, len(stream), size))
    assert [packet for piece in pieces for packet in decoder.feed(piece)] == sent


@pytest.mark.parametrize("size", [0, 7, 2**20])
def test_an_impossible_size_is_not_qtm(size):
    assert qualisys.Decoder().feed(struct.pack("<II", size, 6)) is None


@pytest.mark.skipif(not hasattr(socket, "TCP_KEEPIDLE"), reason="this system sets its own probes")
def test_the_system_probes_a_silent_qtm_and_gives_up_within_five_seconds():
    with socket.create_server((LOOPBACK, 0)) as server:
        client = qualisys.Qualisys(Endpoint(*server.getsockname()))
        with closing(client), socket.fromfd(client.fileno(), server.family, server.type) as line:
            idle_s, apart_s, probes = (
                line.getsockopt(socket.IPPROTO_TCP, option)
                for option in (socket.TCP_KEEPIDLE, socket.TCP_KEEPINTVL, socket.TCP_KEEPCNT)
            )
            assert line.getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)
    assert idle_s + probes * apart_s <= 5
