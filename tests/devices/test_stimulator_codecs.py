import pytest
from hypothesis import given
from hypothesis import strategies as st

from devices.stimulators import generic_codec, rehastim2_codec, sciencemode_codec
from devices.stimulators.currents import rounded_down_ua
from devices.stimulators.packets import Packet

SM, RS = sciencemode_codec, rehastim2_codec
KNOWN = [
    (SM, Packet(0, 0, b"\0"), "F0 81 55 81 58 81 55 81 55 00 00 00 0F"),
    (SM, Packet(2, 4), "F0 81 55 81 59 81 9C 81 78 08 04 0F"),
    (SM, Packet(23, 5, b"\0"), "F0 81 55 81 58 81 81 81 0F 5C 05 00 0F"),
    (SM, Packet(52, 1, b"\0"), "F0 81 55 81 58 81 03 81 F0 D0 01 00 0F"),
    (SM, Packet(60, 3, b"\x0a\1\0"), "F0 81 55 81 45 81 A2 81 CA 81 A5 03 0A 01 00 0F"),
    (
        SM,
        Packet(1, 2, SM.pulse_data(1, 250, 20_000)),
        "F0 81 55 81 4E 81 D3 81 AF 04 02 82 81 5A A5 50 00 06 44 B0 00 81 5A A4 10 00 0F",
    ),
    (RS, Packet(0, 1, b"\1"), "F0 81 47 81 56 00 01 01 0F"),
    (RS, Packet(220, 4), "F0 81 0F 81 57 DC 04 0F"),
    (RS, Packet(15, 4), "F0 81 A7 81 56 81 5A 04 0F"),
    (RS, Packet(2, 30, RS.one_shot_list_data([1, 2])), "F0 81 E7 81 5C 021E0003000D000000 0F"),
    (RS, Packet(3, 32, b"\0\1\x2c\x14\0\0\xf0\x10"), "F0 8109 815E 0320 00012C14 000081A510 0F"),
]
NOISE = st.lists(
    st.binary(max_size=30) | st.sampled_from([b"\xf0", b"\x81", b"\x0f", b"\xf0\x81", b"$1 K "]),
    max_size=20,
).map(b"".join)


@pytest.mark.parametrize(("codec", "packet", "wire"), KNOWN)
def test_known_packets(codec, packet, wire):
    assert codec.encode(packet) == bytes.fromhex(wire)
    assert codec.decoder().feed(bytes.fromhex(wire)) == [packet]


def test_pulses_match_science_mode_4():
    library = pytest.importorskip("science_mode_4")

    @given(st.integers(0, 63), st.integers(1, 8), st.integers(10, 1000), st.integers(1, 260))
    def check(number, channel, width_us, half_ma):
        theirs = library.PacketLowLevelChannelConfig()
        theirs.number, theirs.execute_stimulation = number, True
        theirs.connector, theirs.channel = divmod(channel - 1, 4)
        points = [(width_us, half_ma / 2), (100, 0), (width_us, -half_ma / 2)]
        theirs.points = [library.ChannelPoint(*point) for point in points]
        ours = Packet(number, 2, SM.pulse_data(channel, width_us, half_ma * 500))
        assert SM.encode(ours) == library.Protocol.packet_to_bytes(theirs)

    check()


def test_pulses_match_pysciencemode():
    build = pytest.importorskip("pysciencemode.utils").packet_construction
    for ma in range(12, 131, 2):  # it escapes 10 without need
        data = RS.fire_data(300, {5: 20_000, 2: ma * 1000})
        theirs = build(ma, "StartChannelListMode", [0, 1, 44, ma, 0, 1, 44, 20])
        assert RS.encode(Packet(ma, 32, data)) == theirs


@pytest.mark.parametrize("codec", [SM, RS, generic_codec])
@given(noise=NOISE, cut=st.integers(0, 11), size=st.integers(1, 99), number=st.integers(0, 63))
def test_decoder_finds_frames_after_noise_and_a_cut_frame(codec, noise, cut, size, number):
    packet = Packet(number, ord("K"), b"123 armed")
    frame, decoder = codec.encode(packet), codec.decoder()
    stream = noise + frame[:cut] + frame * 2
    found = [p for at in range(0, len(stream), size) for p in decoder.feed(stream[at : at + size])]
    assert found[-2:] == [packet, packet]


@pytest.mark.parametrize("codec", [SM, RS, generic_codec])
@given(noise=NOISE)
def test_decoder_never_grows(codec, noise):
    decoder = codec.decoder()
    for _ in range(3):
        decoder.feed(noise * 20)
        assert len(decoder.held) <= decoder.longest_bytes


@pytest.mark.parametrize("codec", [SM, RS, generic_codec])
def test_no_flipped_bit_gives_another_packet(codec):
    packet = Packet(7, ord("K"), b"123")
    for bit in range(8 * len(codec.encode(packet))):
        frame = bytearray(codec.encode(packet))
        frame[bit // 8] ^= 1 << bit % 8
        assert codec.decoder().feed(bytes(frame)) in ([], [packet])


@given(st.floats(0, 130), st.sampled_from([0.001, 0.5, 2.0]))
def test_rounding_goes_down_by_less_than_a_step(current_ma, step_ma):
    assert current_ma - step_ma - 1e-9 < rounded_down_ua(current_ma, step_ma) / 1000 <= current_ma


def test_whole_microamps_are_kept():
    assert all(rounded_down_ua(ua / 1000, 0.001) == ua for ua in range(3000))
