"""The two presses that time a walk, and the question that rates it."""

from time import perf_counter

from tuner.control.commands import EFFORT, LONGEST_TIMED_M
from tuner.control.outputs import Mode
from tuner.desk.board import Board
from tuner.desk.questions import Question, Send, number, number_or_none
from tuner.sessions.strides import StrideRecord
from tuner.sessions.timed_walks import TimedWalk

_SHORTEST_S = 1.0  # a second press that comes sooner is a bounce


class Stopwatch:
    def __init__(self, board: Board, send: Send) -> None:
        self._board, self._send = board, send
        self._began_s, self._strides, self._mode = 0.0, 0, Mode.STOPPED

    def beat(self) -> None:
        if self._board.timing:
            went_m = sum(row.stride_length_m for row in self._rows())
            self._board.timing = perf_counter() - self._began_s, went_m

    def start(self) -> None:
        board = self._board
        if board.snapshot and not board.timing:
            self._mode = board.snapshot.status.giving_mode
            self._began_s, self._strides, board.timing = perf_counter(), board.strides, (0.0, 0.0)
            self._send("start_timing")

    def end(self) -> None:
        board, time_s = self._board, round(perf_counter() - self._began_s, 2)
        if not board.timing or board.snapshot is None or time_s < _SHORTEST_S:
            return
        self._send("end_timing", time_s)
        board.timing = None
        board.timed = TimedWalk.of(
            time_s, self._rows(), {self._mode, board.snapshot.status.giving_mode}
        )
        self._show(board.timed, " Ask how hard it was, and press $effort.")

    def question(self, walk: TimedWalk) -> Question:
        board = self._board

        def accept(texts: list[str]) -> None:
            effort = number_or_none(texts[0], EFFORT)
            distance_m = number(texts[1], (0.0, LONGEST_TIMED_M))
            if board.timed is not walk:
                raise ValueError("That walk is no longer the last. Cancel, and open this again")
            self._send("rate_walk", effort, distance_m)
            if distance_m:
                board.timed = walk._replace(effort=effort, distance_m=distance_m)
                self._show(board.timed)
            else:
                board.timed, board.message = None, "That timed walk is discarded."

        effort = "" if walk.effort is None else f"{walk.effort:g}"
        fields = {
            "Effort, from 0 (none) to 10 (the most):": effort,
            "Distance, m (0 discards this walk):": f"{walk.distance_m:g}",
        }
        return Question(f"The walk of {walk.time_s:.1f} s", fields, accept)

    def _rows(self) -> list[StrideRecord]:
        return [row for row in self._board.recent if row.stride > self._strides]

    def _show(self, walk: TimedWalk, then: str = "") -> None:
        blind = self._board.block and self._board.block.blind
        self._board.message = f"{walk.result}{'' if blind else f', {walk.condition}'}.{then}"
