"""A question with a few fields. The console stays in view behind it."""

from collections.abc import Callable, Mapping

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, Vertical
from textual.screen import ModalScreen
from textual.widgets import Input, Label


class _Field(Input):
    def check_consume_key(self, key: str, character: str | None) -> bool:
        """A field takes printable keys ahead of all bindings. Space must reach the stop."""
        return key != "space" and super().check_consume_key(key, character)


class Dialog(ModalScreen[None]):
    """`accept` takes the fields' text, and raises `ValueError` with what is wrong."""

    DEFAULT_CSS = """
    Dialog { align: center middle; background: transparent; }
    Dialog > Vertical { height: auto; border: heavy $foreground; background: $surface; }
    Dialog Horizontal { height: 1; }
    Dialog Horizontal Label { padding-right: 1; }
    Dialog Input, Dialog Input:focus { height: 1; border: none; width: 1fr; }
    """
    BINDINGS = (Binding("ctrl+x", "dismiss", priority=True),)  # type: ignore[assignment]

    def __init__(
        self, title: str, fields: Mapping[str, str], accept: Callable[[list[str]], None]
    ) -> None:
        super().__init__()
        self._title, self._fields, self._accept = title, fields, accept

    def compose(self) -> ComposeResult:
        with Vertical():
            yield Label(self._title, id="title", markup=False)
            for name, value in self._fields.items():
                with Horizontal():
                    yield Label(name)
                    yield _Field(value, max_length=500)
            yield Label("Enter accepts   Tab next field   Ctrl-X cancels   Space or Esc STOPS")

    def on_input_submitted(self) -> None:
        try:
            self._accept([field.value for field in self.query(Input)])
        except ValueError as error:
            self.query_one("#title", Label).update(f"!! {error}")
        else:
            self.dismiss()
