"""A network namespace with nothing but loopback, for what opens ports on every interface."""

import socket
import struct
import subprocess
import sys
from functools import cache

from tests.support import ROOT

_UNSHARE = ["unshare", "--user", "--map-root-user", "--net"]
_SET_FLAGS, _UP = 0x8914, 0x1 | 0x8 | 0x40  # SIOCSIFFLAGS; up, loopback and running


def isolated(*arguments, **options):
    """Python with these arguments. It must call `enter` before it opens anything."""
    command = [*_UNSHARE, sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8", **options)


def enter():
    import fcntl

    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        raise SystemExit("there are interfaces other than loopback")
    with socket.socket() as any_socket:
        fcntl.ioctl(any_socket, _SET_FLAGS, struct.pack("16sH22x", b"lo", _UP))


@cache
def why_not():
    """Empty if one can be made."""
    try:
        done = isolated("-c", "from tests.emulators.namespace import enter; enter()")
    except OSError:
        return "no network namespace can be made: this system has no unshare"
    cause = done.stderr.strip().rpartition("\n")[2]
    return f"no loopback-only network namespace can be made: {cause}" if done.returncode else ""
