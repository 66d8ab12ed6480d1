"""`tuner replay`."""

from math import inf
from typing import TYPE_CHECKING, Annotated

import typer

from devices.errors import InputError
from tuner.cli.conduct import on_a_terminal
from tuner.cli.options import ConfigOption, LawOption, SessionArgument
from tuner.text.words import explain, in_words, printable

if TYPE_CHECKING:
    from tuner.balancing.law import MakeLaw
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
    law: LawOption = None,
) -> None:
    """Run a session again offline. Exits with 0 when every output matches.

    With --config or --law it also shows what those would have decided. It never opens a device.
    A session that was walked under a law of your own needs that --law again.
    """
    from tuner.config.loading import load_config
    from tuner.sessions.learnt import starting_at
    from tuner.sessions.reader import open_session

    with open_session(session) as opened:
        _tell_of_another_method(opened)
        if opened.exercise and (config or law or predict):
            raise InputError(
                f"{session} is of an exercise. Leave out --config, --law and --predict."
            )
        settings = load_config(config) if config else opened.config
        if config and next(opened.actions("resume"), None):  # as `--from` would have them start
            settings = starting_at(
                settings, (opened.config.deep.start_ma, opened.config.superficial.start_ma)
            )
        if not settings.sensor and opened.config.axes:  # its samples need those
            settings = settings.model_copy(update={"sensor": opened.config.sensor})
        if settings.trigger.name != opened.config.trigger.name and not predict:
            raise InputError(
                f"{session} was timed by {opened.config.trigger.name}, and holds no signal for "
                f"{settings.trigger.name}. Name the same trigger in {config}."
            )
        if watch and not (predict or law or settings != opened.config):
            _watch(opened, settings, None, other=False)  # that needs no law
            return
        if not (predict or watch):
            _show_tracebacks(opened)
        make, own_law = _law_for(opened, settings, law)
        other = settings != opened.config or not own_law
        if predict:
            _predict(opened, settings, make)
        if watch:
            _watch(opened, settings, make, other)
        if not (predict or watch or _verify(opened, settings, make, other)):
            raise typer.Exit(1)


def _law_for(
    session: "Session", settings: "Config", option: str | None
) -> tuple["MakeLaw | None", bool]:
    """And whether it is the session's own. A session can choose a built-in law, and no other."""
    from tuner.balancing.built_in import BUILT_IN
    from tuner.laws.deadline import offline
    from tuner.laws.source import read_law
    from tuner.sessions.replay import as_slow_as_recorded

    if option is None and session.law not in BUILT_IN:
        if ":" not in session.law:
            raise session.not_understood(f"the law {session.law}")
        option = f'"{session.law}"' if " " in session.law else session.law
        raise InputError(
            f"{session.path} was walked under the law {session.law}, and code is never loaded "
            f"from a session. If you have that file and trust it, add --law {option}. "
            "--watch, export and report work without it."
        )
    source = read_law(session.law if option is None else option, settings)
    make = source.maker(offline)
    own = source.name == session.law
    if source.path and make:  # its file may have been renamed, or changed
        same_class = source.name.rpartition(":")[2] == session.law.rpartition(":")[2]
        if same_class and source.checksum == session.meta.get("law_sha256"):
            return as_slow_as_recorded(make, session), True
        if own:
            print(f"The source of {source.name} has changed since this session.")
            return make, False
    if not own:
        print(f"Recorded under the law {session.law}, and replayed under {source.name}.")
    return make, own


def _show_tracebacks(session: "Session") -> None:
    from tuner.sessions.tracebacks import tracebacks

    for sample, cause, text in tracebacks(session.meta):
        print(f"Recorded at sample {sample}, with the fault {cause}:")
        print(*map(printable, text.splitlines()), "", sep="\n")


def _tell_of_another_method(session: "Session") -> None:
    origin = session.origin
    if not origin.same_method:
        print(origin.notice(), origin.reproduced_by(), sep="\n")
        if session.map_lost:
            print("The map that it started from is of that method, so this one starts afresh.")


def _verify(session: "Session", settings: "Config", law: "MakeLaw | None", other: bool) -> bool:
    from tuner.control.exercise import controller_for
    from tuner.offline.departure import departure, departure_lines
    from tuner.offline.troubles import alert_lines
    from tuner.sessions.alerts import spells
    from tuner.sessions.replay import TOLERANCE_ELSEWHERE, recorded_here, verify
    from tuner.sessions.tracebacks import crashed_at

    here, origin = recorded_here(session), session.origin
    controller = controller_for(settings, law, session.exercise)
    verdict = verify(session, controller, 0.0 if here else TOLERANCE_ELSEWHERE)
    if verdict.crash:
        print("The replay crashes there too:", verdict.crash, sep="\n")
    elif crashed_at(session.meta) < inf and not verdict.difference:
        print("That crash does not recur: it has been mended, or came from outside the controller.")
    elsewhere = f"Recorded with version {origin.version} on {session.meta.get('machine')}."
    if verdict.difference is None:
        if not verdict.exact:
            print(elsewhere)
        closeness = "is identical" if verdict.exact else f"matches within {TOLERANCE_ELSEWHERE:g}"
        counted = f"{verdict.strides} strides"
        if session.exercise:
            counted = f"{len(session.contractions())} contractions"
        print(f"Every output {closeness}: {verdict.samples} samples, {counted}.")
        for line in alert_lines(spells(session)):
            print(line)
        return True
    if not origin.same_method:
        print("", *departure_lines(departure(session, law)), "", sep="\n")
    elif not (other or here):
        print(elsewhere)
    if other:
        _what_if(session, settings, law)
    if failure := controller.law_failure:
        print("The law failed in this replay:", failure.traceback, sep="\n")
    print(f"The replay differs, first at {verdict.difference}.")
    return False


def _what_if(session: "Session", settings: "Config", law: "MakeLaw | None") -> None:
    from tuner.offline.what_if import measures_otherwise, what_if

    print(_CANNOT_REACT)
    if measures_otherwise(session.config, settings):
        print("The angles are RECOMPUTED: the other settings measure them otherwise.")
    print("stride  delivered mA   sagittal coronal  real next mA   other next mA  and why")
    for row, plan in what_if(session, settings, law):
        print(
            f"{row.stride:6d}  {row.deep_ma:6.2f} {row.superficial_ma:6.2f}  "
            f"{row.sagittal_deg:7.1f}° {row.coronal_deg:6.1f}°  "
            f"{row.next_deep_ma:6.2f} {row.next_superficial_ma:6.2f}  "
            + "{:6.2f} {:6.2f}  ".format(*plan.amplitudes_ma)
            + explain(plan.reason, " ".join(plan.at_limit), row.reason)
            + "".join(f"; {in_words(code)}" for code in plan.alerts)
        )


def _predict(session: "Session", settings: "Config", law: "MakeLaw | None") -> None:
    from statistics import median_high

    from tuner.offline.prediction import RUNS, STRIDES, predict

    result = predict(session, settings, law)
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


def _watch(session: "Session", settings: "Config", law: "MakeLaw | None", other: bool) -> None:
    if not on_a_terminal():
        raise InputError("--watch needs a terminal. Run it in one, or leave it out.")
    from tuner.console.watch import WatchConsole
    from tuner.offline.what_if import what_if

    words = "What if (recomputed; the recording cannot react): next, {:.2f} and {:.2f} mA"
    lines = {
        row.stride: words.format(*plan.amplitudes_ma)
        for row, plan in (what_if(session, settings, law) if other else [])
    }
    WatchConsole(session, lines).play()
