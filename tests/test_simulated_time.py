"""The simulated clock itself, since the safety tests are only as good as it is."""

import asyncio
import multiprocessing
import os
import select
import signal
import socket
import threading
import time
from queue import Empty, Queue, SimpleQueue
from time import perf_counter

import pytest

from tests.emulators.simulated_time.clock import in_real_time

pytestmark = pytest.mark.usefixtures("simulated_time")


def takes_s(action):
    began_s = perf_counter()
    action()
    return pytest.approx(perf_counter() - began_s, abs=0.01)


def test_a_freeze_of_the_machine_takes_no_time_and_lets_nothing_happen():
    (timer := threading.Timer(0.01, lambda: None)).start()
    assert takes_s(lambda: in_real_time(time.sleep, 0.1)) == 0 and timer.is_alive()
    timer.join()


def test_each_way_to_wait_takes_as_long_as_it_was_told():
    def get_nothing(queue):
        with pytest.raises(Empty):
            queue.get(timeout=100)

    with socket.socket(type=socket.SOCK_DGRAM) as silent:
        waits = [
            lambda: time.sleep(100),
            lambda: select.select([silent], [], [], 100),
            lambda: threading.Event().wait(100),
            lambda: get_nothing(Queue()),
            lambda: get_nothing(SimpleQueue()),
            lambda: asyncio.run(asyncio.sleep(100)),
        ]
        assert [takes_s(wait) for wait in waits] == [100] * len(waits)


def test_a_thread_that_spins_holds_up_neither_the_clock_nor_the_others():
    def spin():
        while not done.is_set():
            time.sleep(0)

    threading.Timer(0.5, (done := threading.Event()).set).start()
    assert takes_s(spin) == 0.5


def test_a_wait_for_what_never_happens_fails():
    with pytest.raises(AssertionError, match="still waiting"):
        while True:
            time.sleep(100)


def tick(pipe):
    while True:
        time.sleep(1)
        pipe.send(perf_counter())


@pytest.mark.skipif(os.name != "posix", reason="Windows sends no signals")
def test_another_process_shares_the_clock_which_goes_on_while_it_is_frozen():
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    (process := context.Process(target=tick, args=(theirs,))).start()
    began_s = perf_counter()
    for after_s, number in [(2.5, signal.SIGSTOP), (3, signal.SIGCONT), (1.2, signal.SIGKILL)]:
        time.sleep(after_s)
        os.kill(process.pid, number)
    process.join()
    ticks_s = []
    while ours.poll():
        ticks_s.append(ours.recv() - began_s)
    assert ticks_s == pytest.approx([1, 2, 5.5, 6.5], abs=0.01)
