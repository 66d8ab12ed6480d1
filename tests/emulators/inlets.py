"""A recorder of Lab Streaming Layer. Run as a module, it records a walk and prints what it got."""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path

from tests.emulators import namespace
from tests.emulators.capture import Nexus
from tests.support import ROOT

NAMES = ("samples", "currents", "strides", "marks")


class Inlets:
    def __init__(self):
        namespace.enter()
        import pylsl

        self.got, self._inlets = {name: [] for name in NAMES}, {}
        self._ahead_s = pylsl.local_clock() - time.perf_counter()
        for name in NAMES:
            (info,) = pylsl.resolve_byprop("name", f"peroneal-tuner {name}", timeout=60)
            self._inlets[name] = pylsl.StreamInlet(info)
            self._inlets[name].open_stream(timeout=60)
        self.labels = {
            name: inlet.info(timeout=60).get_channel_labels()
            for name, inlet in self._inlets.items()
        }

    def pull(self):
        """Each is its time by `perf_counter`, and then its values."""
        for name, inlet in self._inlets.items():
            for values, stamp_s in zip(*inlet.pull_chunk(), strict=True):
                self.got[name].append([stamp_s - self._ahead_s, *values])


def record(folder):
    """With no current, so that no freeze of the computer can end it."""
    namespace.enter()
    nexus, config, protocol = Nexus(), folder / "lab.toml", folder / "protocol.toml"
    default = (ROOT / "configs" / "default.toml").read_text(encoding="utf-8")
    config.write_text(f'{default}[lab]\nlsl = true\nvicon_listen = "{nexus.listen}"\n', "utf-8")
    protocol.write_text('[[block]]\ncondition = "off"\nmode = "stopped"\nstrides = 999\n', "utf-8")
    arguments = ["--config", config, "--protocol", protocol, "--out", folder / "walk.sqlite"]
    command = [sys.executable, "-m", "tuner", "run", "--headless", *arguments]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as walk:
        try:
            inlets = Inlets()
            nexus.tell("CaptureStart", "gait 1")
            while walk.poll() is None and len(inlets.got["strides"]) < 2:
                time.sleep(0.05)
                inlets.pull()
        finally:
            walk.send_signal(signal.SIGINT)
        while walk.poll() is None:
            time.sleep(0.05)
            inlets.pull()
    print(json.dumps({**inlets.got, "labels": inlets.labels, "told_s": nexus.times_s}))


if __name__ == "__main__":
    record(Path(sys.argv[1]))
