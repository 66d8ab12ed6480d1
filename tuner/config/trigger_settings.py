"""Checks a trigger's keys against its own dataclass of settings."""

from collections.abc import Mapping
from dataclasses import fields
from difflib import get_close_matches
from typing import Any

import numpy as np
from pydantic import TypeAdapter, ValidationError


def parse_settings(settings_class: Any, values: Mapping[str, Any]) -> object:
    """Raises `ValueError`, naming the key."""
    known = [field.name for field in fields(settings_class)]
    for key, value in values.items():
        if key not in known:
            near = get_close_matches(key.lower(), [*known, "name", "instep", "sensor"], n=1)
            hint = f"did you mean {near[0]}?" if near else f"its keys are {', '.join(known)}"
            raise ValueError(f"unknown key {key} ({hint})")
        if any(isinstance(x, float) and not np.isfinite(x) for x in np.array(value, object).flat):
            raise ValueError(f"{key} should be finite")
    try:
        return TypeAdapter(settings_class).validate_python(dict(values))
    except ValidationError as error:
        problem = error.errors()[0]
        words = problem["msg"].removeprefix("Input ").removeprefix("Value error, ")
        raise ValueError(" ".join([*map(str, problem["loc"][:1]), words])) from None
