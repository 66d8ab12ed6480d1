"""What a page may send, and what passes between the server's process and the desk's."""

from typing import Annotated, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from tuner.config.protocol import MOST_BLOCKS
from tuner.sessions.notes import LONGEST_NOTE

LARGEST_BYTES = 16_384  # a form full of notes, in any script
MOST_SCREENS = 8
GONE_AFTER_S = 10.0  # of silence. Its control and its place then go to others


class _Message(BaseModel):
    model_config = ConfigDict(strict=True, frozen=True, extra="forbid", allow_inf_nan=False)


class Look(_Message):
    """Asks for a view. Each view has a ticket, which is its time on the desk's clock.

    Handing the last one back shows how long the way there and back has taken.
    """

    ticket: float | None
    visible: bool


class Order(_Message):
    """Any command but a stop, which has no content to be wrong."""

    ticket: float
    number: int  # rises with each order of a screen
    stops: int  # as the view had it when the button was touched
    name: Literal[
        "auto", "manual", "pause", "resume", "up", "down", "hold", "let_go", "test_burst", "mark",
        "ask", "answer", "acknowledge", "take_over", "stand_or_walk", "quit", "start_timing",
        "end_timing", "walk_block", "reveal", "hide",
    ]  # fmt: skip
    channel: Literal[0, 1] = 0
    block: Annotated[int, Field(ge=0, le=MOST_BLOCKS)] = 0  # as the view had it, likewise
    question: Literal[
        "targets", "ceilings", "currents", "hold", "assessment", "block", "effort", "note"
    ] = "note"
    words: str = ""  # that are acknowledged
    texts: list[Annotated[str, Field(max_length=LONGEST_NOTE)]] = []


class Asked(NamedTuple):
    key: int
    screen: str
    message: Look | Order | None  # None is a stop


class Answer(NamedTuple):
    key: int
    json: str
