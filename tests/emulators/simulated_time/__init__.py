"""Real drivers, wires, threads and processes, on a clock that no slow machine can disturb.

Under the fixture `simulated_time` only one thread runs at a time, until it waits. When all wait,
the clock jumps to the first deadline. So work takes no time, sleep costs none, and a test gives
the same result however long the machine freezes. What the code itself takes is for `benchmarks/`.

`stand_ins.py` has the ways to wait that the clock knows. A thread that waits in any other way, as
for a plain lock or in a blocking read, keeps every other thread waiting with it.
"""
