"""Asks the system to run the live loop ahead of other programs."""

import gc
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

GRANTED, REFUSED = "real-time", "refused"
# Of 1 to 99, and well under the 50 of the kernel's interrupt threads, which carry our bytes.
_LOOP_PRIORITY, _HELPER_PRIORITY = 10, 5
_THREAD_SWITCH_S = 0.0003  # Python's 5 ms would let the writer's thread delay a pulse
_HIGH_PRIORITY_CLASS, _TIME_CRITICAL = 0x80, 15  # Windows


@contextmanager
def prompt_interpreter() -> Iterator[None]:
    with ExitStack() as undo:
        undo.callback(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(_THREAD_SWITCH_S)
        gc.freeze()  # a full collection over the imported libraries takes tens of ms
        undo.callback(gc.unfreeze)
        yield


@contextmanager
def real_time_priority() -> Iterator[str]:
    """For the calling thread. Gives `GRANTED` or `REFUSED`."""
    with ExitStack() as undo:
        yield GRANTED if _ask(undo) else REFUSED


def refusal() -> str:
    cure = "Close them"
    if sys.platform == "linux":
        cure += f", or allow rtprio {_LOOP_PRIORITY} in /etc/security/limits.conf"
    return f"Real-time priority was refused, so other programs can cost pulses. {cure}."


if sys.platform == "win32":
    import ctypes

    def _ask(undo: ExitStack) -> bool:
        kernel, timers = ctypes.WinDLL("kernel32"), ctypes.WinDLL("winmm")
        process, thread = ctypes.c_void_p(-1), ctypes.c_void_p(-2)  # these stand for our own
        timers.timeBeginPeriod(1)  # or a wait on a socket lasts 15.6 ms at the least
        undo.callback(timers.timeEndPeriod, 1)
        undo.callback(kernel.SetPriorityClass, process, kernel.GetPriorityClass(process))
        undo.callback(kernel.SetThreadPriority, thread, kernel.GetThreadPriority(thread))
        raised = kernel.SetPriorityClass(process, _HIGH_PRIORITY_CLASS)
        return bool(raised and kernel.SetThreadPriority(thread, _TIME_CRITICAL))

elif sys.platform == "linux":

    def _ask(undo: ExitStack) -> bool:
        try:
            _schedule(threading.get_native_id(), _LOOP_PRIORITY, undo)
        except OSError:
            return False
        # The other threads too: one that is kept waiting while it holds the GIL stops the loop.
        for thread in threading.enumerate():
            if thread.native_id and thread is not threading.current_thread():
                with suppress(OSError):
                    _schedule(thread.native_id, _HELPER_PRIORITY, undo)
        return True

    def _schedule(thread: int, priority: int, undo: ExitStack) -> None:
        before = os.sched_getscheduler(thread), os.sched_getparam(thread)
        os.sched_setscheduler(thread, os.SCHED_RR, os.sched_param(priority))

        @undo.callback
        def restore() -> None:
            with suppress(OSError):  # the thread has ended
                os.sched_setscheduler(thread, *before)

else:

    def _ask(undo: ExitStack) -> bool:
        """Python has no call for it on macOS."""
        return False
