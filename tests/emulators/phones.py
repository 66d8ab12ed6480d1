"""Real pages on the simulated clock: theirs moves in step with it, by a tenth of a second.

So a busy machine makes these tests slower, and never makes a link seem lost. The browser can still
shift a run by milliseconds, which changes the walk's noise, so a test must hold for any noise.
"""

import asyncio
import os
import signal
import socket
import time
from contextlib import suppress
from urllib.parse import urlsplit

from playwright.async_api import async_playwright

from tests.emulators.browser import LAUNCH, PHONE, touch
from tests.emulators.simulated_time.clock import in_real_time
from tests.emulators.wires import LOOPBACK

STEP_S = 0.1
_SPIES = """
const spied = (window.spied = { flying: 0, buzzes: [], tones: 0, locks: 0 });
const realFetch = fetch;
window.fetch = async (...given) => {
  spied.flying++;
  try {
    const response = await realFetch(...given);
    return new Response(await response.text(), response);
  } finally {
    spied.flying--;
  }
};
navigator.vibrate = (pattern) => spied.buzzes.push((pattern.length + 1) / 2);
OscillatorNode.prototype.start = () => spied.tones++;
OscillatorNode.prototype.stop = () => {};
navigator.wakeLock.request = async () => (spied.locks++, { released: false });
"""


class Wifi:
    """Carries a phone's connections to the server. While `stalled`, what is sent waits in it."""

    def __init__(self, port):
        self._door, self._server_port = socket.create_server((LOOPBACK, 0)), port
        self._door.setblocking(False)
        self.port, self.stalled = self._door.getsockname()[1], False
        self._lines, self._open = [], {}  # the phone's end and the server's; requests by the first

    @property
    def unanswered(self):
        return sum(self._open.values())

    def carry(self):
        with suppress(BlockingIOError):
            while not self.stalled:
                phone = self._door.accept()[0]
                server = socket.create_connection((LOOPBACK, self._server_port))
                for end in (phone, server):
                    end.setblocking(False)
                    end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self._lines.append((phone, server))
                self._open[phone] = 0
        for phone, server in () if self.stalled else self._lines:
            self._pass_on(phone, phone, server, b"POST /", 1)
            self._pass_on(phone, server, phone, b"content-type: ", -1)

    def _pass_on(self, phone, source, sink, sign, change):
        """The server's end stays open, so it hears even a request that the phone has given up."""
        if phone not in self._open:
            return
        try:
            while data := source.recv(65536):
                sink.sendall(data)
                self._open[phone] = max(self._open[phone] + change * data.count(sign), 0)
        except BlockingIOError:
            return
        except OSError:
            pass
        del self._open[phone]
        phone.close()

    def close(self):
        for end in (self._door, *(end for line in self._lines for end in line)):
            end.close()


class Phones:
    """One browser. It ends with `lab`."""

    def __init__(self, lab):
        self._loop, self._lab, self._phones = asyncio.new_event_loop(), lab, []
        lab.callback(self._loop.close)
        playwright = self.run(async_playwright().start())
        lab.callback(lambda: self.run(playwright.stop()))
        self.browser = self.run(playwright.chromium.launch(**LAUNCH))

    def run(self, awaitable):
        return in_real_time(self._loop.run_until_complete, awaitable)

    def open(self, address):
        """Other pages stand still meanwhile, so open them all before arming."""
        port = urlsplit(address).port
        phone = Phone(self, Wifi(port))
        self._lab.callback(phone.wifi.close)
        self._phones.append(phone)
        self.load(phone, phone.page.goto(address.replace(f":{port}", f":{phone.wifi.port}")))
        return phone

    def load(self, phone, navigation):
        """Always one simulated second, or the machine's speed would change the walk's noise."""
        loading = self._loop.create_task(navigation)
        for step in range(200):
            phone.wifi.carry()
            time.sleep(0.005)
            # A slow browser gets ever more real time: five minutes in all.
            self.run(asyncio.wait([loading], timeout=0.005 * 1.04**step))
        loading.result()
        self.wait(1)

    def wait(self, duration_s):
        for _ in range(round(duration_s / STEP_S)):
            for phone in self._phones:
                phone.settle()
            time.sleep(STEP_S)
            for phone in self._phones:
                self.run(phone.page.clock.run_for(round(1000 * STEP_S)))
        for phone in self._phones:
            phone.settle()

    def until(self, condition, within_s=40):
        """Returns how long it took."""
        for step in range(round(within_s / STEP_S) + 1):
            if condition():
                return step * STEP_S
            self.wait(STEP_S)
        raise AssertionError(f"it never happened: {[phone.text() for phone in self._phones]}")

    def kill(self):
        session = self.run(self.browser.new_browser_cdp_session())
        for process in self.run(session.send("SystemInfo.getProcessInfo"))["processInfo"]:
            with suppress(OSError):
                os.kill(process["id"], getattr(signal, "SIGKILL", signal.SIGTERM))
        for phone in self._phones:
            phone.wifi.close()
        self._phones = []


class Phone:
    def __init__(self, phones, wifi):
        self._phones, self._run, self.wifi, self.errors = phones, phones.run, wifi, []
        context = self._run(phones.browser.new_context(**PHONE))
        context.set_default_timeout(120_000)
        self._run(context.clock.install(time=0))
        self._run(context.clock.pause_at(3600))
        self._run(context.add_init_script(_SPIES))
        self.page = self._run(context.new_page())
        self.page.on("pageerror", lambda error: self.errors.append(error))
        self._fingers = self._run(context.new_cdp_session(self.page))

    def settle(self):
        """Until all that the page has sent is at the server, and all answers are at the page."""
        for _ in range(20_000):
            self.wifi.carry()
            if self.wifi.stalled or self.js("spied.flying") == self.wifi.unanswered:
                assert self.errors == []
                return
        raise AssertionError("the page's requests do not arrive")

    def js(self, expression):
        return self._run(self.page.evaluate(expression))

    def text(self, selector="body"):
        """Only what can be seen."""
        return " ".join(self.js(f"document.querySelector({selector!r}).innerText").split())

    def box(self, label):
        button = self.page.get_by_role("button", name=label).first
        self._run(button.scroll_into_view_if_needed())
        return self._run(button.bounding_box())

    def touch(self, label):
        self._run(self._fingers.send(*touch(self.box(label))))

    def lift(self):
        self._run(self._fingers.send(*touch()))

    def tap(self, *labels):
        for label in labels:
            self._run(self.page.get_by_role("button", name=label).first.tap())
            self._phones.wait(0.5)

    def hold(self, label, duration_s=1.1):
        self.touch(label)
        self._phones.wait(duration_s)
        self.lift()
        self._phones.wait(0.5)

    def reload(self):
        self._phones.load(self, self.page.reload())

    def fill(self, label, text):
        self._run(self.page.get_by_label(label).first.fill(text))

    def resize(self, width, height):
        self._run(self.page.set_viewport_size({"width": width, "height": height}))
        self._run(self.page.screenshot())  # by then it has been laid out
