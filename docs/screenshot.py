"""Draws the docs' pictures, on the simulated walker. Two of them need Chromium."""

import asyncio
import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import sync_playwright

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


def phone(folder: Path) -> None:
    command = (sys.executable, "-m", "tuner", "run", "--remote", "--config=p07.toml", "--seed=4")
    with (
        subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as run,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 390, "height": 700}, device_scale_factor=1.5)
        try:
            page.goto(run.stdout.readline().split()[1])
            page.click("[data-order=auto]", delay=1500)
            page.get_by_text("Stride 17,").wait_for(timeout=60_000)
            page.screenshot(path=folder / "phone.png")
        finally:
            run.terminate()
    with Image.open(folder / "phone.png") as picture:
        picture.convert("RGB").quantize(64).save(DOCS / "remote.png", optimize=True)


def study(folder: Path) -> None:
    tuner, examples = (sys.executable, "-m", "tuner"), DOCS.parent / "examples"
    walk = (*tuner, "run", "--protocol", examples / "crossover.toml")
    codes = [f"P{n:02}" for n in range(1, 13)]
    for command in (
        *((*walk, "--person", code, "--seed", code[1:], "--out", code) for code in codes),
        (*tuner, "export", *codes, "--to", "tables"),
        (sys.executable, examples / "study_figure.py", "tables/strides.csv", "study.png"),
    ):
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    with Image.open(folder / "study.png") as picture:
        picture.convert("RGB").quantize(32).save(DOCS / "study.png", optimize=True)


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        report(Path(scratch))
        phone(Path(scratch))
        study(Path(scratch))
        remote = RemoteLoop(Job(CONFIG, Path(scratch) / "session"))
        asyncio.run(console(remote))
        remote.close()
