"""Draws the README's pictures, on the simulated walker. That of the report needs Chromium."""

import asyncio
import re
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

from tuner import load_config
from tuner.config.writing import as_toml
from tuner.console.live import LiveConsole
from tuner.live.operator import Job
from tuner.live.remote import RemoteLoop

DOCS = Path(__file__).parent
CONFIG = load_config().model_copy(update={"person": "P07"})


async def console(loop: RemoteLoop) -> None:
    app = LiveConsole(CONFIG, loop)
    async with app.run_test(size=(80, 24)) as pilot:
        while not app.board.snapshot:
            await pilot.pause(0.2)
        await pilot.press("a")
        while app.board.strides < 28 or not app.board.snapshot.stimulating:
            await pilot.pause(0.05)
        # Without its web fonts, the picture loads nothing from the network.
        picture = re.sub(r"@font-face \{.*?\}", "", app.export_screenshot(), flags=re.DOTALL)
        (DOCS / "console.svg").write_text(picture, encoding="utf-8")


def report(folder: Path) -> None:
    (folder / "p07.toml").write_text(as_toml(CONFIG, "A simulated person"), encoding="utf-8")
    tuner = (sys.executable, "-m", "tuner")
    browser = ("chromium", "--headless", "--no-sandbox", "--disable-background-networking")
    page = (folder / "visit.html").as_uri()
    for command in (
        (*tuner, "run", "--headless", "--assess", "--config=p07.toml", "--seed=4", "--out=visit"),
        (*tuner, "report", "visit", "--out=visit.html"),
        (*browser, "--hide-scrollbars", "--window-size=960,1100", "--screenshot=page.png", page),
    ):
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    with Image.open(folder / "page.png") as picture:
        top = picture.convert("RGB").crop((0, 0, 960, 938))
        top.quantize(64).save(DOCS / "report.png", optimize=True)


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        report(Path(scratch))
        remote = RemoteLoop(Job(CONFIG, Path(scratch) / "session"))
        asyncio.run(console(remote))
        remote.close()
