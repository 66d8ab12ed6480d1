"""Moments that the operator has marked, and the question that gives them their words."""

from tuner.desk.board import Board
from tuner.desk.questions import Question, Send
from tuner.text.words import printable

_FIELDS = 3  # of earlier moments, so that the form fits


class Notebook:
    def __init__(self, board: Board, send: Send) -> None:
        self._board, self._send = board, send
        self._notes = 0
        self.wordless: dict[int, int] = {}  # by the note's number: the strides before it

    def mark(self) -> int:
        """Returns the note's number."""
        self._notes += 1
        self.wordless[self._notes] = self._board.strides
        self._send("note", "")
        self._board.message = (
            f"Marked as note {self._notes}. "
            "Add its words with $note while the person stands, or afterwards."
        )
        return self._notes

    def question(self, just_marked: bool) -> Question:
        """The newest moment comes first. Unless it is the present one, a note may be added."""
        numbers = sorted(self.wordless, reverse=True)[:_FIELDS]
        names = [f"Note {n}, after stride {self.wordless[n]}:" for n in numbers]

        def accept(texts: list[str]) -> None:
            words = [" ".join(printable(text).split()) for text in texts]
            if not just_marked and words[-1]:
                numbers.append(self.mark())
            for number, text in zip(numbers, words, strict=False):
                if text:
                    self._send("note", text, number)
                    self.wordless.pop(number, None)  # another screen may have given words too
            self._board.message = "Note saved." if any(words) else "The words can come later."

        fields = dict.fromkeys(names if just_marked else [*names, "A new note:"], "")
        return Question("Notes", fields, accept, prose=True)
