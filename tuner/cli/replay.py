"""`tuner replay`."""

import typer

from tuner.cli.options import ConfigOption, SessionArgument


def replay(session: SessionArgument, config: ConfigOption = None) -> None:
    """Run a session again offline. Exits with 0 when every output matches."""
    from tuner.config.loading import load_config
    from tuner.sessions.reader import open_session

    with open_session(session) as opened:
        settings = load_config(config) if config else opened.config
        from tuner.control.controller import Controller
        from tuner.sessions.replay import TOLERANCE_ELSEWHERE, recorded_here, verify

        here = recorded_here(opened)
        verdict = verify(opened, Controller(settings), 0.0 if here else TOLERANCE_ELSEWHERE)
        if not here:
            print(
                f"Recorded with version {opened.meta.get('package_version')} "
                f"on {opened.meta.get('machine')}."
            )
    if verdict.difference:
        print(f"The replay differs, first at {verdict.difference}.")
        raise typer.Exit(1)
    closeness = "is identical" if verdict.exact else f"matches within {TOLERANCE_ELSEWHERE:g}"
    print(f"Every output {closeness}: {verdict.samples} samples, {verdict.strides} strides.")
