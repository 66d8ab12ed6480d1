"""Questions at the terminal. A wrong answer is explained and asked again."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

import typer

from devices.stimulators.ratings import LOWEST_PULSE_HZ, RATINGS, USUAL_PULSE_HZ, USUAL_PULSE_US
from tuner.config.cross_checks import check_sensor_port
from tuner.config.schema import CHANNELS, Sensor, electrode_place, person_code
from tuner.setup.terminal import on_a_terminal

_RESUME_WITHIN_S = 1.0
# By question: the answers from before an interruption, and those to keep for after one.
_answers: ContextVar[tuple[dict[str, str], dict[str, str]]] = ContextVar("answers")


@contextmanager
def remembering(typed: dict[str, str]) -> Iterator[None]:
    """For a group of questions. If it is broken off, `typed` holds the defaults for another go."""
    token = _answers.set((dict(typed), typed))
    try:
        yield
    finally:
        _answers.reset(token)
    typed.clear()


def _ask(question: str, default: str | None) -> str:
    before, typed = _answers.get(({}, {}))
    if default != "":  # or Enter would no longer mean "none"
        default = before.pop(question, default)
    typed[question] = str(typer.prompt(question, default, show_default=bool(default))).strip()
    return typed[question]


def agreed(question: str) -> bool:
    """Enter alone is always a no."""
    while True:
        answer = str(typer.prompt(f"{question} (yes, no)", "no")).strip().lower()
        if answer in ("yes", "no"):
            return answer == "yes"
        print("Please answer with one of: yes, no.")


def choose(question: str, answers: Sequence[str], default: str | None = None) -> str:
    while True:
        answer = _ask(f"{question} ({', '.join(answers)})", default).lower()
        if answer in answers:
            return answer
        print(f"Please answer with one of: {', '.join(answers)}.")


def text(question: str, default: str | None = None) -> str:
    """Without the quotes that a dragged file comes in."""
    return _ask(question, default).strip("\"'")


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


@contextmanager
def until_input_ends() -> Iterator[None]:
    """For questions that a script of answers may leave out. Ctrl-C still ends the set-up."""
    try:
        yield
    except typer.Abort as abort:
        if not isinstance(abort.__context__, EOFError):
            raise
        print()


def ask_person() -> str | None:
    """The end of input means none, so a script of answers need not hold this one."""
    while True:
        answer = None
        with until_input_ends():
            answer = text(
                "The person's code, such as P07: a code, never a name (Enter for none)", ""
            )
        if answer is None:
            return None
        try:
            return person_code(answer) if answer else None
        except ValueError as error:
            print(f"Please {error}.")


def ask_devices() -> dict[str, Any]:
    """The `[sensor]` and `[stimulator]` sections; none for the simulator."""
    kind = choose("Stimulator", ("simulator", *RATINGS), "simulator")
    if kind == "simulator":
        return {}
    from serial.tools.list_ports import comports

    print("Ports:", ", ".join(f"{p.device} ({p.description})" for p in comports()) or "none found")
    rating = RATINGS[kind]
    stimulator: dict[str, Any] = {"kind": kind, "port": text("The stimulator's port")}
    for default, name in enumerate(("deep", "superficial"), 1):
        question = f"Its channel for the {name} nerve"
        stimulator[f"{name}_channel"] = int(number(question, (1, rating.channels), default))
    stimulator |= ask_pulses(stimulator)
    if kind != "generic":  # whose steps are fine as they are
        stimulator["fine_steps"] = True
    return {"stimulator": stimulator, "sensor": _ask_sensor()}


def ask_pulses(stimulator: dict[str, Any]) -> dict[str, float]:
    """Keys for this `[stimulator]` section, whose own values are the defaults."""
    rating = RATINGS[stimulator["kind"]]
    width_us = stimulator.get("pulse_width_us", USUAL_PULSE_US)
    question = "Pulse width, µs ({} to {})".format(*rating.pulse_width_us)
    pulses: dict[str, float] = {
        "pulse_width_us": int(number(question, rating.pulse_width_us, width_us))
    }
    if on_a_terminal():
        bounds_hz = (LOWEST_PULSE_HZ, rating.highest_hz)
        question = "Pulse frequency, Hz ({:g} to {:g})".format(*bounds_hz)
        usual_hz = stimulator.get("frequency_hz", USUAL_PULSE_HZ)
        pulses["frequency_hz"] = number(question, bounds_hz, usual_hz)
    return pulses


def ask_electrodes(places: dict[str, str]) -> None:
    """`places` holds last time's, by channel, and gets today's."""
    print(
        "\nSay where the electrodes are, such as: 2 cm under the head of the fibula.\n"
        "It is printed on the page that the person takes away, so give no name."
    )
    with until_input_ends():
        for channel in CHANNELS:
            if place := _ask_place(channel, places.get(channel, "")):
                places[channel] = place
            else:
                places.pop(channel, None)


def _ask_place(channel: str, last: str) -> str | None:
    hint = "Enter keeps this, - for none" if last else "Enter skips"
    while (answer := _ask(f"The {channel} electrodes ({hint})", last)) not in ("", "-"):
        try:
            return electrode_place(answer)
        except ValueError as error:
            print(f"Please {error}.")
    return None


def _ask_sensor() -> dict[str, Any]:
    print("The ximu3 and a generic board work by cable or Wi-Fi, and the dot by Bluetooth.")
    kind = choose("Foot sensor", ("ximu3", "dot", "xsens", "witmotion", "generic"))
    found = _look_for(kind) if kind in ("ximu3", "dot") else []
    question = "Its Bluetooth address" if kind == "dot" else "Its port"
    question += ", or tcp://HOST:PORT or udp://HOST:PORT" * (kind in ("ximu3", "generic"))
    numbered = {str(number): port for number, port in enumerate(found, 1)}
    while True:
        answer = text(question + ", or its number above" * bool(found))
        port = numbered.get(answer, answer)
        try:
            check_sensor_port(section := Sensor.model_validate({"kind": kind, "port": port}))
            break
        except ValueError as error:
            print(f"Not a usable port: {error}." if port else "Please give its port.")
    sensor: dict[str, Any] = {"kind": kind, "port": port}
    if section.wireless:
        print(
            f"After a gap of under {_RESUME_WITHIN_S:g} s in the radio's samples, stimulation will "
            "come back by itself (resume_within_s)."
        )
        sensor["resume_within_s"] = _RESUME_WITHIN_S
    return sensor


def _look_for(kind: str) -> list[str]:
    from devices.sensors.discovery import discover

    print("Looking for wireless ones…")
    found, hindrances = discover((kind,))
    lines = [f"  {number}: {each.port}  {each.about}" for number, each in enumerate(found, 1)]
    print(*(lines or hindrances or ["None was found."]), sep="\n")
    return [each.port for each in found]
