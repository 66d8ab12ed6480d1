"""What the console shows and sounds for a therapist who is walking beside the person."""

import pytest

from tests.emulators.screen import drive
from tuner.console.letters import large
from tuner.live.operator import Notice


def shows(screen, text, scale=1):
    return all(row.rstrip() in screen for row in large(text, scale))


def count_rings(app):
    rings = []
    app.bell = lambda: rings.append(1)
    return rings


@pytest.mark.parametrize(("view", "scale"), [((), 1), (("v",), 2)])
def test_an_alarm_takes_over_the_banner_and_sounds_until_it_is_acknowledged(view, scale):
    async def script(line, press, app):
        rings = count_rings(app)
        assert shows(await press("a", *view), "AUTO", scale)
        line.extra = [Notice("x", "The cable is out.")]
        screen = await press(beats=150)
        top = "\n".join(screen.splitlines()[: 3 + 2 * scale])
        assert shows(top, "ALARM", scale) and not shows(screen, "AUTO", scale)
        assert "AUTO" in top and "The cable is out." in top and len(rings) == 30
        assert shows(await press("enter", beats=30), "AUTO", scale) and len(rings) == 30

    drive(script)


def test_a_toes_down_landing_stands_out_and_the_plot_spans_it():
    async def script(line, press, app):
        leg = line.walk.walker.person.leg
        line.walk.walker.person.sd_deg, line.walk.walker.person.slope_deg_m = (0.1, 0.1), 0
        for sagittal_deg in (12, 6, -12):
            leg.drop_deg = (sagittal_deg, 0)
            line.walk.take(3)
        rows = [row[:40] for row in (await press()).splitlines() if "│" in row or "Toe lift" in row]
        assert "TOES DOWN" in rows[0]
        on, low, down = (max(n for n, row in enumerate(rows) if mark in row) for mark in "●○▼")
        flat = next(n for n, row in enumerate(rows) if row.startswith("  0"))
        assert on < low < flat < down and float(rows[down][:3]) == pytest.approx(-12, abs=3)

    drive(script)


@pytest.mark.parametrize(("size", "scale"), [((80, 24), 2), ((160, 48), 4)])
def test_the_large_view_has_both_angles_and_both_currents(size, scale):
    async def script(line, press, app):
        await press("a")
        stride = line.walk.take(9).strides[-1]
        screen = await press()
        figures = [f"{deg:+z.0f}" for deg in (stride.sagittal_deg, stride.coronal_deg)]
        figures += [f"{ma:.1f}" for ma in line.walk.controller.status().next_ma]
        assert all(shows(screen, figure, scale) for figure in figures)
        assert "STOP" in screen and "…" not in screen
        assert "Why:" in await press("v")

    drive(script, size, console={"large": True})


def test_an_alert_stays_in_the_large_view_once_its_alarm_is_cleared():
    async def script(line, press, app):
        await press("a", "v")
        line.walk.take(20)
        await press()
        screen = await press("enter", "enter", "enter")
        assert shows(screen, "ALERT", 2) and "AUTO  ALERT: the leads seem to be swapped" in screen
        screen = await press("space")
        assert shows(screen, "STOPPED", 2) and "ALERT: the leads" in screen

    drive(script, walker={"mishap": "leads_swapped"})


def test_the_tick_is_optional_and_comes_once_with_each_burst():
    async def script(line, press, app):
        rings = count_rings(app)
        await press("a")
        for keys, expected in (((), 0), (("i",), 1 + 3), (("x",), 7), (("i",), 7)):
            await press(*keys)
            for _ in range(3):
                line.walk.take(1)
                await press(beats=3)
            assert len(rings) == expected

    drive(script)


def test_the_assessment_is_guided_and_never_arms_or_stops_by_itself():
    async def script(line, press, app):
        rings, controller = count_rings(app), line.walk.controller
        await press("a")
        assert "let the person stand, and stop" in await press("g")
        await press("space")
        assert "off: 0 of 10 strides" in await press("g", "1", "0", "enter")
        line.walk.take(5)
        assert shows(await press("v"), "STOPPED 7", 2)
        line.walk.take(9)
        assert "Press a" in await press("v", beats=9) and len(rings) == 2
        assert controller.mode == "stopped"
        assert "2 of 3, balancing" in await press("a")
        line.walk.take(13)
        assert "3 of 3, on: 3 of 10" in await press()
        line.walk.take(8)
        assert "is complete" in await press(beats=9) and len(rings) == 4
        assert controller.mode == "auto"
        assert "Assessment" not in await press("g", "0", "enter")

    drive(script)


def test_the_last_visit_is_shown_page_by_page_until_arming():
    async def script(line, press, app):
        app.board.brief([f"Sentence {n}." for n in range(14)])
        screen = await press()
        assert "Sentence 5." in screen and "Sentence 6." not in screen and "more" in screen
        assert "Sentence 6." in await press("enter")
        assert "Sentence" not in await press("a")

    drive(script)
