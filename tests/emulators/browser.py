"""A real Chromium, as a phone. It reaches nothing but loopback."""

import shutil

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
NO_CHROMIUM = "Chromium is not on the PATH: install it, as with apt-get install chromium"
LAUNCH = {
    "executable_path": CHROMIUM,
    "args": ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
}
PHONE = {"viewport": {"width": 390, "height": 700}, "is_mobile": True, "has_touch": True}
ON_ANY_PORT = ("--remote", "--listen", "127.0.0.1:0")


def touch(box=None):
    """For a page's DevTools session: a finger comes down in the middle of the box, or lifts."""
    points = [{"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}] if box else []
    return "Input.dispatchTouchEvent", {
        "type": "touchStart" if box else "touchEnd",
        "touchPoints": points,
    }
