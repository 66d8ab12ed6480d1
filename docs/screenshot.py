"""Draws console.svg with the real console, on the simulated walker."""

import asyncio
import re
from pathlib import Path
from tempfile import TemporaryDirectory

from tuner import load_config
from tuner.console.live import LiveConsole
from tuner.live.operator import Job
from tuner.live.remote import RemoteLoop


async def main(loop: RemoteLoop) -> None:
    app = LiveConsole(load_config(), loop)
    async with app.run_test(size=(80, 24)) as pilot:
        while not app.board.snapshot:
            await pilot.pause(0.2)
        await pilot.press("a")
        while app.board.strides < 28 or not app.board.snapshot.stimulating:
            await pilot.pause(0.05)
        # Without its web fonts, the picture loads nothing from the network.
        picture = re.sub(r"@font-face \{.*?\}", "", app.export_screenshot(), flags=re.DOTALL)
        Path(__file__).with_name("console.svg").write_text(picture, encoding="utf-8")


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        remote = RemoteLoop(Job(load_config(), Path(folder) / "session"))
        asyncio.run(main(remote))
        remote.close()
