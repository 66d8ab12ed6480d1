"""Questions at the terminal. A wrong answer is explained and asked again."""

from collections.abc import Sequence
from statistics import median
from typing import Any

import typer

from devices.errors import InputError
from devices.recordings import read_recording
from devices.stimulators.ratings import RATINGS, USUAL_PULSE_US
from tuner.config.schema import CORONAL_DEG, SAGITTAL_DEG

_FEWEST_STRIDES = 5


def choose(question: str, answers: Sequence[str], default: str | None = None) -> str:
    while True:
        answer = str(typer.prompt(f"{question} ({', '.join(answers)})", default)).strip().lower()
        if answer in answers:
            return answer
        print(f"Please answer with one of: {', '.join(answers)}.")


def number(question: str, bounds: tuple[float, float], default: float | None = None) -> float:
    while True:
        text = str(typer.prompt(question, None if default is None else f"{default:g}"))
        try:
            if bounds[0] <= (value := float(text.replace(",", "."))) <= bounds[1]:
                return value
        except ValueError:
            pass
        print(f"Please give a number from {bounds[0]:g} to {bounds[1]:g}.")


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


def ask_target(side: str) -> dict[str, float]:
    sagittal_deg, coronal_deg = 12.0, 0.0
    question = "A recording of the other foot walking, to take the targets from (Enter for none)"
    while path := typer.prompt(question, "", show_default=False).strip().strip("\"'"):
        try:
            sagittal_deg, coronal_deg = other_foot_deg(path, side)
            break
        except InputError as error:
            print(error)
    return {
        "sagittal_deg": number("Target for toes up, degrees", SAGITTAL_DEG, sagittal_deg),
        "coronal_deg": number("Target for eversion, degrees", CORONAL_DEG, coronal_deg),
    }


def other_foot_deg(path: str, side: str) -> tuple[float, float]:
    from tuner.offline.analysis import find_strides

    strides = find_strides(read_recording(path), "right" if side == "left" else "left")
    if len(valid := [stride for stride in strides if stride.valid]) < _FEWEST_STRIDES:
        raise InputError(f"{path} has {len(valid)} valid strides. Record a longer, straight walk.")
    sagittal_deg = round(median(stride.sagittal_deg for stride in valid), 1)
    coronal_deg = round(median(stride.coronal_deg for stride in valid), 1)
    print(f"The other foot lands at {sagittal_deg}° and {coronal_deg}° ({len(valid)} strides).")
    return sagittal_deg, coronal_deg
