"""A console under Textual's pilot. Its timer is the test's to fire, so no real clock matters."""

from contextlib import asynccontextmanager


@asynccontextmanager
async def piloted(app):
    """Gives `press`, which types keys, lets the timer fire once, and returns the screen's text."""
    timers = []
    app.set_interval = lambda interval_s, fire: timers.append(fire)
    async with app.run_test(size=(80, 24)) as pilot:
        (fire,) = timers

        async def press(*keys):
            await pilot.press(*keys)
            fire()
            await pilot.pause()
            return "\n".join(strip.text for strip in app.screen._compositor.render_strips())

        yield press
