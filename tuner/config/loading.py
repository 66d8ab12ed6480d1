"""Reads a configuration, and refuses a bad one by the name of the key."""

import os
import tomllib
from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from devices.errors import InputError
from devices.text import Cures, read_text
from tuner.config.schema import Config

_LARGEST_BYTES = 1_000_000
_GIVE_TOML = "A configuration is a TOML file, such as `tuner setup` writes."
_CURES = Cures(
    session=f"{_GIVE_TOML} To carry on from a session, add it to `tuner run` with --from.",
    packed=_GIVE_TOML,
    too_large=_GIVE_TOML,
)


def load_config(path: str | os.PathLike[str] | None = None) -> Config:
    """Read a TOML configuration, or the default one. Raises `InputError`."""
    file = _default_file() if path is None else Path(path)
    try:
        data = tomllib.loads(read_text(file, _LARGEST_BYTES, _CURES))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"{file} is not valid TOML: {error}. Write key = value, with text in straight double "
            "quotes and a point in decimals."
        ) from None
    return parse_config(data, str(file), file.absolute().parent)


def parse_config(data: Mapping[str, Any], source: str, folder: Path | None = None) -> Config:
    context = {"resolve": lambda name: folder / os.path.expanduser(name)} if folder else {}
    return _validate(data, source, context)


def parse_stored_config(data: Mapping[str, Any], source: str) -> Config:
    """That of a session, for reading it. It is not cross-checked, so it must drive no device."""
    return _validate(data, source, {"stored": True})


def _validate(data: Mapping[str, Any], source: str, context: Mapping[str, object]) -> Config:
    try:
        return Config.model_validate(data, context=context)
    except ValidationError as error:
        problems = [_explain(problem) for problem in error.errors() if not _is_echo(problem, data)]
        raise InputError(f"{source}: " + "; ".join(problems) + ".") from None


def _default_file() -> Path:
    here = Path(__file__)
    in_wheel = here.with_name("default.toml")
    return in_wheel if in_wheel.exists() else here.parents[2] / "configs" / "default.toml"


def _is_echo(problem: Any, data: Mapping[str, Any]) -> bool:
    """`start_ma` copies the threshold when it is left out, and so would repeat its faults."""
    location = problem["loc"]
    return bool(location[1:] == ("start_ma",) and "start_ma" not in data[location[0]])


def _explain(problem: Any) -> str:
    location = [str(part) for part in problem["loc"]]
    key = ".".join(location)
    if problem["type"] == "missing":
        return f"{key} is missing: add it"
    if problem["type"] == "extra_forbidden":
        known = _keys_of(location[:-1])
        near = get_close_matches(location[-1].lower(), known, n=1)
        hint = f"did you mean {near[0]}?" if near else f"the keys there are {', '.join(known)}"
        return f"unknown key {key} ({hint})"
    if problem["type"] == "value_error":
        return f"{key}: {problem['ctx']['error']}".removeprefix(": ")
    if problem["type"] == "model_type":
        return f"{key} should be a section, headed [{key}]"
    return f"{key} {problem['msg'].removeprefix('Input ')}, not {problem['input']!r}"


def _keys_of(location: list[str]) -> list[str]:
    model: Any = Config
    for part in location:
        annotation = model.model_fields[part].annotation
        model = next(
            kind
            for kind in (annotation, *get_args(annotation))
            if isinstance(kind, type) and issubclass(kind, BaseModel)
        )
    return list(model.model_fields)
