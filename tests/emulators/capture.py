"""Vicon Nexus and Qualisys QTM, as far as they tell of a capture. They share no code with ours."""

import socket
import struct
import time
from itertools import count
from xml.sax.saxutils import quoteattr

from tests.emulators.device import Emulator
from tests.emulators.wires import LOOPBACK, free_port


def vicon_message(root, name="walk01", delay_ms=0, packet=1):
    fields = {"Name": name, "Notes": "", "Description": "", "DatabasePath": "D:/Lab/P01/"}
    if root != "CaptureStart":
        del fields["Notes"], fields["Description"]
    fields |= {"Delay": delay_ms, "PacketID": packet}
    body = "".join(f"<{key} VALUE={quoteattr(str(value))}/>" for key, value in fields.items())
    result = ' RESULT="SUCCESS"' if root == "CaptureStop" else ""
    heading = '<?xml version="1.0" encoding="UTF-8" standalone="no"?>'
    return f"{heading}<{root}{result}>{body}</{root}>\0".encode()


class Nexus:
    """`times_s` has the true time of each start and stop."""

    def __init__(self):
        self.port, self.times_s, self._packets = free_port(), [], count(1)
        self.listen = f"{LOOPBACK}:{self.port}"

    def send(self, datagram):
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            sender.bind((LOOPBACK, 0))
            sender.sendto(datagram, (LOOPBACK, self.port))

    def tell(self, root, name="walk01", delay_ms=33):
        datagram = vicon_message(root, name, delay_ms, next(self._packets))
        self.times_s.append(time.perf_counter() + delay_ms / 1000)
        self.send(datagram)
        return datagram


class Qtm(Emulator):
    """It greets a client, and takes nothing from it but its version."""

    def __init__(self, folder):
        super().__init__(folder, "tcp")
        self.server, self.times_s, self.commands = self.port.removeprefix("tcp://"), [], []
        self._greeted = None

    @staticmethod
    def packet(kind, data):
        return struct.pack("<II", 8 + len(data), kind) + data

    def tick(self, now_s):
        if (client := self.wire.host) is not None and client is not self._greeted:
            self._greeted = client
            self.send(self.packet(1, b"QTM RT Interface connected\0"))
        return 0.02

    def receive(self, data):
        self.commands.append(data[8:])
        if data != self.packet(1, b"Version 1.20\0"):
            self.violations.append(f"the host sent {data!r}")
        self.send(self.packet(1, b"Version set to 1.20\0"))

    def tell(self, event):
        if event in (3, 4):
            self.times_s.append(time.perf_counter())
        self.send(self.packet(6, bytes([event])))
