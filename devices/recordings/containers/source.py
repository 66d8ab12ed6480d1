"""A container that is being read: where it is, what to call it, and how much it may yet yield."""

from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import IO, Protocol

from devices.errors import InputError

NUMBER_BYTES = 8  # every number ends as a float64, however small it is in the file
_STEP_BYTES = 1 << 20


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


@dataclass
class Allowance:
    """One for the whole file, so that its members and arrays are summed."""

    label: str
    largest_bytes: int
    spent_bytes: int = 0

    def check(self, size_bytes: int) -> None:
        if self.spent_bytes + size_bytes > self.largest_bytes:
            raise InputError(
                f"{self.label} is over the limit of {self.largest_bytes / 1e6:g} MB once "
                "unpacked. Export one trial or one sensor at a time."
            )

    def spend(self, size_bytes: int) -> None:
        self.check(size_bytes)
        self.spent_bytes += size_bytes

    def copy(self, stream: Readable, into: IO[bytes] | None) -> None:
        """Counts the bytes that come, since a stated size may be wrong."""
        while block := stream.read(_STEP_BYTES):
            self.spend(len(block))
            if into is not None:
                into.write(block)


@dataclass(frozen=True)
class Source:
    path: Path  # a temporary file, if the container was inside another
    label: str  # for messages
    allowance: Allowance

    def damaged(self, kind: str) -> InputError:
        return InputError(
            f"{self.label} is a damaged or cut-off {kind} file. Copy it again, or save it as CSV."
        )

    def require(self, module: str, kind: str) -> None:
        if find_spec(module) is None:
            raise InputError(
                f"{self.label}: {kind} files need an extra. In the clone, run: "
                'python -m pip install ".[formats]"'
            )
