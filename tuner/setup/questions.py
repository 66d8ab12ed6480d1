"""Questions at the terminal. A wrong answer is explained and asked again."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import typer

from devices.stimulators.ratings import RATINGS, USUAL_PULSE_US


def choose(question: str, answers: Sequence[str], default: str | None = None) -> str:
    while True:
        answer = str(typer.prompt(f"{question} ({', '.join(answers)})", default)).strip().lower()
        if answer in answers:
            return answer
        print(f"Please answer with one of: {', '.join(answers)}.")


def text(question: str, default: str | None = None) -> str:
    """Without the quotes that a dragged file comes in."""
    return str(typer.prompt(question, default, show_default=bool(default))).strip().strip("\"'")


def number(question: str, bounds: tuple[float, float], default: float | None = None) -> float:
    while True:
        answer = text(question, None if default is None else f"{default:g}")
        if (value := _understood(answer, bounds)) is not None:
            return value


def number_or_none(question: str, bounds: tuple[float, float]) -> float | None:
    while answer := text(question, ""):
        if (value := _understood(answer, bounds)) is not None:
            return value
    return None


def _understood(answer: str, bounds: tuple[float, float]) -> float | None:
    with suppress(ValueError):
        if bounds[0] <= (value := float(answer.replace(",", "."))) <= bounds[1]:
            return value
    print(f"Please give a number from {bounds[0]:g} to {bounds[1]:g}.")
    return None


def ask_devices() -> dict[str, Any]:
    """The `[sensor]` and `[stimulator]` sections; none for the simulator."""
    kind = choose("Stimulator", ("simulator", *RATINGS), "simulator")
    if kind == "simulator":
        return {}
    from serial.tools.list_ports import comports

    print("Ports:", ", ".join(f"{p.device} ({p.description})" for p in comports()) or "none found")
    rating = RATINGS[kind]
    stimulator: dict[str, Any] = {"kind": kind, "port": typer.prompt("Its port")}
    for default, name in enumerate(("deep", "superficial"), 1):
        question = f"Its channel for the {name} nerve"
        stimulator[f"{name}_channel"] = int(number(question, (1, rating.channels), default))
    width_us = number("Pulse width, µs", rating.pulse_width_us, USUAL_PULSE_US)
    stimulator["pulse_width_us"] = int(width_us)
    if kind != "generic":  # whose steps are fine as they are
        stimulator["fine_steps"] = True
    sensor = {"kind": choose("Foot sensor", ("ximu3", "xsens", "witmotion", "generic"))}
    return {"stimulator": stimulator, "sensor": sensor | {"port": typer.prompt("Its port")}}
