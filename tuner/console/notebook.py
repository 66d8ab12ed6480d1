"""Moments that the operator has marked, and the form that gives them their words."""

from tuner.console.board import Board
from tuner.console.form import Form
from tuner.console.settings import Send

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
        return self._notes

    def form(self, just_marked: bool) -> Form:
        """The newest moment comes first. Unless it is the present one, a note may be added."""
        numbers = sorted(self.wordless, reverse=True)[:_FIELDS]
        names = [f"Note {n}, after stride {self.wordless[n]}:" for n in numbers]

        def accept(texts: list[str]) -> None:
            words = [" ".join(text.replace("_", " ").split()) for text in texts]
            if not just_marked and words[-1]:
                numbers.append(self.mark())
            for number, text in zip(numbers, words, strict=False):
                if text:
                    self._send("note", text, number)
                    del self.wordless[number]
            self._board.message = "Note saved." if any(words) else "The words can come later."
            if " " in "".join(texts) or self._board.stopped:
                self._board.message += " The current is stopped: press a or m to start it."

        fields = dict.fromkeys(names if just_marked else [*names, "A new note:"], "")
        return Form("Space stops here too. To stay armed, type _ for it.", fields, accept, True)
