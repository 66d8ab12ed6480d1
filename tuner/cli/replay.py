"""`tuner replay`."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from devices.errors import InputError
from tuner.cli.options import ConfigOption, SessionArgument
from tuner.text.words import explain, in_words

if TYPE_CHECKING:
    from tuner.config.schema import Config
    from tuner.sessions.reader import Session

_CANNOT_REACT = (
    "WHAT IF, open loop: a recording cannot react. Each line is what the other\n"
    "settings would have chosen next, having learnt from the currents really\n"
    "delivered. For a closed loop, add --predict."
)


def replay(
    session: SessionArgument,
    config: ConfigOption = None,
    watch: Annotated[
        bool, typer.Option("--watch", help="Play it in the console, as recorded.")
    ] = False,
    predict: Annotated[
        bool, typer.Option("--predict", help="Predict the closed loop on the session's map.")
    ] = False,
) -> None:
    """Run a session again offline. Exits with 0 when every output matches.

    With --config it also shows what those settings would have decided. It never opens a device.
    """
    from tuner.config.loading import load_config
    from tuner.sessions.reader import open_session

    with open_session(session) as opened:
        _tell_of_another_method(opened)
        settings = load_config(config) if config else opened.config
        if not settings.sensor and opened.config.axes:  # its samples need those
            settings = settings.model_copy(update={"sensor": opened.config.sensor})
        if settings.trigger.name != opened.config.trigger.name and not predict:
            raise InputError(
                f"{session} was timed by {opened.config.trigger.name}, and holds no signal for "
                f"{settings.trigger.name}. Name the same trigger in {config}."
            )
        if predict:
            _predict(opened, settings)
        if watch:
            _watch(opened, settings)
        if not (predict or watch or _verify(opened, settings)):
            raise typer.Exit(1)


def _tell_of_another_method(session: "Session") -> None:
    origin = session.origin
    if not origin.same_method:
        print(origin.notice(), origin.reproduced_by(), sep="\n")
        if session.map_lost:
            print("The map that it started from is of that method, so this one starts afresh.")


def _verify(session: "Session", settings: "Config") -> bool:
    from tuner.control.controller import Controller
    from tuner.offline.departure import departure, departure_lines
    from tuner.offline.summary import alert_lines
    from tuner.sessions.alerts import spells
    from tuner.sessions.replay import TOLERANCE_ELSEWHERE, recorded_here, verify

    here, origin = recorded_here(session), session.origin
    verdict = verify(session, Controller(settings), 0.0 if here else TOLERANCE_ELSEWHERE)
    elsewhere = f"Recorded with version {origin.version} on {session.meta.get('machine')}."
    if verdict.difference is None:
        if not verdict.exact:
            print(elsewhere)
        closeness = "is identical" if verdict.exact else f"matches within {TOLERANCE_ELSEWHERE:g}"
        print(f"Every output {closeness}: {verdict.samples} samples, {verdict.strides} strides.")
        for line in alert_lines(spells(session)):
            print(line)
        return True
    own_settings = settings == session.config
    if not origin.same_method:
        print("", *departure_lines(departure(session)), "", sep="\n")
    elif own_settings and not here:
        print(elsewhere)
    if not own_settings:
        _what_if(session, settings)
    print(f"The replay differs, first at {verdict.difference}.")
    return False


def _what_if(session: "Session", settings: "Config") -> None:
    from tuner.offline.what_if import measures_otherwise, what_if

    print(_CANNOT_REACT)
    if measures_otherwise(session.config, settings):
        print("The angles are RECOMPUTED: the other settings measure them otherwise.")
    print("stride  delivered mA   sagittal coronal  real next mA   other next mA  and why")
    for row, plan in what_if(session, settings):
        print(
            f"{row.stride:6d}  {row.deep_ma:6.2f} {row.superficial_ma:6.2f}  "
            f"{row.sagittal_deg:7.1f}° {row.coronal_deg:6.1f}°  "
            f"{row.next_deep_ma:6.2f} {row.next_superficial_ma:6.2f}  "
            + "{:6.2f} {:6.2f}  ".format(*plan.amplitudes_ma)
            + explain(plan.reason, " ".join(plan.at_limit), row.reason)
            + "".join(f"; {in_words(code)}" for code in plan.alerts)
        )


def _predict(session: "Session", settings: "Config") -> None:
    from statistics import median_high

    from tuner.offline.prediction import RUNS, STRIDES, predict

    result = predict(session, settings)
    settled = [stride for stride in result.settled_at if stride]
    print(
        f"PREDICTION, not a measurement: {RUNS} closed-loop walks of {STRIDES} strides on the map "
        "that this\nrelease identifies from the session's strides, with their residuals as noise."
    )
    when = f", at stride {median_high(settled)} (median)" if settled else ""
    print(f"The target is reached in {len(settled)} of {RUNS}{when}.")
    if (floor_deg := settings.target.least_mid_swing_pitch_deg) is not None:
        print(f"The mid-swing floor of {floor_deg:g}° comes first, and can keep the foot above it.")
    if settings.target.at_stride_m:
        print("Every walk keeps the session's last pace.")
    for name, values, unit in (
        ("Deep", result.final_ma[:, 0], " mA"),
        ("Superficial", result.final_ma[:, 1], " mA"),
        ("Sagittal", result.final_deg[:, 0], "°"),
        ("Coronal", result.final_deg[:, 1], "°"),
    ):
        print(f"{name}: {values.mean():.2f} ± {values.std():.2f}{unit} at the end.")
    print(
        "The map itself is uncertain there by {:.1f}° and {:.1f}° (SD).".format(*result.map_sd_deg)
    )
    if result.beyond_the_session:
        print("The session tried no currents near these, so this rests on general anatomy.")


def _watch(session: "Session", settings: "Config") -> None:
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise InputError("--watch needs a terminal. Run it in one, or leave it out.")
    from tuner.console.watch import WatchConsole
    from tuner.offline.what_if import what_if

    words = "What if (recomputed; the recording cannot react): next, {:.2f} and {:.2f} mA"
    lines = {
        row.stride: words.format(*plan.amplitudes_ma)
        for row, plan in (what_if(session, settings) if settings != session.config else [])
    }
    WatchConsole(session, lines).play()
