"""All that a set-up has found so far, and the file that keeps it if the set-up is broken off.

The file is JSON, which is never valid TOML, so it cannot be taken for a configuration.
"""

import json
from datetime import date
from itertools import chain
from math import hypot
from pathlib import Path
from statistics import fmean
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, model_validator

from devices.errors import InputError
from devices.text import read_text
from tuner.config.loading import parse_config
from tuner.config.schema import CHANNELS, HIGHEST_MA, Config, Current, Pair, electrode_place
from tuner.setup.directions import Tilt
from tuner.setup.ladder import Marks
from tuner.text.tables import new_file, unused_name

LIMIT_MA = (0.1, HIGHEST_MA)
# The first has no `responses`, and the second none of the fields after them.
_READABLE = tuple(f"a draft of `tuner setup`, format {number}" for number in (1, 2, 3))
_KIND = _READABLE[-1]
_LARGEST_BYTES = 1_000_000
_CURE = "Give the -draft.json file that `tuner setup` named, or start again without --resume."
# Stand-ins for what is not known yet, so that the rest can be checked.
_UNKNOWN = {"side": "left", "target": {"sagittal_deg": 0, "coronal_deg": 0}} | {
    channel: {"threshold_ma": 0, "max_ma": HIGHEST_MA} for channel in CHANNELS
}


class Draft(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    day: date = Field(default_factory=date.today)  # on which `marks` were made
    name: str = Field(min_length=1)  # of the configuration, which goes beside the draft
    seed: int = 0
    settings: dict[str, Any] = {}  # the configuration, without its channels
    typed: dict[str, str] = {}  # the answers in a group of questions that is not finished
    devices: Literal["unknown", "borrowed", "known", "would not open"] = "unknown"
    return_visit: bool = False
    limit_ma: Annotated[float, Field(ge=LIMIT_MA[0], le=LIMIT_MA[1])] | None = None
    last: dict[str, Marks] = {}
    marks: dict[str, Marks] = {}
    tilts: dict[str, Tilt] = {}
    responses: dict[str, list[Pair]] = {}  # of each whole burst: mA given, and degrees moved
    broken_off: list[str] = []  # channels on which a burst may have hurt, with no note of which
    ceilings_ma: dict[str, Current] = {}  # as the operator left them in an earlier walk
    electrodes: dict[str, Annotated[str, AfterValidator(electrode_place)]] = {}

    @model_validator(mode="after")
    def _holds_together(self) -> Self:
        named = {*self.last, *self.marks, *self.tilts, *self.responses}
        if not named.union(self.broken_off, self.ceilings_ma, self.electrodes) <= {*CHANNELS}:
            raise ValueError("it names an unknown channel")
        if self.settings.keys() & {*CHANNELS} or Path(self.name).name != self.name:
            raise ValueError("its answers were changed")
        if self.marks and not (self.answered and self.marks.keys() <= self.tilts.keys()):
            raise ValueError("it has marks without what came before them")
        if not all(_in_order(marks, HIGHEST_MA) for marks in self.last.values()) or not all(
            _in_order(marks, self.limit_ma or 0.0) for marks in self.marks.values()
        ):
            raise ValueError("its marks are out of order, or above the limit")
        if any(abs(hypot(*up) - 1) > 0.01 for tilt in self.tilts.values() for up in tilt):
            raise ValueError("its tilts are impossible")
        for current_ma, moved_deg in chain(*self.responses.values()):
            if not (0 <= current_ma <= (self.limit_ma or 0.0) + 1e-6 and 0 <= moved_deg <= 180):
                raise ValueError("its responses are impossible")
        return self

    @property
    def answered(self) -> bool:
        """All that comes before the bursts."""
        asked = {"side", "target"} <= self.settings.keys()
        return asked and self.devices != "unknown" and self.limit_ma is not None

    @property
    def unfinished(self) -> list[str]:
        return [c for c in CHANNELS if c not in self.marks or self.marks[c].max_ma is None]

    def config(self, source: str, start_ma: Pair | None = None) -> Config:
        """Raises `InputError`. It is fit to walk with only once nothing is `unfinished`.

        A draft never holds `start_ma`, which must have been felt just now.
        """
        finished = {c: self.marks[c]._asdict() for c in CHANNELS if c not in self.unfinished}
        for channel, section in finished.items():
            if responses := self.responses.get(channel):
                section["seated"] = _curve(responses)
            if channel in self.ceilings_ma:
                section["ceiling_ma"] = self.ceilings_ma[channel]
            if channel in self.electrodes:
                section["electrodes"] = self.electrodes[channel]
            if start_ma:
                section["start_ma"] = start_ma[CHANNELS.index(channel)]
        return parse_config(_UNKNOWN | self.settings | finished, source)

    def break_off(self, channel: str) -> None:
        if channel not in self.broken_off:
            self.broken_off.append(channel)

    def demote_marks(self) -> None:
        """They no longer hold, and only guide the next ones."""
        for channel, (threshold_ma, max_ma) in self.marks.items():
            older_ma = self.last[channel].max_ma if channel in self.last else None
            if max_ma is None and older_ma and older_ma > threshold_ma:
                max_ma = older_ma
            self.last[channel] = Marks(threshold_ma, max_ma)
        self.marks, self.tilts, self.responses = {}, {}, {}


def _curve(responses: list[Pair]) -> list[Pair]:
    """By current, with repeats averaged."""
    return [
        (current_ma, round(fmean(deg for ma, deg in responses if ma == current_ma), 1))
        for current_ma in sorted({ma for ma, _ in responses})
    ]


def _in_order(marks: Marks, limit_ma: float) -> bool:
    if marks.max_ma is None:
        return 0 < marks.threshold_ma <= limit_ma
    return 0 <= marks.threshold_ma < marks.max_ma <= limit_ma


def in_words(channel: str, marks: Marks) -> str:
    maximum = f" and its maximum {marks.max_ma:g} mA" if marks.max_ma else ""
    return f"The {channel} channel's threshold is {marks.threshold_ma:g} mA{maximum}."


def save_draft(draft: Draft, folder: Path) -> Path:
    path = unused_name(folder / f"{Path(draft.name).stem}-draft", ".json")
    with new_file(path) as file:
        json.dump({"kind": _KIND} | draft.model_dump(mode="json"), file, indent=1)
    return path


def load_draft(path: Path) -> Draft:
    """Raises `InputError`."""
    text = read_text(path, _LARGEST_BYTES)
    try:
        data = json.loads(text)
    except (ValueError, RecursionError):
        if any(kind in text for kind in _READABLE):
            raise InputError(f"{path} is damaged: it is cut off or garbled. {_CURE}") from None
        data = None
    if not isinstance(data, dict) or data.pop("kind", None) not in _READABLE:
        raise InputError(
            f"{path} is not a draft that this release can read. {_CURE} "
            "A configuration goes with --config."
        )
    try:
        draft = Draft.model_validate({"day": None} | data)  # with no day, it is not of today
        draft.config("its answers are not usable")
    except ValidationError as error:
        problem = error.errors()[0]
        where = ".".join(map(str, problem["loc"]))
        cause = f"{where} is wrong or missing" if where else problem["ctx"]["error"]
        raise InputError(f"{path} is damaged: {cause}. {_CURE}") from None
    except InputError as error:
        raise InputError(f"{path} is damaged: {error} {_CURE}") from None
    return draft
