"""`tuner handout`."""

from typing import Annotated

import typer

from tuner.cli.options import PageOption, SessionArgument, refuse_page


def handout(
    session: SessionArgument,
    out: PageOption,
    stride: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="Take the settings that this stride had. [default: the settled ones]"
        ),
    ] = None,
) -> None:
    """Write one page to print and take away: currents, timing, electrodes and skin care."""
    from tuner.offline.walks import walk_of
    from tuner.reports.handout import render
    from tuner.sessions.reader import open_session
    from tuner.text.tables import new_file

    refuse_page(out)
    with open_session(session) as opened:
        page = render(walk_of(opened), stride)
    with new_file(out) as file:
        file.write(page)
    print(f"Saved as {out}. Open it in a browser, and print it from there.")
