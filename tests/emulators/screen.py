"""A console under Textual's pilot. Its timer is the test's to fire, so no real clock matters."""

import asyncio
from contextlib import asynccontextmanager

from textual.events import Key

from tests.emulators.simulated_time.processes import simulated
from tests.support import Walk, configured
from tuner import Controller
from tuner.console.live import LiveConsole
from tuner.live.blinding import blinded
from tuner.live.operator import Snapshot
from tuner.sessions.recorder import Recorder
from tuner.sessions.strides import StrideRecord
from tuner.study.guide import Guide


@asynccontextmanager
async def piloted(app, size=(80, 24)):
    """Gives `press`, which types keys, lets the timer fire, and returns the screen's text.

    The keys arrive all at once, as they do from a terminal when they are typed quickly.
    """
    timers = []
    app.set_interval = lambda interval_s, fire: timers.append(fire)
    async with app.run_test(size=size) as pilot:
        (fire,) = timers

        async def press(*keys, beats=1):
            for key in keys:
                app.post_message(Key(key, {"space": " ", "enter": "\r"}.get(key)))
            await pilot.pause()
            for _ in range(beats):
                fire()
            await pilot.pause()
            await pilot.pause()  # a change of layout is drawn a second time
            return "\n".join(strip.text for strip in app.screen._compositor.render_strips())

        yield press


class Line:
    """A simulated walk in place of the live loop."""

    ended = None

    def __init__(self, config, plan=None, store=lambda entry: None):
        self.recorder = Recorder(Controller(config), store)
        self.guide = plan and Guide(plan, self.recorder)
        self.walk, self.sent, self.extra, self._told = Walk(config), [], [], 0
        self.walk.controller, self.walk.step = self.recorder.controller, self._step

    def _step(self, *sample):
        output = self.recorder.step(*sample)
        if self.guide:
            self.guide.follow(output)
        return output

    def send(self, name, *arguments):
        self.sent.append((name, *arguments))
        self.recorder.act(name, *arguments)

    def events(self):
        found = enumerate(zip(self.walk.strides, self.walk.decisions, strict=True), 1)
        events = [StrideRecord.of(n, 0, *pair) for n, pair in found][self._told :]
        extra, self.extra, self._told = self.extra, [], len(self.walk.strides)
        progress = self.recorder.assessment and self.recorder.assessment.progress
        status = self.walk.controller.status()
        block, news = (self.guide.progress, self.guide.news()) if self.guide else (None, None)
        snapshot = Snapshot(status, False, "Sensor 100 Hz", progress, block=block)
        return [blinded(each, self.guide) for each in (*events, *extra, news, snapshot) if each]

    def stand(self):
        self.walk.walker.standing = True
        self.walk.until(lambda output: output.phase == "rest").wait(0.5)

    def walk_on(self, strides=1):
        self.walk.walker.standing = False
        self.walk.take(strides)


def drive(script, size=(80, 24), plan=None, **changes):
    async def main():
        line = Line(configured(**changes), plan)
        app = LiveConsole(line.walk.config, line)
        async with piloted(app, size) as press:
            await press()
            await script(line, press, app)

    with simulated():
        asyncio.run(main())
