"""A question with a few fields, edited one key at a time.

Textual's own fields take characters and their other keys by different queues, so quick typing can
land in the wrong field, or reach the console as a command. Here each key has acted before the next.
"""

from rich.text import Text

from tuner.desk.questions import Question
from tuner.sessions.notes import LONGEST_NOTE
from tuner.text.words import printable

_TO_ANOTHER_FIELD = {"tab": 1, "down": 1, "shift+tab": -1, "up": -1}
_HELP = "Enter accepts   Tab next field   Ctrl-X cancels   Space or Esc STOPS"


class Form:
    """Prose takes spaces, and is worth keeping when it is cut short."""

    def __init__(self, question: Question) -> None:
        self.title, fields, self._accept, self.prose = question
        self._names, self.texts = list(fields), list(fields.values())
        self._field, self._cursor, self._selected = 0, 0, False
        self._enter(0)

    def press(self, key: str, character: str | None) -> bool:
        """True when that has closed it."""
        if key == "enter":
            return self.submit()
        text, cursor = self.texts[self._field], self._cursor
        moves = {"left": cursor - 1, "right": cursor + 1, "home": 0, "end": len(text)}
        if key in _TO_ANOTHER_FIELD:
            self._enter((self._field + _TO_ANOTHER_FIELD[key]) % len(self.texts))
        elif key in moves:
            self._cursor, self._selected = min(max(moves[key], 0), len(text)), False
        elif key == "backspace":
            self._replace(max(cursor - 1, 0), cursor, "")
        elif key == "delete":
            self._replace(cursor, cursor + 1, "")
        elif character and character.isprintable():
            self.type(character)
        return key == "ctrl+x"

    def type(self, characters: str) -> None:
        room = max(LONGEST_NOTE - len(self.texts[self._field]), 0)
        self._replace(self._cursor, self._cursor, printable(characters)[:room])

    def submit(self) -> bool:
        try:
            self._accept(self.texts)
        except ValueError as error:
            self.title = f"!! {error}"
            return False
        return True

    def drawn(self, width: int) -> Text:
        indent = max(map(len, self._names)) + 3
        lines = [Text(self.title, "bold")]
        for field, (name, text) in enumerate(zip(self._names, self.texts, strict=True)):
            current = field == self._field
            first = max(self._cursor + 1 - (width - indent), 0) if current else 0
            line = Text(f"{'>' if current else ' '} {name}".ljust(indent) + f"{text[first:]} ")
            if current:
                at = indent + self._cursor - first
                line.stylize("reverse", indent if self._selected else at, at + 1)
            lines.append(line)
        return Text("\n").join([*lines, Text(_HELP)])

    def _enter(self, field: int) -> None:
        """A number is selected, so that typing replaces it."""
        self._field, self._cursor, self._selected = field, len(self.texts[field]), not self.prose

    def _replace(self, start: int, end: int, characters: str) -> None:
        text = self.texts[self._field]
        if self._selected:
            start, end = 0, len(text)
        self.texts[self._field] = text[:start] + characters + text[end:]
        self._cursor, self._selected = start + len(characters), False
