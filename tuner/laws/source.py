"""Reads what `--law` names. This is the only place that runs code from outside the package."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from hashlib import sha256
from pathlib import Path
from types import ModuleType
from typing import cast

from devices.errors import InputError
from tuner import balancing
from tuner.balancing.built_in import ADAPTIVE, BUILT_IN
from tuner.balancing.failures import in_short
from tuner.balancing.law import Law, MakeLaw
from tuner.config.schema import Config

_FORM = f"Give --law {', '.join(BUILT_IN)}, or a file and its class, as my_law.py:MyLaw."


@dataclass(frozen=True)
class LawSource:
    """It holds the code as it was read, so every process runs what the checksum is of."""

    name: str = ADAPTIVE  # a built-in's, or as "my_law.py:MyLaw", without the folder
    path: Path | None = None
    code: bytes = b""

    @property
    def checksum(self) -> str:
        """SHA-256, whatever the line ends. A built-in law's is that of its whole package."""
        code = self.code if self.path else _our_code()
        return sha256(code.replace(b"\r\n", b"\n")).hexdigest()

    @property
    def meta(self) -> dict[str, str]:
        return {"law": self.name, "law_sha256": self.checksum}

    def maker(self, timed: Callable[[MakeLaw], MakeLaw]) -> MakeLaw | None:
        """For `law=`. `timed` is one of the two in `deadline`; our own laws need neither."""
        return timed(partial(_made, self)) if self.path else BUILT_IN[self.name]


def read_law(option: str | None, config: Config) -> LawSource:
    """The law is made once here, so that one that cannot start is refused before any device."""
    if option is None or option in BUILT_IN:
        return LawSource(option or ADAPTIVE)
    file, colon, name = option.rpartition(":")
    if not (colon and name.isidentifier() and file.lower().endswith(".py")):
        raise InputError(f"There is no law {option!r}. {_FORM}")
    try:
        path = Path(file).expanduser().absolute()
        source = LawSource(f"{path.name}:{name}", path, path.read_bytes())
    except (OSError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read the law's file {file}: {cause}. Check the path.") from None
    _made(source, config)
    return source


def _made(source: LawSource, config: Config) -> Law:
    file, _, name = source.name.rpartition(":")
    try:
        module = _module(source)
        law = getattr(module, name)(config) if hasattr(module, name) else None
    except SyntaxError as error:
        cause = f"{error.msg} ({Path(error.filename or file).name}, line {error.lineno})"
        raise InputError(f"{file} is not valid Python: {cause}. Correct it.") from None
    except (Exception, SystemExit) as error:
        raise InputError(
            f"The law {source.name} cannot start: {in_short(error)}. Correct it; it is made as "
            f"{name}(config)."
        ) from None
    if not callable(getattr(law, "update", None)):
        laws = [key for key, kind in vars(module).items() if _is_law(kind)]
        cure = f"Name {' or '.join(laws)}" if laws else "Give the class that method"
        raise InputError(f"{file} has no class {name} with a method update(self, seen). {cure}.")
    return cast(Law, law)


def _is_law(kind: object) -> bool:
    return isinstance(kind, type) and hasattr(kind, "update") and kind.__module__ != "builtins"


def _module(source: LawSource) -> ModuleType:
    """Run afresh for each instance, so that no walk depends on what an earlier one left in it.

    It has a name of its own, so that a file called `devices.py` hides nothing.
    """
    assert source.path
    module = ModuleType(f"_law_{source.checksum[:12]}")
    module.__file__ = str(source.path)
    sys.modules[module.__name__] = module  # dataclasses and pickle look for it there
    if (folder := str(source.path.parent)) not in sys.path:
        sys.path.append(folder)  # so that it can import the files beside it
    exec(compile(source.code, source.path, "exec"), vars(module))
    return module


@cache
def _our_code() -> bytes:
    files = Path(balancing.__file__).parent.rglob("*.py")
    return b"".join(file.read_bytes() for file in sorted(files, key=Path.as_posix))
