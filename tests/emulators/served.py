"""The real command with its remote, and a caller that is no browser."""

import json
import os
import re
import select
import threading
from http.client import HTTPConnection
from itertools import count
from urllib.parse import urlsplit

from tests.emulators.browser import ON_ANY_PORT
from tests.emulators.simulated_time.clock import in_real_time
from tests.emulators.wires import LOOPBACK


class Served:
    """`tuner run --headless --remote`. It ends with `lab`."""

    def __init__(self, lab, *extra):
        self.process, self.printed = lab.start(*ON_ANY_PORT, *extra), ""
        self._reader = threading.Thread(target=self._keep_reading, daemon=True)
        in_real_time(self._reader.start)
        lab.wait_for(lambda: " with " in self.printed)  # the devices are open
        self.address = address_in(self.printed)

    def finish(self):
        code = self.process.wait(30)
        in_real_time(self._reader.join)
        return code

    def _keep_reading(self):
        # Its own handle, since closing one that is being read would wait for the reader.
        with open(
            os.dup(self.process.stdout.fileno()), encoding="utf-8", errors="replace"
        ) as lines:
            for line in lines:
                self.printed += line


def address_in(text):
    return re.search(r"http://127\.0\.0\.1:\d+/#[\w-]+", text)[0]


class Caller:
    """It speaks as the page does. A header that is given as None is left out."""

    def __init__(self, address, screen="0123abcd"):
        parts = urlsplit(address)
        self.line = HTTPConnection(LOOPBACK, parts.port, timeout=30)
        self.headers = {
            "Host": parts.netloc,
            "Origin": f"{parts.scheme}://{parts.netloc}",
            "Authorization": f"Bearer {parts.fragment}",
            "X-Screen": screen,
        }
        self.view, self._numbers = {"ticket": None}, count(1)

    def post(self, path, body=b"", method="POST", **changes):
        """Returns the status and the text."""
        headers = {k: v for k, v in (self.headers | changes).items() if v is not None}
        body = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.line.request(method, path, body, headers)
        select.select([self.line.sock], [], [], 10)  # which lets simulated time pass
        self.response = self.line.getresponse()
        return self.response.status, self.response.read().decode()

    def look(self):
        status, text = self.post("/look", {"ticket": self.view["ticket"], "visible": True})
        assert status == 200, text
        self.view = json.loads(text)
        return self.view

    def message(self, name, **details):
        stamps = {key: self.view[key] for key in ("ticket", "stops")}
        return {"name": name, "number": next(self._numbers), **stamps, **details}

    def order(self, name, **details):
        self.look()
        return json.loads(self.post("/order", self.message(name, **details))[1])
